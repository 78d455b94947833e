#include <array>
#include <bit>
#include <utility>

#include "learners/trees/growing/histogram_kernels.h"
#include "simd/vector.h"

namespace foldrace::trees::FOLDRACE_PATH {
namespace {

using namespace foldrace::FOLDRACE_PATH;

constexpr size_t kWordFeatures = 8;
constexpr size_t kBlockRows = 1024;

// Adds one row's cell to the histograms of the features whose bins are in `words`.
template <size_t kFeatures>
FOLDRACE_INLINE void addRow(const uint64_t* words, Cell cell, Cell* histograms) {
  FOLDRACE_UNROLL
  for (size_t feature = 0; feature < kFeatures; ++feature) {
    // In bytes, so that a bin's place costs one rotation and one mask.
    const size_t place =
        std::rotr(words[feature / kWordFeatures], static_cast<int>(8 * feature) - 4) & 0xff0;
    char* histogram = reinterpret_cast<char*>(histograms + feature * kHistogramStride);
    *reinterpret_cast<Cell*>(histogram + place) += cell;
  }
}

// Only as far as the second cache, since the histograms need all of the first. One fetch goes with
// each row that is added: any faster, and they fill the core's miss buffers and hold up the adding.
FOLDRACE_INLINE void fetchForLater(const void* address) { __builtin_prefetch(address, 0, 2); }

// A narrow table takes one pass. Each row's bins are loaded before the stores of the row before it,
// which they would otherwise have to wait for.
template <size_t kFeatures>
void addNarrow(const RowBins& bins, std::span<const uint32_t> rows, const Cell* cells,
               Cell* histograms) {
  constexpr size_t kAhead = 64;
  using Words = std::array<uint64_t, (kFeatures + kWordFeatures - 1) / kWordFeatures>;
  const uint8_t* const bytes = bins.bytes;
  const size_t stride = bins.stride;
  Words words = load<Words>(bytes + rows[0] * stride);
  size_t i = 0;
  const auto addAndMoveOn = [&]() __attribute__((always_inline)) {
    const Words own = std::exchange(words, load<Words>(bytes + rows[i + 1] * stride));
    addRow<kFeatures>(own.data(), cells[rows[i]], histograms);
  };
  // Rows that lie close together come in time by themselves.
  const bool scattered = rows.back() - rows[0] >= 2 * rows.size();
  for (; scattered && i + kAhead < rows.size(); ++i) {
    fetchForLater(bytes + rows[i + kAhead] * stride);
    fetchForLater(cells + rows[i + kAhead]);
    addAndMoveOn();
  }
  for (; i + 1 < rows.size(); ++i) addAndMoveOn();
  addRow<kFeatures>(words.data(), cells[rows[i]], histograms);
}

// Where the next block's rows have their bins, or their cells.
struct NextBlock {
  const uint32_t* rows;
  const void* first;
  size_t stride;
};

template <size_t kFeatures>
void addGroup(const uint64_t* words, const Cell* cells, size_t count, NextBlock next,
              Cell* histograms) {
  for (size_t i = 0; i < count; ++i) {
    fetchForLater(static_cast<const char*>(next.first) + next.rows[i] * next.stride);
    const uint64_t word = words[i];
    addRow<kFeatures>(&word, cells[i], histograms);
  }
}

// The histograms of a wider table do not fit the first cache together. So a block of rows is copied
// side by side, and is then added to one group of features after another, each a word of bins.
template <size_t kGroups>
void addWide(const RowBins& bins, std::span<const uint32_t> rows, const Cell* cells,
             Cell* histograms) {
  static constexpr decltype(&addGroup<1>) kBySize[] = {addGroup<1>, addGroup<2>, addGroup<3>,
                                                       addGroup<4>, addGroup<5>, addGroup<6>,
                                                       addGroup<7>, addGroup<8>};
  const auto [bytes, stride, features] = bins;
  const size_t groupSize = (features + kGroups - 1) / kGroups;
  // Not a power of two, or the groups would compete for cache sets.
  uint64_t words[kGroups][kBlockRows + 24];
  Cell blockCells[kBlockRows];
  while (!rows.empty()) {
    const size_t count = lesser(kBlockRows, rows.size());
    for (size_t i = 0; i < count; ++i) {
      const size_t row = rows[i];
      blockCells[i] = cells[row];
      FOLDRACE_UNROLL
      for (size_t group = 0; group < kGroups; ++group)
        words[group][i] = load<uint64_t>(bytes + row * stride + group * groupSize);
    }
    const uint32_t* nextRows = rows.data() + lesser(count, rows.size() - count);
    const NextBlock next[2] = {{nextRows, bytes, stride}, {nextRows, cells, sizeof(Cell)}};
    for (size_t group = 0, first = 0; first < features; ++group, first += groupSize) {
      kBySize[lesser(groupSize, features - first) - 1](
          words[group], blockCells, count, next[group % 2], histograms + first * kHistogramStride);
    }
    rows = rows.subspan(count);
  }
}

template <size_t kFeatures>
constexpr auto adderFor() {
  if constexpr (kFeatures <= 2 * kWordFeatures) {
    return addNarrow<kFeatures>;
  } else {
    return addWide<(kFeatures + kWordFeatures - 1) / kWordFeatures>;
  }
}

void addRows(const RowBins& bins, std::span<const uint32_t> rows, const Cell* cells,
             Cell* histograms) {
  static constexpr auto kByFeatures = []<size_t... kIndex>(std::index_sequence<kIndex...>) {
    return std::array{adderFor<kIndex + 1>()...};
  }(std::make_index_sequence<64>());
  if (!rows.empty()) kByFeatures[bins.features - 1](bins, rows, cells, histograms);
}

void subtract(Cell* whole, const Cell* part, size_t count) {
  constexpr size_t kCells = kVectorBytes / sizeof(Cell);
  size_t i = 0;
  for (; i + kCells <= count; i += kCells)
    store(whole + i, load<Int64s>(whole + i) - load<Int64s>(part + i));
  for (; i < count; ++i) whole[i] = whole[i] - part[i];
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
BinSet occupiedBins(const Sum* histogram, size_t bins) {
  constexpr size_t kWords = sizeof(Sum) / sizeof(uint64_t);
  constexpr size_t kCells = kWidth / kWords;
  BinSet out;
  for (size_t first = 0; first < bins; first += 64) {
    Uint64s bits = {};
    FOLDRACE_UNROLL
    for (size_t lane = 0; lane < kWidth; ++lane) bits[lane] = uint64_t{1} << lane / kWords;
    Uint64s marks = {};
    for (size_t bin = first; bin < lesser(bins, first + 64); bin += kCells, bits <<= kCells)
      marks |= bitCast<Uint64s>(load<Uint64s>(histogram + bin) != 0) & bits;
    out.words[first / 64] = combineLanes(marks, [](Uint64s a, Uint64s b) { return a | b; });
  }
  return out;
}

}  // namespace

const HistogramKernels histogramKernels = {addRows, subtract, sumOut, occupiedBins<Cell>,
                                           occupiedBins<Counts>};

}  // namespace foldrace::trees::FOLDRACE_PATH
