#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/aligned.h"
#include "base/context.h"
#include "learners/svm/points.h"

namespace foldrace::svm {

// Rows of the kernel matrix, computed when first asked for. The least recently used makes way.
class KernelCache {
 public:
  KernelCache(Context& context, Kernel kernel, Points points);
  // The matrix of some of its rows, in a quarter of the memory at most.
  KernelCache among(std::span<const size_t> rows) const;

  size_t size() const { return points_.size(); }
  const float* diagonal() const { return diagonal_.data(); }
  // The last two rows asked for stay valid.
  const float* row(size_t index);

 private:
  static constexpr size_t kAbsent = SIZE_MAX;

  struct Slot {
    size_t row;
    uint64_t lastUse;
  };

  KernelCache(Context& context, Kernel kernel, Points points, size_t cells);
  void compute(size_t index, float* row);

  Context& context_;
  Kernel kernel_;
  Points points_;
  size_t capacity_;
  Buffer<float> values_;
  Aligned<float> diagonal_;
  std::vector<float> point_;
  std::vector<size_t> slotOfRow_;
  std::vector<Slot> slots_;
  uint64_t clock_ = 0;
};

}  // namespace foldrace::svm
