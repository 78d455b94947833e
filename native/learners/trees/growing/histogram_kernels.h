#pragma once

// The inner loops of histograms.h, bundles.h and node_histograms.h.

#include <cstddef>
#include <cstdint>
#include <span>

#include "learners/trees/growing/counts.h"
#include "learners/trees/model/rule.h"
#include "simd/dispatch.h"

namespace foldrace::trees {

// Cells from one feature's histogram to the next: 256 bins, and enough more that the same bin of
// neighbouring features falls in different cache sets.
constexpr size_t kHistogramStride = 268;

// The bins of 1 to 64 features, at bytes[row * stride + feature]. Seven bytes past any may be read.
struct RowBins {
  const uint8_t* bytes;
  size_t stride;
  size_t features;
};

struct HistogramKernels {
  // Adds cells[row] to one cell of each feature's histogram, for each of `rows`.
  void (*addRows)(const RowBins& bins, std::span<const uint32_t> rows, const Cell* cells,
                  Cell* histograms);
  void (*subtract)(Cell* whole, const Cell* part, size_t count);
  // Of a table of `rows` × `width` cells, adds each row's total to `totals`. The first row becomes
  // the sum of them all, and the others are cleared.
  void (*sumOut)(Cell* table, size_t rows, size_t width, Cell* totals);
  // The bins that hold a row. A vector's worth past the end must be empty.
  BinSet (*occupiedBins)(const Cell* histogram, size_t bins);
  BinSet (*countedBins)(const Counts* histogram, size_t bins);
};

FOLDRACE_KERNELS(HistogramKernels, histogramKernels)

}  // namespace foldrace::trees
