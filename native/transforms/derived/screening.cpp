#include "transforms/derived/screening.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "algebra/functions.h"
#include "base/random.h"
#include "transforms/derived/target_means.h"

namespace foldrace {
namespace {

// With no more than this many values, every learner can tell them apart without help.
constexpr size_t kFewValues = 32;
// In standard errors. Noise passes about once in 10,000 tries.
constexpr double kSignificant = 3.75;
// Numbers that explain this share of the target are codes, however their counts vary.
constexpr double kLargeShare = 0.15;
constexpr size_t kMostScreenedNumbers = 8192;
constexpr size_t kMostPairedColumns = 12;
constexpr size_t kMostPairs = 12;
constexpr size_t kMostScreenedRows = 50000;

// The t statistic of the slope of the target on `pair`, once `a` and `b` are allowed for.
double partialT(const CrossFit& training, size_t output, std::span<const double> a,
                std::span<const double> b, std::span<const double> pair) {
  double products[4][4] = {};
  for (size_t i = 0; i < pair.size(); ++i) {
    const double terms[4] = {a[i], b[i], pair[i], training.targetsOf(i)[output]};
    for (size_t j = 0; j < 4; ++j) {
      for (size_t k = 0; k < 4; ++k) products[j][k] += training.weights[i] * terms[j] * terms[k];
    }
  }
  const double pairSquares = products[2][2];
  // Gaussian elimination of the first two terms.
  for (size_t pivot = 0; pivot < 2; ++pivot) {
    if (!(products[pivot][pivot] > 1e-12)) continue;
    for (size_t j = pivot + 1; j < 4; ++j) {
      for (size_t k = pivot + 1; k < 4; ++k)
        products[j][k] -= products[j][pivot] * products[pivot][k] / products[pivot][pivot];
    }
  }
  const double variance = products[2][2] * products[3][3] / static_cast<double>(pair.size());
  const bool isNew = products[2][2] > 1e-3 * pairSquares && variance > 0;
  return isNew ? products[2][3] / std::sqrt(variance) : 0;
}

// Some of a column's distinct numbers, with all of their rows.
struct NumberSample {
  std::vector<double> numbers;
  std::vector<std::pair<uint32_t, uint32_t>> rows;  // a place among the rows, and its number's
};

// Keeps ever fewer of the numbers, by their hash, until they are few enough.
NumberSample sampleNumbers(const Feature& feature, Rows rows) {
  for (uint64_t highest = UINT64_MAX;; highest /= 4) {
    KeyIndex index;
    NumberSample sample;
    for (uint32_t place = 0; place < rows.size() && index.size() <= kMostScreenedNumbers; ++place) {
      const double value = feature.values[rows[place]] + 0.0;
      const auto key = std::bit_cast<uint64_t>(value);
      if (std::isfinite(value) && Random(key).next() <= highest)
        sample.rows.emplace_back(place, index.add(key));
    }
    if (index.size() > kMostScreenedNumbers) continue;
    for (const uint64_t key : index.keys()) sample.numbers.push_back(std::bit_cast<double>(key));
    return sample;
  }
}

// Of the targets of the rows that hold one number.
struct Moments {
  double rows = 0;
  double sum = 0;
  double squares = 0;
  double fourths = 0;

  void add(double target) {
    ++rows;
    sum += target;
    squares += target * target;
    fourths += target * target * target * target;
  }
};

// Neighbouring quantities are about equally common, and neighbouring codes are not: this is von
// Neumann's ratio of the logs of the counts, below 1 where their autocorrelation is above a half.
bool countsVarySmoothly(std::span<const Moments> moments, std::span<const uint32_t> order) {
  std::vector<double> logs;
  for (const uint32_t number : order) logs.push_back(moments[number].rows);
  functionKernels().log(logs.data(), logs.size());
  const double mean =
      std::accumulate(logs.begin(), logs.end(), 0.0) / static_cast<double>(logs.size());
  double steps = 0;
  double spread = 0;
  for (size_t i = 1; i < logs.size(); ++i) {
    steps += (logs[i] - logs[i - 1]) * (logs[i] - logs[i - 1]);
    spread += (logs[i] - mean) * (logs[i] - mean);
  }
  return steps < spread;
}

}  // namespace

bool mayBeCodes(const Feature& feature, Rows rows) {
  for (size_t i = 0; i < std::min<size_t>(rows.size(), 64); ++i) {
    const double value = feature.values[rows[i]];
    if (std::isfinite(value) && value != std::floor(value)) return false;
  }
  return rows.size() > 2 * kFewValues;
}

bool areCodes(const Table& table, const CrossFit& training, uint32_t feature) {
  const NumberSample sample = sampleNumbers(table.features[feature], training.rows);
  const std::vector<double>& numbers = sample.numbers;
  if (numbers.size() <= kFewValues) return false;
  if (std::ranges::any_of(numbers, [](double each) { return each != std::floor(each); }))
    return false;
  std::vector<uint32_t> order(numbers.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](uint32_t number) { return numbers[number]; });

