#include "engine/partitions/statistics_fit.h"

#include <utility>

#include "algebra/functions.h"
#include "base/error.h"
#include "learners/dense/encoded_fold.h"
#include "learners/dense/linear_model.h"
#include "learners/gaussian/solvers.h"
#include "learners/linear/ordinary.h"
#include "learners/linear/penalty_path.h"
#include "learners/logistic/logistic.h"
#include "learners/logistic/proximal_newton.h"

namespace foldrace::partitions {
namespace {

using gaussian::ClassMoments;
using Method = OverPartitions;
using Vector = std::vector<double>;

constexpr size_t kMostEntries = size_t{1} << 22;

void checkSize(size_t entries) {
  if (entries <= kMostEntries) return;
  throw Error("FIT_FAILED", "It needs " + std::to_string(entries) +
                                " statistics, and over partitions the limit is " +
                                std::to_string(kMostEntries) +
                                ". Use fewer features or categories.");
}

// As linear::Design, from the sample.
struct SampleDesign {
  SampleDesign(const Fold& fold, const Settings& settings, bool intercept)
      : encoder(fitEncoder(fold.partitioned->sample, settings.choice("scale"),
                           settings.choice("impute"))),
        factors(encoder->size(), 1) {
    if (intercept) return;
    for (size_t j = 0; j < factors.size(); ++j) {
      if ((*encoder)[j].factor > 0) factors[j] = (*encoder)[j].factor;
    }
    encoder = fitEncoder(fold.partitioned->sample, "none", settings.choice("impute"));
  }

