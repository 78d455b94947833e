#include <array>
#include <utility>

#include "learners/trees/growing/histogram_kernels.h"
#include "simd/vector.h"

namespace foldrace::trees::FOLDRACE_PATH {
namespace {

using namespace foldrace::FOLDRACE_PATH;

void subtract(const Cell* whole, const Cell* part, size_t count, Cell* out) {
  constexpr size_t kCells = kVectorBytes / sizeof(Cell);
  size_t i = 0;
  for (; i + kCells <= count; i += kCells)
    store(out + i, load<Int64s>(whole + i) - load<Int64s>(part + i));
  for (; i < count; ++i) out[i] = whole[i] - part[i];
}

// A Cell's two words, from the bits of a PackedCell of `count` rows. For vectors of them too.
template <class Bits>
FOLDRACE_INLINE std::array<Bits, 2> wordsOf(Bits bits, Bits count, int countBits) {
  constexpr uint64_t kHessianMask = (uint64_t{1} << PackedCell::kGradientShift) - 1;
  constexpr uint64_t kSumsMask = (uint64_t{1} << PackedCell::kCountShift) - 1;
  return {((bits & kSumsMask) >> PackedCell::kGradientShift) - (count << PackedCell::kFractionBits),
          (bits & kHessianMask) << countBits | count};
}

FOLDRACE_INLINE void moveTo(Cell& cell, PackedCell& packed, uint64_t count, int countBits) {
  cell += bitCast<Cell>(wordsOf(std::exchange(packed.bits, 0), count, countBits));
}

void unpack(PackedCell* packed, size_t count, int countBits, Cell* out) {
  size_t i = 0;
  for (; i + kWidth <= count; i += kWidth) {
    const auto bits = load<Uint64s>(packed + i);
    store(packed + i, Uint64s{});
    const auto [sums, weights] = wordsOf(bits, bits >> PackedCell::kCountShift, countBits);
    Cell* later = out + i + kWidth / 2;
    store(out + i, load<Uint64s>(out + i) + interleave<0>(sums, weights));
    store(later, load<Uint64s>(later) + interleave<1>(sums, weights));
  }
  for (; i < count; ++i)
    moveTo(out[i], packed[i], packed[i].bits >> PackedCell::kCountShift, countBits);
}

template <class Some>
FOLDRACE_INLINE Cell::Pair sumOfCells(Some some) {
  if constexpr (sizeof some == 64) {
    return sumOfCells(__builtin_shufflevector(some, some, 0, 1, 2, 3) +
                      __builtin_shufflevector(some, some, 4, 5, 6, 7));
  } else if constexpr (sizeof some == 32) {
    return __builtin_shufflevector(some, some, 0, 1) + __builtin_shufflevector(some, some, 2, 3);
  } else {
    return some;
  }
}

// `sumOut` for a few columns, whose sums stay in registers.
template <class Some, size_t kVectors>
FOLDRACE_INLINE void sumOutStrip(Cell* table, size_t rows, size_t width, Cell* totals) {
  constexpr size_t kCells = sizeof(Some) / sizeof(Cell);
  Some columns[kVectors] = {};
  for (size_t row = 0; row < rows; ++row) {
    Some total = {};
    FOLDRACE_UNROLL
    for (size_t v = 0; v < kVectors; ++v) {
      Cell* place = table + row * width + v * kCells;
      const auto some = load<Some>(place);
      store(place, Some{});
      columns[v] += some;
      total += some;
    }
    totals[row] += bitCast<Cell>(sumOfCells(total));
  }
  FOLDRACE_UNROLL
  for (size_t v = 0; v < kVectors; ++v) store(table + v * kCells, columns[v]);
}

void sumOut(Cell* table, size_t rows, size_t width, Cell* totals) {
  constexpr size_t kCells = kVectorBytes / sizeof(Cell);
  size_t first = 0;
  for (; first + 4 * kCells <= width; first += 4 * kCells)
    sumOutStrip<Int64s, 4>(table + first, rows, width, totals);
  for (; first + kCells <= width; first += kCells)
    sumOutStrip<Int64s, 1>(table + first, rows, width, totals);
  for (; first < width; ++first) sumOutStrip<Cell::Pair, 1>(table + first, rows, width, totals);
}

template <class Sum>
void markOccupied(const Sum* histogram, size_t bins, BinSet& out) {
  constexpr size_t kWords = sizeof(Sum) / sizeof(uint64_t);
  constexpr size_t kSums = kWidth / kWords;
  for (size_t first = 0; first < bins; first += 64) {
    Uint64s bits = {};
    FOLDRACE_UNROLL
    for (size_t lane = 0; lane < kWidth; ++lane) bits[lane] = uint64_t{1} << lane / kWords;
    Uint64s marks = {};
    for (size_t bin = first; bin < lesser(bins, first + 64); bin += kSums, bits <<= kSums)
      marks |= bitCast<Uint64s>(load<Uint64s>(histogram + bin) != 0) & bits;
    out.words[first / 64] = combineLanes(marks, [](Uint64s a, Uint64s b) { return a | b; });
  }
}

// A tally adds a row's cell to one feature's histogram, given eight features' bins as a word.
struct WholeTally {
  const Cell* cells;
  Cell* histograms;

