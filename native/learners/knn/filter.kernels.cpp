#include "learners/knn/filter.h"

#include "simd/vector.h"

namespace foldrace::FOLDRACE_PATH {
namespace {

constexpr size_t kLanes = NeighborFilter::kLanes;
// How many vectors of sums each query of a batch can keep in registers.
constexpr size_t kHeld = kVectorBytes == 64 ? 4 : 2;

FOLDRACE_INLINE Floats spread(float value) { return value - Floats{}; }

FOLDRACE_INLINE Floats multiplyAdd(Floats a, Floats b, Floats c) {
#if defined(__AVX512F__)
  return _mm512_fmadd_ps(a, b, c);
#elif defined(__AVX2__)
  return _mm256_fmadd_ps(a, b, c);
#else
  return a * b + c;
#endif
}

FOLDRACE_INLINE uint64_t atMost(Floats a, Floats b) {
#if defined(__AVX512F__)
  return _mm512_cmp_ps_mask(a, b, _CMP_LE_OQ);
#elif defined(__AVX2__)
  return static_cast<uint64_t>(_mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_LE_OQ)));
#elif defined(__SSE2__)
  return static_cast<uint64_t>(_mm_movemask_ps(_mm_cmple_ps(a, b)));
#else
  uint64_t mask = 0;
  for (size_t lane = 0; lane < kFloats; ++lane) mask |= uint64_t{a[lane] <= b[lane]} << lane;
  return mask;
#endif
}

uint64_t below(const float* values, float cut) {
  uint64_t others = 0;
  for (size_t first = 0; first < kLanes; first += kFloats)
    others |= atMost(spread(cut), load<Floats>(values + first)) << first;
  return ~others;
}

uint64_t nearBox(const float* group, const float* radii, uint64_t active, const float* box,
                 size_t columns) {
  uint64_t near = 0;
  for (size_t first = 0; first < kLanes; first += kFloats) {
    if ((active >> first & ((uint64_t{1} << kFloats) - 1)) == 0) continue;
    const auto addGap = [&](size_t j, Floats sum) {
      const auto q = load<Floats>(group + j * kLanes + first);
      const Floats gap = q - lesser(greater(q, spread(box[2 * j])), spread(box[2 * j + 1]));
      return multiplyAdd(gap, gap, sum);
    };
    Floats even = {};
    Floats odd = {};
    for (size_t j = 0; j + 1 < columns; j += 2) {
      even = addGap(j, even);
      odd = addGap(j + 1, odd);
    }
    if (columns % 2 != 0) even = addGap(columns - 1, even);
    near |= atMost(even + odd, load<Floats>(radii + first)) << first;
  }
  return near & active;
}

template <size_t Count>
void scoreBatch(const float* group, const float* limits, const uint32_t* queries,
                const NeighborFilter::Tile& tile, float* scores, uint64_t* passed) {
  uint64_t masks[Count] = {};
  float bounds[Count];
  for (size_t q = 0; q < Count; ++q) bounds[q] = limits[queries[q]];
  for (size_t first = 0; first < kLanes; first += kHeld * kFloats) {
    const float* values = tile.values + first;
    Floats sums[Count * kHeld];
    FOLDRACE_UNROLL
    for (size_t i = 0; i < Count * kHeld; ++i) sums[i] = load<Floats>(values + i % kHeld * kFloats);
    for (size_t j = 0; j < tile.columnCount; ++j) {
      values += kLanes;
      const float* column = group + tile.columns[j] * kLanes;
      FOLDRACE_UNROLL
      for (size_t i = 0; i < Count * kHeld; ++i) {
        sums[i] = multiplyAdd(spread(column[queries[i / kHeld]]),
                              load<Floats>(values + i % kHeld * kFloats), sums[i]);
      }
    }
    FOLDRACE_UNROLL
    for (size_t i = 0; i < Count * kHeld; ++i) {
      const size_t q = i / kHeld;
      const size_t lane = first + i % kHeld * kFloats;
      store(scores + q * kLanes + lane, sums[i]);
      masks[q] |= atMost(sums[i], spread(bounds[q])) << lane;
    }
  }
  for (size_t q = 0; q < Count; ++q) passed[q] = masks[q];
}

void scoreTile(const float* group, const float* limits, const uint32_t* queries, size_t count,
               const NeighborFilter::Tile& tile, float* scores, uint64_t* passed) {
  constexpr decltype(&scoreBatch<1>) kByCount[NeighborFilter::kBatch] = {
      scoreBatch<1>, scoreBatch<2>, scoreBatch<3>, scoreBatch<4>};
  kByCount[count - 1](group, limits, queries, tile, scores, passed);
}

}  // namespace

const NeighborFilter neighborFilter = {below, nearBox, scoreTile};

}  // namespace foldrace::FOLDRACE_PATH
