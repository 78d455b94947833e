#include "metrics/across_peers.h"

#include <algorithm>

#include "data/table.h"
#include "metrics/areas.h"
#include "metrics/curves.h"
#include "metrics/hard_labels.h"
#include "metrics/probability.h"

namespace foldrace::metrics {
namespace {

// One peer's range of the distinct scores, from the highest down, and the weight outside it.
struct ScoreRange {
  ScoreRange(Context& context, Peers& peers, const RankedRows& rows) {
    const Curve totals = rows.size() > 0 ? runningTotals(context, rows) : Curve();
    for (size_t at = totals.thresholds.size(); at > 1; --at) {
      points.push_back({totals.thresholds[at - 1], totals.x[at - 1] - totals.x[at - 2],
                        totals.y[at - 1] - totals.y[at - 2]});
    }
    dealByRange(peers, points);
    std::ranges::reverse(points);
    const std::vector<ScorePoint> byPeer = peers.gather<ScorePoint>({sumOf(points)});
    below = sumOf(std::span(byPeer).first(peers.rank));
    above = sumOf(std::span(byPeer).subspan(peers.rank + 1));
    all = sumOf(byPeer);
  }

  // At the last of their scores.
  static ScorePoint sumOf(std::span<const ScorePoint> some) {
    ScorePoint sum{some.empty() ? 0 : some.back().value, 0, 0};
    for (const ScorePoint& point : some) sum.add(point);
    return sum;
  }

  bool hasBothClasses() const { return all.negatives > 0 && all.positives > 0; }

