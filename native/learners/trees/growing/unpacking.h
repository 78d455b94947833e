#pragma once
// From packed cells to whole ones, for `*.kernels.cpp` files only.

#include <array>
#include <utility>

#include "learners/trees/growing/packed_cell.h"
#include "simd/vector.h"

namespace foldrace::trees::FOLDRACE_PATH {

// A Cell's two words, from the bits of a PackedCell of `count` rows. For vectors of them too.
template <class Bits>
FOLDRACE_INLINE std::array<Bits, 2> wordsOf(Bits bits, Bits count, int countBits) {
  constexpr uint64_t kHessianMask = (uint64_t{1} << PackedCell::kGradientShift) - 1;
  constexpr uint64_t kSumsMask = (uint64_t{1} << PackedCell::kCountShift) - 1;
  return {((bits & kSumsMask) >> PackedCell::kGradientShift) - (count << PackedCell::kFractionBits),
          (bits & kHessianMask) << countBits | count};
}

FOLDRACE_INLINE void moveTo(Cell& cell, PackedCell& packed, uint64_t count, int countBits) {
  const auto [sum, weightAndCount] = wordsOf(std::exchange(packed.bits, 0), count, countBits);
  cell.sum += static_cast<int64_t>(sum);
  // Joined into one vector, the two words would go through the stack, and stall there.
  asm volatile("" ::: "memory");
  cell.weightAndCount += static_cast<int64_t>(weightAndCount);
}

}  // namespace foldrace::trees::FOLDRACE_PATH
