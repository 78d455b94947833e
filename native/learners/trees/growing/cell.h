#pragma once

// Trees are grown on integers. Each row's statistics are rounded once, to a fixed point that is as
// fine as the totals allow. Every later sum is exact, so a tree is the same however its rows are
// divided between threads or peers, and a histogram can be had by subtraction.

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>

namespace foldrace::trees {

// Some rows' statistics, which one vector add accumulates. Boosting sums gradients and hessians;
// other trees, weighted targets and weights.
struct alignas(16) Cell {
  using Pair = int64_t __attribute__((vector_size(16)));

  int64_t sum;
  int64_t weightAndCount;  // the count of rows is in the low bits

  Cell operator+(Cell other) const {
    return __builtin_bit_cast(Cell,
                              __builtin_bit_cast(Pair, *this) + __builtin_bit_cast(Pair, other));
  }
  Cell operator-(Cell other) const {
    return {sum - other.sum, weightAndCount - other.weightAndCount};
  }
  Cell& operator+=(Cell other) { return *this = *this + other; }
  bool empty() const { return weightAndCount == 0; }
};

inline Cell sumOf(std::span<const Cell> cells) {
  using Pair = Cell::Pair;
  Pair even = {};
  Pair odd = {};
  size_t i = 0;
  for (; i + 2 <= cells.size(); i += 2) {
    even += __builtin_bit_cast(Pair, cells[i]);
    odd += __builtin_bit_cast(Pair, cells[i + 1]);
  }
  if (i < cells.size()) even += __builtin_bit_cast(Pair, cells[i]);
  return __builtin_bit_cast(Cell, even + odd);
}

// How real numbers map to a Cell. The scales are powers of two, as large as the totals allow: a
// row keeps its precision even beside one that is a billion times larger.
struct FixedPoint {
  FixedPoint() = default;
  // No sum over distinct rows may pass these totals of magnitudes.
  FixedPoint(size_t rows, double sumTotal, double weightTotal)
      : countBits(static_cast<int>(std::bit_width(rows))),
        sumScale(scaleFor(sumTotal, 61)),
        weightScale(scaleFor(weightTotal, std::min(62 - countBits, 50))) {}

  size_t count(Cell cell) const {
    return static_cast<size_t>(cell.weightAndCount & ((int64_t{1} << countBits) - 1));
  }
  int64_t weight(Cell cell) const { return cell.weightAndCount >> countBits; }
  int64_t packRow(int64_t weight) const { return weight << countBits | 1; }

  // sum / (weight + extra), where `extra` is in a Cell's units, as a real number.
  double mean(Cell cell, double extra = 0) const {
    return static_cast<double>(cell.sum) / (static_cast<double>(weight(cell)) + extra) *
           weightScale / sumScale;
  }

  static double scaleFor(double total, int bits) {
    int exponent = 0;
    std::frexp(std::min(total, 0x1p1023), &exponent);
    return std::ldexp(1.0, std::min(bits - exponent, 1000));
  }

  int countBits = 1;
  double sumScale = 1;
  double weightScale = 1;
};

}  // namespace foldrace::trees
