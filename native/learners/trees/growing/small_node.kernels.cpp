#include "learners/trees/growing/small_node.h"
#include "learners/trees/growing/cut_score.h"

namespace foldrace::trees::FOLDRACE_PATH {
namespace {

constexpr size_t kKeyWidth = kVectorBytes >= 32 ? 16 : 8;
using KeyVector = int16_t __attribute__((vector_size(2 * kKeyWidth)));

FOLDRACE_INLINE Int64s widen(const int16_t* keys) {
#if defined(__AVX2__) && !defined(__AVX512F__)
  return bitCast<Int64s>(_mm256_cvtepi16_epi64(_mm_loadu_si64(keys)));
#else
  using Narrow = int16_t __attribute__((vector_size(2 * kWidth)));
  return __builtin_convertvector(load<Narrow>(keys), Int64s);
#endif
}

void fillKeys(Lanes& lanes, const SubtreeBins& bins, const uint8_t* places,
              const uint32_t* features) {
  const size_t rows = lanes.rows;
#ifdef __AVX2__
  uint8_t wanted[Lanes::kCount];
  for (size_t lane = 0; lane < Lanes::kCount; ++lane)
    wanted[lane] = static_cast<uint8_t>(features[lane]);
  // A shuffle picks from 16 bytes, and gives zero where its index has the top bit set.
  const __m128i inLow = _mm_add_epi8(load<__m128i>(wanted), _mm_set1_epi8(0x70));
  const __m128i inHigh = _mm_sub_epi8(load<__m128i>(wanted), _mm_set1_epi8(16));
  KeyVector row = {};
  for (size_t i = 0; i < rows; ++i, row += 1) {
    const uint8_t* own = bins.of[places[i]];
    const __m128i picked = _mm_shuffle_epi8(load<__m128i>(own), inLow) |
                           _mm_shuffle_epi8(load<__m128i>(own + 16), inHigh);
    store(&lanes.keys[i],
          bitCast<KeyVector>(_mm256_cvtepu8_epi16(picked)) << Lanes::kRowBits | row);
  }
#else
  for (size_t i = 0; i < rows; ++i) {
    for (size_t lane = 0; lane < lanes.used; ++lane)
      lanes.keys[i].of[lane] =
          static_cast<int16_t>(size_t{bins.of[places[i]][features[lane]]} << Lanes::kRowBits | i);
  }
#endif
}

void findRanges(Lanes& lanes) {
  for (size_t lane = 0; lane < Lanes::kCount; lane += kKeyWidth) {
    auto lowest = load<KeyVector>(&lanes.keys[0].of[lane]);
    KeyVector highest = lowest;
    for (size_t i = 1; i < lanes.rows; ++i) {
      const auto keys = load<KeyVector>(&lanes.keys[i].of[lane]);
      lowest = lesser(lowest, keys);
      highest = greater(highest, keys);
    }
    store(&lanes.lowest.of[lane], lowest);
    store(&lanes.highest.of[lane], highest);
  }
}

void scoreCuts(Lanes& lanes, Cell total, const CutLimits& given) {
  const CutLimits limits = given;
  for (size_t lane = 0; lane < lanes.used; lane += kWidth) {
    const Int64s cuts = widen(&lanes.cuts.of[lane]);
    Int64s sum = Int64s{} + total.sum;
    Int64s packed = Int64s{} + total.weightAndCount;
    for (size_t i = 0; i < lanes.rows; ++i) {
      const Int64s goesRight = widen(&lanes.keys[i].of[lane]) > cuts;
      sum -= goesRight & lanes.cells[i].sum;
      packed -= goesRight & lanes.cells[i].weightAndCount;
    }
    store(&lanes.scores[lane], scoreOf(sum, packed, total, limits));
  }
}

void sortKeys(Lanes& lanes, const Comparator* network, size_t steps) {
  for (size_t lane = 0; lane < Lanes::kCount && lane < lanes.used; lane += kKeyWidth) {
    for (size_t step = 0; step < steps; ++step) {
      int16_t* first = &lanes.keys[network[step].first].of[lane];
      int16_t* second = &lanes.keys[network[step].second].of[lane];
      const auto a = load<KeyVector>(first);
      const auto b = load<KeyVector>(second);
      store(first, lesser(a, b));
      store(second, greater(a, b));
    }
  }
}

// A weight has at most 50 bits, so its sums are exact as doubles, and no row weighs nothing.
void findCuts(Lanes& lanes, const Comparator* network, size_t steps, Cell total,
              const CutLimits& limits) {
  sortKeys(lanes, network, steps);
  int64_t sums[Lanes::kMostRows];
  double weights[Lanes::kMostRows];
  for (size_t i = 0; i < lanes.rows; ++i) {
    sums[i] = lanes.cells[i].sum;
    weights[i] = toReal(weightIn(lanes.cells[i].weightAndCount, limits.countBits));
  }
  const double totalWeight = toReal(weightIn(total.weightAndCount, limits.countBits));
  const auto least = static_cast<size_t>(limits.minCount);
  for (size_t lane = 0; lane < lanes.used; lane += kWidth) {
    Int64s sum = {};
    Doubles weight = {};
    Doubles best = splat(-1);
    Int64s cuts = {};
    Int64s keys = widen(&lanes.keys[0].of[lane]);
    for (size_t i = 0; i + least < lanes.rows; ++i) {
      Int64s addedSum = {};
      Doubles addedWeight = {};
      FOLDRACE_UNROLL
      for (size_t k = 0; k < kWidth; ++k) {
        const size_t place = lanes.keys[i].of[lane + k] & Lanes::kRowMask;
        addedSum[k] = sums[place];
        addedWeight[k] = weights[place];
      }
      sum += addedSum;
      weight += addedWeight;
      const Int64s cut = keys | Lanes::kRowMask;
      keys = widen(&lanes.keys[i + 1].of[lane]);
      if (i + 1 < least) continue;
      const Doubles score =
          keys > cut ? contrastScore(sum, total.sum, weight, totalWeight - weight) : splat(-1);
      cuts = score > best ? cut : cuts;
      best = greater(score, best);
    }
    store(&lanes.scores[lane], best);
    for (size_t k = 0; k < kWidth; ++k) lanes.cuts.of[lane + k] = static_cast<int16_t>(cuts[k]);
  }
}

}  // namespace

const LaneKernels laneKernels = {fillKeys, findRanges, scoreCuts, findCuts};

}  // namespace foldrace::trees::FOLDRACE_PATH
