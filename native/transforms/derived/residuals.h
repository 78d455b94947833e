#pragma once

#include <optional>
#include <span>
#include <vector>

#include "transforms/derived/cross_fit.h"

namespace foldrace {

// What a rough additive model of the other features leaves of the target. A small effect of one
// feature shows here, where in the target itself the larger effects would hide it.
class Residuals {
 public:
  // With more rows, a column of no use does little harm, and nothing is examined.
  static constexpr size_t kMostRows = 20000;

  Residuals(const Table& table, const CrossFit& training, uint32_t leftOut);

  // These take a value for each training row.
  // Whether the residuals differ between up to `bins` ranges of the values, by more than chance.
  bool varyWith(std::span<const double> values, size_t bins) const;
  // Their slope, if they rise or fall along one line from the first values to the last, beside any
  // cycle of that `period`, or of none where it is 0.
  std::optional<double> steadySlope(std::span<const double> values, double period) const;
  void removeLine(std::span<const double> values);

 private:
  std::vector<std::vector<double>> byOutput_;
};

// Whether a number is nearly a linear function of the other features.
bool isRedundant(const Table& table, Rows rows, uint32_t feature);

}  // namespace foldrace
