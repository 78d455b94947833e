#pragma once

#include <functional>
#include <memory>

namespace foldrace {

// A thread with the same room on its stack everywhere, which std::thread cannot ask for: musl would
// give it 128 KiB and macOS 512 KiB, and deep trees are grown and read by recursion.
class Thread {
 public:
  // Throws std::bad_alloc where the system has no thread to give. `work` must not throw.
  explicit Thread(std::function<void()> work);
  Thread(Thread&&) noexcept;
  // Waits for the work to end.
  ~Thread();

 private:
  struct Running;
  std::unique_ptr<Running> running_;
};

}  // namespace foldrace
