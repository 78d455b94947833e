#include "base/context.h"

#include <chrono>
#include <exception>
#include <thread>
#include <utility>

#include "base/buffer.h"
#include "base/error.h"
#include "base/team.h"

namespace foldrace {
namespace {

// Long enough to bridge the serial steps of a fit, short enough to cost a busy neighbour little.
constexpr auto kSpinTime = std::chrono::microseconds(300);
constexpr auto kPauseTime = std::chrono::milliseconds(1);

std::atomic<int> runningTeams{0};
thread_local const Context::Scope* currentScope = nullptr;

class ScopeEntry {
 public:
  explicit ScopeEntry(const Context::Scope* scope) : outer_(std::exchange(currentScope, scope)) {}
  ScopeEntry(const ScopeEntry&) = delete;
  ~ScopeEntry() { currentScope = outer_; }

 private:
  const Context::Scope* outer_;
};

bool isInside(const Context::Scope* scope, const Context::Scope* ancestor) {
  while (scope != ancestor && scope != nullptr) scope = scope->parent;
  return scope == ancestor;
}

void relax() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("yield");
#endif
}

}  // namespace

struct Context::Loop : Scope {
  Loop(size_t count, const std::function<void(size_t)>& body)
      : Scope{currentScope}, count(count), body(body) {}

  const size_t count;
  const std::function<void(size_t)>& body;
  std::atomic<size_t> next{0};
  std::atomic<int> helpers{0};
  std::exception_ptr error;
};

void Context::run(const std::function<void()>& root) {
  std::exception_ptr error;
  finished_ = false;
  ++runningTeams;
  reuseLargeBlocks(true);
  formTeam(
      threads_,
      [&] {
        ++awake_;
        try {
          root();
        } catch (...) {
          error = std::current_exception();
        }
        finished_ = true;
        wake();
      },
      [&] {
        ++awake_;
        helpUntil(nullptr, [&] { return finished_.load(); });
      });
  awake_ = 0;
  reuseLargeBlocks(false);
  --runningTeams;
  if (error) std::rethrow_exception(error);
}

void Context::poll() {
  keepToShare();
  if (cancelled_.load(std::memory_order_relaxed)) throw Cancelled{};
}

void Context::keepToShare() {
  if (runningTeams.load(std::memory_order_relaxed) <= 1) return;
  const auto share = [&] {
    return std::max(1, std::max(threads_, threadBudget()) / std::max(1, runningTeams.load()));
  };
  int awake = awake_;
  if (awake <= share() || !awake_.compare_exchange_strong(awake, awake - 1)) return;
  while (awake_ >= share() && !cancelled_ && !finished_) std::this_thread::sleep_for(kPauseTime);
  ++awake_;
}

void Context::runLoop(size_t count, const std::function<void(size_t)>& body) {
  if (count <= 1 || threads_ == 1) {
    for (size_t index = 0; index < count; ++index) {
      poll();
      body(index);
    }
    return;
  }
  Loop loop(count, body);
  {
    const std::lock_guard lock(mutex_);
    open_.push_back(&loop);
  }
  wake();
  drain(loop);
  {
    const std::lock_guard lock(mutex_);
    std::erase(open_, &loop);
  }
  helpUntil(&loop, [&] { return loop.helpers == 0; });
  if (loop.error) std::rethrow_exception(loop.error);
}

void Context::drain(Loop& loop) {
  const ScopeEntry entry(&loop);
  try {
    for (size_t index = loop.next++; index < loop.count; index = loop.next++) {
      poll();
      loop.body(index);
    }
  } catch (...) {
    loop.next = loop.count;
    const std::lock_guard lock(mutex_);
    if (!loop.error) loop.error = std::current_exception();
  }
}

Context::Loop* Context::join(const Scope* within) {
  const std::lock_guard lock(mutex_);
  for (Loop* loop : open_) {
    if (loop->next < loop->count && isInside(loop, within)) {
      ++loop->helpers;
      return loop;
    }
  }
  return nullptr;
}

void Context::runAs(Scope& scope, const std::function<void()>& work) {
  scope.parent = currentScope;
  const ScopeEntry entry(&scope);
  work();
}

void Context::helpUntil(const Scope* scope, const std::function<bool()>& done) {
  ++idle_;
  for (uint64_t seen = epoch_; !done(); seen = epoch_) {
    if (scope == nullptr) keepToShare();
    if (Loop* loop = join(scope)) {
      --idle_;
      drain(*loop);
      ++idle_;
      --loop->helpers;
      wake();
    } else {
      awaitChange(seen);
    }
  }
  --idle_;
}

void Context::wake() {
  ++epoch_;
  if (sleepers_ == 0) return;
  const std::lock_guard lock(mutex_);
  changed_.notify_all();
}

void Context::awaitChange(uint64_t seen) {
  const auto deadline = std::chrono::steady_clock::now() + kSpinTime;
  while (runningTeams <= 1 && std::chrono::steady_clock::now() < deadline) {
    for (int spin = 0; spin < 16; ++spin) {
      if (epoch_ != seen) return;
      relax();
    }
  }
  std::unique_lock lock(mutex_);
  ++sleepers_;
  --awake_;
  // The untimed wait would need GCC 12's libstdc++, which RHEL 9 and Amazon Linux 2023 lack.
  while (epoch_ == seen) changed_.wait_for(lock, std::chrono::hours(1));
  ++awake_;
  --sleepers_;
}

}  // namespace foldrace
