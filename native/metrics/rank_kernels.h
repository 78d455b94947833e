#pragma once

#include <cstddef>
#include <cstdint>

#include "metrics/key_sort.h"
#include "simd/dispatch.h"

namespace foldrace::metrics {

// A narrow range of scores, cut into steps. See RankTable.
struct RankCell {
  static constexpr int kStepBits = 7;
  static constexpr uint32_t kLastStep = (1 << kStepBits) - 1;
  static constexpr uint32_t kEachByte = 0x01010101;

  uint32_t before;  // the sorted scores in earlier cells
  uint32_t steps;   // of its first four, a byte each; a byte left over holds the last step
};

// A score whose rank is at least `first`, and which only its cell's own scores can settle.
struct OpenRank {
  uint32_t index;
  uint32_t cell;
  uint32_t first;
};

struct RankKernels {
  static constexpr size_t kMostScores = 256;

  // Copies scores[i * width] to `out` where marks[i] is `mark`, and returns how many.
  size_t (*select)(const double* scores, size_t width, const uint8_t* marks, uint8_t mark,
                   size_t count, double* out, bool& anyNaN);
  // Adds each score's least possible rank to `sum`, lists those that may be higher or tied, and
  // returns how many.
  size_t (*lookUp)(const CellMap& map, const RankCell* cells, const double* scores, size_t count,
                   uint64_t& sum, OpenRank* open);
};

FOLDRACE_KERNELS(RankKernels, rankKernels)

}  // namespace foldrace::metrics
