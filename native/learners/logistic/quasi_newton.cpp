// L-BFGS (Liu and Nocedal, 1989) whose first guess at the Hessian is a real one, taken on a sample
// of the rows (Byrd, Chin, Neveitt and Nocedal, 2011). It is taken anew whenever the gradient steps
// since the last have cost as much: so this is Newton's method on narrow tables, and plain L-BFGS
// on those too wide for a Hessian. With two classes, those are solved on a quantized copy
// of the table, and finished by Newton steps with exact gradients. With more, each class's own
// block of the Hessian stands in for the whole.

#include "learners/logistic/quasi_newton.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <optional>

#include "algebra/cholesky.h"
#include "learners/logistic/quantized_hessian.h"

namespace foldrace::logistic {
namespace {

using Vector = std::vector<double>;

constexpr size_t kMostIterations = 2000;
constexpr size_t kMemory = 20;
constexpr size_t kMostHessianOrder = 3000;
constexpr size_t kLeastWideOrder = 256;
constexpr size_t kMostNewtonSteps = 16;
constexpr size_t kMostQuantizedSteps = 4;
// Steps under the classes' blocks gain more than plain ones, so the next Hessian can wait longer.
constexpr double kWaitForBlocks = 2;
constexpr double kWaitForWhole = 4;
constexpr size_t kSampleRowsPerWeight = 200;
// Stops when a full step would gain less than this share of the objective.
constexpr double kTolerance = 1e-12;

double dot(const Vector& a, const Vector& b) {
  return panelKernels().dot(a.data(), b.data(), a.size());
}
void addScaled(Vector& y, double factor, const Vector& x) {
  panelKernels().addScaled(y.data(), factor, x.data(), y.size());
}

class Solver {
 public:
  Solver(const Objective& objective, std::span<const double> l2, size_t hessianStep)
      : objective_(objective), l2_(l2), hessianStep_(hessianStep) {}

  bool minimize(Vector& weights) {
    // A first Hessian that costs a few steps is bought on credit.
    double credit = 8;
    double blockCredit = credit;
    const size_t outputs = objective_.outputs();
    const bool mayTakeBlocks = outputs > 1 && objective_.size() / outputs <= kMostHessianOrder;
    const bool isWide =
        outputs == 1 && objective_.size() > kLeastWideOrder && credit < hessianCost(1);
    if (isWide && descendWide(weights)) return true;
    diagonal_ = objective_.roughDiagonal();
    for (size_t i = 0; i < diagonal_.size(); ++i)
      diagonal_[i] = std::max(diagonal_[i] + l2_[i], 1e-300);
    Point point = evaluate(weights);
    bool converged = false;
    for (size_t iteration = 0; iteration < kMostIterations && !converged; ++iteration) {
      const double wait = hessian_.size() > 1 ? kWaitForWhole : 1;
      const bool fresh = objective_.size() <= kMostHessianOrder && credit >= wait * hessianCost(1);
      if (fresh) {
        // Slow progress means that the sample misleads.
        if (iteration >= 12) hessianStep_ = std::max<size_t>(1, hessianStep_ / 2);
        takeHessian(point.weights, 1);
        history_.clear();
      }
      credit = fresh ? 1 : credit + 1;
      if (mayTakeBlocks && hessian_.size() != 1 &&
          ++blockCredit >= kWaitForBlocks * hessianCost(outputs)) {
        takeHessian(point.weights, outputs);
        blockCredit = 0;
      }
      const Vector step = direction(point.gradient);
      const double gain = -dot(point.gradient, step);
      converged = gain <= kTolerance * point.value * (hessian_.size() == 1 ? 1 : 0.01);
      if (converged) {
        addScaled(point.weights, 1, step);
      } else if (!advance(point, step, gain)) {
        if (!history_.empty()) {
          history_.clear();
          continue;
        }
        // The objective is as low as its rounding can show.
        converged = gain <= 1e-7 * point.value + 1e-12;
        break;
      }
    }
    weights = std::move(point.weights);
    return converged;
  }

 private:
  struct Point {
    Vector weights;
    Vector gradient;
    double value;
  };

  struct Secant {
    Vector step;
    Vector change;
    double curvature;
  };

