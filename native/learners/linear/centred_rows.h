#pragma once

#include "algebra/least_squares.h"
#include "learners/linear/design.h"
#include "simd/dispatch.h"

namespace foldrace::linear {

// The training rows as a plain least-squares problem: centred where there is an intercept, scaled,
// and each times the root of its weight. The target is the last column.
class CentredRows {
 public:
  CentredRows(Fold& fold, const Settings& settings);

  size_t columns() const { return design.factors.size(); }
  // Whether the rows themselves are a smaller statistic than their Gram matrix.
  bool isWide() const { return fold.train.size() <= columns(); }

  // The lower triangle of the Gram matrix, row-major. It adds up over rows with the same centres.
  std::vector<double> gram() const;
  // The upper triangle R of a QR factorisation: Rᵀ R is the Gram matrix, without its rounding.
  std::vector<double> triangle() const;
  Vectors byColumn() const;

  // LinearModel's weights, from coefficients on these columns.
  std::vector<double> modelWeights(std::vector<double> coefficients) const;

  Fold& fold;
  const Design design;
  const double weight;
  // Of the encoded columns, then of the target. Zero without an intercept.
  std::vector<double> centres;

 private:
  void findColumnCentres();
  // Writes a panel's columns `stride` apart.
  void write(PanelReader& reader, size_t panel, double* out, size_t stride) const;
};

struct CentringKernels {
  // out(row, j) = (panel(row, j) - centres[j]) × factors[j] × rowFactors[row]
  void (*centre)(const double* panel, size_t columns, const double* centres, const double* factors,
                 const double* rowFactors, double* out, size_t stride);
};

FOLDRACE_KERNELS(CentringKernels, centringKernels)

}  // namespace foldrace::linear
