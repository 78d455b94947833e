#include <array>
#include <utility>

#include "learners/trees/growing/growth_kernels.h"
#include "learners/trees/model/membership.h"

namespace foldrace::trees::FOLDRACE_PATH {
namespace {

void subtract(const Cell* whole, const Cell* part, size_t count, Cell* out) {
  constexpr size_t kCells = kVectorBytes / sizeof(Cell);
  size_t i = 0;
  for (; i + kCells <= count; i += kCells)
    store(out + i, load<Int64s>(whole + i) - load<Int64s>(part + i));
  for (; i < count; ++i) out[i] = whole[i] - part[i];
}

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
constexpr decltype(GrowthKernels::takeRows) takeRows = nullptr;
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
    for (size_t at = 0; at < size; at += 8) {
      uint64_t word = 0;
      FOLDRACE_UNROLL
      for (size_t byte = 0; byte < 8; ++byte)
        word |= uint64_t{column[from[at + byte]]} << (8 * byte);
      store(bins + at, word);
    }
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

struct RowSource {
  const uint8_t* bins;
  size_t stride;
  const Cell* cells;

  template <int kLocality>
  FOLDRACE_INLINE void fetch(size_t row) const {
    __builtin_prefetch(bins + row * stride, 0, kLocality);
    __builtin_prefetch(cells + row, 0, kLocality);
  }
};

// Rows of the next block, one of which is fetched for every `pace` that are added. Fetches that
// come any faster fill the core's miss buffers, and hold up the adding.
struct Upcoming {
  const uint32_t* rows;
  size_t count;
  size_t pace;
};

template <size_t kFeatures>
void addRows(RowSource source, const uint32_t* rows, size_t count, Cell* histograms,
             Upcoming upcoming) {
  constexpr size_t kWords = (kFeatures + 7) / 8;
  constexpr size_t kAhead = 10;
  // The next row's bins are loaded before the stores, which they would otherwise have to wait for.
  uint64_t next[kWords];
  const auto loadBins = [&](size_t row) {
    FOLDRACE_UNROLL
    for (size_t word = 0; word < kWords; ++word)
      next[word] = load<uint64_t>(source.bins + row * source.stride + 8 * word);
  };
  const auto add = [&](size_t row, size_t nextRow) {
    const Cell cell = source.cells[row];
    const uint64_t words[2] = {next[0], next[kWords - 1]};
    loadBins(nextRow);
    FOLDRACE_UNROLL
    for (size_t feature = 0; feature < kFeatures; ++feature) {
      // In bytes, so that a bin's place costs one rotation and one mask.
      const uint64_t word = words[feature / 8];
      const size_t turn = (8 * feature - 4) % 64;
      const size_t place = (word >> turn | word << (64 - turn)) & 0xff0;
      char* histogram = reinterpret_cast<char*>(histograms + feature * kHistogramStride);
      *reinterpret_cast<Cell*>(histogram + place) += cell;
    }
  };
  loadBins(rows[0]);
  size_t i = 0;
  // The processor fetches ahead by itself where rows lie close together.
  if (rows[count - 1] - rows[0] >= 2 * count) {
    for (size_t fetched = 0, due = 0; i + kAhead < count; ++i) {
      if (i == due && fetched < upcoming.count) {
        source.fetch<2>(upcoming.rows[fetched++]);
        due += upcoming.pace;
      }
      source.fetch<3>(rows[i + kAhead]);
      add(rows[i], rows[i + 1]);
    }
  }
  for (; i + 1 < count; ++i) add(rows[i], rows[i + 1]);
  add(rows[i], rows[i]);
}

constexpr size_t kMostGroupSize = 16;

template <size_t... kLess>
constexpr auto addersOf(std::index_sequence<kLess...>) {
  return std::array{addRows<kLess + 1>...};
}

// A block of rows is added to one group of features after another, so that both stay in the cache.
// Meanwhile the next block comes in from memory.
void accumulate(const uint8_t* bins, size_t rowStride, size_t features, const Cell* cells,
                const uint32_t* rows, size_t count, Cell* histograms) {
  static constexpr auto kAdders = addersOf(std::make_index_sequence<kMostGroupSize>());
  constexpr size_t kBlock = 512;
  constexpr size_t kCachedBytes = 1 << 21;
  if (count == 0) return;
  const size_t groups = (features + kMostGroupSize - 1) / kMostGroupSize;
  const size_t groupSize = (features + groups - 1) / groups;
  const bool fetch = rows[count - 1] * (rowStride + sizeof(Cell)) > kCachedBytes;
  const size_t block = groups == 1 && !fetch ? count : kBlock;
  for (size_t first = 0; first < count; first += block) {
    const size_t size = lesser(block, count - first);
    const size_t share = fetch ? lesser(block, count - first - size) / groups : 0;
    for (size_t group = 0, feature = 0; group < groups; ++group, feature += groupSize) {
      kAdders[lesser(groupSize, features - feature) - 1](
          {bins + feature, rowStride, cells}, rows + first, size,
          histograms + feature * kHistogramStride,
          {rows + first + size + group * share, share, groups});
    }
  }
}

}  // namespace

const GrowthKernels growthKernels = {subtract, partition, takeRows, accumulate};

}  // namespace foldrace::trees::FOLDRACE_PATH
