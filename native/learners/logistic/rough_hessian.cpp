#include "learners/logistic/rough_hessian.h"

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "algebra/functions.h"
#include "algebra/ordered_sum.h"

namespace foldrace::logistic {
namespace {

constexpr size_t kMostProducts = 100;
constexpr size_t kPanelGrain = 8;

}  // namespace

RoughHessian::RoughHessian(const Objective& objective, std::span<const double> l2,
                           std::span<const double> diagonal)
    : objective_(objective),
      l2_(l2),
      diagonal_(diagonal),
      columns_(objective.matrix().columns()),
      copy_(objective.roughCopy()),
      curvatures_(objective.matrix().panels() * kPanelRows) {
  const DesignMatrix& matrix = objective.matrix();
  for (size_t index = 0; index < matrix.panels(); ++index) {
    const std::span weights(objective.rowWeights(index), kPanelRows);
    heaviest_ = std::max(heaviest_, std::ranges::max(weights));
  }
}

void RoughHessian::setCurvatures(size_t panel, const double* scores) {
  double shares[2 * kPanelRows];
  functionKernels().bothProbabilities(scores, kPanelRows, shares);
  for (size_t row = 0; row < kPanelRows; ++row) {
    curvatures_[panel * kPanelRows + row] = toSingle(objective_.rowWeights(panel)[row] / heaviest_ *
                                                     shares[2 * row] * shares[2 * row + 1]);
  }
}

// What brings a vector's products with the copy into the range of singles.
double RoughHessian::unitOf(std::span<const double> vector) const {
  double unit = std::max(std::abs(vector[columns_]), DBL_MIN);
  for (size_t j = 0; j < columns_; ++j) unit = std::max(unit, std::abs(vector[j] * copy_.unit(j)));
  return unit;
}

// Xᵀ u, followed by the sum of what change(panel, values) returns. That is given a panel of
// X × `vector` / `unit`, and turns it into u over the heaviest row's weight.
template <class Change>
std::vector<double> RoughHessian::thereAndBack(std::span<const double> vector, double unit,
                                               const Change& change) const {
  std::vector<float> scaled(copy_.paddedColumns());
  for (size_t j = 0; j < columns_; ++j) scaled[j] = toSingle(vector[j] * copy_.unit(j) / unit);
  const auto intercept = static_cast<float>(vector[columns_] / unit);
  backwards_ = !backwards_;
  std::vector<double> product = orderedSum(
      objective_.context(), objective_.matrix().panels(), kPanelGrain, columns_ + 2,
      [&](size_t begin, size_t end, double* sums) {
        Buffer<float> singles(scaled.size(), 0);
        float values[kPanelRows];
        for (size_t turn = begin; turn < end; ++turn) {
          const size_t index = inTurn(turn);
          roughKernels().multiply(copy_.panel(index), scaled.data(), values);
          for (float& value : values) value += intercept;
          sums[columns_ + 1] += change(index, values);
          for (const float value : values) sums[columns_] += value;
          roughKernels().addColumnSums(copy_.panel(index), values, singles.data(),
                                       copy_.panel(inTurn(std::min(turn + 1, end - 1))).words);
        }
        std::copy_n(singles.data(), columns_, sums);
      });
  for (size_t i = 0; i <= columns_; ++i)
    product[i] *= objective_.isFree(i) ? heaviest_ * (i < columns_ ? copy_.unit(i) : 1) : 0;
  return product;
}

std::vector<double> RoughHessian::evaluate(std::span<const double> weights, bool exactly) {
  if (exactly) {
    return objective_.evaluate(
        weights, 1, [&](size_t panel, const double* scores) { setCurvatures(panel, scores); });
  }
  const double unit = unitOf(weights);
  return thereAndBack(weights, unit, [&](size_t index, float* values) {
    double scores[kPanelRows];
    for (size_t row = 0; row < kPanelRows; ++row) scores[row] = values[row] * unit;
    setCurvatures(index, scores);
    const double loss = objective_.residuals(index, scores);
    for (size_t row = 0; row < kPanelRows; ++row) values[row] = toSingle(scores[row] / heaviest_);
    return loss;
  });
}

std::vector<double> RoughHessian::times(std::span<const double> vector) const {
  const double unit = unitOf(vector);
  std::vector<double> product = thereAndBack(vector, unit, [&](size_t index, float* values) {
    for (size_t row = 0; row < kPanelRows; ++row)
      values[row] *= curvatures_[index * kPanelRows + row];
    return 0.0;
  });
  product.pop_back();
  for (size_t i = 0; i <= columns_; ++i) product[i] = product[i] * unit + l2_[i] * vector[i];
  return product;
}

std::optional<std::vector<double>> RoughHessian::step(std::span<const double> gradient,
                                                      double share) {
  const PanelKernels& kernels = panelKernels();
  const size_t size = gradient.size();
  std::vector<double> step(size);
  std::vector<double> residual(size);
  std::vector<double> scaled(size);
  std::vector<double> direction(size);
  kernels.addScaled(residual.data(), -1, gradient.data(), size);
  double goal = 0;
  double last = 0;
  for (size_t turn = 0; turn < kMostProducts; ++turn) {
    for (size_t i = 0; i < size; ++i) scaled[i] = residual[i] / diagonal_[i];
    const double left = kernels.dot(residual.data(), scaled.data(), size);
    if (turn == 0) goal = left * share * share;
    if (left <= goal) return step;
    const double kept = turn == 0 ? 0 : left / last;
    for (size_t i = 0; i < size; ++i) direction[i] = scaled[i] + kept * direction[i];
    const std::vector<double> product = times(direction);
    const double curvature = kernels.dot(direction.data(), product.data(), size);
    if (!(curvature > 0 && std::isfinite(curvature))) break;
    kernels.addScaled(step.data(), left / curvature, direction.data(), size);
    kernels.addScaled(residual.data(), -left / curvature, product.data(), size);
    last = left;
  }
  return std::nullopt;
}

}  // namespace foldrace::logistic