  Point evaluate(Vector weights) {
    Vector gradient = quantizedHessian_ ? quantizedHessian_->evaluate(weights, !isQuantized_)
                                        : objective_.evaluate(weights);
    double value = gradient.back();
    gradient.pop_back();
    for (size_t i = 0; i < weights.size(); ++i) {
      gradient[i] += l2_[i] * weights[i];
      value += l2_[i] * weights[i] * weights[i] / 2;
    }
    return {std::move(weights), std::move(gradient), value};
  }

  // A secant step costs one pass over the copy, and a Newton step several. A dozen or so are enough
  // for a well-conditioned table. Returns whether they came as near as the copy can show: the
  // point is then still to be evaluated.
  bool startBySecants(Point& point) {
    constexpr size_t kMostSteps = 16;
    constexpr double kLeastGain = 3e-5;
    for (size_t count = 0; count < kMostSteps; ++count) {
      const Vector step = direction(point.gradient);
      const double gain = -dot(point.gradient, step);
      if (!(gain > 0)) break;
      if (gain <= kLeastGain * point.value) {
        addScaled(point.weights, 1, step);
        return true;
      }
      if (!advance(point, step, gain)) break;
    }
    return false;
  }

  void becomeExact(Point& point) {
    isQuantized_ = false;
    point = evaluate(std::move(point.weights));
  }

  // Returns whether it converged. The long first steps are taken on the quantized copy alone. Each
  // step is solved more finely as the gradient falls, but no more finely than the tolerance needs.
  bool descendWide(Vector& weights) {
    constexpr double kLeastQuantizedGain = 2e-3;
    QuantizedHessian& hessian = quantizedHessian_.emplace(objective_, l2_);
    isQuantized_ = true;
    Point point = evaluate(weights);
    const double firstSlope = dot(point.gradient, point.gradient);
    if (startBySecants(point)) becomeExact(point);
    double lastSlope = firstSlope;
    double lastGain = HUGE_VAL;
    bool converged = false;
    for (size_t count = 0; count < kMostNewtonSteps; ++count) {
      const double slope = dot(point.gradient, point.gradient);
      if (!(slope > 0)) break;
      const double enough = kTolerance * point.value;
      const double needed = 0.1 * enough / (lastGain * (slope / lastSlope));
      // The copy's own errors would undo a finer solution.
      const double finest = isQuantized_ ? 0.05 : 5e-3;
      const double share = std::clamp(std::sqrt(std::max(slope / firstSlope, needed)), finest, 0.1);
      const double smallGain = 1e4 * enough;
      const std::optional<Vector> step = hessian.step(point.gradient, share, smallGain);
      if (!step) break;
      const double gain = -dot(point.gradient, *step);
      if (!(gain > 0)) break;
      // What this step leaves is judged by its own residual, and by what the last one left.
      converged = !isQuantized_ && gain <= smallGain &&
                  gain * std::max(share * share, gain / lastGain) <= enough;
      if (converged) addScaled(point.weights, 1, *step);
      if (converged || !advance(point, *step, gain)) break;
      if (isQuantized_ &&
          (gain <= kLeastQuantizedGain * point.value || count + 1 == kMostQuantizedSteps))
        becomeExact(point);
      lastSlope = slope;
      lastGain = gain;
    }
    quantizedHessian_.reset();
    weights = std::move(point.weights);
    return converged;
  }

  // In gradient evaluations, which are bound by memory and by exp where a Hessian is by arithmetic.
  double hessianCost(size_t blocks) const {
    const auto order = static_cast<double>(objective_.size());
    const double width = order / static_cast<double>(blocks);
    const auto rows = static_cast<double>(objective_.matrix().rows());
    const double hessian = rows / static_cast<double>(hessianStep_) * order * (width / 2 + 16) +
                           order * width * width / 2;
    return hessian / (rows * (4 * order + 60 * static_cast<double>(objective_.outputs())));
  }

  void takeHessian(const Vector& weights, size_t blocks) {
    const Vector all = blocks == 1 ? objective_.hessian(weights, hessianStep_)
                                   : objective_.hessianBlocks(weights, hessianStep_);
    const size_t width = weights.size() / blocks;
    hessian_.clear();
    for (size_t first = 0; first < weights.size(); first += width) {
      Vector matrix(&all[first * width], &all[first * width] + width * width);
      for (size_t i = 0; i < width; ++i) {
        // The last term anchors directions that change no probability, as all intercepts together.
        double& entry = matrix[i * width + i];
        entry += l2_[first + i] + 1e-10 * entry + 1e-16 * diagonal_[first + i];
      }
      hessian_.emplace_back(objective_.context(), std::move(matrix), width);
    }
  }

