// A grid over `C` is a path from the strongest penalty up, each fit starting from the last.

#include <algorithm>
#include <map>

#include "learners/dense/linear_model.h"
#include "learners/learner.h"
#include "learners/linear/design.h"
#include "learners/logistic/proximal_newton.h"
#include "learners/logistic/quasi_newton.h"

namespace foldrace::logistic {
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
    const double l1Ratio = settings.number("l1Ratio");
    const Penalty penalty = penaltyOf(1 / settings.number("C"), l1Ratio);
    const bool converged = l1Ratio > 0 ? minimizeWithL1(objective_, penalty, weights_)
                                       : minimizeWithL2(objective_, penalty.l2, weights_);
    if (l1Ratio > 0 && objective_.outputs() > 1) centreIntercepts();
    auto model = std::make_unique<LinearModel>(design.encoded->encoder, classes_, weights_);
    if (!converged)
      model->warning = "The solver stopped before it converged. Lower C, or scale the columns.";
    return model;
  }

  const linear::Design design;

 private:
  Penalty penaltyOf(double strength, double l1Ratio) const {
    Penalty penalty;
    for (size_t i = 0; i < weights_.size(); ++i) {
      const double scale =
          objective_.isIntercept(i) ? 0 : 1 / design.factors[i % (design.factors.size() + 1)];
      penalty.l1.push_back(strength * l1Ratio * scale);
      penalty.l2.push_back(strength * (1 - l1Ratio) * scale * scale);
    }
    return penalty;
  }

  // Softmax ignores a shift of all intercepts, so coordinate descent lets them drift.
  void centreIntercepts() {
    const size_t terms = design.factors.size() + 1;
    double sum = 0;
    for (size_t i = terms - 1; i < weights_.size(); i += terms) sum += weights_[i];
    for (size_t i = terms - 1; i < weights_.size(); i += terms)
      weights_[i] -= sum / static_cast<double>(classes_);
  }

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
                 {OverPartitions::Method::kGradients, 20}}) {}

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
