#include "learners/boosting/regression_loss.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "algebra/ordered_sum.h"
#include "base/error.h"
#include "learners/boosting/gradients.h"
#include "metrics/error_sums.h"

namespace foldrace::trees {

RegressionLoss::RegressionLoss(const Fold& fold, const Settings& settings,
                               std::span<const double> weights)
    : fold_(fold),
      weights_(weights),
      totalWeight_(fold.weightOf(weights)),
      scale_(TargetScale::of(fold, settings)),
      targets_(fold.values) {
  const std::string& loss = settings.choice("loss");
  if (loss == "poisson") {
    kind_ = Kind::kPoisson;
    mean_ = fold.meanValue();
    if (fold.lowestValue() < 0 || !(mean_ > 0))
      throw Error("INVALID_DATA", "The `loss` poisson needs a target of 0 or more, and not all 0.");
    scale_ = {true, 0};
    initialScore_ = portableLog(mean_);
    return;
  }
  if (scale_.logarithmic) targets_ = transformed_ = scale_.toScores(fold.values);
  if (loss == "squared") {
    initialScore_ = fold.meanOf(targets_, weights_);
    return;
  }
  if (fold.partitioned != nullptr) {
    throw Error(
        "FIT_FAILED",
        "The `loss` " + loss +
            " needs each leaf's rows in one process. Over partitions, squared and poisson work.");
  }
  kind_ = Kind::kQuantile;
  if (loss == "quantile") quantile_ = settings.number("quantile");
  std::vector<uint32_t> rows(targets_.size());
  std::iota(rows.begin(), rows.end(), 0);
  initialScore_ = quantileOfResiduals(rows, std::vector<double>(rows.size()));
}

double RegressionLoss::lossAt(size_t row, double score) const {
  const double excess = score - targets_[row];
  if (kind_ == Kind::kSquared) return excess * excess;
  if (kind_ == Kind::kQuantile) return excess * (excess > 0 ? 1 - quantile_ : -quantile_);
  // Half the deviance, which is never below 0.
  const double target = targets_[row];
  return portableExp(score) - target +
         (target > DBL_MIN ? target * (portableLog(target) - score) : 0);
}

RegressionLoss::Derivatives RegressionLoss::derivativesAt(size_t row, double score) const {
  const double target = targets_[row];
  if (kind_ == Kind::kSquared) return {score - target, 1};
  // A row that is predicted exactly pulls neither way. Counted with those above it, a common lowest
  // value would give all rows one gradient, and leave nothing to split on.
  if (kind_ == Kind::kQuantile && score == target) return {0, 1};
  if (kind_ == Kind::kQuantile) return {score > target ? 1 - quantile_ : -quantile_, 1};
  // The true hessian is the prediction. With the target beside it, no step passes 2.
  const double predicted = portableExp(score);
  return {(predicted - target) / mean_, (predicted + target) / 2 / mean_};
}

// The weighted sums of the gradients' magnitudes, and of the hessians.
std::vector<double> RegressionLoss::derivativeTotals(std::span<const double> scores) const {
  if (fold_.partitioned != nullptr) {
    const auto total = [&](double Derivatives::* member) {
      return fold_.partitioned->peers.exactSum(scores.size(), [&](size_t row) {
        return std::abs(derivativesAt(row, scores[row]).*member) * weightAt(weights_, row);
      });
    };
    return {total(&Derivatives::gradient),
            kind_ == Kind::kPoisson ? total(&Derivatives::hessian) : totalWeight_};
  }
  return orderedSum(
      fold_.context, scores.size(), 16384, 2, [&](size_t begin, size_t end, double* sums) {
        if (kind_ == Kind::kSquared && weights_.empty()) {
          sums[0] = metrics::errorKernels()
                        .sum(&targets_[begin], &scores[begin], nullptr, end - begin, 0, 0)
                        .absoluteError;
          sums[1] = static_cast<double>(end - begin);
          return;
        }
        double gradients = 0;
        double hessians = 0;
        for (size_t row = begin; row < end; ++row) {
          const Derivatives own = derivativesAt(row, scores[row]);
          gradients += std::abs(own.gradient) * weightAt(weights_, row);
          hessians += own.hessian * weightAt(weights_, row);
        }
        sums[0] = gradients;
        sums[1] = hessians;
      });
}

FixedPoint RegressionLoss::fixedPoint(std::span<const double> scores) const {
  const std::vector<double> totals = derivativeTotals(scores);
  if (!std::isfinite(totals[0]))
    throw Error("FIT_FAILED", "Boosting diverged. Lower learningRate.");
  return {fold_.allRows, totals[0], kind_ == Kind::kPoisson ? totals[1] : totalWeight_};
}

void RegressionLoss::writeGradients(std::span<const double> scores, size_t begin, size_t end,
                                    const FixedPoint& fixed, Cell* cells) const {
  if (kind_ == Kind::kSquared) {
    return gradientKernels().squaredError(&scores[begin], &targets_[begin],
                                          weights_.empty() ? nullptr : &weights_[begin],
                                          end - begin, fixed, cells + begin);
  }
  for (size_t row = begin; row < end; ++row) {
    const auto [gradient, hessian] = derivativesAt(row, scores[row]);
    const double weight = weightAt(weights_, row);
    cells[row] = {
        static_cast<int64_t>(gradient * weight * fixed.sumScale),
        fixed.packRow(static_cast<int64_t>(std::max(hessian * weight * fixed.weightScale, 1.0)))};
  }
}

// The least residual at which the weight so far reaches the quantile's share.
double RegressionLoss::quantileOfResiduals(std::span<const uint32_t> rows,
                                           std::span<const double> scores) const {
  std::vector<std::pair<double, double>> residuals;
  residuals.reserve(rows.size());
  double wanted = 0;
  for (const uint32_t row : rows) {
    residuals.emplace_back(targets_[row] - scores[row], weightAt(weights_, row));
    wanted += quantile_ * residuals.back().second;
  }
  std::ranges::sort(residuals);
  for (const auto& [residual, weight] : residuals) {
    wanted -= weight;
    if (wanted <= 0) return residual;
  }
  return residuals.back().first;
}

BestFirstGrower::LeafStep RegressionLoss::leafStep(std::span<const double> scores) const {
  if (kind_ != Kind::kQuantile) return {};
  return
      [this, scores](std::span<const uint32_t> rows) { return quantileOfResiduals(rows, scores); };
}

}  // namespace foldrace::trees