  std::shared_ptr<const Encoder> encoder;
  Vector factors;
};

// Calls visit(matrix, labels, weights) on this peer's training rows, a few at a time. In regression
// the target follows the features, and all rows are of one class.
template <class Visit>
void eachMatrix(const Fold& fold, const Encoder& encoder, std::span<const double> weights,
                const Visit& visit) {
  const size_t step = std::max<size_t>(256, (size_t{1} << 20) / encoder.size());
  const std::vector<int32_t> zeros(step);
  fold.partitioned->eachBlock(Side::kTrain, [&](Table block, size_t firstRow) {
    if (fold.classes == 0)
      block.features.emplace_back().values = {{&fold.values[firstRow], block.rows}, nullptr};
    for (size_t begin = 0; begin < block.rows; begin += step) {
      const size_t count = std::min(step, block.rows - begin);
      visit(encoder.apply(fold.context, block, Rows(begin, count)),
            std::span(fold.classes > 0 ? &fold.labels[firstRow + begin] : zeros.data(), count),
            weights.empty() ? weights : weights.subspan(firstRow + begin, count));
    }
  });
}

// Moments, end to end: each class's weight, then the means, then the covariances.
Vector flatten(const ClassMoments& moments) {
  Vector flat = moments.weights;
  flat.insert(flat.end(), moments.means.begin(), moments.means.end());
  flat.insert(flat.end(), moments.covariances.begin(), moments.covariances.end());
  return flat;
}

// Chan, Golub and LeVeque (1983).
void mergeMoments(size_t classes, size_t columns, Vector& total, const Vector& own) {
  const size_t size = total.size() / classes - 1 - columns;
  Vector deltas(columns);
  for (size_t k = 0; k < classes; ++k) {
    if (own[k] == 0) continue;
    total[k] += own[k];
    const double share = own[k] / total[k];
    for (size_t j = 0, at = classes + k * columns; j < columns; ++j, ++at) {
      deltas[j] = own[at] - total[at];
      total[at] += share * deltas[j];
    }
    for (size_t i = 0, at = classes * (1 + columns) + k * size; i < size; ++i, ++at) {
      const double product = deltas[size == columns ? i : i / columns] * deltas[i % columns];
      total[at] = (1 - share) * (total[at] + share * product) + share * own[at];
    }
  }
}

ClassMoments measureMoments(const Fold& fold, const Encoder& encoder, const Vector& weights,
                            ClassMoments::Shape shape) {
  const size_t classes = fold.width();
  const size_t columns = encoder.size();
  ClassMoments moments{shape, columns, {}, {}, {}};
  checkSize(classes * moments.covarianceSize());
  const auto merge = [&](Vector& total, const Vector& own) {
    mergeMoments(classes, columns, total, own);
  };
  Vector flat(classes * (1 + columns + moments.covarianceSize()));
  eachMatrix(fold, encoder, weights, [&](const DesignMatrix& matrix, auto labels, auto own) {
    merge(flat,
          flatten(gaussian::accumulateMoments(fold.context, matrix, labels, own, classes, shape)));
  });
  fold.partitioned->peers.allReduce(flat, merge);
  if (!functionKernels().allFinite(flat.data(), flat.size()))
    throw Error("FIT_FAILED", "A column's values are too large to sum their squares. Rescale it.");
  const double* means = flat.data() + classes;
  const double* covariances = means + classes * columns;
  moments.weights.assign(std::as_const(flat).data(), means);
  moments.means.assign(means, covariances);
  moments.covariances.assign(covariances, covariances + classes * moments.covarianceSize());
  return moments;
}

// The shortest least-squares solution, by Cholesky's method without the dependent columns' pivots.
Vector solveGram(Context& context, const Vector& gram, size_t order) {
  constexpr double kDependentShare = 1e-12;
  constexpr double kLeastShare = 1e-9;
  auto reduced = linear::reduceGram(context, gram, order, kLeastShare, kDependentShare);
  if (!reduced) {
    throw Error("INVALID_DATA",
                "Some columns are too nearly collinear for least squares from summed statistics. "
                "Use elastic-net, or leave one of them out.");
  }
  Vectors& columns = *reduced;
  Vector target = std::move(columns.back());
  columns.pop_back();
  const LeastSquares solver(context, std::move(columns));
  Vector solution = solver.solve(std::move(target));
  solver.shorten(context, solution);
  return solution;
}

// `linear` or `elastic-net`, from the moments of the columns with the target after them.
std::unique_ptr<Model> fitLinear(const Fold& fold, const Learner& learner,
                                 const Settings& settings) {
  const bool intercept = settings.flag("intercept");
  const SampleDesign design(fold, settings, intercept);
  std::vector<Encoder::Column> withTarget = design.encoder->columns();
  withTarget.push_back({.feature = static_cast<uint32_t>(fold.table.features.size())});
  const ClassMoments moments = measureMoments(fold, Encoder(std::move(withTarget)), fold.weights,
                                              ClassMoments::Shape::kFull);
  const bool penalised = learner.declaration.hasSetting("alpha");
  const double alpha = penalised ? settings.number("alpha") : 0;

  const size_t order = moments.columns;
  const size_t columns = order - 1;
  Vector gram = moments.covariances;
  for (size_t i = 0; !intercept && i < order; ++i) {
    for (size_t j = 0; j < order; ++j) {
      double& entry = gram[i * order + j];
      entry = (entry + moments.means[i] * moments.means[j]) *
              (i < columns ? design.factors[i] : 1) * (j < columns ? design.factors[j] : 1);
    }
  }
  linear::PenaltyPath path(fold.context, gram, columns, 1);
  const bool converged = alpha == 0 || path.solve(alpha, settings.number("l1Ratio"));
  Vector weights = alpha == 0 ? solveGram(fold.context, gram, order) : path.coefficients();
  double constant = moments.means[columns];
  for (size_t j = 0; j < columns; ++j) {
    weights[j] *= design.factors[j];
    constant -= weights[j] * moments.means[j];
  }
  weights.push_back(intercept ? constant : 0);
  auto model = std::make_unique<LinearModel>(design.encoder, 0, std::move(weights));
  if (!converged)
    model->warning = "The solver stopped before it converged. Raise alpha, or scale the columns.";
  return model;
}

// The local solver, on a loss that is summed over the blocks of all peers.
std::unique_ptr<Model> fitLogistic(const Fold& fold, const Settings& settings) {
  const bool intercept = settings.flag("intercept");
  const SampleDesign design(fold, settings, intercept);
  const Vector rowWeights = fold.weightsFor(settings);
  Vector weights =
      logistic::weightsAtClassShares(fold.classTotals(rowWeights), design.factors.size());
  if (!intercept) std::ranges::fill(weights, 0);
  const size_t order = weights.size();
  checkSize(order * order);

  // Reading the rows costs most, so the pass for a gradient also sums the Hessian. The solver only
  // asks for that of the point which it evaluated last.
  Vector sums;  // the gradient, the loss, and then the Hessian
  const auto evaluate = [&](const Vector& point) {
    sums.assign(order * (order + 1) + 1, 0);
    eachMatrix(fold, *design.encoder, rowWeights,
               [&](const DesignMatrix& matrix, auto labels, auto own) {
                 const logistic::Objective objective(fold.context, matrix, labels, own,
                                                     fold.classes, intercept);
                 double* sum = sums.data();
                 for (const double term : objective.evaluate(point)) *sum++ += term;
                 for (const double term : objective.hessian(point)) *sum++ += term;
               });
    fold.partitioned->peers.sumEach(sums);
    return Vector(sums.data(), sums.data() + order + 1);
  };
  const auto quadraticAt = [&](const Vector&, const Vector& gradient) {
    return std::make_unique<ExplicitQuadratic>(std::span(sums).subspan(order + 1), order, gradient);
  };
  const bool converged = logistic::minimizeByNewton(
      fold.context, {evaluate, quadraticAt},
      logistic::penaltyOf(settings, design.factors, fold.classes), weights);
  return logistic::modelOf(design.encoder, fold.classes, std::move(weights), converged);
}

}  // namespace

std::unique_ptr<Model> fitFromStatistics(Fold& fold, const Learner& learner,
                                         const Settings& settings) {
  const Method method = learner.declaration.overPartitions;
  if (method == Method::kGradients) return fitLogistic(fold, settings);
  if (fold.classes == 0) return fitLinear(fold, learner, settings);
  const bool full = method == Method::kCovariances;
  const SampleDesign design(fold, settings, true);
  const ClassMoments moments =
      measureMoments(fold, *design.encoder, fold.weightsFor(settings),
                     full ? ClassMoments::Shape::kFull : ClassMoments::Shape::kDiagonal);
  return (full ? gaussian::solveLda : gaussian::solveNaiveBayes)(
      fold.context, design.encoder, moments, settings.number("shrinkage"));
}

}  // namespace foldrace::partitions
