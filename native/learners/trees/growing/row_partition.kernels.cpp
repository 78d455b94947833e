#include <utility>

#include "learners/trees/growing/row_partition.h"
#include "learners/trees/model/membership.h"

namespace foldrace::trees::FOLDRACE_PATH {
namespace {

#ifdef __AVX2__
// For each mask, the places of its set bits, a byte each.
constexpr struct SetBits {
  uint64_t of[256] = {};
  constexpr SetBits() {
    for (size_t mask = 0; mask < 256; ++mask) {
      for (size_t bit = 8; bit-- > 0;) {
        if ((mask >> bit & 1) != 0) of[mask] = of[mask] << 8 | bit;
      }
    }
  }
} kSetBits;

FOLDRACE_INLINE __m256i placesOfSetBits(uint8_t mask) {
  return _mm256_cvtepu8_epi32(_mm_loadu_si64(&kSetBits.of[mask]));
}

// One instruction loads a byte into its place.
template <size_t... kPlace>
FOLDRACE_INLINE __m128i binsOf(const uint8_t* column, const uint32_t* rows,
                               std::index_sequence<kPlace...>) {
  __m128i bins = _mm_setzero_si128();
  ((bins = _mm_insert_epi8(bins, column[rows[kPlace]], kPlace)), ...);
  return bins;
}

// A bit for each of 64 rows.
FOLDRACE_INLINE uint64_t membersOf(const BinSet& set, const uint8_t* bins) {
#ifdef __AVX512F__
  const auto members = bitCast<__m512i>(membership(set, load<Bytes>(bins)));
  return _mm512_test_epi8_mask(members, members);
#else
  const auto others = [&](size_t first) {
    const auto isOther = membership(set, load<Bytes>(bins + first)) == 0;
    return uint64_t{static_cast<uint32_t>(_mm256_movemask_epi8(bitCast<__m256i>(isOther)))};
  };
  return ~(others(0) | others(32) << 32);
#endif
}

// The rows are counted first, so that one way of listing them serves a whole stretch.
size_t takeRows(uint64_t* bits, size_t firstWord, size_t endWord, const uint8_t* column,
                const BinSet& bins, uint32_t* out) {
  constexpr size_t kStretch = 64;
  constexpr size_t kFewInWord = 4;
  const BinSet set = bins;
  const uint32_t* const firstOut = out;
  for (size_t first = firstWord; first < endWord; first += kStretch) {
    const size_t size = lesser(kStretch, endWord - first);
    uint64_t taken[kStretch];
    size_t count = 0;
    for (size_t i = 0; i < size; ++i) {
      const size_t word = first + i;
      taken[i] = column != nullptr ? bits[word] & membersOf(set, column + 64 * word) : bits[word];
      bits[word] ^= taken[i];
      count += __builtin_popcountll(taken[i]);
    }
    auto row = static_cast<uint32_t>(64 * first);
    if (count <= kFewInWord * size) {
      for (size_t i = 0; i < size; ++i, row += 64) {
        uint64_t word = taken[i];
        uint32_t* next = out;
        out += __builtin_popcountll(word);
        do {
          FOLDRACE_UNROLL
          for (size_t k = 0; k < kFewInWord; ++k, word = _blsr_u64(word))
            *next++ = row + static_cast<uint32_t>(_tzcnt_u64(word));
        } while (word != 0);
      }
      continue;
    }
    __m256i rows = _mm256_set1_epi32(static_cast<int>(row));
    const auto* masks = reinterpret_cast<const uint8_t*>(taken);
    _Pragma("GCC unroll 8") for (size_t i = 0; i < 8 * size; ++i) {
      const uint8_t mask = masks[i];
      store(out, _mm256_add_epi32(rows, placesOfSetBits(mask)));
      out += __builtin_popcount(mask);
      rows = _mm256_add_epi32(rows, _mm256_set1_epi32(8));
    }
  }
  return static_cast<size_t>(out - firstOut);
}
#else
constexpr decltype(PartitionKernels::takeRows) takeRows = nullptr;
#endif

#ifdef __AVX512F__
// Appends a vector of bins' rows: to the left where `members` is non-zero, else to the right.
FOLDRACE_INLINE void dealRows(const uint32_t* rows, Bytes members, uint32_t*& left,
                              uint32_t*& right) {
  uint64_t goLeft = _mm512_test_epi8_mask(bitCast<__m512i>(members), bitCast<__m512i>(members));
  FOLDRACE_UNROLL
  for (size_t part = 0; part < 4; ++part, goLeft >>= 16) {
    const auto some = load<__m512i>(rows + 16 * part);
    const auto mask = static_cast<__mmask16>(goLeft);
    store(left, _mm512_mask_compress_epi32(some, mask, some));
    store(right, _mm512_mask_compress_epi32(some, static_cast<__mmask16>(~mask), some));
    left += __builtin_popcount(mask);
    right += 16 - __builtin_popcount(mask);
  }
}
#elif defined(__AVX2__)
FOLDRACE_INLINE void dealRows(const uint32_t* rows, Bytes members, uint32_t*& left,
                              uint32_t*& right) {
  const auto compress = [](__m256i some, uint8_t mask) {
    return _mm256_permutevar8x32_epi32(some, placesOfSetBits(mask));
  };
  auto goLeft = static_cast<uint32_t>(_mm256_movemask_epi8(bitCast<__m256i>(members != 0)));
  FOLDRACE_UNROLL
  for (size_t part = 0; part < 4; ++part, goLeft >>= 8) {
    const auto some = load<__m256i>(rows + 8 * part);
    const auto mask = static_cast<uint8_t>(goLeft);
    store(left, compress(some, mask));
    store(right, compress(some, static_cast<uint8_t>(~mask)));
    left += __builtin_popcount(mask);
    right += 8 - __builtin_popcount(mask);
  }
}
#endif

size_t partition(const uint32_t* rows, size_t count, const uint8_t* column, const BinSet& leftBins,
                 uint32_t* left, uint32_t* right) {
  const BinSet set = leftBins;
  const uint32_t* const firstLeft = left;
  size_t i = 0;
#ifdef __AVX2__
  // Scalar loads beat the gather instruction; the rest is done for a vector of bins at once.
  while (i + kVectorBytes <= count) {
    alignas(64) uint8_t bins[512];
    const size_t size = lesser<size_t>(sizeof bins, (count - i) / kVectorBytes * kVectorBytes);
    const uint32_t* from = rows + i;
    for (size_t at = 0; at < size; at += 16)
      store(bins + at, binsOf(column, from + at, std::make_index_sequence<16>()));
    for (size_t at = 0; at < size; at += kVectorBytes)
      dealRows(from + at, membership(set, load<Bytes>(bins + at)), left, right);
    i += size;
  }
#endif
  for (; i < count; ++i) {
    const uint32_t row = rows[i];
    const size_t goesLeft = set.has(column[row]) ? 1 : 0;
    *left = *right = row;
    left += goesLeft;
    right += 1 - goesLeft;
  }
  return static_cast<size_t>(left - firstLeft);
}

void addWhereSet(const uint64_t* bits, size_t rows, double value, double* sums) {
  Uint64s toTop = {};
  for (size_t lane = 0; lane < kWidth; ++lane) toTop[lane] = 63 - lane;
  size_t row = 0;
  for (; row + 64 <= rows; row += 64) {
    Uint64s word = Uint64s{} + bits[row / 64];
    FOLDRACE_UNROLL
    for (size_t at = row; at < row + 64; at += kWidth, word >>= kWidth) {
      const Doubles before = load(sums + at);
      store(sums + at, bitCast<Int64s>(word << toTop) < 0 ? before + value : before);
    }
  }
  for (; row < rows; ++row) {
    if ((bits[row / 64] >> row % 64 & 1) != 0) sums[row] += value;
  }
}

}  // namespace

const PartitionKernels partitionKernels = {partition, takeRows, addWhereSet};

}  // namespace foldrace::trees::FOLDRACE_PATH
