#pragma once

#include <span>
#include <vector>

#include "learners/svm/kernel_cache.h"

namespace foldrace::svm {

// `C`, or `nu`.
struct Penalty {
  bool isNu;
  double value;
};

// The dual problem of two classes, by sequential minimal optimisation with the second-order choice
// of Fan, Chen and Lin (2005). Coefficients carry their class's sign. A copy is a warm start.
class Solver {
 public:
  // Rows before `boundary`, a whole number of blocks, are positive. Padding weighs 0.
  Solver(Context& context, KernelCache& cache, std::span<const double> weights, size_t boundary,
         Penalty penalty);

  // Takes rows out of the problem. Their decision values are still kept up to date.
  void holdOut(std::span<const size_t> rows);
  // False where it met the iteration limit, or found no margin.
  bool solve();

  double coefficient(size_t row) const { return coefficients_[row] / margin_; }
  double intercept() const { return intercept_ / margin_; }
  double decisionValue(size_t row) const {
    return (target(row) - gradient_[row] + intercept_) / margin_;
  }

 private:
  struct Range {
    size_t begin;
    size_t end;
  };

  // The rows that may yet move, ascending, and the worst violation among them.
  struct Unsettled {
    std::vector<size_t> rows;
    double violation = 0;
  };

  // No row has room to move.
  Solver(Context& context, KernelCache& cache, size_t boundary, Penalty penalty);

  Range positives() const { return {0, boundary_}; }
  Range negatives() const { return {boundary_, bounds_.size()}; }
  double sign(size_t row) const { return row < boundary_ ? 1 : -1; }
  double target(size_t row) const { return penalty_.isNu ? 0 : sign(row); }
  double upper(size_t row) const { return std::max(bounds_[row], 0.0); }
  double lower(size_t row) const { return std::min(bounds_[row], 0.0); }

  void set(size_t row, double coefficient);
  void move(size_t row, double coefficient);
  void makeFeasible();
  Slopes slopes() { return {gradient_.data(), riseBar_.data(), fallBar_.data(), falling_.data()}; }
  bool takeSteps(double tolerance, size_t count);
  Unsettled unsettled();
  void solveAmong(std::span<const size_t> rows, double tolerance, size_t& stepsLeft);
  bool optimize(double tolerance, size_t& stepsLeft);
  double level(Range range) const;

  Context& context_;
  KernelCache& cache_;
  size_t boundary_;
  Penalty penalty_;
  std::vector<double> bounds_;  // each coefficient lies between 0 and its bound
  std::vector<double> coefficients_;
  Aligned<double> gradient_;
  Aligned<float> riseBar_;
  Aligned<float> fallBar_;
  Aligned<float> falling_;
  double intercept_ = 0;
  double margin_ = 1;
};

}  // namespace foldrace::svm
