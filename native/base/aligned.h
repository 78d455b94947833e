#pragma once

#include <vector>

#include "base/buffer.h"

namespace foldrace {

template <class T>
struct LineAllocator {
  using value_type = T;

  T* allocate(size_t count) { return static_cast<T*>(allocateBytes(count * sizeof(T))); }
  void deallocate(T* memory, size_t count) noexcept { releaseBytes(memory, count * sizeof(T)); }
  bool operator==(const LineAllocator&) const = default;
};

// Starts on a cache line, so that no vector load straddles two. Unlike a Buffer, it can be copied.
template <class T>
using Aligned = std::vector<T, LineAllocator<T>>;

}  // namespace foldrace