  // Subtracts each term's mean over the classes, and returns those means.
  Vector centre(Vector& vector) const {
    Vector means(vector.size() / hessian_.size());
    for (size_t j = 0; j < means.size(); ++j) {
      for (size_t i = j; i < vector.size(); i += means.size()) means[j] += vector[i];
      means[j] /= static_cast<double>(hessian_.size());
      for (size_t i = j; i < vector.size(); i += means.size()) vector[i] -= means[j];
    }
    return means;
  }

  // Moving all classes together changes no probability, which the blocks cannot know. Only the
  // penalty curves that way, so that part is solved apart.
  void solveByBlocks(Vector& vector) const {
    const Vector means = centre(vector);
    for (size_t block = 0; block < hessian_.size(); ++block)
      hessian_[block].solve(&vector[block * means.size()]);
    centre(vector);
    for (size_t j = 0; j < means.size(); ++j) {
      const double shift = means[j] / (l2_[j] + 1e-10 * diagonal_[j]);
      for (size_t i = j; l2_[j] > 0 && i < vector.size(); i += means.size()) vector[i] += shift;
    }
  }

  void precondition(Vector& vector) const {
    if (hessian_.size() > 1) return solveByBlocks(vector);
    if (!hessian_.empty()) return hessian_[0].solve(vector.data());
    if (quantizedHessian_) return quantizedHessian_->precondition(vector);
    for (size_t i = 0; i < vector.size(); ++i) vector[i] /= diagonal_[i];
  }

  Vector direction(const Vector& gradient) const {
    Vector step(gradient.size());
    addScaled(step, -1, gradient);
    Vector shares(history_.size());
    for (size_t i = history_.size(); i-- > 0;) {
      shares[i] = dot(history_[i].step, step) / history_[i].curvature;
      addScaled(step, -shares[i], history_[i].change);
    }
    precondition(step);
    if (!history_.empty()) {
      Vector scaled = history_.back().change;
      precondition(scaled);
      const double factor = history_.back().curvature / dot(scaled, history_.back().change);
      for (double& value : step) value *= factor;
    }
    for (size_t i = 0; i < history_.size(); ++i) {
      addScaled(step, shares[i] - dot(history_[i].change, step) / history_[i].curvature,
                history_[i].step);
    }
    return step;
  }

  // Backtracks until the objective falls by a share of what the slope promised (Armijo).
  bool advance(Point& point, const Vector& step, double gain) {
    double length = 1;
    for (int attempt = 0; attempt < 30; ++attempt) {
      Vector weights = point.weights;
      addScaled(weights, length, step);
      Point next = evaluate(std::move(weights));
      const double fall = point.value - next.value;
      if (fall >= 1e-4 * length * gain) {
        remember(point, next);
        point = std::move(next);
        return true;
      }
      const double parabola = length * gain / (2 * (length * gain - fall));
      length *= parabola > 0.1 ? std::min(parabola, 0.5) : 0.1;
    }
    return false;
  }

  void remember(const Point& from, const Point& to) {
    Secant secant{to.weights, to.gradient, 0};
    addScaled(secant.step, -1, from.weights);
    addScaled(secant.change, -1, from.gradient);
    secant.curvature = dot(secant.step, secant.change);
    if (!(secant.curvature > 0)) return;
    if (history_.size() == kMemory) history_.pop_front();
    history_.push_back(std::move(secant));
  }

  const Objective& objective_;
  std::span<const double> l2_;
  size_t hessianStep_;
  Vector diagonal_;
  std::vector<Cholesky> hessian_;  // the whole, or a block for each class
  std::optional<QuantizedHessian> quantizedHessian_;
  bool isQuantized_ = false;
  std::deque<Secant> history_;
};

size_t sampleStep(const Objective& objective) {
  const size_t rows = objective.matrix().rows();
  size_t step = std::clamp<size_t>(rows / (kSampleRowsPerWeight * objective.size()), 1, 15);
  while (step > 1 && !objective.isFairSample(step)) step /= 3;
  return std::max<size_t>(step, 1);
}

}  // namespace

bool minimizeWithL2(const Objective& objective, std::span<const double> l2, Vector& weights) {
  return Solver(objective, l2, sampleStep(objective)).minimize(weights);
}

}  // namespace foldrace::logistic
