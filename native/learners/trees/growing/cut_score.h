#pragma once
// The score of a cut, for `*.kernels.cpp` files only.

#include "learners/trees/growing/best_cut.h"
#include "simd/vector.h"

namespace foldrace::trees::FOLDRACE_PATH {

using namespace foldrace::FOLDRACE_PATH;

FOLDRACE_INLINE double toReal(int64_t value) { return static_cast<double>(value); }
FOLDRACE_INLINE Doubles toReal(Int64s values) {
#if defined(__AVX2__) && !defined(__AVX512F__)
  // AVX2 has no such instruction. Each half is made a double exactly, so that their sum rounds
  // once.
  const auto bits = bitCast<Uint64s>(values);
  const auto low = bitCast<Doubles>((bits & 0xffffffff) | 0x4330000000000000);
  const auto high = bitCast<Doubles>((bits >> 32) ^ 0x4530000080000000);
  return (high - (0x1p84 + 0x1p63 + 0x1p52)) + low;
#else
  return __builtin_convertvector(values, Doubles);
#endif
}

// A cell's weight, which is never negative and has at most 50 bits: so less work converts it.
FOLDRACE_INLINE int64_t weightIn(int64_t packed, int countBits) { return packed >> countBits; }
FOLDRACE_INLINE Int64s weightIn(Int64s packed, int countBits) {
  return bitCast<Int64s>(bitCast<Uint64s>(packed) >> countBits);
}
FOLDRACE_INLINE double weightToReal(int64_t weight) { return toReal(weight); }
FOLDRACE_INLINE Doubles weightToReal(Int64s weights) {
  return bitCast<Doubles>(weights | 0x4330000000000000) - 0x1p52;
}

#ifdef __AVX2__
// Parts pairAt(0), pairAt(1), … into their two fields, without a trip through memory.
template <class PairAt>
FOLDRACE_INLINE void partPairs(const PairAt& pairAt, Int64s& firsts, Int64s& seconds) {
  const auto two = [&](size_t i) {
    return _mm256_set_m128i(bitCast<__m128i>(pairAt(i + 2)), bitCast<__m128i>(pairAt(i)));
  };
#ifdef __AVX512F__
  const auto even =
      bitCast<Int64s>(__builtin_shufflevector(two(0), two(4), 0, 1, 2, 3, 4, 5, 6, 7));
  const auto odd = bitCast<Int64s>(__builtin_shufflevector(two(1), two(5), 0, 1, 2, 3, 4, 5, 6, 7));
  firsts = __builtin_shufflevector(even, odd, 0, 8, 2, 10, 4, 12, 6, 14);
  seconds = __builtin_shufflevector(even, odd, 1, 9, 3, 11, 5, 13, 7, 15);
#else
  firsts = bitCast<Int64s>(_mm256_unpacklo_epi64(two(0), two(1)));
  seconds = bitCast<Int64s>(_mm256_unpackhi_epi64(two(0), two(1)));
#endif
}
#endif

// See Cut. `a` and `b` are the two sides' weights.
template <class Real>
FOLDRACE_INLINE Real contrastScore(Real sum, Real otherSum, Real a, Real b) {
  const Real contrast = sum * b - otherSum * a;
  return contrast * contrast / (a * b);
}

// The two sides of a cut, as reals. Where the limits forbid the cut, `weight` is not a number.
template <class Real>
struct Sides {
  Real sum;
  Real otherSum;
  Real weight;
};

// One formula for a single cut and for a vector of them, so that both round alike.
template <class Integer>
FOLDRACE_INLINE auto sidesOf(Integer sum, Integer packed, Cell total, const CutLimits& limits) {
  using Real = decltype(toReal(sum));
  const int64_t countMask = (int64_t{1} << limits.countBits) - 1;
  const Integer weight = weightIn(packed, limits.countBits);
  const Integer count = packed & countMask;
  const int64_t mostCount = (total.weightAndCount & countMask) - limits.minCount;
  const int64_t mostWeight = weightIn(total.weightAndCount, limits.countBits) - limits.minWeight;
  const Integer shortfall = (count - limits.minCount) | (mostCount - count) |
                            (weight - limits.minWeight) | (mostWeight - weight);
  return Sides<Real>{toReal(sum), toReal(total.sum - sum),
                     shortfall < 0 ? Real{} + __builtin_nan("") : weightToReal(weight)};
}

// Not a number, and so never greater than another score, for a cut that is forbidden.
template <class Real>
FOLDRACE_INLINE Real scoreOf(const Sides<Real>& sides, Cell total, const CutLimits& limits) {
  const double totalWeight = toReal(weightIn(total.weightAndCount, limits.countBits));
  return contrastScore(sides.sum, sides.otherSum, sides.weight + limits.l2,
                       (totalWeight - sides.weight) + limits.l2);
}

// -1 for a cut that is forbidden.
template <class Integer>
FOLDRACE_INLINE auto scoreOf(Integer sum, Integer packed, Cell total, const CutLimits& limits) {
  const auto score = scoreOf(sidesOf(sum, packed, total, limits), total, limits);
  return greater(score, decltype(score){} - 1.0);
}

}  // namespace foldrace::trees::FOLDRACE_PATH
