#pragma once

#include <cstddef>
#include <cstdint>

#include "learners/trees/growing/counts.h"
#include "learners/trees/growing/packed_cell.h"
#include "learners/trees/model/rule.h"
#include "simd/dispatch.h"

namespace foldrace::trees {

// Cells from one feature's histogram to the next: 256 bins, and enough more that the same bin of
// neighbouring features falls in different cache sets.
constexpr size_t kHistogramStride = 268;

struct HistogramKernels {
  // out = whole - part, where `out` may be either.
  void (*subtract)(const Cell* whole, const Cell* part, size_t count, Cell* out);

  // Adds packed cells to `out`, and clears them.
  void (*unpack)(PackedCell* packed, size_t count, int countBits, Cell* out);
  // Of a table of `rows` × `width` cells, adds each row's total to `totals`. The first row becomes
  // the sum of them all, and the others are cleared.
  void (*sumOut)(Cell* table, size_t rows, size_t width, Cell* totals);

  // Sets the bins that hold a row. A vector's worth past the end must be empty.
  void (*markOccupied)(const Cell* histogram, size_t bins, BinSet& out);
  void (*markCounted)(const Counts* histogram, size_t bins, BinSet& out);
};

FOLDRACE_KERNELS(HistogramKernels, histogramKernels)

}  // namespace foldrace::trees
