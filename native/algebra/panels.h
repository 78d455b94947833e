#pragma once

#include <cstddef>

#include "base/context.h"
#include "simd/dispatch.h"

namespace foldrace {

// Tall matrices are stored as panels: 64 rows at a time, column after column. Element (row, j) of
// a panel is panel[j * kPanelRows + row], and rows past the end of the matrix are zero.
constexpr size_t kPanelRows = 64;

inline size_t panelsFor(size_t rows) { return (rows + kPanelRows - 1) / kPanelRows; }

// Some adjacent columns of consecutive panels, which lie `step` apart.
struct PanelColumns {
  const double* first;
  size_t count;
  size_t step;
};

struct PanelKernels {
  // out[k * outStride + row] = Σ_j panel(row, j) × w_k[j], where `weights` holds each w_k in turn.
  // With `intercepts`, each has one more entry, which is added.
  void (*multiply)(const double* panel, size_t columns, const double* weights, bool intercepts,
                   size_t outputs, double* out, size_t outStride);
  // out[i * outStride + j] += Σ_row a(row, i) × b(row, j), over `panels` consecutive panels. Where
  // a and b are the same, only j ≤ i is complete. A few panels at a time stay in the cache.
  void (*crossProduct)(const double* a, size_t aColumns, const double* b, size_t bColumns,
                       size_t panels, double* out, size_t outStride);
  // The same for some columns of each.
  void (*crossBlock)(PanelColumns a, PanelColumns b, size_t panels, double* out, size_t outStride);
  double (*dot)(const double* a, const double* b, size_t count);
  // y += factor × x
  void (*addScaled)(double* y, double factor, const double* x, size_t count);
};

FOLDRACE_KERNELS(PanelKernels, panelKernels)

// The `crossProduct` of `count` panels with themselves, in blocks and on all threads.
void addGramMatrix(Context& context, const double* panels, size_t columns, size_t count,
                   double* out, size_t outStride);

}  // namespace foldrace
