#pragma once

// Vector types for `*.kernels.cpp` files only.

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <utility>

#if defined(__SSE2__)
#include <immintrin.h>
#endif

#define FOLDRACE_INLINE inline __attribute__((always_inline))
#define FOLDRACE_UNROLL _Pragma("GCC unroll 16")
// Keeps a short loop whole, for the vectoriser: unrolled first, it would stay scalar.
#define FOLDRACE_VECTOR_LOOP _Pragma("GCC unroll 1")

namespace foldrace::FOLDRACE_PATH {

#if defined(__AVX512F__)
constexpr size_t kVectorBytes = 64;
#elif defined(__AVX2__)
constexpr size_t kVectorBytes = 32;
#else
constexpr size_t kVectorBytes = 16;
#endif

constexpr size_t kWidth = kVectorBytes / sizeof(double);
constexpr size_t kFloats = kVectorBytes / sizeof(float);

using Doubles = double __attribute__((vector_size(kVectorBytes)));
using Floats = float __attribute__((vector_size(kVectorBytes)));
using Int32s = int32_t __attribute__((vector_size(kVectorBytes)));
using Int64s = int64_t __attribute__((vector_size(kVectorBytes)));
using Uint64s = uint64_t __attribute__((vector_size(kVectorBytes)));
using Bytes = uint8_t __attribute__((vector_size(kVectorBytes)));

template <class Vector = Doubles>
FOLDRACE_INLINE Vector load(const void* from) {
  Vector vector;
  std::memcpy(&vector, from, sizeof vector);
  return vector;
}

template <class Vector>
FOLDRACE_INLINE void store(void* to, Vector vector) {
  std::memcpy(to, &vector, sizeof vector);
}

// For memory that will have left the cache before it is read: x64 then need not fetch it first.
// `to` is aligned. Other threads may read it only after finishUncachedStores.
FOLDRACE_INLINE void storeUncached(double* to, Doubles vector) {
#if defined(__AVX512F__)
  _mm512_stream_pd(to, vector);
#elif defined(__AVX2__)
  _mm256_stream_pd(to, vector);
#elif defined(__SSE2__)
  _mm_stream_pd(to, vector);
#else
  store(to, vector);
#endif
}

FOLDRACE_INLINE void finishUncachedStores() {
#ifdef __SSE2__
  _mm_sfence();
#endif
}

template <class To, class From>
FOLDRACE_INLINE To bitCast(From from) {
  return __builtin_bit_cast(To, from);
}

FOLDRACE_INLINE Doubles splat(double value) { return value - Doubles{}; }

template <class Vector>
FOLDRACE_INLINE Vector lesser(Vector a, Vector b) {
  return a < b ? a : b;
}

template <class Vector>
FOLDRACE_INLINE Vector greater(Vector a, Vector b) {
  return a > b ? a : b;
}

// Combines a vector's lanes in pairs, and then the pairs.
template <class Vector, class Combine>
FOLDRACE_INLINE auto combineLanes(Vector vector, const Combine& combine) {
  constexpr size_t kCount = sizeof vector / sizeof vector[0];
  FOLDRACE_UNROLL
  for (size_t half = kCount / 2; half > 0; half /= 2) {
    Vector swapped = {};
    FOLDRACE_UNROLL
    for (size_t lane = 0; lane < kCount; ++lane) swapped[lane] = vector[lane ^ half];
    vector = combine(vector, swapped);
  }
  return +vector[0];
}

template <class Vector>
FOLDRACE_INLINE auto leastLane(Vector vector) {
  return combineLanes(vector, [](Vector a, Vector b) { return lesser(a, b); });
}

template <class Vector>
FOLDRACE_INLINE auto greatestLane(Vector vector) {
  return combineLanes(vector, [](Vector a, Vector b) { return greater(a, b); });
}

FOLDRACE_INLINE Doubles magnitude(Doubles x) {
  return bitCast<Doubles>(bitCast<Int64s>(x) & INT64_MAX);
}

// The lanes of one half of `a` and of the same half of `b`, in turn.
template <size_t kHalf, class Vector>
FOLDRACE_INLINE Vector interleave(Vector a, Vector b) {
  constexpr size_t kCount = sizeof a / sizeof a[0];
  return [&]<size_t... kLane>(std::index_sequence<kLane...>) {
    return __builtin_shufflevector(a, b, (kHalf * kCount / 2 + kLane / 2 + kLane % 2 * kCount)...);
  }(std::make_index_sequence<kCount>());
}

// A sum in eight lanes on every path, so that its rounding does not depend on the vector width.
// Element i of the input belongs in lane i % 8, that is in part[i % 8 / kWidth].
struct LaneSum {
  static constexpr size_t kLanes = 8;
  static constexpr size_t kParts = kLanes / kWidth;
  Doubles part[kParts] = {};

  FOLDRACE_INLINE double total() const {
    const auto lane = [&](size_t i) { return part[i / kWidth][i % kWidth]; };
    return ((lane(0) + lane(4)) + (lane(2) + lane(6))) +
           ((lane(1) + lane(5)) + (lane(3) + lane(7)));
  }
};

// The first `count` values, padded with `filler` where that is less than a vector.
FOLDRACE_INLINE Doubles loadSome(const double* from, ptrdiff_t count, double filler = 0) {
  if (count >= static_cast<ptrdiff_t>(kWidth)) [[likely]]
    return load(from);
  double padded[kWidth];
  for (ptrdiff_t i = 0; i < static_cast<ptrdiff_t>(kWidth); ++i)
    padded[i] = i < count ? from[i] : filler;
  return load(padded);
}

FOLDRACE_INLINE void storeSome(double* to, ptrdiff_t count, Doubles vector) {
  if (count >= static_cast<ptrdiff_t>(kWidth)) [[likely]]
    return store(to, vector);
  for (ptrdiff_t i = 0; i < count; ++i) to[i] = vector[i];
}

// Calls step(index, remaining, part) for each vector of `count` values, `part` being its place in
// a LaneSum. `remaining` is for loadSome and storeSome, and may be zero or less at the end.
template <class Step>
FOLDRACE_INLINE void eachVector(size_t count, const Step& step) {
  size_t start = 0;
  for (; start + LaneSum::kLanes <= count; start += LaneSum::kLanes) {
    FOLDRACE_UNROLL
    for (size_t part = 0; part < LaneSum::kParts; ++part) {
      step(start + part * kWidth, static_cast<ptrdiff_t>(kWidth), part);
    }
  }
  FOLDRACE_UNROLL
  for (size_t part = 0; part < LaneSum::kParts; ++part) {
    const size_t index = start + part * kWidth;
    if (index < count) step(index, static_cast<ptrdiff_t>(count - index), part);
  }
}

}  // namespace foldrace::FOLDRACE_PATH
