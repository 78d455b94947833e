#pragma once
// Lanes as vectors, for `*.kernels.cpp` files only.

#include "learners/trees/growing/cut_score.h"
#include "learners/trees/growing/node_rows.h"
#include "learners/trees/growing/split_search.h"

namespace foldrace::trees::FOLDRACE_PATH {

constexpr size_t kShortWidth = kVectorBytes >= 32 ? 16 : 8;
using Shorts = int16_t __attribute__((vector_size(2 * kShortWidth)));
// The vectors of doubles that all lanes take.
constexpr size_t kLaneVectors = kLanes / kWidth;

FOLDRACE_INLINE Int64s widen(const int16_t* values) {
#if defined(__AVX512F__)
  return bitCast<Int64s>(_mm512_maskz_cvtepi16_epi64(0xff, load<__m128i>(values)));
#elif defined(__AVX2__)
  return bitCast<Int64s>(_mm256_cvtepi16_epi64(_mm_loadu_si64(values)));
#else
  return Int64s{values[0], values[1]};
#endif
}

// The lane with the highest score, ties being settled as a SplitSearch does.
FOLDRACE_INLINE size_t bestLane(const double* scores, const LaneFeatures& features,
                                uint32_t tieSeed) {
  Doubles highest = load(scores);
  FOLDRACE_UNROLL
  for (size_t lane = kWidth; lane < kLanes; lane += kWidth)
    highest = greater(highest, load(scores + lane));
  const double best = greatestLane(highest);
  uint32_t winner = 0;
  FOLDRACE_VECTOR_LOOP
  for (uint32_t lane = 0; lane < kLanes; ++lane) {
    const uint32_t lot = (drawFor(tieSeed, features.of[lane]) & ~uint32_t{kLanes - 1}) | lane;
    winner = greater(winner, lot & (0 - static_cast<uint32_t>(scores[lane] == best)));
  }
  return winner % kLanes;
}

}  // namespace foldrace::trees::FOLDRACE_PATH
