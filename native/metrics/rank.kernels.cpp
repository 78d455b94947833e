#include "metrics/rank_kernels.h"
#include "simd/vector.h"

namespace foldrace::metrics::FOLDRACE_PATH {
namespace {

using namespace foldrace::FOLDRACE_PATH;

constexpr size_t kMostScores = RankKernels::kMostScores;

size_t select(const double* scores, size_t width, const uint8_t* marks, uint8_t mark, size_t count,
              double* out, bool& anyNaN) {
  uint8_t wanted[kMostScores];
  for (size_t i = 0; i < count; ++i) wanted[i] = marks[i] == mark;
  size_t kept = 0;
  const auto keep = [&](size_t i) {
    out[kept] = scores[i * width];
    kept += wanted[i];
  };
  size_t i = 0;
  for (; i + 8 <= count; i += 8) {
    __builtin_prefetch(scores + (i + 2 * kMostScores) * width);
    FOLDRACE_UNROLL
    for (size_t j = 0; j < 8; ++j) keep(i + j);
  }
  for (; i < count; ++i) keep(i);
  int64_t nans = 0;
  for (i = 0; i < kept; ++i) nans += __builtin_isnan(out[i]) ? 1 : 0;
  anyNaN = nans > 0;
  return kept;
}

// The top bit of each byte of `steps` that is at least `step`, which is at most 128.
FOLDRACE_INLINE uint32_t atLeast(uint32_t steps, uint32_t step) {
  constexpr uint32_t kTopBits = RankCell::kEachByte << RankCell::kStepBits;
  return ((steps | kTopBits) - step * RankCell::kEachByte) & kTopBits;
}

size_t lookUp(const CellMap& map, const RankCell* cells, const double* scores, size_t count,
              uint64_t& sum, OpenRank* open) {
  uint64_t keys[kMostScores];
  for (size_t i = 0; i < count; ++i) keys[i] = keyOf(scores[i]);
  uint32_t places[kMostScores];
  for (size_t i = 0; i < count; ++i) {
    places[i] = map.locate<RankCell::kStepBits>(keys[i]);
    __builtin_prefetch(cells + (places[i] >> RankCell::kStepBits));
  }
  RankCell found[kMostScores];
  _Pragma("GCC unroll 4") for (size_t i = 0; i < count; ++i) found[i] =
      cells[places[i] >> RankCell::kStepBits];

  uint32_t ranks[kMostScores];
  uint32_t isOpen[kMostScores];
  uint64_t total = 0;
  for (size_t i = 0; i < count; ++i) {
    const uint32_t step = places[i] & RankCell::kLastStep;
    const uint32_t notBefore = atLeast(found[i].steps, step);
    const uint32_t after = atLeast(found[i].steps, step + 1);
    const uint32_t passed = 4 - ((notBefore >> RankCell::kStepBits) * RankCell::kEachByte >> 24);
    total += ranks[i] = found[i].before + passed;
    isOpen[i] = uint32_t{notBefore != after} | uint32_t{passed == 4};
  }
  sum += total;

  uint32_t indices[kMostScores];
  size_t opened = 0;
  _Pragma("GCC unroll 4") for (size_t i = 0; i < count; ++i) {
    indices[opened] = i;
    opened += isOpen[i];
  }
  for (size_t i = 0; i < opened; ++i)
    open[i] = {indices[i], places[indices[i]] >> RankCell::kStepBits, ranks[indices[i]]};
  return opened;
}

}  // namespace

const RankKernels rankKernels = {select, lookUp};

}  // namespace foldrace::metrics::FOLDRACE_PATH
