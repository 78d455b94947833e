#include "metrics/hard_labels.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace foldrace::metrics {
namespace {

// One class against the rest. Far smaller than a confusion matrix where classes are many.
struct Tally {
  double hits = 0;
  double misses = 0;
  double falseAlarms = 0;
  bool seen = false;

  double actual() const { return hits + misses; }
  double predicted() const { return hits + falseAlarms; }
};

std::vector<Tally> tallyClasses(const Truth& truth, std::span<const int32_t> predicted) {
  std::vector<Tally> tallies(truth.classes);
  for (size_t row = 0; row < predicted.size(); ++row) {
    const double weight = truth.weights.empty() ? 1 : truth.weights[row];
    const double right = weight * static_cast<int>(truth.labels[row] == predicted[row]);
    Tally& actual = tallies[truth.labels[row]];
    Tally& guessed = tallies[predicted[row]];
    actual.hits += right;
    actual.misses += weight - right;
    guessed.falseAlarms += weight - right;
    actual.seen = guessed.seen = true;
  }
  return tallies;
}

double ratioOrZero(double part, double whole) { return whole > 0 ? part / whole : 0; }

// Gorodkin's R_K (2004), which is Matthews' coefficient with two classes.
double matthews(const std::vector<Tally>& tallies, double total) {
  double totalPredicted = 0;
  for (const Tally& tally : tallies) totalPredicted += tally.predicted();
  double covariance = 0;
  double actualSpread = 0;
  double predictedSpread = 0;
  for (const Tally& tally : tallies) {
    // Each share has its own total, so that a lone class has exactly 1.
    const double actual = tally.actual() / total;
    const double predicted = tally.predicted() / totalPredicted;
    covariance += tally.hits / total - actual * predicted;
    actualSpread += actual * (1 - actual);
    predictedSpread += predicted * (1 - predicted);
  }
  return std::clamp(ratioOrZero(covariance, std::sqrt(actualSpread * predictedSpread)), -1.0, 1.0);
}

}  // namespace

Buffer<int32_t> likeliestClasses(std::span<const double> scores, size_t classes) {
  Buffer<int32_t> likeliest(scores.size() / classes);
  bool anyNaN = false;
  for (size_t row = 0; row < likeliest.size(); ++row) {
    double highest = -HUGE_VAL;
    int32_t best = 0;
    for (size_t column = 0; column < classes; ++column) {
      const double score = scores[row * classes + column];
      best += (static_cast<int32_t>(column) - best) * (score > highest);
      highest = std::max(highest, score);
      anyNaN |= std::isnan(score);
    }
    likeliest[row] = best;
  }
  if (anyNaN) refuseNaN(scores, classes);
  return likeliest;
}

void scoreHardLabels(const Truth& truth, std::span<const int32_t> predicted, Scores& scores) {
  const std::vector<Tally> tallies = tallyClasses(truth, predicted);
  const auto mean = [&](const auto& counts, const auto& whole) {
    double sum = 0;
    double classes = 0;
    for (const Tally& tally : tallies) {
      if (!counts(tally)) continue;
      sum += ratioOrZero(tally.hits, std::invoke(whole, tally));
      ++classes;
    }
    return sum / classes;
  };
  double total = 0;
  double hits = 0;
  for (const Tally& tally : tallies) {
    total += tally.actual();
    hits += tally.hits;
  }
  if (total == 0) return;
  const auto averaged = [&](const Tally& tally) {
    return truth.classes == 2 ? &tally == &tallies[truth.positive] : tally.seen;
  };
  scores[kAccuracy] = hits / total;
  scores[kBalancedAccuracy] = mean([](const Tally& t) { return t.actual() > 0; }, &Tally::actual);
  scores[kPrecision] = mean(averaged, &Tally::predicted);
  scores[kRecall] = mean(averaged, &Tally::actual);
  scores[kF1] = mean(averaged, [](const Tally& t) { return (t.actual() + t.predicted()) / 2; });
  scores[kMcc] = matthews(tallies, total);
}

std::vector<double> confusionMatrix(const Truth& truth, std::span<const int32_t> predicted) {
  std::vector<double> cells(truth.classes * truth.classes);
  for (size_t row = 0; row < predicted.size(); ++row) {
    cells[truth.labels[row] * truth.classes + predicted[row]] +=
        truth.weights.empty() ? 1 : truth.weights[row];
  }
  return cells;
}

}  // namespace foldrace::metrics
