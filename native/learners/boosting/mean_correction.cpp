#include "learners/boosting/mean_correction.h"

#include <algorithm>
#include <ranges>

#include "learners/inner_splits.h"

namespace foldrace::trees {

bool MeanCorrectedBooster::isWanted(const Settings& settings) {
  // A quantile of the log is the log of that quantile, and `poisson` fits the mean already.
  return TargetScale::wantsMean(settings) && settings.choice("loss") == "squared";
}

size_t MeanCorrectedBooster::strideOf(const Settings& settings) {
  constexpr double kLongestStep = 0.25;
  return static_cast<size_t>(std::clamp(kLongestStep / settings.number("learningRate"), 1.0, 8.0));
}

MeanCorrectedBooster::MeanCorrectedBooster(Fold& fold, const Settings& settings)
    : fold_(fold),
      booster_(fold, settings),
      stride_(strideOf(settings)),
      half_(validationRows(fold, 0.5)) {
  Settings pilot = settings;
  pilot.set("learningRate", settings.number("learningRate") * static_cast<double>(stride_));
  pilot.set("earlyStopping", false);
  pilots_.push_back(std::make_unique<Booster>(fold, pilot, half_));
  // Rows that cannot be divided, as those of one group, are all predicted by the first pilot.
  if ((fold.partitioned != nullptr ? fold.partitioned->peers.sum(half_.size()) : half_.size()) == 0)
    return;
  std::vector<uint32_t> others;
  std::ranges::set_difference(std::views::iota(0U, static_cast<uint32_t>(fold.train.size())), half_,
                              std::back_inserter(others));
  pilots_.push_back(std::make_unique<Booster>(fold, pilot, others));
}

std::vector<Tree> MeanCorrectedBooster::next() {
  std::vector<Tree> trees = booster_.next();
  if (!trees.empty() && round_++ % stride_ == stride_ / 2) {
    for (const auto& pilot : pilots_) pilot->next();
  }
  return trees;
}

TargetScale MeanCorrectedBooster::scale() const {
  const std::span<const double> scores = pilots_.back()->scores();
  std::vector<double> predictions(scores.begin(), scores.end());
  for (const uint32_t row : half_) predictions[row] = pilots_[0]->scores()[row];
  TargetScale scale = booster_.scale();
  scale.toPredictions(predictions);
  scale.factor = scale.ratioOfMeans(fold_, predictions);
  return scale;
}

}  // namespace foldrace::trees
