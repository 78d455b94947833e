// A resample is a new weight for each row: its own, times how often it was drawn. So all that
// depends on order or on a logarithm is done once, and a resample only adds weights up.
#include "metrics/evaluation.h"

#include <algorithm>
#include <functional>
#include <numeric>
#include <optional>
#include <unordered_map>

#include "base/buffer.h"
#include "metrics/areas.h"
#include "metrics/hard_labels.h"
#include "metrics/probability.h"
#include "metrics/ranking.h"
#include "metrics/scorer.h"

namespace foldrace::metrics {
namespace {

using Weights = std::span<const double>;

std::vector<double> totalsByPlace(std::span<const uint32_t> places, size_t count, Weights weights) {
  std::vector<double> totals(count);
  for (size_t row = 0; row < places.size(); ++row) totals[places[row]] += weights[row];
  return totals;
}

// One class against the rest. Each row has a place among the slots and gains of sumAreas.
class Ranking {
 public:
  Ranking() = default;
  Ranking(const Truth& truth, std::span<const double> values, size_t label)
      : places_(truth.labels.size()) {
    const auto scoreAt = [&](size_t row) { return values[row * truth.classes + label]; };
    const auto isPositive = [&](size_t row) {
      return static_cast<size_t>(truth.labels[row]) == label;
    };
    std::vector<double> steps;
    for (size_t row = 0; row < places_.size(); ++row) {
      if (isPositive(row)) steps.push_back(scoreAt(row));
    }
    std::ranges::sort(steps, std::greater());
    steps.erase(std::ranges::unique(steps).begin(), steps.end());
    distinct_ = steps.size();
    for (size_t row = 0; row < places_.size(); ++row) {
      const size_t step =
          std::ranges::lower_bound(steps, scoreAt(row), std::greater()) - steps.begin();
      const bool tied = step < distinct_ && steps[step] == scoreAt(row);
      places_[row] = static_cast<uint32_t>(isPositive(row) ? slots() + step : 2 * step + tied);
    }
  }

  Scores score(Weights weights) const {
    const std::vector<double> totals = totalsByPlace(places_, slots() + distinct_, weights);
    const double* gains = totals.data() + slots();
    const double negatives = std::accumulate(totals.data(), gains, 0.0);
    const Areas areas = sumAreas(distinct_, gains, totals.data(), 0, 0, negatives);
    Scores scores;
    if (negatives > 0 && areas.weight > 0) scoreAreas(areas, scores);
    return scores;
  }

 private:
  size_t slots() const { return 2 * distinct_ + 1; }

  std::vector<uint32_t> places_;
  size_t distinct_ = 0;
};

// Every classification metric of the same rows, under any weights.
class Reweighter {
 public:
  Reweighter(Context& context, const Truth& truth, const Predicted& predicted)
      : truth_(truth),
        rankings_(truth.classes == 2 ? 1 : truth.classes),
        losses_(truth.labels.size()),
        cellOf_(truth.labels.size()) {
    context.parallelFor(rankings_.size(), [&](size_t label) {
      rankings_[label] =
          Ranking(truth, predicted.values, truth.classes == 2 ? truth.positive : label);
    });
    std::unordered_map<size_t, uint32_t> known;
    for (size_t row = 0; row < cellOf_.size(); ++row) {
      if (row % kPollRows == 0) context.poll();
      Scores alone;
      scoreProbabilities({truth.classes, truth.positive, truth.labels.subspan(row, 1), {}, {}},
                         predicted.values.subspan(row * truth.classes, truth.classes), alone);
      losses_[row] = {alone[kLogLoss], alone[kBrier]};
      const Cell cell{truth.labels[row], predicted.decisions[row]};
      const auto [found, isNew] = known.try_emplace(cell.actual * truth.classes + cell.decided,
                                                    static_cast<uint32_t>(cells_.size()));
      if (isNew) cells_.push_back(cell);
      cellOf_[row] = found->second;
    }
  }

  void score(Weights weights, Scores& scores) const {
    std::vector<Scores> byClass;
    byClass.reserve(rankings_.size());
    for (const Ranking& ranking : rankings_) byClass.push_back(ranking.score(weights));
    averageOverClasses(std::move(byClass), scores);
    scoreCells(scoreLosses(weights, scores), scores);
  }

