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

// What a cut must leave on each side, and the penalty on leaf values, in a Cell's units.
struct CutLimits {
  int countBits;
  int64_t minCount;
  int64_t minWeight;
  double l2;
};

// Cells 0 … position go left. With sums G and weights H + l2 on either side, the score is
// (G₁H₂ - G₂H₁)² / (H₁H₂): it ranks cuts as G₁²/H₁ + G₂²/H₂ does, without the cancellation.
// That is variance reduction, Gini gain for two classes, and Newton gain for boosting.
struct Cut {
  double score = -1;  // negative where no cut is allowed
  size_t position = 0;
  Cell left = {};
};

// How many places after its last row takeRows may write to.
constexpr size_t kTakenPastEnd = 8;

struct GrowthKernels {
  // The first best cut of at most 256 cells; `start` is on the left of every cut. It is no cut if
  // it scores below `least`.
  Cut (*bestCut)(const Cell* cells, size_t count, Cell start, Cell total, const CutLimits& limits,
                 double least);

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
