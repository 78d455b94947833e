// Hastie, Tibshirani and Friedman, The Elements of Statistical Learning, sections 4.3 and 6.6.3.

#include "learners/gaussian/solvers.h"

#include <atomic>
#include <cfloat>
#include <cmath>

#include "algebra/functions.h"
#include "learners/dense/linear_model.h"
#include "learners/gaussian/covariance_factor.h"
#include "learners/gaussian/gaussian_model.h"

namespace foldrace::gaussian {
namespace {

std::vector<double> logPriors(const ClassMoments& moments) {
  std::vector<double> logs = moments.priors();
  for (double& value : logs) value = portableLog(std::max(value, DBL_MIN));
  return logs;
}

// Moves a matrix `share` of the way to a diagonal one.
void shrink(std::vector<double>& matrix, double share, const std::vector<double>& diagonal) {
  for (double& entry : matrix) entry *= 1 - share;
  for (size_t j = 0; j < diagonal.size(); ++j)
    matrix[j * diagonal.size() + j] += share * diagonal[j];
}

std::vector<double> pooledCovariance(const ClassMoments& moments, double shrinkage) {
  const size_t columns = moments.columns;
  const std::vector<double> priors = moments.priors();
  std::vector<double> pooled(columns * columns);
  for (size_t k = 0; k < moments.classes(); ++k)
    panelKernels().addScaled(pooled.data(), priors[k], moments.covariance(k), pooled.size());
  double trace = 0;
  for (size_t j = 0; j < columns; ++j) trace += pooled[j * columns + j];
  shrink(pooled, shrinkage, std::vector(columns, trace / static_cast<double>(columns)));
  return pooled;
}

}  // namespace

std::unique_ptr<DenseModel> solveNaiveBayes(Context&, std::shared_ptr<const Encoder> encoder,
                                            const ClassMoments& moments, double shrinkage) {
  // Keeps densities finite when there is no smoothing.
  constexpr double kLeastShare = 1e-18;
  const std::vector<double> overall = moments.overallVariances();
  const double smoothing = shrinkage * std::ranges::max(overall);
  std::vector<double> whitening(moments.means.size());
  std::vector<double> offsets = logPriors(moments);
  for (size_t k = 0; k < moments.classes(); ++k) {
    for (size_t j = 0; j < moments.columns; ++j) {
      if (overall[j] < DBL_MIN) continue;
      const double least = std::max(kLeastShare * overall[j], DBL_MIN);
      const double variance = std::clamp(moments.variance(k, j) + smoothing, least, DBL_MAX);
      whitening[k * moments.columns + j] = 1 / std::sqrt(variance);
      offsets[k] -= portableLog(variance) / 2;
    }
  }
  return std::make_unique<GaussianModel>(std::move(encoder), moments.means, std::move(whitening),
                                         std::move(offsets));
}

std::unique_ptr<DenseModel> solveLda(Context& context, std::shared_ptr<const Encoder> encoder,
                                     const ClassMoments& moments, double shrinkage) {
  const size_t columns = moments.columns;
  const std::vector<double> centre = moments.overallMeans();
  std::vector<double> gaps = moments.means;
  for (size_t i = 0; i < gaps.size(); ++i) gaps[i] -= centre[i % columns];
  std::vector<double> slopes = gaps;
  CovarianceFactor(context, pooledCovariance(moments, shrinkage), columns).solve(context, slopes);

  const auto dot = panelKernels().dot;
  const std::vector<double> offsets = logPriors(moments);
  std::vector<double> weights;
  for (size_t k = 0; k < moments.classes(); ++k) {
    const double* slope = &slopes[k * columns];
    weights.insert(weights.end(), slope, slope + columns);
    weights.push_back(offsets[k] - dot(slope, &gaps[k * columns], columns) / 2 -
                      dot(slope, centre.data(), columns));
  }
  if (moments.classes() == 2) {
    for (size_t j = 0; j <= columns; ++j) weights[j] = weights[columns + 1 + j] - weights[j];
    weights.resize(columns + 1);
  }
  return std::make_unique<LinearModel>(std::move(encoder), moments.classes(), std::move(weights));
}

std::unique_ptr<DenseModel> solveQda(Context& context, std::shared_ptr<const Encoder> encoder,
                                     const ClassMoments& moments, double shrinkage) {
  const size_t columns = moments.columns;
  const size_t size = moments.covarianceSize();
  const std::vector<double> overall = moments.overallVariances();
  // The identity, but for constant columns: they would add the same to every class's score.
  std::vector<double> identity(columns);
  for (size_t j = 0; j < columns; ++j) identity[j] = overall[j] < DBL_MIN ? 0 : 1;
  const auto varying = static_cast<size_t>(std::ranges::count(identity, 1.0));

  std::vector<double> whitening;
  std::vector<double> offsets;
  const auto factorAll = [&](double repair) {
    whitening.assign(moments.classes() * size, 0);
    offsets = logPriors(moments);
    std::atomic<bool> regular = true;
    context.parallelFor(moments.classes(), [&](size_t k) {
      std::vector<double> covariance(moments.covariance(k), moments.covariance(k) + size);
      shrink(covariance, shrinkage, identity);
      shrink(covariance, repair, overall);
      const CovarianceFactor factor(context, std::move(covariance), columns);
      if (factor.rank() < varying) regular = false;
      factor.writeWhitening(context, &whitening[k * size]);
      offsets[k] -= factor.halfLogDeterminant();
    });
    return regular.load();
  };
  // Where one class is singular all are repaired alike, so that a direction in which no class
  // varies, such as the sum of a feature's one-hot columns, favours none of them.
  constexpr double kRepairShare = 0.01;
  if (!factorAll(0)) factorAll(kRepairShare);
  return std::make_unique<GaussianModel>(std::move(encoder), moments.means, std::move(whitening),
                                         std::move(offsets));
}

}  // namespace foldrace::gaussian
