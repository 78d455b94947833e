#pragma once

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <mutex>
#include <vector>

namespace foldrace {

// One job's team of threads, and its stop flag.
//
// Loops nest freely. A thread that opens a loop works through it itself, and idle threads join the
// outermost loop that has work left, so threads go inside a fit only when no fold or candidate
// waits. Which thread runs an index is never fixed: results must not depend on it.
class Context {
 public:
  // A region of work. A thread that waits for one helps only with loops opened inside it.
  struct Scope {
    const Scope* parent = nullptr;
  };

  explicit Context(int threads) : threads_(std::max(threads, 1)) {}

  // Forms the team and runs `root` on the calling thread.
  void run(const std::function<void()>& root);

  int threads() const { return threads_; }
  // How many ways it pays to divide a loop just now. Only for sums that are exact in any order.
  size_t freeThreads() const {
    return static_cast<size_t>(idle_.load(std::memory_order_relaxed)) + 1;
  }
  void cancel() { cancelled_ = true; }

  // Throws Cancelled once the job is stopped, and pauses while other jobs are owed this thread.
  // Long serial work calls it every few milliseconds; parallel loops call it between indices.
  void poll();

  // Calls body(0) … body(count - 1), starting them in order. Rethrows the first exception.
  template <class Body>
  void parallelFor(size_t count, const Body& body) {
    runLoop(count, std::cref(body));
  }

  // Calls body(begin, end) on consecutive ranges of `grain`, whatever the number of threads.
  template <class Body>
  void parallelRanges(size_t count, size_t grain, const Body& body) {
    parallelFor((count + grain - 1) / grain,
                [&](size_t part) { body(part * grain, std::min(count, (part + 1) * grain)); });
  }

  // Runs `work` as `scope`. Other threads may call helpUntil on that scope meanwhile.
  void runAs(Scope& scope, const std::function<void()>& work);
  void helpUntil(const Scope* scope, const std::function<bool()>& done);
  // Has waiting threads test their condition again.
  void wake();

 private:
  struct Loop;

  void runLoop(size_t count, const std::function<void(size_t)>& body);
  void drain(Loop& loop);
  Loop* join(const Scope* within);
  void awaitChange(uint64_t seen);
  void keepToShare();

  const int threads_;
  std::atomic<bool> cancelled_{false};
  std::atomic<bool> finished_{false};
  std::atomic<int> awake_{0};
  std::atomic<int> idle_{0};
  std::atomic<int> sleepers_{0};
  alignas(64) std::atomic<uint64_t> epoch_{0};
  alignas(64) std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Loop*> open_;
};

// The threads that this process may keep busy: the least of its affinity mask, its container's
// CPU quota and OMP_NUM_THREADS. Jobs that run at once divide it between them.
int threadBudget();

}  // namespace foldrace
