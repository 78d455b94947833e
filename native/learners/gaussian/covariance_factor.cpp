#include "learners/gaussian/covariance_factor.h"

#include <cfloat>
#include <cmath>
#include <utility>

#include "algebra/functions.h"
#include "algebra/panels.h"

namespace foldrace::gaussian {

namespace {

// Of a column's variance, that the pivots so far leave unexplained. It is the square of
// scikit-learn's tolerance on singular values.
constexpr double kLeastShare = 1e-8;

std::vector<double> inverseDeviationsOf(std::span<const double> covariance, size_t size) {
  std::vector<double> inverses(size);
  for (size_t i = 0; i < size; ++i) {
    if (covariance[i * size + i] >= DBL_MIN) inverses[i] = 1 / std::sqrt(covariance[i * size + i]);
  }
  return inverses;
}

std::vector<double> correlationsOf(std::vector<double> matrix, std::span<const double> inverses) {
  const size_t size = inverses.size();
  for (size_t i = 0; i < size; ++i) {
    for (size_t j = 0; j < i; ++j)
      matrix[i * size + j] = matrix[i * size + j] * inverses[i] * inverses[j];
    matrix[i * size + i] = inverses[i] > 0 ? 1 : 0;
  }
  return matrix;
}

}  // namespace

CovarianceFactor::CovarianceFactor(Context& context, std::vector<double> covariance, size_t size)
    : size_(size),
      inverseDeviations_(inverseDeviationsOf(covariance, size)),
      factor_(context, correlationsOf(std::move(covariance), inverseDeviations_), size,
              kLeastShare) {}

void CovarianceFactor::solve(Context& context, std::span<double> vectors) const {
  const auto isVarying = [](double inverse) { return inverse > 0; };
  if (std::cmp_less(rank(), std::ranges::count_if(inverseDeviations_, isVarying)))
    return solveSingular(context, vectors);
  context.parallelFor(vectors.size() / size_, [&](size_t index) {
    double* vector = &vectors[index * size_];
    for (size_t i = 0; i < size_; ++i) vector[i] *= inverseDeviations_[i];
    factor_.solve(vector);
    for (size_t i = 0; i < size_; ++i) vector[i] *= inverseDeviations_[i];
  });
}

// (L Lᵀ)⁺ = L (Lᵀ L)⁻² Lᵀ
void CovarianceFactor::solveSingular(Context& context, std::span<double> vectors) const {
  const PanelKernels& kernels = panelKernels();
  std::vector<double> panels(panelsFor(size_) * kPanelRows * rank());
  for (size_t i = 0; i < size_; ++i) {
    for (size_t j = 0; j < rank(); ++j)
      panels[(i / kPanelRows * rank() + j) * kPanelRows + i % kPanelRows] = row(i)[j];
  }
  std::vector<double> gram(rank() * rank());
  addGramMatrix(context, panels.data(), rank(), panelsFor(size_), gram.data(), rank());
  const Cholesky inner(context, std::move(gram), rank());
  context.parallelFor(vectors.size() / size_, [&](size_t index) {
    double* vector = &vectors[index * size_];
    std::vector<double> reduced(rank());
    for (size_t i = 0; i < size_; ++i)
      kernels.addScaled(reduced.data(), vector[i] * inverseDeviations_[i], row(i), rank());
    inner.solve(reduced.data());
    inner.solve(reduced.data());
    for (size_t i = 0; i < size_; ++i)
      vector[i] = kernels.dot(row(i), reduced.data(), rank()) * inverseDeviations_[i];
  });
}

void CovarianceFactor::writeWhitening(Context& context, double* out) const {
  for (size_t step = 0; step < rank(); ++step) {
    context.poll();
    const size_t pivot = factor_.pivots()[step];
    const double* entries = row(pivot);
    double* target = out + step * size_;
    target[pivot] = inverseDeviations_[pivot] / entries[step];
    for (size_t j = 0; j < step; ++j)
      panelKernels().addScaled(target, -entries[j] / entries[step], out + j * size_, size_);
  }
}

double CovarianceFactor::halfLogDeterminant() const {
  double sum = 0;
  for (size_t step = 0; step < rank(); ++step)
    sum +=
        portableLog(row(factor_.pivots()[step])[step] / inverseDeviations_[factor_.pivots()[step]]);
  return sum;
}

}  // namespace foldrace::gaussian