  // The products of the targets of two rows, summed over pairs with the same number, and over
  // pairs with neighbouring numbers. Each number counts by its rows, not by its pairs.
  double same = 0;
  double samePairs = 0;
  double sameVariance = 0;
  double beside = 0;
  double besidePairs = 0;
  double squares = 0;
  std::vector<Moments> moments;
  for (size_t k = 0; k < training.outputs; ++k) {
    moments.assign(numbers.size(), {});
    for (const auto& [place, number] : sample.rows)
      moments[number].add(training.targetsOf(place)[k]);
    for (size_t place = 0; place < order.size(); ++place) {
      const Moments& own = moments[order[place]];
      squares += own.squares;
      same += (own.sum * own.sum - own.squares) / own.rows;
      samePairs += own.rows - 1;
      sameVariance += 2 * (own.squares * own.squares - own.fourths) / (own.rows * own.rows);
      if (place == 0) continue;
      const Moments& before = moments[order[place - 1]];
      beside += own.sum * before.sum / std::sqrt(own.rows * before.rows);
      besidePairs += std::sqrt(own.rows * before.rows);
    }
  }
  // What neighbouring numbers share is a trend, which the number itself can tell.
  const double trend = std::max(beside, 0.0) * samePairs / besidePairs;
  const double own = same - trend;
  if (!(sameVariance > 0 && own > kSignificant * std::sqrt(sameVariance) && own > trend))
    return false;
  return own > kLargeShare * squares || !countsVarySmoothly(moments, order);
}

std::vector<CategoryKey> tellingPairs(Context& context, const Table& table, const CrossFit& all,
                                      std::vector<uint32_t> large,
                                      const std::vector<uint32_t>& small) {
  std::vector<uint32_t>& features = large;
  const size_t larges = std::min(large.size(), kMostPairedColumns);
  features.resize(larges);
  for (size_t i = 0; i < std::min(small.size(), kMostPairedColumns); ++i)
    features.push_back(small[i]);
  if (larges == 0 || features.size() < 2) return {};

  std::vector<uint32_t> rows;
  const CrossFit training = sampleOf(all, kMostScreenedRows / all.outputs, rows);
  const auto meansOf = [&](const CategoryKey& key) {
    Columns columns;
    const TargetMeans fitted(context, table, training, key, SIZE_MAX, columns);
    return columns;
  };
  std::vector<Columns> alone(features.size());
  context.parallelFor(alone.size(), [&](size_t i) { alone[i] = meansOf({features[i]}); });

  struct Tried {
    size_t a;
    size_t b;
    double score = 0;
  };
  std::vector<Tried> tried;
  for (size_t a = 0; a < larges; ++a) {
    for (size_t b = a + 1; b < features.size(); ++b) tried.push_back({a, b});
  }
  const auto keyOf = [&](const Tried& pair) {
    return CategoryKey{features[pair.a], CategoryKey::Of::kPair, features[pair.b], pair.b < larges};
  };
  context.parallelFor(tried.size(), [&](size_t index) {
    Tried& pair = tried[index];
    const Columns together = meansOf(keyOf(pair));
    for (size_t k = 0; k < training.outputs; ++k)
      pair.score += partialT(training, k, alone[pair.a][k], alone[pair.b][k], together[k]);
    pair.score /= std::sqrt(static_cast<double>(training.outputs));
  });
  std::ranges::stable_sort(tried, std::greater(), &Tried::score);
  std::vector<CategoryKey> chosen;
  const size_t most = std::max<size_t>(kMostPairs / training.outputs, 1);
  for (const Tried& pair : tried) {
    if (pair.score > kSignificant && chosen.size() < most) chosen.push_back(keyOf(pair));
  }
  return chosen;
}

}  // namespace foldrace
