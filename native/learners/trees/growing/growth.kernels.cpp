#include "learners/trees/growing/cut_score.h"
#include "learners/trees/model/membership.h"

namespace foldrace::trees::FOLDRACE_PATH {
namespace {

constexpr size_t kBlock = 1024;

#ifdef __AVX2__
using Pair = Cell::Pair;

// Two short loops overlap better than one long one.
Cut bestOfMany(const Cell* cells, size_t count, Cell start, Cell total, CutLimits limits,
               double least) {
  Sides<Doubles> sides[256 / kWidth];
  auto left = bitCast<Pair>(start);
  const auto readFrom = [&](size_t first, size_t present) {
    Pair some[kWidth];
    // Lanes past the end repeat the last cut, and so never come first.
    FOLDRACE_UNROLL
    for (size_t lane = 0; lane < kWidth; ++lane) {
      if (lane < present) left += bitCast<Pair>(cells[first + lane]);
      some[lane] = left;
    }
    Int64s sums;
    Int64s packed;
    partPairs([&](size_t lane) { return some[lane]; }, sums, packed);
    sides[first / kWidth] = sidesOf(sums, packed, total, limits);
  };
  size_t first = 0;
  for (; first + kWidth <= count; first += kWidth) readFrom(first, kWidth);
  if (first < count) readFrom(first, count - first);

  alignas(64) double scores[256];
  Doubles bests = splat(-1);
  for (size_t i = 0; i < count; i += kWidth) {
    const Doubles some = scoreOf(sides[i / kWidth], total, limits);
    store(scores + i, some);
    bests = greater(some, bests);
  }
  double best = -1;
  for (size_t lane = 0; lane < kWidth; ++lane) best = greater(bests[lane], best);
  if (best < 0 || best < least) return {};
  size_t position = 0;
  left = bitCast<Pair>(start + cells[0]);
  while (scores[position] != best) left += bitCast<Pair>(cells[++position]);
  return {best, position, bitCast<Cell>(left)};
}
#endif

Cut bestCut(const Cell* cells, size_t count, Cell start, Cell total, const CutLimits& given,
            double least) {
  const CutLimits limits = given;
#ifdef __AVX2__
  if (count > 3) return bestOfMany(cells, count, start, total, limits, least);
#endif
  int64_t sums[256];
  int64_t packed[256];
  double best = -1;
  size_t position = 0;
  for (size_t i = 0; i < count; ++i) {
    sums[i] = start.sum += cells[i].sum;
    packed[i] = start.weightAndCount += cells[i].weightAndCount;
    const double score = scoreOf(start.sum, start.weightAndCount, total, limits);
    position += (i - position) & (0 - static_cast<size_t>(score > best));
    best = greater(score, best);
  }
  return best < 0 || best < least ? Cut{} : Cut{best, position, {sums[position], packed[position]}};
}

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

// Rows of the next block, one of which is fetched for every `pace` that are added. Fetches that
// come any faster fill the core's miss buffers, and hold up the adding.
struct Upcoming {
  const uint32_t* rows;
  size_t count;
  size_t pace;
  const uint8_t* bins;
  size_t rowStride;
  const Cell* cells;
};

template <size_t kFeatures>
void addWords(const uint64_t* words, const Cell* cells, size_t count, Cell* histograms,
              Upcoming upcoming) {
  // The next word is loaded before the stores, which it would otherwise have to wait for.
  uint64_t next = words[0];
  const auto add = [&](size_t i) {
    const Cell cell = cells[i];
    const uint64_t word = next;
    next = words[i + 1];
    FOLDRACE_UNROLL
    for (size_t feature = 0; feature < kFeatures; ++feature) {
      // In bytes, so that a bin's place costs one rotation and one mask.
      const size_t turn = (8 * feature - 4) % 64;
      const size_t place = (word >> turn | word << (64 - turn)) & 0xff0;
      char* histogram = reinterpret_cast<char*>(histograms + feature * kHistogramStride);
      *reinterpret_cast<Cell*>(histogram + place) += cell;
    }
  };
  size_t i = 0;
  for (size_t ahead = 0; ahead < upcoming.count; ++ahead) {
    const size_t row = upcoming.rows[ahead];
    __builtin_prefetch(upcoming.bins + row * upcoming.rowStride, 0, 2);
    __builtin_prefetch(upcoming.cells + row, 0, 2);
    for (const size_t end = i + upcoming.pace; i < end; ++i) add(i);
  }
  for (; i < count; ++i) add(i);
}

template <size_t kGroups>
void gatherRows(const uint8_t* bins, size_t rowStride, size_t groupSize, const Cell* cells,
                const uint32_t* rows, size_t count, uint64_t (*words)[kBlock + 8], Cell* gathered) {
  for (size_t i = 0; i < count; ++i) {
    const size_t row = rows[i];
    gathered[i] = cells[row];
    FOLDRACE_UNROLL
    for (size_t group = 0; group < kGroups; ++group)
      words[group][i] = load<uint64_t>(bins + row * rowStride + group * groupSize);
  }
}

// A block of rows is gathered once, then added up to eight features at a time, which is as many
// histograms as the first-level cache holds. Meanwhile the next block comes in from memory.
void accumulate(const uint8_t* bins, size_t rowStride, size_t features, const Cell* cells,
                const uint32_t* rows, size_t count, Cell* histograms) {
  static constexpr decltype(&addWords<1>) kAdders[] = {addWords<1>, addWords<2>, addWords<3>,
                                                       addWords<4>, addWords<5>, addWords<6>,
                                                       addWords<7>, addWords<8>};
  static constexpr decltype(&gatherRows<1>) kGatherers[] = {
      gatherRows<1>, gatherRows<2>, gatherRows<3>, gatherRows<4>,
      gatherRows<5>, gatherRows<6>, gatherRows<7>, gatherRows<8>};
  constexpr size_t kCachedBytes = 1 << 21;
  uint64_t words[8][kBlock + 8];
  Cell gathered[kBlock];
  const size_t groups = (features + 7) / 8;
  const size_t groupSize = (features + groups - 1) / groups;
  const bool fetch = count > 0 && rows[count - 1] * (rowStride + sizeof(Cell)) > kCachedBytes;
  for (size_t first = 0; first < count; first += kBlock) {
    const size_t size = lesser(kBlock, count - first);
    kGatherers[groups - 1](bins, rowStride, groupSize, cells, rows + first, size, words, gathered);
    const size_t share = fetch ? lesser(kBlock, count - first - size) / groups : 0;
    for (size_t group = 0; group < groups; ++group) {
      const Upcoming upcoming{
          rows + first + size + group * share, share, groups, bins, rowStride, cells};
      kAdders[lesser(groupSize, features - group * groupSize) - 1](
          words[group], gathered, size, histograms + group * groupSize * kHistogramStride,
          upcoming);
    }
  }
}

}  // namespace

const GrowthKernels growthKernels = {bestCut, subtract, partition, takeRows, accumulate};

}  // namespace foldrace::trees::FOLDRACE_PATH
