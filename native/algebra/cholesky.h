#pragma once

#include <cstddef>
#include <vector>

#include "base/context.h"

namespace foldrace {

// L Lᵀ of a symmetric positive semidefinite matrix. Columns are eliminated a block at a time, and
// what a block takes from the rest of the matrix is one product of panels, shared between threads.
class Cholesky {
 public:
  // Reads the lower triangle of a row-major matrix. A pivot that collinearity has worn down to
  // nothing is raised to a small share of its diagonal entry, so solving always gives finite
  // numbers.
  Cholesky(Context& context, std::vector<double> matrix, size_t size)
      : Cholesky(context, std::move(matrix), size, 0) {}
  // With a `leastPivot` above 0 it takes the largest pivot each time, until none is above that
  // (Higham, 1990). L then has as many columns as the matrix has rank.
  Cholesky(Context& context, std::vector<double> matrix, size_t size, double leastPivot);

  // The row of the matrix that each column of L has its diagonal entry in.
  const std::vector<size_t>& pivots() const { return pivots_; }
  const double* row(size_t i) const { return &lower_[i * size_]; }

  // Replaces the pivots' entries of `vector` by their part of the matrix's inverse times them.
  void solve(double* vector) const;

 private:
  class Remainder;

  std::vector<double> lower_;
  std::vector<size_t> pivots_;
  size_t size_;
};

}  // namespace foldrace
