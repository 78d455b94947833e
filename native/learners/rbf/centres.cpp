#include "learners/rbf/centres.h"

#include <algorithm>
#include <array>

#include "algebra/functions.h"

namespace foldrace::rbf {
namespace {

void applyKernel(std::span<double> squaredDistances, double gamma) {
  for (double& value : squaredDistances)
    value = std::min(std::max(-gamma * value, Centres::kLeastExponent), 0.0);
  functionKernels().exp(squaredDistances.data(), squaredDistances.size());
}

}  // namespace

Centres::Centres(std::vector<double> values, size_t columns)
    : values_(std::move(values)), columns_(columns) {
  for (size_t first = 0; first < values_.size(); first += columns)
    squares_.push_back(panelKernels().dot(&values_[first], &values_[first], columns));
}

void Centres::squaredDistances(const double* panel, double* out) const {
  std::array<double, kPanelRows> own = {};
  for (size_t j = 0; j < columns_; ++j) {
    const double* column = panel + j * kPanelRows;
    for (size_t row = 0; row < kPanelRows; ++row) own[row] += column[row] * column[row];
  }
  panelKernels().multiply(panel, columns_, values_.data(), false, size(), out, kPanelRows);
  for (const double square : squares_) {
    for (size_t row = 0; row < kPanelRows; ++row) out[row] = own[row] + square - 2 * out[row];
    out += kPanelRows;
  }
}

void Centres::similarities(const double* panel, double gamma, double* out) const {
  squaredDistances(panel, out);
  applyKernel({out, size() * kPanelRows}, gamma);
}

void Centres::similaritiesOfFirst(const double* panel, double gamma, double* out) const {
  double own = 0;
  std::fill_n(out, size(), 0.0);
  for (size_t j = 0; j < columns_; ++j) {
    const double value = panel[j * kPanelRows];
    own += value * value;
    for (size_t k = 0; k < size(); ++k) out[k] += value * values_[k * columns_ + j];
  }
  for (size_t k = 0; k < size(); ++k) out[k] = own + squares_[k] - 2 * out[k];
  applyKernel({out, size()}, gamma);
}

void gatherPanel(const DesignMatrix& matrix, std::span<const uint32_t> rows, double* panel) {
  std::fill_n(panel, matrix.columns() * kPanelRows, 0.0);
  for (size_t i = 0; i < rows.size(); ++i) {
    for (size_t j = 0; j < matrix.columns(); ++j) panel[j * kPanelRows + i] = matrix.at(rows[i], j);
  }
}

}  // namespace foldrace::rbf
