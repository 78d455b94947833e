#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "transforms/design_matrix.h"

namespace foldrace::rbf {

// Points among the encoded columns, which rows are compared with.
class Centres {
 public:
  // `values` is row-major.
  Centres(std::vector<double> values, size_t columns);

  size_t size() const { return squares_.size(); }
  size_t columns() const { return columns_; }
  const std::vector<double>& values() const { return values_; }
  // Each centre's squared length.
  const std::vector<double>& squares() const { return squares_; }

  // Each takes a panel of rows, and writes a panel with a column for each centre.
  void squaredDistances(const double* panel, double* out) const;
  // exp(-gamma × the squared distance).
  void similarities(const double* panel, double gamma, double* out) const;
  // The same bits for the first row alone, and one number for each centre.
  void similaritiesOfFirst(const double* panel, double gamma, double* out) const;

  // Beyond this, products of similarities would be slow, subnormal numbers.
  static constexpr double kLeastExponent = -100;

 private:
  std::vector<double> values_;
  size_t columns_;
  std::vector<double> squares_;
};

// Copies up to kPanelRows of a matrix's rows into one panel.
void gatherPanel(const DesignMatrix& matrix, std::span<const uint32_t> rows, double* panel);

}  // namespace foldrace::rbf