  std::vector<ScorePoint> points;
  ScorePoint above = {};
  ScorePoint below = {};
  ScorePoint all = {};
};

Scores rankAcross(Context& context, Peers& peers, const RankedRows& rows) {
  const ScoreRange range(context, peers, rows);
  Scores scores;
  if (!range.hasBothClasses()) return scores;
  std::vector<double> gains(range.points.size());
  std::vector<double> slots(2 * gains.size());
  for (size_t at = 0; at < gains.size(); ++at) {
    gains[at] = range.points[at].positives;
    slots[2 * at + 1] = range.points[at].negatives;
  }
  const Areas own = sumAreas(gains.size(), gains.data(), slots.data(), range.above.positives,
                             range.above.negatives, range.all.negatives);
  std::vector<double> sums = {own.weight, own.falseAlarmRate, own.precision, own.earlierPrecision};
  peers.sumEach(sums);
  scoreAreas({sums[0], sums[1], sums[2], sums[3]}, scores);
  return scores;
}

// Replaces scores that are means over this peer's rows by the means over all rows.
void poolMeans(Peers& peers, double weight, std::initializer_list<Metric> metrics, Scores& scores) {
  const double total = peers.sum(weight);
  for (const Metric metric : metrics)
    scores[metric] = peers.sum(weight > 0 ? scores[metric] * (weight / total) : 0) /
                     (total > 0 ? 1 : kUndefined);
}

// Each cell of the confusion matrix stands as one row.
std::vector<double> scoreDecisions(Peers& peers, const Truth& truth,
                                   std::span<const int32_t> decisions, Scores& scores) {
  std::vector<double> cells = confusionMatrix(truth, decisions);
  peers.sumEach(cells);
  std::vector<int32_t> actual;
  std::vector<int32_t> decided;
  std::vector<double> weights;
  for (size_t cell = 0; cell < cells.size(); ++cell) {
    if (cells[cell] == 0) continue;
    actual.push_back(static_cast<int32_t>(cell / truth.classes));
    decided.push_back(static_cast<int32_t>(cell % truth.classes));
    weights.push_back(cells[cell]);
  }
  scoreHardLabels({truth.classes, truth.positive, actual, {}, weights}, decided, scores);
  return cells;
}

Scores scoreValues(Peers& peers, const Truth& truth, std::span<const double> predicted) {
  const size_t rows = predicted.size();
  const double total = peers.sum(totalWeight(truth.weights, rows));
  Scores scores;
  if (total == 0) return scores;
  const auto mean = [&](const auto& term) {
    return peers.exactSum(
        rows, [&](size_t row) { return term(row) * (weightAt(truth.weights, row) / total); });
  };
  // Measured from one of the values, a constant has no spread at all.
  const auto centred = [&](std::span<const double> values) {
    double greatest = -HUGE_VAL;
    for (size_t row = 0; row < rows; ++row) {
      if (weightAt(truth.weights, row) > 0) greatest = std::max(greatest, values[row]);
    }
    const double origin = peers.greatest(greatest);
    const double offset = mean([&](size_t row) { return values[row] - origin; });
    return [=](size_t row) { return values[row] - origin - offset; };
  };
  const auto error = [&](size_t row) { return predicted[row] - truth.values[row]; };
  const auto meanProduct = [&](const auto& first, const auto& second) {
    return mean([&](size_t row) { return first(row) * second(row); });
  };
  const auto actual = centred(truth.values);
  const auto guessed = centred(predicted);
  scores[kMse] = meanProduct(error, error);
  scores[kRmse] = std::sqrt(scores[kMse]);
  scores[kMae] = mean([&](size_t row) { return std::abs(error(row)); });
  const double variance = meanProduct(actual, actual);
  if (variance > 0) scores[kR2] = 1 - scores[kMse] / variance;
  const double scale = std::sqrt(variance) * std::sqrt(meanProduct(guessed, guessed));
  if (scale > 0) scores[kPearson] = std::clamp(meanProduct(actual, guessed) / scale, -1.0, 1.0);
  return scores;
}

}  // namespace

DecidedScores scoreAcross(Context& context, Peers& peers, const Truth& truth,
                          const Predicted& predicted) {
  if (truth.classes == 0) return {scoreValues(peers, truth, predicted.values), {}};
  DecidedScores pooled;
  std::vector<Scores> byClass;
  for (size_t label = 0; label < truth.classes; ++label) {
    if (truth.classes == 2 && label != truth.positive) continue;
    const auto mark = markEqual(truth.labels.data(), static_cast<int32_t>(label));
    byClass.push_back(
        rankAcross(context, peers, {mark, predicted.values, truth.weights, truth.classes, label}));
  }
  averageOverClasses(std::move(byClass), pooled.scores);
  const double weight = totalWeight(truth.weights, truth.labels.size());
  if (weight > 0) scoreProbabilities(truth, predicted.values, pooled.scores);
  poolMeans(peers, weight, {kLogLoss, kBrier}, pooled.scores);
  pooled.confusion = scoreDecisions(peers, truth, predicted.decisions, pooled.scores);
  return pooled;
}

// Each peer finds the best threshold within its range, where the other ranges stand as a point
// each. It keeps the highest and the lowest score on each side of that, with all of the side's
// weight.
std::vector<ScorePoint> condenseAcross(Context& context, Peers& peers, const RankedRows& rows,
                                       const ThresholdGoal& goal) {
  ScoreRange range(context, peers, rows);
  const std::span<const ScorePoint> points = range.points;
  size_t cut = 0;
  if (range.hasBothClasses()) {
    std::vector<int32_t> labels;
    std::vector<double> scores;
    std::vector<double> weights;
    const auto addRows = [&](double score, const ScorePoint& point) {
      labels.insert(labels.end(), {0, 1});
      scores.insert(scores.end(), {score, score});
      weights.insert(weights.end(), {point.negatives, point.positives});
    };
    addRows(2, range.above);
    addRows(-1, range.below);
    for (const ScorePoint& point : points) addRows(point.value, point);
    const double threshold =
        bestThreshold(context, {markEqual(labels.data(), 1), scores, weights}, goal).threshold;
    while (cut < points.size() && points[cut].value >= threshold) ++cut;
  }
  std::vector<ScorePoint> kept;
  for (const std::span<const ScorePoint> side : {points.first(cut), points.subspan(cut)}) {
    if (!side.empty()) kept.push_back(side[0]);
    if (side.size() > 1) kept.push_back(ScoreRange::sumOf(side.subspan(1)));
  }
  return peers.gather(std::move(kept));
}

}  // namespace foldrace::metrics