 private:
  static constexpr size_t kPollRows = 1 << 16;

  struct Loss {
    double log;
    double squared;
  };
  // Of the confusion matrix.
  struct Cell {
    int32_t actual;
    int32_t decided;
  };

  // Also gives each cell's weight: in one loop, the sums wait for their last adds together.
  std::vector<double> scoreLosses(Weights weights, Scores& scores) const {
    std::vector<double> totals(cells_.size());
    Loss sum{};
    double total = 0;
    for (size_t row = 0; row < weights.size(); ++row) {
      sum.log += weights[row] * losses_[row].log;
      sum.squared += weights[row] * losses_[row].squared;
      total += weights[row];
      totals[cellOf_[row]] += weights[row];
    }
    scores[kLogLoss] = sum.log / total;
    scores[kBrier] = sum.squared / total;
    return totals;
  }

  // Each cell that has weight stands as one row.
  void scoreCells(std::vector<double> totals, Scores& scores) const {
    std::vector<int32_t> actual;
    std::vector<int32_t> decided;
    for (size_t cell = 0; cell < cells_.size(); ++cell) {
      if (totals[cell] == 0) continue;
      actual.push_back(cells_[cell].actual);
      decided.push_back(cells_[cell].decided);
    }
    std::erase(totals, 0.0);
    scoreHardLabels({truth_.classes, truth_.positive, actual, {}, totals}, decided, scores);
  }

  Truth truth_;
  std::vector<Ranking> rankings_;
  std::vector<Loss> losses_;
  std::vector<Cell> cells_;
  std::vector<uint32_t> cellOf_;
};

std::vector<Scores> scoreResamples(Context& context, const Truth& truth, const Predicted& predicted,
                                   const Bootstrap& bootstrap, size_t count) {
  std::vector<Scores> resamples(count);
  if (resamples.empty()) return resamples;
  std::optional<Reweighter> reweighter;
  if (truth.classes > 0) reweighter.emplace(context, truth, predicted);
  context.parallelFor(resamples.size(), [&](size_t index) {
    const Buffer<double> drawn = bootstrap.drawWeights(index);
    const Weights weights(drawn.data(), drawn.size());
    if (reweighter) return reweighter->score(weights, resamples[index]);
    RegressionScorer({0, 0, {}, truth.values, weights})
        .score(predicted.values, true, resamples[index]);
  });
  return resamples;
}

bool judgesLabels(const std::string& name) {
  const Metric metric = metricNamed(name);
  return metric >= kAccuracy && metric <= kMcc;
}

Scores scoreRows(Context& context, const Truth& truth, const Predicted& predicted,
                 std::vector<std::string> names) {
  Scores scores;
  if (std::erase_if(names, judgesLabels) > 0) scoreHardLabels(truth, predicted.decisions, scores);
  const std::vector<double> others = Scorer(truth, names).score(context, predicted.values);
  for (size_t i = 0; i < names.size(); ++i) scores[metricNamed(names[i])] = others[i];
  return scores;
}

}  // namespace

std::vector<Estimate> estimateScores(Context& context, const Truth& truth,
                                     const Predicted& predicted,
                                     const std::vector<std::string>& names, Resampling resampling) {
  refuseNaN(predicted.values, std::max<size_t>(truth.classes, 1));
  const Scores whole = scoreRows(context, truth, predicted, names);
  const Bootstrap bootstrap(truth.labels.size() + truth.values.size(), truth.weights, resampling);
  const std::vector<Scores> resamples =
      scoreResamples(context, truth, predicted, bootstrap, resampling.count);
  std::vector<Estimate> estimates;
  for (const std::string& name : names) {
    const Metric metric = metricNamed(name);
    std::vector<double> resampled(resamples.size());
    std::ranges::transform(resamples, resampled.begin(),
                           [metric](const Scores& scores) { return scores[metric]; });
    const auto [low, high] = bootstrap.interval(metric, whole[metric], std::move(resampled));
    estimates.push_back({whole[metric], low, high});
  }
  return estimates;
}

}  // namespace foldrace::metrics