  WholeTally from(size_t feature) const { return {cells, histograms + feature * kHistogramStride}; }

  FOLDRACE_INLINE void add(size_t feature, uint64_t bins, Cell cell,
                           const auto& /*placeAgain*/) const {
    // In bytes, so that a bin's place costs one rotation and one mask.
    const size_t turn = (8 * feature - 4) % 64;
    const size_t place = (bins >> turn | bins << (64 - turn)) & 0xff0;
    char* histogram = reinterpret_cast<char*>(histograms + feature * kHistogramStride);
    *reinterpret_cast<Cell*>(histogram + place) += cell;
  }
};

// Keeps a value in a general register, and has what depends on it worked out afresh.
template <class Value>
FOLDRACE_INLINE Value hiddenFromCompiler(Value value) {
  asm volatile("" : "+r"(value));
  return value;
}

// The loop over rows is bound by its number of instructions. Left to themselves, compilers spend
// six on a bin where x64 needs three and a half.
FOLDRACE_INLINE bool addCarries(uint64_t& sum, uint64_t value) {
#ifdef __x86_64__
  bool carried = false;
  asm("addq %2, %0" : "+m"(sum), "=@ccc"(carried) : "r"(value));
  return carried;
#else
  return __builtin_add_overflow(sum, value, &sum);
#endif
}

// Called for index 0, 1, 2 … in turn. Some registers of x64 name both of their two low bytes.
FOLDRACE_INLINE uint64_t nextByte(uint64_t& word, size_t index) {
#ifdef __x86_64__
  uint64_t byte = 0;
  if (index % 2 == 1) {
    asm("movzbl %h1, %k0" : "=c"(byte), "+d"(word));
  } else if (index % 8 == 0) {
    asm("movzbl %b1, %k0" : "=c"(byte), "+d"(word));
  } else {
    asm("shrq $16, %1\n\tmovzbl %b1, %k0" : "=c"(byte), "+d"(word));
  }
  return byte;
#else
  return word >> index % 8 * 8 & 0xff;
#endif
}

struct PackedTally {
  const PackedCell* cells;
  PackedCell* packed;
  Cell* histograms;
  int countBits;

  PackedTally from(size_t feature) const {
    const size_t first = feature * kHistogramStride;
    return {cells, packed + first, histograms + first, countBits};
  }

