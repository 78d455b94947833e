#include <bit>

#include "learners/trees/growing/histogram_kernels.h"
#include "simd/vector.h"

namespace foldrace::trees::FOLDRACE_PATH {
namespace {

using namespace foldrace::FOLDRACE_PATH;

// A group's bins fit one word, and its histograms the first cache.
constexpr size_t kMostGroupFeatures = 8;
constexpr size_t kBlockRows = 1024;

// Where the next block's rows have their bins, or their cells.
struct NextBlock {
  const uint32_t* rows;
  const void* first;
  size_t stride;
};

// One fetch goes with each row that is added: any faster, and they fill the core's miss buffers and
// hold up the adding. They stop at the second cache, since the histograms need all of the first.
template <size_t kFeatures>
void addGroup(const uint64_t* words, const Cell* cells, size_t count, NextBlock next,
              Cell* histograms) {
  for (size_t i = 0; i < count; ++i) {
    __builtin_prefetch(static_cast<const char*>(next.first) + next.rows[i] * next.stride, 0, 2);
    const uint64_t word = words[i];
    const Cell cell = cells[i];
    FOLDRACE_UNROLL
    for (size_t feature = 0; feature < kFeatures; ++feature) {
      // In bytes, so that a bin's place costs one rotation and one mask.
      const size_t place = std::rotr(word, static_cast<int>(8 * feature) - 4) & 0xff0;
      char* histogram = reinterpret_cast<char*>(histograms + feature * kHistogramStride);
      *reinterpret_cast<Cell*>(histogram + place) += cell;
    }
  }
}

// A node's rows lie scattered. So a block of them is first copied side by side, and is then added
// to one group of features after another.
template <size_t kGroups>
void addInGroups(const RowBins& bins, std::span<const uint32_t> rows, const Cell* cells,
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

void addRows(const RowBins& bins, std::span<const uint32_t> rows, const Cell* cells,
             Cell* histograms) {
  static constexpr decltype(&addRows) kByGroups[] = {addInGroups<1>, addInGroups<2>, addInGroups<3>,
                                                     addInGroups<4>, addInGroups<5>, addInGroups<6>,
                                                     addInGroups<7>, addInGroups<8>};
  kByGroups[(bins.features - 1) / kMostGroupFeatures](bins, rows, cells, histograms);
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

BinSet occupiedBins(const Cell* histogram, size_t bins) {
  constexpr size_t kWords = sizeof(Cell) / sizeof(uint64_t);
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

const HistogramKernels histogramKernels = {addRows, subtract, sumOut, occupiedBins};

}  // namespace foldrace::trees::FOLDRACE_PATH
