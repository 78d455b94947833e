#include "learners/trees/growing/random_cuts.h"

#include "learners/trees/growing/lane_vectors.h"

namespace foldrace::trees::FOLDRACE_PATH {
namespace {

struct Ranges {
  LaneRow least;  // kMissingPosition in a lane with a missing value
  LaneRow lowest;
  LaneRow highest;
};

struct Sums {
  alignas(64) int64_t sum[kLanes];
  alignas(64) int64_t packed[kLanes];
};

FOLDRACE_INLINE Shorts addWrapping(Shorts values, uint16_t step) {
  using Unsigned = uint16_t __attribute__((vector_size(sizeof(Shorts))));
  return bitCast<Shorts>(bitCast<Unsigned>(values) + step);
}

FOLDRACE_INLINE void findRanges(const LaneRow* positions, std::span<const uint32_t> rows,
                                Ranges& ranges) {
  for (size_t lane = 0; lane < kLanes; lane += kShortWidth) {
    Shorts least = Shorts{} + INT16_MAX;
    Shorts lowest = least;
    Shorts highest = Shorts{} + kMissingPosition;
    for (const uint32_t index : rows) {
      const auto row = load<Shorts>(&positions[index].of[lane]);
      least = lesser(least, row);
      // Subtracting one wraps the missing values round to the top.
      lowest = lesser(lowest, addWrapping(row, UINT16_MAX));
      highest = greater(highest, row);
    }
    store(&ranges.least.of[lane], least);
    store(&ranges.lowest.of[lane], addWrapping(lowest, 1));
    store(&ranges.highest.of[lane], highest);
  }
}

// Of the rows that are not past each lane's cut.
template <size_t kVectors>
FOLDRACE_INLINE void sumLefts(const LaneRow* positions, const NodeRows& node, const LaneRow& cuts,
                              Cell total, Sums& out) {
  Int64s wideCuts[kVectors];
  Int64s sum[kVectors] = {};
  Int64s packed[kVectors] = {};
  FOLDRACE_UNROLL
  for (size_t v = 0; v < kVectors; ++v) wideCuts[v] = widen(&cuts.of[v * kWidth]);
  for (const uint32_t index : node.rows) {
    const LaneRow& row = positions[index];
    const Cell& cell = node.cells[index];
    FOLDRACE_UNROLL
    for (size_t v = 0; v < kVectors; ++v) {
      const Int64s goesRight = widen(&row.of[v * kWidth]) > wideCuts[v];
      sum[v] += goesRight & cell.sum;
      packed[v] += goesRight & cell.weightAndCount;
    }
  }
  FOLDRACE_UNROLL
  for (size_t v = 0; v < kVectors; ++v) {
    store(out.sum + v * kWidth, total.sum - sum[v]);
    store(out.packed + v * kWidth, total.weightAndCount - packed[v]);
  }
}

template <size_t kUsed>
DrawnCut bestOfLanes(const LanePositions& lanes, const NodeRows& node, const SplitSearch& search,
                     const CutLimits& limits) {
  const auto& [positions, features, tried] = lanes;
  constexpr size_t kVectors = (kUsed + kWidth - 1) / kWidth;
  const Cell total = search.total();
  const uint32_t seed = search.cutSeed();
  Ranges ranges;
  findRanges(positions, node.rows, ranges);
  LaneRow cuts;
  LaneRow missingRight;
  int16_t anyMissingRight = 0;
  FOLDRACE_VECTOR_LOOP
  for (uint32_t lane = 0; lane < kLanes; ++lane) {
    const uint32_t isTried = tried >> lane & 1;
    const uint32_t draw = drawFor(seed, features.of[lane]);
    const int16_t lowest = ranges.lowest.of[lane];
    const int16_t highest = ranges.highest.of[lane];
    // Any other lane sends every row left, which no limits allow.
    cuts.of[lane] = isTried != 0 ? positionBetween(lowest, highest, draw) : INT16_MAX;
    missingRight.of[lane] = static_cast<int16_t>(
        isTried & static_cast<uint32_t>(ranges.least.of[lane] == kMissingPosition) &
        (draw | static_cast<uint32_t>(lowest == highest)));
    anyMissingRight = static_cast<int16_t>(anyMissingRight | missingRight.of[lane]);
  }

  Sums lefts;
  sumLefts<kVectors>(positions, node, cuts, total, lefts);
  if (anyMissingRight != 0) {
    LaneRow missingOnly;
    for (int16_t& cut : missingOnly.of) cut = kMissingPosition;
    Sums missing;
    sumLefts<kVectors>(positions, node, missingOnly, total, missing);
    for (size_t lane = 0; lane < kVectors * kWidth; ++lane) {
      lefts.sum[lane] -= missing.sum[lane] * missingRight.of[lane];
      lefts.packed[lane] -= missing.packed[lane] * missingRight.of[lane];
    }
  }
  alignas(64) double scores[kLanes];
  FOLDRACE_UNROLL
  for (size_t lane = 0; lane < kLanes; lane += kWidth) {
    store(scores + lane, lane < kUsed ? scoreOf(load<Int64s>(lefts.sum + lane),
                                                load<Int64s>(lefts.packed + lane), total, limits)
                                      : splat(-2));
  }
  const size_t best = bestLane(scores, features, search.tieSeed());
  return {{scores[best], best, {lefts.sum[best], lefts.packed[best]}},
          cuts.of[best],
          ranges.least.of[best] == kMissingPosition,
          missingRight.of[best] == 0};
}

DrawnCut bestDrawnCut(const LanePositions& lanes, const NodeRows& node, const SplitSearch& search,
                      const CutLimits& limits) {
  const size_t used = lanes.features.used;
  return (used <= 4    ? bestOfLanes<4>
          : used <= 8  ? bestOfLanes<8>
          : used <= 12 ? bestOfLanes<12>
                       : bestOfLanes<kLanes>)(lanes, node, search, limits);
}

}  // namespace

const RandomCutKernels randomCutKernels = {bestDrawnCut};

}  // namespace foldrace::trees::FOLDRACE_PATH