  // A full cell is rare. Finding its place again then leaves the registers to the other adds.
  FOLDRACE_INLINE void add(size_t feature, uint64_t& bins, PackedCell cell,
                           const auto& placeAgain) const {
    if (addCarries((packed + feature * kHistogramStride)[nextByte(bins, feature)].bits, cell.bits))
        [[unlikely]] {
      const size_t place = placeAgain(feature);
      moveTo(histograms[place], packed[place], PackedCell::kMostRows, countBits);
    }
  }
};

// Bytes of later rows, one of which is fetched for each row that is added. Fetches that come any
// faster fill the core's miss buffers, and hold up the adding.
struct Upcoming {
  size_t distance;    // in rows of the list
  const char* bytes;  // null where rows lie close together
  size_t stride;
};

template <class Tally, size_t kFeatures>
void addGroup(const BinnedRows& block, const Tally tally, const Upcoming& upcoming) {
  constexpr size_t kAhead = 10;
  constexpr size_t kBytesAhead = 2048;
  const uint8_t* bins = block.bins;
  const size_t stride = block.stride;
  const uint32_t* row = block.rows;
  const uint32_t* end = row + block.count;
  // The next row's bins are loaded before the stores, which they would otherwise have to wait for.
  uint64_t nextLow = 0;
  uint64_t nextHigh = 0;
  const auto loadBins = [&](const uint8_t* own) __attribute__((always_inline)) {
    nextLow = hiddenFromCompiler(load<uint64_t>(own));
    if (kFeatures > 8) nextHigh = hiddenFromCompiler(load<uint64_t>(own + 8));
  };
  const auto placeAgain = [&](size_t feature) __attribute__((always_inline)) {
    return feature * kHistogramStride + bins[*hiddenFromCompiler(row) * stride + feature];
  };
  const auto add = [&](const uint8_t* nextBins) __attribute__((always_inline)) {
    const auto cell = tally.cells[*row];
    uint64_t words[2] = {nextLow, nextHigh};
    loadBins(nextBins);
    FOLDRACE_UNROLL
    for (size_t feature = 0; feature < kFeatures; ++feature)
      tally.add(feature, words[feature / 8], cell, placeAgain);
  };
  loadBins(bins + *row * stride);
  if (upcoming.bytes != nullptr) {
    const size_t listed = block.count + lesser(block.following, kAhead);
    for (const uint32_t* last = row + (listed - lesser(listed, kAhead)); row < last; ++row) {
      // Only as far as the second cache, since the histograms need all of the first.
      __builtin_prefetch(upcoming.bytes + row[upcoming.distance] * upcoming.stride, 0, 2);
      const size_t soon = row[kAhead];
      __builtin_prefetch(bins + soon * stride);
      __builtin_prefetch(tally.cells + soon);
      add(bins + row[1] * stride);
    }
  }
  for (; row + 1 < end; ++row) {
    const uint8_t* nextBins = bins + row[1] * stride;
    __builtin_prefetch(nextBins + kBytesAhead);
    add(nextBins);
  }
  if (row < end) add(bins);
}

constexpr size_t kMostGroupSize = 16;

template <class Tally, size_t... kLess>
constexpr auto addersOf(std::index_sequence<kLess...>) {
  return std::array{addGroup<Tally, kLess + 1>...};
}

// A block of rows is added to one group of features after another, so that both stay in the cache.
// Meanwhile the next block comes in from memory: its bins during one group, its cells during
// another.
template <class Tally>
void addRows(const BinnedRows& all, Tally tally) {
  static constexpr auto kAdders = addersOf<Tally>(std::make_index_sequence<kMostGroupSize>());
  const bool scattered = all.rows[all.count - 1] - all.rows[0] >= 2 * all.count;
  const size_t groups = (all.features + kMostGroupSize - 1) / kMostGroupSize;
  const size_t groupSize = (all.features + groups - 1) / groups;
  const size_t blockRows = scattered ? 256 : groups == 1 ? all.count : 512;
  for (size_t first = 0; first < all.count; first += blockRows) {
    BinnedRows block = all;
    block.rows += first;
    block.count = lesser(blockRows, all.count - first);
    block.following += all.count - first - block.count;
    const size_t distance = lesser(block.count, block.following);
    Upcoming upcoming[2] = {};
    if (scattered) {
      upcoming[0] = {distance, reinterpret_cast<const char*>(all.bins), all.stride};
      upcoming[1] = {distance, reinterpret_cast<const char*>(tally.cells), sizeof *tally.cells};
    }
    for (size_t feature = 0; feature < all.features; feature += groupSize) {
      block.bins = all.bins + feature;
      kAdders[lesser(groupSize, all.features - feature) - 1](block, tally.from(feature),
                                                             upcoming[feature == 0 ? 0 : 1]);
    }
  }
}

void add(const BinnedRows& rows, const Cell* cells, Cell* histograms) {
  addRows(rows, WholeTally{cells, histograms});
}

void addPacked(const BinnedRows& rows, const PackedCell* cells, int countBits, PackedCell* packed,
               Cell* histograms) {
  addRows(rows, PackedTally{cells, packed, histograms, countBits});
}

}  // namespace

const HistogramKernels histogramKernels = {
    subtract, add, addPacked, unpack, sumOut, markOccupied<Cell>, markOccupied<Counts>};

}  // namespace foldrace::trees::FOLDRACE_PATH
