// Naive Bayes, LDA and QDA. A fold's moments are measured once, and each candidate solves from
// them.

#include <bit>

#include "learners/dense/encoded_fold.h"
#include "learners/dense/linear_model.h"
#include "learners/gaussian/gaussian_model.h"
#include "learners/gaussian/solvers.h"
#include "learners/learner.h"

namespace foldrace::gaussian {
namespace {

using Shape = ClassMoments::Shape;

class Gaussian : public Learner {
 public:
  Gaussian(std::string name, std::string help, std::vector<Setting> settings, Shape shape,
           Solver* solve, int complexity, DefaultUse byDefault, OverPartitions overPartitions)
      : Learner({std::move(name),
                 std::move(help),
                 Declaration::Tasks::kClassification,
                 std::move(settings),
                 Input::kEncoded,
                 {complexity, {{"shrinkage", -1}}},
                 std::move(byDefault),
                 overPartitions}),
        shape_(shape),
        solve_(solve) {}

  std::unique_ptr<Model> load(Context&, Reader& reader, const TableShape& shape) const override {
    return std::make_unique<GaussianModel>(reader, shape);
  }

  std::unique_ptr<Model> fit(Fold& fold, const Settings& settings) const override {
    const auto encoded = EncodedFold::of(fold, settings);
    return solve_(fold.context, encoded->encoder, *momentsOf(fold, *encoded, settings),
                  settings.number("shrinkage"));
  }

  void crossValidate(Fold& fold, std::span<const Settings> candidates,
                     Results& results) const override {
    const auto encoded = EncodedFold::of(fold, candidates[0]);
    const auto moments = momentsOf(fold, *encoded, candidates[0]);
    fold.context.parallelFor(candidates.size(), [&](size_t index) {
      std::vector<double> predictions(fold.test.size() * fold.width());
      solve_(fold.context, encoded->encoder, *moments, candidates[index].number("shrinkage"))
          ->predict(fold.context, encoded->test, predictions.data());
      results.add(index, predictions, "");
    });
  }

  double cost(const Fold&, const Settings&) const override {
    return shape_ == Shape::kFull ? 5 : 2;
  }

 private:
  std::shared_ptr<const ClassMoments> momentsOf(Fold& fold, const EncodedFold& encoded,
                                                const Settings& settings) const {
    std::string key = (shape_ == Shape::kFull ? "covariances " : "variances ") + encoded.key;
    const SettingValue& classWeight = settings["classWeight"];
    if (const auto* choice = std::get_if<std::string>(&classWeight)) key += " " + *choice;
    if (const auto* factors = std::get_if<std::vector<double>>(&classWeight)) {
      for (const double factor : *factors)
        key.append(" ").append(std::to_string(std::bit_cast<uint64_t>(factor)));
    }
    return fold.prepared<ClassMoments>(key, [&] {
      return accumulateMoments(fold.context, encoded.train, fold.labels, fold.weightsFor(settings),
                               fold.classes, shape_);
    });
  }

  Shape shape_;
  Solver* solve_;
};

std::vector<Setting> settingsWith(const Setting& shrinkage) {
  return withEncodingSettings({shrinkage.atLeast(0).sharingWork(), Setting::classWeight()});
}

// Smoothing is relative to the largest variance, so only unscaled columns give scikit-learn's
// model.
std::vector<Setting> unscaledByDefault(std::vector<Setting> settings) {
  std::ranges::find(settings, "scale", &Setting::name)->initial = std::string("none");
  return settings;
}

struct NaiveBayes final : Gaussian {
  NaiveBayes()
      : Gaussian("naive-bayes", "Independent normal columns within each class.",
                 unscaledByDefault(settingsWith(Setting::number(
                     "shrinkage", 1e-9,
                     "The share of the largest column variance that is added to every variance."))),
                 Shape::kDiagonal, solveNaiveBayes, 10, {}, OverPartitions::kVariances) {}
};

struct Lda final : Gaussian {
  Lda()
      : Gaussian(
            "lda", "Linear discriminant analysis: normal classes with one covariance.",
            settingsWith(
                Setting::number(
                    "shrinkage", 0,
                    "How far the covariance moves towards its mean variance times the identity.")
                    .atMost(1)),
            Shape::kFull, solveLda, 50, {.mostColumns = 1000}, OverPartitions::kCovariances) {}

  std::unique_ptr<Model> load(Context&, Reader& reader, const TableShape& shape) const override {
    return std::make_unique<LinearModel>(reader, shape);
  }
};

struct Qda final : Gaussian {
  Qda()
      : Gaussian("qda",
                 "Quadratic discriminant analysis: normal classes, each with its own covariance.",
                 settingsWith(Setting::number("shrinkage", 0,
                                              "How far each covariance moves towards the identity.")
                                  .atMost(1)),
                 Shape::kFull, solveQda, 60, {.mostColumns = 500}, {}) {}
};

const Registration<NaiveBayes> naiveBayes;
const Registration<Lda> lda;
const Registration<Qda> qda;

}  // namespace
}  // namespace foldrace::gaussian
