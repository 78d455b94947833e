#include "learners/trees/growing/histogram_kernels.h"
#include "learners/trees/growing/unpacking.h"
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

}  // namespace

const HistogramKernels histogramKernels = {subtract, unpack, sumOut, markOccupied<Cell>,
                                           markOccupied<Counts>};

}  // namespace foldrace::trees::FOLDRACE_PATH
