#include "base/thread.h"

#include <cstddef>
#include <new>
#include <utility>

#ifdef _WIN32
#include <process.h>
#include <windows.h>
#else
#include <pthread.h>
#endif

namespace foldrace {
namespace {

// As on Linux with glibc. It is address space: only the pages in use take memory.
constexpr size_t kStackBytes = size_t{8} << 20;

}  // namespace

#ifdef _WIN32
struct Thread::Running {
  std::function<void()> work;
  HANDLE handle = nullptr;

  bool start() {
    const auto enter = [](void* self) -> unsigned {
      static_cast<Running*>(self)->work();
      return 0;
    };
    handle = reinterpret_cast<HANDLE>(_beginthreadex(nullptr, kStackBytes, enter, this,
                                                     STACK_SIZE_PARAM_IS_A_RESERVATION, nullptr));
    return handle != nullptr;
  }

  void join() const {
    WaitForSingleObject(handle, INFINITE);
    CloseHandle(handle);
  }
};
#else
struct Thread::Running {
  std::function<void()> work;
  pthread_t handle{};

  bool start() {
    const auto enter = [](void* self) -> void* {
      static_cast<Running*>(self)->work();
      return nullptr;
    };
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, kStackBytes);
    const int status = pthread_create(&handle, &attributes, enter, this);
    pthread_attr_destroy(&attributes);
    return status == 0;
  }

  void join() const { pthread_join(handle, nullptr); }
};
#endif

Thread::Thread(std::function<void()> work) : running_(std::make_unique<Running>()) {
  running_->work = std::move(work);
  if (!running_->start()) throw std::bad_alloc();
}

Thread::Thread(Thread&&) noexcept = default;

Thread::~Thread() {
  if (running_) running_->join();
}

}  // namespace foldrace
