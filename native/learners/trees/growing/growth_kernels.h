#pragma once

#include <cstddef>
#include <cstdint>

#include "learners/trees/model/rule.h"
#include "simd/dispatch.h"

namespace foldrace::trees {

// How many places after its last row takeRows may write to.
constexpr size_t kTakenPastEnd = 8;

struct GrowthKernels {
  // Splits rows without changing their order, and returns how many went left. `left` may be
  // `rows`; both outputs need room for all of them.
  size_t (*partition)(const uint32_t* rows, size_t count, const uint8_t* column,
                      const BinSet& leftBins, uint32_t* left, uint32_t* right);

  // Of the rows whose bits are set, lists and clears those whose bin is one of `bins`: or all of
  // them, without a column. Returns how many. Null on a path where lists are always faster.
  size_t (*takeRows)(uint64_t* bits, size_t firstWord, size_t endWord, const uint8_t* column,
                     const BinSet& bins, uint32_t* out);
  // Adds `value` to the sums of those of the first `rows` whose bits are set.
  void (*addWhereSet)(const uint64_t* bits, size_t rows, double value, double* sums);
};

FOLDRACE_KERNELS(GrowthKernels, growthKernels)

}  // namespace foldrace::trees
