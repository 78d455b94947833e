#include "learners/trees/growing/split_search.h"

#include <algorithm>
#include <numeric>
#include <vector>

#include "learners/trees/growing/class_cut.h"

namespace foldrace::trees {

void SplitSearch::consider(const FeatureHistogram& histogram) {
  if (histogram.size + (histogram.missing.empty() ? 0 : 1) < 2) return;
  if (binner_[histogram.feature].categorical) {
    considerCategories(histogram);
  } else {
    considerNumbers(histogram);
  }
}

size_t SplitSearch::drawBin(uint32_t feature, size_t lowest, size_t highest) const {
  const Binner::Column& column = binner_[feature];
  return binAt(column, positionBetween(column.positions[lowest], column.positions[highest],
                                       drawFor(cutSeed(), feature)));
}

// The best cut among the cells `from` to `to` - 1. Missing values go to the side that scores
// better, or to a random side. If the node has none, any met in prediction go to the heavier side.
SplitSearch::Choice SplitSearch::choose(const FeatureHistogram& histogram, size_t from, size_t to,
                                        Random* random) const {
  const Cell before =
      2 * from <= histogram.size
          ? sumOf({histogram.cells, from})
          : total_ - histogram.missing - sumOf({histogram.cells + from, histogram.size - from});
  const auto cut = [&](bool missingLeft) {
    const Cell start = before + (missingLeft ? histogram.missing : Cell{});
    if (classes_ != nullptr) return cutClasses(histogram, from, to, missingLeft, start);
    if (!rules_.directions.empty() && rules_.directions[histogram.feature] != 0)
      return monotoneCut(histogram, from, to, start);
    Cut best = cutKernels().bestCut(histogram.cells + from, to - from, start, total_, rules_.limits,
                                    best_.score);
    best.position += from;
    return best;
  };
  if (histogram.missing.empty()) {
    const Cut only = cut(false);
    return {only, isLeftHeavier(only)};
  }
  if (random != nullptr) {
    const bool missingLeft = to < histogram.size && random->below(2) == 0;
    return {cut(missingLeft), missingLeft};
  }
  const Cut right = cut(false);
  const Cut left = cut(true);
  return left.score > right.score ? Choice{left, true} : Choice{right, false};
}

Cut SplitSearch::monotoneCut(const FeatureHistogram& histogram, size_t from, size_t to,
                             Cell start) const {
  const int8_t direction = rules_.directions[histogram.feature];
  const auto mean = [&](Cell cell) { return rules_.fixed.mean(cell, rules_.limits.l2); };
  Cut best;
  for (size_t i = from; i < to; start += histogram.cells[i++]) {
    if (histogram.cells[i].empty() && i > from) continue;
    const Cut cut =
        cutKernels().bestCut(histogram.cells + i, 1, start, total_, rules_.limits, best_.score);
    if (cut.score > best.score && direction * (mean(cut.left) - mean(total_ - cut.left)) > 0)
      best = {cut.score, i, cut.left};
  }
  return best;
}

Cut SplitSearch::cutClasses(const FeatureHistogram& histogram, size_t from, size_t to,
                            bool missingLeft, Cell start) const {
  constexpr size_t kFewClasses = 64;
  const size_t classes = classes_->paddedSize();
  int64_t few[kFewClasses];
  std::vector<int64_t> many(classes > kFewClasses ? classes : 0);
  return classCutKernels().bestCut(
      {histogram.cells, histogram.bins, histogram.classSums, classes, classes_->totals()}, from, to,
      missingLeft, start, total_, rules_.limits, many.empty() ? few : many.data());
}

void SplitSearch::considerNumbers(const FeatureHistogram& histogram) {
  Choice choice;
  size_t drawnBin = 0;
  if (rules_.randomCuts) {
    Random random = randomFor(histogram.feature);
    drawnBin = drawBin(histogram.feature, histogram.bins[0], histogram.bins[histogram.size - 1]);
    const size_t end = std::upper_bound(histogram.bins, histogram.bins + histogram.size, drawnBin) -
                       histogram.bins;
    choice = choose(histogram, end - 1, end, &random);
  } else if (rules_.randomBins) {
    size_t first = 0;
    size_t last = histogram.size - 1;
    while (first < last && histogram.cells[first].empty()) ++first;
    while (first < last && histogram.cells[last].empty()) --last;
    first += randomFor(histogram.feature).below(static_cast<uint32_t>(last - first));
    choice = choose(histogram, first, first + 1, nullptr);
  } else if (isPlain(histogram)) {
    // The usual case. Most cuts lose, and are dropped before anything waits to copy them.
    const Cut cut = cutKernels().bestCut(histogram.cells, histogram.size, {}, total_, rules_.limits,
                                         best_.score);
    if (cut.score < 0) return;
    choice = {cut, isLeftHeavier(cut)};
  } else {
    choice = choose(histogram, 0, histogram.size, nullptr);
  }
  if (!wins(choice.cut.score, histogram.feature)) return;

  // The threshold goes midway through the bins that the node leaves empty.
  size_t next = choice.cut.position + 1;
  while (next < histogram.size && histogram.cells[next].empty()) ++next;
  const size_t midway = next < histogram.size
                            ? (histogram.bins[choice.cut.position] + histogram.bins[next] - 1) / 2
                            : kAllLeft;
  consider(histogram.feature, drawnBin > 0 ? drawnBin : midway, choice.cut, choice.missingLeft);
}

// Ranked by their mean, the best subset of categories is a prefix (Fisher, 1958). With more than
// two classes no one ranking is best, so those by the node's heaviest classes are tried.
void SplitSearch::considerCategories(const FeatureHistogram& histogram) {
  constexpr size_t kRankings = 4;
  double keys[kValueBins];
  const auto setKeys = [&](const auto& sumOf) {
    for (size_t i = 0; i < histogram.size; ++i) {
      keys[i] = sumOf(i) / (static_cast<double>(rules_.fixed.weight(histogram.cells[i])) +
                            rules_.categorySmoothing);
    }
  };
  if (rules_.randomCuts) {
    Random random(deriveSeed(~seed_, histogram.feature));
    std::generate_n(keys, histogram.size, [&] { return random.uniform(); });
    considerRanking(histogram, keys);
  } else if (classes_ == nullptr) {
    setKeys([&](size_t i) { return static_cast<double>(histogram.cells[i].sum); });
    considerRanking(histogram, keys);
  } else {
    const size_t classes = classes_->size();
    const double* totals = classes_->totals();
    std::vector<size_t> heaviest(classes);
    std::iota(heaviest.begin(), heaviest.end(), 0);
    std::ranges::stable_sort(heaviest, [&](size_t a, size_t b) { return totals[a] > totals[b]; });
    heaviest.resize(classes == 2 || histogram.size <= 2 ? 1 : std::min(classes, kRankings));
    for (const size_t k : heaviest) {
      setKeys([&](size_t i) {
        const int64_t sum = histogram.classSums[histogram.bins[i] * classes_->paddedSize() + k];
        return static_cast<double>(rules_.fixed.weight({0, sum}));
      });
      considerRanking(histogram, keys);
    }
  }
}

void SplitSearch::considerRanking(const FeatureHistogram& histogram, double* keys) {
  uint8_t order[kValueBins];
  uint8_t bins[kValueBins];
  Cell cells[kValueBins];
  FeatureHistogram ranked{histogram.feature,  cells, bins, 0, histogram.missing,
                          histogram.classSums};
  for (size_t i = 0; i < histogram.size; ++i) {
    if (rules_.fixed.count(histogram.cells[i]) < rules_.leastCategoryRows) {
      ranked.missing += histogram.cells[i];
    } else {
      order[ranked.size++] = static_cast<uint8_t>(i);
    }
  }
  if (ranked.size == 0) return;
  std::ranges::sort(order, order + ranked.size, {},
                    [&](uint8_t i) { return std::pair(keys[i], i); });
  for (size_t i = 0; i < ranked.size; ++i) {
    cells[i] = histogram.cells[order[i]];
    bins[i] = histogram.bins[order[i]];
  }

  Choice choice;
  if (rules_.randomCuts) {
    Random random = randomFor(histogram.feature);
    const size_t position = random.below(static_cast<uint32_t>(ranked.size - 1));
    choice = choose(ranked, position, position + 1, &random);
  } else {
    choice = choose(ranked, 0, ranked.size, nullptr);
  }
  if (!wins(choice.cut.score, histogram.feature)) return;

  // Categories that the node lacks go with the missing values.
  best_ = {choice.cut.score, histogram.feature, kFirstSetRule, {}, choice.cut.left};
  for (size_t i = 0; i < ranked.size; ++i) {
    if ((i <= choice.cut.position) != choice.missingLeft) best_.categories.add(bins[i]);
  }
  if (choice.missingLeft) best_.categories.invert();
}

}  // namespace foldrace::trees
