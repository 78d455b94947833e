#include "metrics/fold_thresholds.h"

#include <array>

namespace foldrace::metrics {
namespace {

// Some rows' labels and weights, with the probability of the positive class.
struct Scored {
  void add(const Truth& truth, const TestedRows& split, size_t place) {
    const size_t row = split.rows[place];
    labels.push_back(truth.labels[row]);
    scores.push_back(split.predictions[2 * place + truth.positive]);
    if (!truth.weights.empty()) weights.push_back(truth.weights[row]);
    hasClass.at(labels.back()) |= weights.empty() || weights.back() > 0;
  }

  std::vector<int32_t> labels;
  std::vector<double> scores;
  std::vector<double> weights;
  std::array<bool, 2> hasClass = {};
};

double thresholdOn(Context& context, const Scored& rows, size_t positive,
                   const ThresholdRule& rule) {
  if (!rule.goal || !rows.hasClass[0] || !rows.hasClass[1]) return rule.fixed;
  const auto mark = markEqual(rows.labels.data(), static_cast<int32_t>(positive));
  return bestThreshold(context, {mark, rows.scores, rows.weights}, *rule.goal).withMargin;
}

// A threshold for the split's even places, and one for its odd places. They differ only where
// there is no other split, so that each half is tuned on the other.
std::array<double, 2> thresholdsFor(Context& context, const Truth& truth,
                                    std::span<const TestedRows> splits, size_t index,
                                    const ThresholdRule& rule) {
  if (!rule.goal) return {rule.fixed, rule.fixed};
  if (splits.size() == 1) {
    std::array<Scored, 2> halves;
    for (size_t place = 0; place < splits[0].rows.size(); ++place)
      halves.at(place % 2).add(truth, splits[0], place);
    return {thresholdOn(context, halves[1], truth.positive, rule),
            thresholdOn(context, halves[0], truth.positive, rule)};
  }
  // Repeated and shuffled splits test a row more than once.
  std::vector<bool> tested(truth.labels.size());
  for (const uint32_t row : splits[index].rows) tested[row] = true;
  Scored others;
  for (const TestedRows& split : rule.inTimeOrder&& index > 0 ? splits.first(index) : splits) {
    for (size_t place = 0; place < split.rows.size(); ++place) {
      if (!tested[split.rows[place]]) others.add(truth, split, place);
    }
  }
  const double threshold = thresholdOn(context, others, truth.positive, rule);
  return {threshold, threshold};
}

}  // namespace

std::vector<DecidedScores> scoreAtThreshold(Context& context, const Truth& truth,
                                            std::span<const TestedRows> splits,
                                            const ThresholdRule& rule) {
  std::vector<DecidedScores> scores(splits.size());
  context.parallelFor(splits.size(), [&](size_t index) {
    const std::array<double, 2> thresholds = thresholdsFor(context, truth, splits, index, rule);
    Scored own;
    std::vector<int32_t> decisions;
    for (size_t place = 0; place < splits[index].rows.size(); ++place) {
      own.add(truth, splits[index], place);
      const bool flagged = own.scores.back() >= thresholds.at(place % 2);
      decisions.push_back(static_cast<int32_t>(flagged ? truth.positive : 1 - truth.positive));
    }
    const Truth tested{2, truth.positive, own.labels, {}, own.weights};
    scoreHardLabels(tested, decisions, scores[index].scores);
    scores[index].confusion = confusionMatrix(tested, decisions);
  });
  return scores;
}

}  // namespace foldrace::metrics
