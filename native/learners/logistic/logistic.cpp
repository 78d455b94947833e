// A grid over `C` is a path from the strongest penalty up, each fit starting from the last.

#include "learners/logistic/logistic.h"

#include <algorithm>
#include <map>

#include "algebra/functions.h"
#include "learners/learner.h"
#include "learners/linear/design.h"
#include "learners/logistic/proximal_newton.h"
#include "learners/logistic/quasi_newton.h"

namespace foldrace::logistic {

Penalty penaltyOf(const Settings& settings, std::span<const double> factors, size_t classes) {
  const double strength = 1 / settings.number("C");
  const double l1Ratio = settings.number("l1Ratio");
  Penalty penalty;
  for (size_t output = 0; output < scoresPerRow(classes); ++output) {
    for (size_t j = 0; j <= factors.size(); ++j) {
      const double scale = j < factors.size() ? 1 / factors[j] : 0;  // the intercept is free
      penalty.l1.push_back(strength * l1Ratio * scale);
      penalty.l2.push_back(strength * (1 - l1Ratio) * scale * scale);
    }
  }
  return penalty;
}

std::unique_ptr<LinearModel> modelOf(std::shared_ptr<const Encoder> encoder, size_t classes,
                                     std::vector<double> weights, bool converged) {
  // Softmax ignores a shift of all intercepts, so a solver may let them drift.
  if (classes > 2) {
    const size_t terms = encoder->size() + 1;
    double sum = 0;
    for (size_t i = terms - 1; i < weights.size(); i += terms) sum += weights[i];
    for (size_t i = terms - 1; i < weights.size(); i += terms)
      weights[i] -= sum / static_cast<double>(classes);
  }
  auto model = std::make_unique<LinearModel>(std::move(encoder), classes, std::move(weights));
  if (!converged)
    model->warning = "The solver stopped before it converged. Lower C, or scale the columns.";
  return model;
}

namespace {

class Path {
 public:
  Path(Fold& fold, const Settings& settings)
      : design(fold, settings, settings.number("l1Ratio") > 0 ? Access::kRandom : Access::kPasses),
        classes_(fold.classes),
        objective_(fold.context, design.encoded->train, fold.labels, fold.weightsFor(settings),
                   fold.classes, design.intercept),
        weights_(objective_.initialWeights()) {}

  std::unique_ptr<LinearModel> solve(const Settings& settings) {
    const Penalty penalty = penaltyOf(settings, design.factors, classes_);
    const bool converged =
        settings.number("l1Ratio") > 0
            ? minimizeByNewton(objective_.context(), smoothLossOf(objective_), penalty, weights_)
            : minimizeWithL2(objective_, penalty.l2, weights_);
    return modelOf(design.encoded->encoder, classes_, weights_, converged);
  }

  const linear::Design design;

 private:
  size_t classes_;
  Objective objective_;
  std::vector<double> weights_;
};

class Logistic final : public Learner {
 public:
  Logistic()
      : Learner({"logistic",
                 "Penalised logistic regression, multinomial with more than two classes.",
                 Declaration::Tasks::kClassification,
                 withEncodingSettings(
                     {Setting::number("C", 1, "The inverse of the penalty's strength.")
                          .above(0)
                          .sharingWork(),
                      Setting::number("l1Ratio", 0,
                                      "The penalty's L1 share: 0 is L2 alone, 1 is L1 alone.")
                          .atMost(1),
                      linear::interceptSetting(), Setting::classWeight()}),
                 Input::kEncoded,
                 {40, {{"C", 1}, {"l1Ratio", -1}}},
                 {},
                 OverPartitions::kGradients}) {}

  std::unique_ptr<Model> fit(Fold& fold, const Settings& settings) const override {
    return Path(fold, settings).solve(settings);
  }

  void crossValidate(Fold& fold, std::span<const Settings> candidates,
                     Results& results) const override {
    std::multimap<double, size_t> candidatesByC;
    for (size_t i = 0; i < candidates.size(); ++i)
      candidatesByC.emplace(candidates[i].number("C"), i);
    Path path(fold, candidates[0]);
    std::vector<double> predictions(fold.test.size() * fold.width());
    for (const auto& [c, candidate] : candidatesByC) {
      const auto model = path.solve(candidates[candidate]);
      model->predict(fold.context, path.design.encoded->test, predictions.data());
      results.add(candidate, predictions, model->warning);
    }
  }

  std::unique_ptr<Model> load(Context&, Reader& reader, const TableShape& shape) const override {
    return std::make_unique<LinearModel>(reader, shape);
  }

  double cost(const Fold& fold, const Settings&) const override {
    return 10.0 * static_cast<double>(fold.classes);
  }

  bool wantsFewFoldsAtOnce(const Dataset& data, const Settings& settings) const override {
    const size_t features = data.features.size();
    return settings.number("l1Ratio") == 0 && data.classes == 2 && features > 1000 &&
           data.rows > 2000;
  }
};

const Registration<Logistic> registration;

}  // namespace
}  // namespace foldrace::logistic
