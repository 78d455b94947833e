#pragma once

#include <memory>
#include <vector>

#include "learners/boosting/booster.h"

namespace foldrace::trees {

// Boosting on the log of the target, with a factor that makes it predict the mean. The factor is
// the targets' mean over the predictions' mean. A booster's predictions for its own rows have
// absorbed part of the noise, which would make the factor too small. So two pilot boosters keep
// pace with it in fewer, longer steps. Each is fitted on half of the rows, and predicts the rest.
class MeanCorrectedBooster final : public Rounds {
 public:
  MeanCorrectedBooster(Fold& fold, const Settings& settings);

  static bool isWanted(const Settings& settings);
  // The booster's rounds for each of a pilot's.
  static size_t strideOf(const Settings& settings);

  std::vector<double> initialScores() const override { return booster_.initialScores(); }
  std::shared_ptr<const BinnedFold> binned() const override { return booster_.binned(); }
  TargetScale scale() const override;
  std::vector<Tree> next() override;

 private:
  const Fold& fold_;
  Booster booster_;
  size_t stride_;
  std::vector<uint32_t> half_;  // the rows that the first pilot does not see
  std::vector<std::unique_ptr<Booster>> pilots_;
  size_t round_ = 0;
};

}  // namespace foldrace::trees
