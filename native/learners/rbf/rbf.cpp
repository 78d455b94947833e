// A smooth, local model like kNN or an SVM, which keeps the centres of clusters in place of rows.

#include <algorithm>
#include <cfloat>

#include "algebra/functions.h"
#include "learners/dense/encoded_fold.h"
#include "learners/learner.h"
#include "learners/logistic/quasi_newton.h"
#include "learners/rbf/clustering.h"
#include "learners/rbf/kernel_ridge.h"
#include "learners/rbf/rbf_model.h"

namespace foldrace::rbf {
namespace {

double varianceOf(std::span<const double> values) {
  const double mean = weightedMean(values, {});
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return squares / static_cast<double>(values.size());
}

double gammaOf(const DesignMatrix& matrix, double bandwidth) {
  double variance = 0;
  std::vector<double> column(matrix.rows());
  for (size_t j = 0; j < matrix.columns(); ++j) {
    for (size_t row = 0; row < column.size(); ++row) column[row] = matrix.at(row, j);
    variance += varianceOf(column);
  }
  return 1 / std::max(variance * bandwidth * bandwidth, DBL_MIN);
}

// Least squares ranks the classes well, but gives no probabilities. A logistic regression on its
// held-out `scores` does (Platt, 1999). Both are linear, so they merge into one set of weights.
std::vector<double> calibrated(const Fold& fold, std::span<const double> rowWeights,
                               std::span<const double> scores, std::span<const double> model) {
  const size_t outputs = scoresPerRow(fold.classes);
  const size_t rows = fold.train.size();
  DesignMatrix matrix(fold.table, fold.train, outputs);
  std::vector<double> l2(outputs * (outputs + 1));
  for (uint32_t j = 0; j < outputs; ++j) {
    const std::span<const double> column = scores.subspan(j * rows, rows);
    matrix.encode({.feature = j}, column.data());
    // As `C` 1 on standardised scores, unless they are all but constant.
    const double penalty = std::max(varianceOf(column), 1e-4);
    for (size_t k = 0; k < outputs; ++k) l2[k * (outputs + 1) + j] = penalty;
  }
  const logistic::Objective objective(fold.context, matrix, fold.labels, rowWeights, fold.classes,
                                      true);
  std::vector<double> mixing = objective.initialWeights();
  logistic::minimizeWithL2(objective, l2, mixing);

  const size_t terms = model.size() / outputs;
  std::vector<double> merged(model.size());
  for (size_t k = 0; k < outputs; ++k) {
    const double* own = &mixing[k * (outputs + 1)];
    for (size_t j = 0; j < outputs; ++j)
      panelKernels().addScaled(&merged[k * terms], own[j], &model[j * terms], terms);
    merged[(k + 1) * terms - 1] += own[outputs];
  }
  return merged;
}

Declaration declare() {
  return {
      "rbf-network",
      "A kernel model over the centres of clusters, which keeps no training row.",
      Declaration::Tasks::kBoth,
      withEncodingSettings(
          {Setting::integer("centres", 400, "The most clusters that rows are compared with.")
               .atMost(4096),
           Setting::number("bandwidth", 1,
                           "How far a centre's influence reaches, relative to the rows' spread.")
               .above(0),
           Setting::number("alpha", 0, "The ridge penalty's strength.")
               .above(0)
               .unsetMeans("chosen by inner folds"),
           Setting::classWeight()}),
      Input::kEncoded,
      {90, {{"centres", 1}, {"bandwidth", -1}, {"alpha", -1}}},
      {.inQuickSet = false}};
}

class RbfNetwork final : public Learner {
 public:
  RbfNetwork() : Learner(declare()) {}

  std::unique_ptr<Model> fit(Fold& fold, const Settings& settings) const override {
    const auto encoded = EncodedFold::of(fold, settings);
    const DesignMatrix& matrix = encoded->train;
    std::vector<double> weights = fold.weightsFor(settings);
    weights.resize(matrix.rows(), 1);
    const double meanWeight = weightedMean(weights, {});
    for (double& weight : weights) weight /= meanWeight;

    Centres centres = findCentres(fold.context, matrix, settings.count("centres"), fold.seed);
    const double gamma = gammaOf(matrix, settings.number("bandwidth"));
    const KernelRidge ridge(fold, matrix, weights, centres, gamma);
    const KernelRidge::Validation validation =
        settings.isSet("alpha") ? ridge.validate(settings.number("alpha")) : ridge.validateBest();
    std::vector<double> model = ridge.solve(validation.alpha);
    if (fold.classes > 0) model = calibrated(fold, weights, ridge.heldOutScores(validation), model);
    return std::make_unique<RbfModel>(encoded->encoder, fold.classes, std::move(centres), gamma,
                                      std::move(model));
  }

  std::unique_ptr<Model> load(Context&, Reader& reader, const TableShape& shape) const override {
    return std::make_unique<RbfModel>(reader, shape);
  }

  double cost(const Fold& fold, const Settings& settings) const override {
    const auto rows = static_cast<double>(fold.train.size());
    const auto features = static_cast<double>(fold.table.features.size());
    const auto outputs = static_cast<double>(scoresPerRow(fold.classes));
    return footprint({rows, features, features, outputs}, settings).fitNanoseconds /
           (rows * features);
  }

  Footprint footprint(const TableSize& size, const Settings& settings) const override {
    const double centres = std::min(settings.number("centres"), size.rows / kLeastMeanClusterRows);
    const double perRow = centres * (3 + (size.columns + size.outputs) / 10);
    const double clustered = std::min(size.rows, centres * kMostMeanClusterRows);
    const double passes = (2 * size.rows + kClusteringRounds * clustered) * perRow;
    const double gram = size.rows * (centres + size.outputs) * (centres + size.outputs) / 20;
    const double solves =
        (settings.isSet("alpha") ? 5 : 15) * centres * centres * (centres / 30 + 8 + size.outputs);
    const double calibration = size.rows * size.outputs * (200 + 40 * size.outputs);
    return {passes + gram + solves + calibration,
            centres * (4 + size.columns + size.outputs) + 40 * size.columns,
            8 * centres * (size.columns + size.outputs) + 45 * size.columns};
  }
};

const Registration<RbfNetwork> registration;

}  // namespace
}  // namespace foldrace::rbf
