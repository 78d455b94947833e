#include "learners/svm/solver.h"

#include <cmath>
#include <numeric>

namespace foldrace::svm {
namespace {

constexpr double kTolerance = 1e-3;
constexpr double kLeastTolerance = 1e-5;
constexpr double kRoundingShare = 1e-12;

}  // namespace

Solver::Solver(Context& context, KernelCache& cache, size_t boundary, Penalty penalty)
    : context_(context),
      cache_(cache),
      boundary_(boundary),
      penalty_(penalty),
      bounds_(cache.size()),
      coefficients_(cache.size()),
      gradient_(cache.size()),
      riseBar_(cache.size(), HUGE_VALF),
      fallBar_(cache.size(), HUGE_VALF),
      falling_(cache.size()) {}

Solver::Solver(Context& context, KernelCache& cache, std::span<const double> weights,
               size_t boundary, Penalty penalty)
    : Solver(context, cache, boundary, penalty) {
  // The solution for `nu` does not depend on the weights' unit, so its tolerance must not either.
  const double unit = penalty.isNu ? 1 / std::ranges::max(weights) : penalty.value;
  for (size_t row = 0; row < weights.size(); ++row) {
    bounds_[row] = sign(row) * weights[row] * unit;
    gradient_[row] = target(row);
    set(row, 0);
  }
}

void Solver::set(size_t row, double coefficient) {
  coefficients_[row] = coefficient;
  riseBar_[row] = coefficient < upper(row) ? 0 : HUGE_VALF;
  fallBar_[row] = coefficient > lower(row) ? 0 : HUGE_VALF;
}

void Solver::move(size_t row, double coefficient) {
  if (const double step = coefficient - coefficients_[row]; step != 0) {
    context_.poll();
    svmKernels().subtract(gradient_.data(), step, cache_.row(row), gradient_.size());
  }
  set(row, coefficient);
}

void Solver::holdOut(std::span<const size_t> rows) {
  for (const size_t row : rows) {
    bounds_[row] = 0;
    move(row, 0);
  }
}

// Both classes' coefficients must come to the same size: with `nu`, its share of the bounds.
void Solver::makeFeasible() {
  const auto total = [&](const std::vector<double>& values, Range range) {
    return std::abs(std::accumulate(values.data() + range.begin, values.data() + range.end, 0.0));
  };
  const std::vector<double>& limits = penalty_.isNu ? bounds_ : coefficients_;
  const double positive = total(limits, positives());
  const double negative = total(limits, negatives());
  double wanted = std::min(positive, negative);
  if (penalty_.isNu) wanted = std::min(wanted, penalty_.value * (positive + negative) / 2);
  for (const Range range : {positives(), negatives()}) {
    double missing = wanted - total(coefficients_, range);
    for (size_t row = range.begin; row < range.end; ++row) {
      if (std::abs(missing) <= kRoundingShare * wanted) break;
      const double size = std::abs(coefficients_[row]);
      const double next = std::clamp(size + missing, 0.0, std::abs(bounds_[row]));
      missing -= next - size;
      move(row, sign(row) * next);
    }
  }
}

// True as soon as no violation reaches the tolerance.
bool Solver::takeSteps(double tolerance, size_t count) {
  const SvmKernels& kernels = svmKernels();
  const size_t size = bounds_.size();
  const Slopes slopes = this->slopes();
  const float* const diagonal = cache_.diagonal();
  const float* rose = diagonal;
  const float* fell = diagonal;
  double step = 0;
  for (size_t left = count; left > 0; --left) {
    if (left % 16 == 0) context_.poll();
    // With `nu` each class keeps its total, so both rows of a step come from one class.
    Range range = penalty_.isNu ? positives() : Range{0, size};
    Violation worst = kernels.advance(slopes, step, rose, fell, range.begin, range.end);
    if (penalty_.isNu) {
      const Violation other = kernels.advance(slopes, step, rose, fell, boundary_, size);
      if (other.highest - other.lowest > worst.highest - worst.lowest) {
        worst = other;
        range = negatives();
      }
    }
    if (!(worst.highest - worst.lowest >= tolerance)) return true;

    const size_t i = worst.row;
    rose = cache_.row(i);
    const size_t j = kernels.partner(worst, slopes.falling, rose, diagonal, range.begin, range.end);
    fell = cache_.row(j);
    const float curvature = (diagonal[i] - rose[j]) + (diagonal[j] - rose[j]);
    const double headroom = upper(i) - coefficients_[i];
    const double legroom = coefficients_[j] - lower(j);
    step = std::min(
        {(gradient_[i] - gradient_[j]) / std::max(curvature, kLeastCurvature), headroom, legroom});
    // A coefficient that only rounding keeps from its bound would pass for a free one.
    const double reach = step * (1 + kRoundingShare);
    set(i, reach >= headroom ? upper(i) : coefficients_[i] + step);
    set(j, reach >= legroom ? lower(j) : coefficients_[j] - step);
  }
  kernels.advance(slopes, step, rose, fell, 0, size);
  return false;
}

// A row at a bound has settled when no other could be its partner in a step.
Solver::Unsettled Solver::unsettled() {
  Unsettled found;
  const auto add = [&](Range range) {
    const float* any = cache_.diagonal();
    const Violation worst = svmKernels().advance(slopes(), 0, any, any, range.begin, range.end);
    found.violation = std::max<double>(found.violation, worst.highest - worst.lowest);
    for (size_t row = range.begin; row < range.end; ++row) {
      const auto gradient = static_cast<float>(gradient_[row]);
      if (gradient - riseBar_[row] >= worst.lowest || gradient + fallBar_[row] <= worst.highest)
        found.rows.push_back(row);
    }
  };
  add(penalty_.isNu ? positives() : Range{0, bounds_.size()});
  if (penalty_.isNu) add(negatives());
  return found;
}

// Optimises these rows as a problem of their own, while the others stay where they are.
void Solver::solveAmong(std::span<const size_t> rows, double tolerance, size_t& stepsLeft) {
  const auto positive =
      static_cast<size_t>(std::ranges::lower_bound(rows, boundary_) - rows.begin());
  const size_t boundary = wholeBlocks(positive);
  const auto placeOf = [&](size_t i) { return i < positive ? i : i - positive + boundary; };
  // Padding has the first row's point, and no room to move.
  std::vector<size_t> points(placeOf(rows.size()));
  for (size_t i = 0; i < rows.size(); ++i) points[placeOf(i)] = rows[i];
  KernelCache cache = cache_.among(points);
  Solver part(context_, cache, boundary, penalty_);
  for (size_t i = 0; i < rows.size(); ++i) {
    part.bounds_[placeOf(i)] = bounds_[rows[i]];
    part.gradient_[placeOf(i)] = gradient_[rows[i]];
    part.set(placeOf(i), coefficients_[rows[i]]);
  }
  part.optimize(tolerance, stepsLeft);
  for (size_t i = 0; i < rows.size(); ++i) move(rows[i], part.coefficients_[placeOf(i)]);
}

// Shrinking (Joachims, 1999): a slow problem goes on among the rows that have not settled. Only
// all rows together can end it.
bool Solver::optimize(double tolerance, size_t& stepsLeft) {
  constexpr size_t kStepsAtOnce = 500;
  // A smaller problem computes its kernel rows afresh, which only many steps repay.
  constexpr size_t kStepsPerRow = 2;
  // It hands back when the violation has fallen by this factor, as settled rows may have woken.
  constexpr double kProgress = 10;
  for (size_t taken = 0; stepsLeft > 0;) {
    const size_t count = std::min(kStepsAtOnce, stepsLeft);
    stepsLeft -= count;
    if (takeSteps(tolerance, count)) return true;
    taken += count;
    const auto [rows, violation] = unsettled();
    if (violation < tolerance) return true;
    if (2 * (rows.size() + kBlockRows) <= bounds_.size() && taken >= kStepsPerRow * rows.size())
      solveAmong(rows, std::max(tolerance, violation / kProgress), stepsLeft);
  }
  return false;
}

// The gradient that free rows share; without any, the middle of what the others allow.
double Solver::level(Range range) const {
  double sum = 0;
  double free = 0;
  double least = -HUGE_VAL;
  double most = HUGE_VAL;
  for (size_t row = range.begin; row < range.end; ++row) {
    const bool rises = riseBar_[row] == 0;
    const bool falls = fallBar_[row] == 0;
    if (rises) least = std::max(least, gradient_[row]);
    if (falls) most = std::min(most, gradient_[row]);
    if (rises && falls) {
      sum += gradient_[row];
      ++free;
    }
  }
  if (free > 0) return sum / free;
  if (std::isinf(least)) return std::isinf(most) ? 0 : most;
  return std::isinf(most) ? least : (least + most) / 2;
}

bool Solver::solve() {
  makeFeasible();
  const auto reaches = [&](double tolerance) {
    size_t steps = std::max<size_t>(10'000'000, 100 * bounds_.size());
    return optimize(tolerance, steps);
  };
  bool converged = reaches(kTolerance);
  if (!penalty_.isNu) {
    intercept_ = level({0, bounds_.size()});
    return converged;
  }
  // Decision values are divided by the margin, and a narrow one would magnify their error.
  const auto margin = [&] { return (level(negatives()) - level(positives())) / 2; };
  if (converged) converged = reaches(std::max(kTolerance * margin(), kLeastTolerance));
  // A margin that has stood that test is real, and worth a finer one. That may be finer than
  // singles can show, so it gets few steps, and need not be reached.
  if (converged && margin() >= kLeastTolerance && kTolerance * margin() < kLeastTolerance) {
    size_t steps = 100 * bounds_.size();
    optimize(kTolerance * margin(), steps);
  }
  intercept_ = (level(negatives()) + level(positives())) / 2;
  margin_ = margin() > 0 ? margin() : 1;
  // Where classes overlap, too small a `nu` leaves no margin, and only noise to decide by.
  if (margin() < kLeastTolerance) return false;
  return converged;
}

}  // namespace foldrace::svm
