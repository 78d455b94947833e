#pragma once

#include <cstddef>
#include <cstdint>

#include "learners/trees/growing/cell.h"
#include "learners/trees/model/rule.h"
#include "simd/dispatch.h"

namespace foldrace::trees {

// Cells from one feature's histogram to the next: 256 bins, and enough more that the same bin of
// neighbouring features falls in different cache sets.
constexpr size_t kHistogramStride = 268;

// How many places after its last row takeRows may write to.
constexpr size_t kTakenPastEnd = 8;

struct GrowthKernels {
  // out = whole - part, where `out` may be either.
  void (*subtract)(const Cell* whole, const Cell* part, size_t count, Cell* out);

  // Splits rows without changing their order, and returns how many went left. `left` may be
  // `rows`; both outputs need room for all of them.
  size_t (*partition)(const uint32_t* rows, size_t count, const uint8_t* column,
                      const BinSet& leftBins, uint32_t* left, uint32_t* right);

  // Of the rows whose bits are set, lists and clears those whose bin is one of `bins`: or all of
  // them, without a column. Returns how many. Null on a path where lists are always faster.
  size_t (*takeRows)(uint64_t* bits, size_t firstWord, size_t endWord, const uint8_t* column,
                     const BinSet& bins, uint32_t* out);

  // Adds rows to the histograms of up to 64 features, whose bins are at bins[row * rowStride].
  // Each row may be read up to the next multiple of 16 features, or to 8 where there are no more.
  void (*accumulate)(const uint8_t* bins, size_t rowStride, size_t features, const Cell* cells,
                     const uint32_t* rows, size_t count, Cell* histograms);
};

FOLDRACE_KERNELS(GrowthKernels, growthKernels)

}  // namespace foldrace::trees
