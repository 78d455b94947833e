#include "learners/logistic/quantized_hessian.h"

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

QuantizedHessian::QuantizedHessian(const Objective& objective, std::span<const double> l2)
    : objective_(objective),
      l2_(l2),
      columns_(objective.matrix().columns()),
      quantized_(objective.quantized()),
      curvatures_(objective.matrix().panels() * kPanelRows) {
  constexpr double kFlattest = 1e-6;
  const double curvature = objective.startCurvature(0);
  for (size_t i = 0; i <= columns_; ++i) {
    const double spread = i < columns_ ? quantized_.spreads()[i] : 1;
    diagonal_.push_back(std::max(curvature * spread * spread + l2[i], 1e-300));
    if (i < columns_) flatness_ = std::min(flatness_, std::max(l2[i] / diagonal_[i], kFlattest));
  }
  const DesignMatrix& matrix = objective.matrix();
  for (size_t index = 0; index < matrix.panels(); ++index) {
    const std::span weights(objective.rowWeights(index), kPanelRows);
    heaviest_ = std::max(heaviest_, std::ranges::max(weights));
  }
}

void QuantizedHessian::setCurvatures(size_t panel, const double* scores) {
  double shares[2 * kPanelRows];
  functionKernels().bothProbabilities(scores, kPanelRows, shares);
  for (size_t row = 0; row < kPanelRows; ++row) {
    curvatures_[panel * kPanelRows + row] = toSingle(objective_.rowWeights(panel)[row] / heaviest_ *
                                                     shares[2 * row] * shares[2 * row + 1]);
  }
}

// Solves with the diagonal in terms of centred columns. Otherwise the direction in which the
// intercept makes up for the columns' offsets would be too flat to show in a residual.
void QuantizedHessian::precondition(std::span<double> residual) const {
  const std::vector<double>& centres = quantized_.centres();
  const double intercept = residual[columns_];
  for (size_t j = 0; j < columns_; ++j)
    residual[j] = (residual[j] - centres[j] * intercept) / diagonal_[j];
  residual[columns_] = intercept / diagonal_[columns_] -
                       panelKernels().dot(centres.data(), residual.data(), columns_);
}

QuantizedHessian::Scaled QuantizedHessian::scale(std::span<const double> vector) const {
  const std::vector<double>& spreads = quantized_.spreads();
  const double atCentre =
      vector[columns_] + panelKernels().dot(quantized_.centres().data(), vector.data(), columns_);
  double unit = std::max(std::abs(atCentre), DBL_MIN);
  for (size_t j = 0; j < columns_; ++j) unit = std::max(unit, std::abs(vector[j] * spreads[j]));
  Scaled scaled{unit, static_cast<float>(atCentre / unit),
                std::vector<float>(quantized_.paddedColumns())};
  for (size_t j = 0; j < columns_; ++j) scaled.weights[j] = toSingle(vector[j] * spreads[j] / unit);
  return scaled;
}

// Xᵀ u, followed by the sum of what change(panel, values) returns. That is given a panel of
// X × `vector` in its unit, and turns it into u over the heaviest row's weight.
template <class Change>
std::vector<double> QuantizedHessian::thereAndBack(const Scaled& vector,
                                                   const Change& change) const {
  backwards_ = !backwards_;
  std::vector<double> product = orderedSum(
      objective_.context(), objective_.matrix().panels(), kPanelGrain, columns_ + 2,
      [&](size_t begin, size_t end, double* sums) {
        Buffer<float> singles(quantized_.paddedColumns(), 0);
        float values[kPanelRows];
        for (size_t turn = begin; turn < end; ++turn) {
          const size_t index = inTurn(turn);
          quantizedKernels().multiply(quantized_.panel(index), vector.weights.data(), values);
          for (float& value : values) value += vector.intercept;
          sums[columns_ + 1] += change(index, values);
          for (const float value : values) sums[columns_] += value;
          quantizedKernels().addColumnSums(
              quantized_.panel(index), values, singles.data(),
              quantized_.panel(inTurn(std::min(turn + 1, end - 1))).words);
        }
        std::copy_n(singles.data(), columns_, sums);
      });
  double& total = product[columns_];
  total = objective_.isFree(columns_) ? total * heaviest_ : 0;
  for (size_t j = 0; j < columns_; ++j)
    product[j] = product[j] * heaviest_ * quantized_.spreads()[j] + quantized_.centres()[j] * total;
  return product;
}

std::vector<double> QuantizedHessian::evaluate(std::span<const double> weights, bool exactly) {
  if (exactly) {
    return objective_.evaluate(
        weights, [&](size_t panel, const double* scores) { setCurvatures(panel, scores); });
  }
  const Scaled scaled = scale(weights);
  return thereAndBack(scaled, [&](size_t index, float* values) {
    double scores[kPanelRows];
    for (size_t row = 0; row < kPanelRows; ++row) scores[row] = values[row] * scaled.unit;
    setCurvatures(index, scores);
    const double loss = objective_.residuals(index, scores);
    for (size_t row = 0; row < kPanelRows; ++row) values[row] = toSingle(scores[row] / heaviest_);
    return loss;
  });
}

std::vector<double> QuantizedHessian::times(std::span<const double> vector) const {
  const Scaled scaled = scale(vector);
  std::vector<double> product = thereAndBack(scaled, [&](size_t index, float* values) {
    for (size_t row = 0; row < kPanelRows; ++row)
      values[row] *= curvatures_[index * kPanelRows + row];
    return 0.0;
  });
  product.pop_back();
  for (size_t i = 0; i <= columns_; ++i) product[i] = product[i] * scaled.unit + l2_[i] * vector[i];
  return product;
}

std::optional<std::vector<double>> QuantizedHessian::step(std::span<const double> gradient,
                                                          double share, double smallGain) {
  const PanelKernels& kernels = panelKernels();
  const size_t size = gradient.size();
  std::vector<double> step(size);
  std::vector<double> residual(size);
  std::vector<double> direction(size);
  kernels.addScaled(residual.data(), -1, gradient.data(), size);
  double goal = 0;
  double last = 0;
  double gain = 0;
  for (size_t turn = 0; turn < kMostProducts; ++turn) {
    std::vector<double> scaled = residual;
    precondition(scaled);
    const double left = kernels.dot(residual.data(), scaled.data(), size);
    if (turn == 0) goal = left * share * share;
    if (left <= goal && (gain > smallGain || left <= 0.1 * smallGain * flatness_)) return step;
    const double kept = turn == 0 ? 0 : left / last;
    for (size_t i = 0; i < size; ++i) direction[i] = scaled[i] + kept * direction[i];
    const std::vector<double> product = times(direction);
    const double curvature = kernels.dot(direction.data(), product.data(), size);
    if (!(curvature > 0 && std::isfinite(curvature))) break;
    kernels.addScaled(step.data(), left / curvature, direction.data(), size);
    kernels.addScaled(residual.data(), -left / curvature, product.data(), size);
    gain += left / curvature * left;
    last = left;
  }
  return std::nullopt;
}

}  // namespace foldrace::logistic
