#include "learners/boosting/mean_correction.h"
#include "learners/trees/tree_settings.h"
#include "learners/with_pairs.h"

namespace foldrace::trees {
namespace {

class GradientBoosting final : public StagedLearner {
 public:
  GradientBoosting()
      : StagedLearner(
            {"gradient-boosting",
             "Small trees added one after another, each correcting those before it.",
             Declaration::Tasks::kBoth,
             {treesSetting(
                  100,
                  "The number of rounds; with more than two classes, each adds a tree per class."),
              Setting::integer("leaves", 31, "The most leaves in a tree.").atLeast(2),
              Setting::number("learningRate", 0.1, "Shrinks each tree's contribution.").above(0),
              minLeafSetting(20),
              maxDepthSetting(),
              Setting::number("l2", 0, "The L2 penalty on leaf values.")
                  .unsetMeans("0, or up to 10 where a class is rare"),
              Setting::number("rowFraction", 1, "The share of the rows drawn for each round.")
                  .above(0)
                  .atMost(1),
              featureFractionSetting(),
              Setting::flag("randomCuts", false,
                            "Tries one random cut of each number, which makes a smoother model."),
              Setting::integer("bins", kValueBins,
                               "The most bins of a number, rounded up to a multiple of 255.")
                  .atLeast(kValueBins)
                  .atMost(8 * kValueBins),
              Setting::choice("loss", {"squared", "absolute", "quantile", "poisson"},
                              "What is minimised: the model predicts the mean, the median, a "
                              "quantile, or the mean of counts.")
                  .inRegression(),
              Setting::number(
                  "quantile", 0.5,
                  "With the quantile loss, the share of targets to lie below the prediction.")
                  .atLeast(0.001)
                  .atMost(0.999)
                  .inRegression(),
              TargetScale::setting(),
              TargetScale::backTransformSetting(),
              Setting::nonNegative(true),
              Setting::columnSigns("monotone",
                                   "By column name: 1 where the prediction may only rise with the "
                                   "column, -1 where it may only fall."),
              Setting::flag(
                  "earlyStopping", false,
                  "Sets some training rows aside, and stops when their loss stops falling."),
              Setting::integer(
                  "patience", 10,
                  "With early stopping, the rounds without progress that end the fit."),
              Setting::number("validationFraction", 0.1,
                              "With early stopping, the share of the rows set aside.")
                  .above(0)
                  .atMost(0.5),
              Setting::classWeight()},
             Input::kBins,
             {140,
              {{"maxDepth", 1},
               {"leaves", 1},
               {"minLeaf", -1},
               {"trees", 1},
               {"learningRate", 1},
               {"l2", -1}}},
             {},
             OverPartitions::kOwnFit}) {}

  double cost(const Fold& fold, const Settings& settings) const override {
    const size_t outputs = fold.classes > 2 ? fold.classes : 1;
    return static_cast<double>(settings.count("trees") * outputs) *
           std::log2(settings.number("leaves"));
  }

  Footprint footprint(const TableSize& size, const Settings& settings) const override {
    TableSize own = size;
    own.rows *= (1 + settings.number("rowFraction")) / 2;
    own.features *= (1 + static_cast<double>(Booster::binCopies(settings))) / 2;
    const double leaves = std::min(
        {settings.number("leaves"), size.rows / settings.number("minLeaf") + 1,
         std::ldexp(1.0, static_cast<int>(std::min<size_t>(settings.count("maxDepth"), 30)))});
    Footprint total = footprintOfRounds(
        own, settings.number("trees"), leaves,
        settings.number("featureFraction") * (settings.flag("randomCuts") ? 0.3 : 1));
    if (MeanCorrectedBooster::isWanted(settings))
      total.fitNanoseconds *=
          1 + 1.5 / static_cast<double>(MeanCorrectedBooster::strideOf(settings));
    return total;
  }

 private:
  std::unique_ptr<Rounds> start(Fold& fold, const Settings& settings) const override {
    if (MeanCorrectedBooster::isWanted(settings))
      return std::make_unique<MeanCorrectedBooster>(fold, settings);
    return std::make_unique<Booster>(fold, settings);
  }
};

struct PairBoosting final : WithPairs {
  PairBoosting()
      : WithPairs(
            "pair-boosting",
            "Gradient boosting that also sees sums, differences, ratios and products of columns.",
            std::make_unique<GradientBoosting>()) {}
};

const Registration<GradientBoosting> registration;
const Registration<PairBoosting> withPairs;

}  // namespace
}  // namespace foldrace::trees
