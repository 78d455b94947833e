// Proximal Newton (Yuan, Ho and Lin, 2012): coordinate descent minimises the penalty plus a
// quadratic model of the loss, and a line search follows.

#include "learners/logistic/proximal_newton.h"

#include <cmath>
#include <memory>

namespace foldrace::logistic {
namespace {

using Vector = std::vector<double>;

constexpr size_t kMostIterations = 200;
constexpr size_t kMostHessianOrder = 300;
// Stops when a full step would gain less than this share of the objective.
constexpr double kTolerance = 1e-12;

// The quadratic model without its Hessian. A row's share of the Hessian is w (diag p - p pᵀ), so
// the change in each score, and the mean change under p, give any slope in one pass.
class ScoreQuadratic final : public Quadratic {
 public:
  ScoreQuadratic(const Objective& objective, const Vector& weights, Vector gradient)
      : objective_(objective),
        terms_(objective.matrix().columns() + 1),
        gradient_(std::move(gradient)),
        curvatures_(gradient_.size()),
        shares_(objective.matrix().panels() * objective.outputs() * kPanelRows),
        changes_(shares_.size()),
        meanChanges_(objective.matrix().panels() * kPanelRows),
        ones_(kPanelRows, 1) {
    objective.context().parallelFor(objective.matrix().panels(), [&](size_t panel) {
      objective.probabilities(weights, objective.matrix().panel(panel), &shares_[place(0, panel)]);
    });
    objective.context().parallelFor(curvatures_.size(), [&](size_t i) {
      if (objective.isFree(i)) couplings(i, {&i, 1}, &curvatures_[i]);
    });
  }

  double slope(size_t index) const override {
    return gradient_[index] + sumOverRows(index, [&](size_t panel, double* out) {
             const double* change = &changes_[place(index, panel)];
             const double* mean = &meanChanges_[panel * kPanelRows];
             for (size_t row = 0; row < kPanelRows; ++row) out[row] = change[row] - mean[row];
           });
  }

  double curvature(size_t index) const override { return curvatures_[index]; }

  void couplings(size_t index, std::span<const size_t> others, double* entries) const override {
    for (const size_t other : others) {
      const double same = index / terms_ == other / terms_ ? 1 : 0;
      *entries++ = sumOverRows(index, [&](size_t panel, double* out) {
        const double* x = column(other, panel);
        const double* p = &shares_[place(other, panel)];
        for (size_t row = 0; row < kPanelRows; ++row) out[row] = x[row] * (same - p[row]);
      });
    }
  }

  void move(size_t index, double step) override {
    for (size_t panel = 0; panel < objective_.matrix().panels(); ++panel) {
      const double* x = column(index, panel);
      const double* p = &shares_[place(index, panel)];
      double* mean = &meanChanges_[panel * kPanelRows];
      panelKernels().addScaled(&changes_[place(index, panel)], step, x, kPanelRows);
      for (size_t row = 0; row < kPanelRows; ++row) mean[row] += step * x[row] * p[row];
    }
  }

 private:
  size_t place(size_t index, size_t panel) const {
    return (panel * objective_.outputs() + index / terms_) * kPanelRows;
  }

  const double* column(size_t index, size_t panel) const {
    if (objective_.isIntercept(index)) return ones_.data();
    return objective_.matrix().panel(panel) + index % terms_ * kPanelRows;
  }

  // Σ w p x v for one weight's class and column, where write(panel, out) gives v.
  template <class Write>
  double sumOverRows(size_t index, const Write& write) const {
    double sum = 0;
    double values[kPanelRows];
    for (size_t panel = 0; panel < objective_.matrix().panels(); ++panel) {
      write(panel, values);
      const double* w = objective_.rowWeights(panel);
      const double* p = &shares_[place(index, panel)];
      for (size_t row = 0; row < kPanelRows; ++row) values[row] *= w[row] * p[row];
      sum += panelKernels().dot(values, column(index, panel), kPanelRows);
    }
    return sum;
  }

  const Objective& objective_;
  size_t terms_;
  Vector gradient_;
  Vector curvatures_;
  Vector shares_;
  Vector changes_;
  Vector meanChanges_;
  Vector ones_;
};

struct Point {
  Point(const SmoothLoss& loss, const Penalty& penalty, Vector at)
      : weights(std::move(at)), gradient(loss.evaluate(weights)), value(gradient.back()) {
    gradient.pop_back();
    for (size_t i = 0; i < weights.size(); ++i)
      value += penalty.l1[i] * std::abs(weights[i]) + penalty.l2[i] * weights[i] * weights[i] / 2;
  }

  // What the loss's slope and the penalty promise for a move to `goal`.
  double gainAt(const Penalty& penalty, const Vector& goal) const {
    double gain = 0;
    for (size_t i = 0; i < goal.size(); ++i) {
      gain += (weights[i] - goal[i]) * (gradient[i] + penalty.l2[i] * (weights[i] + goal[i]) / 2) +
              penalty.l1[i] * (std::abs(weights[i]) - std::abs(goal[i]));
    }
    return gain;
  }

  Vector weights;
  Vector gradient;
  double value;
};

// Halves the step until the objective falls by a share of the promised gain.
bool advance(const SmoothLoss& loss, const Penalty& penalty, Point& point, Vector goal,
             double gain) {
  for (int attempt = 0; attempt < 40; ++attempt, gain /= 2) {
    Point next(loss, penalty, goal);
    if (point.value - next.value >= 1e-4 * gain) {
      point = std::move(next);
      return true;
    }
    for (size_t i = 0; i < goal.size(); ++i) goal[i] = (goal[i] + point.weights[i]) / 2;
  }
  return false;
}

}  // namespace

SmoothLoss smoothLossOf(const Objective& objective) {
  return {[&](const Vector& weights) { return objective.evaluate(weights); },
          [&](const Vector& weights, const Vector& gradient) -> std::unique_ptr<Quadratic> {
            if (weights.size() > kMostHessianOrder)
              return std::make_unique<ScoreQuadratic>(objective, weights, gradient);
            return std::make_unique<ExplicitQuadratic>(objective.hessian(weights), weights.size(),
                                                       gradient);
          }};
}

bool minimizeByNewton(Context& context, const SmoothLoss& loss, const Penalty& penalty,
                      Vector& weights) {
  constexpr double kFinest = 1e-19;
  Point point(loss, penalty, weights);
  // Early models are rough, so they are solved roughly.
  double precision = 1e-6;
  for (size_t iteration = 0; iteration < kMostIterations; ++iteration) {
    Vector goal = point.weights;
    const bool solved = descendCoordinates(context, *loss.quadraticAt(goal, point.gradient),
                                           penalty, precision * point.value, goal);
    const double gain = point.gainAt(penalty, goal);
    const double share = gain / point.value;
    if (share > kTolerance) {
      if (!advance(loss, penalty, point, std::move(goal), gain)) return share < 1e-7;
      weights = point.weights;
      if (!solved) return false;
    } else if (precision == kFinest || !solved) {
      if (share >= -kTolerance) weights = std::move(goal);
      return solved;
    }
    precision = std::max(kFinest, std::min(precision, share * share * 1e-4));
  }
  return false;
}

}  // namespace foldrace::logistic
