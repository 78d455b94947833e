#pragma once

#include <algorithm>
#include <cstdint>

#include "learners/trees/growing/cell.h"

namespace foldrace::trees {

// A Cell in half the bytes, for log loss without weights, where a gradient is under 1 in size and a
// hessian at most 1/4. Both are rounded to multiples of 2^-23, which is a single's epsilon. Twice
// as many of these cells fit in the cache, and one plain add accumulates them.
//
// From the low bits up are the hessian, the gradient plus 1, and the count of rows. The first two
// have room for kMostRows rows. The count has room for one fewer, so the add of the last row that
// fits carries out of the word: that is the sign to move the sums to a Cell. So nothing is ever
// lost, and sums are exact in any order.
struct PackedCell {
  static constexpr int kGradientShift = 28;
  static constexpr int kCountShift = 58;
  static constexpr int kFractionBits = 23;
  static constexpr int32_t kOne = 1 << kFractionBits;
  static constexpr uint64_t kMostRows = uint64_t{1} << (64 - kCountShift);
  static_assert(kMostRows * (kOne / 4) < uint64_t{1} << kGradientShift);
  static_assert(kMostRows * (2 * uint64_t{kOne} - 1) < uint64_t{1}
                                                           << (kCountShift - kGradientShift));

  // For the Cells that these are moved to, given the finest that those allow. Past a million rows
  // they have less room for a hessian than a packed cell has.
  static FixedPoint within(FixedPoint finest) {
    finest.sumScale = kOne;
    finest.weightScale = std::min<double>(finest.weightScale, kOne);
    return finest;
  }

  uint64_t bits;
};

// Each training row's statistics, in one form or the other.
struct RowCells {
  const Cell* whole = nullptr;
  const PackedCell* packed = nullptr;
  int countBits = 0;  // of the Cells that packed ones are moved to
};

}  // namespace foldrace::trees
