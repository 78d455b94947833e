#pragma once

#include <span>
#include <vector>

#include "algebra/cholesky.h"

namespace foldrace::gaussian {

// A covariance matrix as D L Lᵀ D, where D holds the standard deviations and L has as many columns
// as the correlations have rank.
class CovarianceFactor {
 public:
  // `covariance` is row-major and symmetric.
  CovarianceFactor(Context& context, std::vector<double> covariance, size_t size);

  size_t rank() const { return factor_.pivots().size(); }

  // Multiplies each of some consecutive vectors by D⁻¹ (L Lᵀ)⁺ D⁻¹, ⁺ being the pseudo-inverse.
  void solve(Context& context, std::span<double> vectors) const;

  // Writes rank() rows of a matrix W that gives W x unit covariance, over zeros.
  void writeWhitening(Context& context, double* out) const;

  // Half the log of the determinant, over the columns that count towards the rank.
  double halfLogDeterminant() const;

 private:
  void solveSingular(Context& context, std::span<double> vectors) const;
  const double* row(size_t i) const { return factor_.row(i); }

  size_t size_;
  std::vector<double> inverseDeviations_;  // 0 for a constant column
  Cholesky factor_;                        // of the correlations
};

}  // namespace foldrace::gaussian
