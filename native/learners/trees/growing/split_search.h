#pragma once

// Finds a node's best split from its histograms, one feature at a time, for both growers. A number
// is cut between two neighbouring bins, and its missing values go to whichever side scores better.
// Categories are first ranked by their mean, and are then cut like a number. best_cut.h scores the
// cuts; the rules of the split, and the best one so far, are here.

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>

#include "base/random.h"
#include "learners/trees/growing/best_cut.h"
#include "learners/trees/growing/node_classes.h"
#include "learners/trees/model/rule.h"
#include "transforms/binner.h"

namespace foldrace::trees {

struct Split {
  double score = -1;  // as Cut::score
  uint32_t feature = 0;
  uint32_t rule = kAllLeft;
  BinSet categories;  // for kFirstSetRule
  Cell left = {};

  bool found() const { return score >= 0; }
  const BinSet& leftBins() const { return binsOfRule(rule, &categories); }
};

struct SplitRules {
  FixedPoint fixed;
  CutLimits limits = {};
  // Categories with fewer rows in the node go with the missing values.
  size_t leastCategoryRows = 1;
  // Added to a category's weight when categories are ranked, in a Cell's units.
  double categorySmoothing = 0;
  // Tries one random cut of each feature (Geurts, Ernst and Wehenkel, 2006).
  bool randomCuts = false;
  // The same for numbers alone, with each bin as likely as any other.
  bool randomBins = false;
  // Features that score alike draw lots, so that their order does not matter. Else the first wins.
  bool randomTies = false;
  // For each feature, +1 or -1 where a leaf's value, minus its mean, must rise or fall with it.
  std::span<const int8_t> directions;
};

// One feature's histogram in a node. Bins are ascending, and may be left out where empty.
struct FeatureHistogram {
  uint32_t feature;
  const Cell* cells;
  const uint8_t* bins;
  size_t size;
  Cell missing;
  // With more than two classes, as in a ClassHistogram.
  const int64_t* classSums = nullptr;
};

// Chris Wellons's lowbias32 hash, which is cheap in vectors.
inline uint32_t drawFor(uint32_t seed, uint32_t feature) {
  uint32_t bits = seed + feature * 0x9e3779b9;
  bits = (bits ^ bits >> 16) * 0x7feb352d;
  bits = (bits ^ bits >> 15) * 0x846ca68b;
  return bits ^ bits >> 16;
}

// A position from `lowest` up to just short of `highest`, by the upper half of `draw`.
inline int16_t positionBetween(int16_t lowest, int16_t highest, uint32_t draw) {
  return static_cast<int16_t>(lowest +
                              (static_cast<uint16_t>(highest - lowest) * (draw >> 16) >> 16));
}

// The last bin that is not past a position.
inline size_t binAt(const Binner::Column& column, int16_t position) {
  size_t bin = 0;
  for (size_t step = 128; step > 0; step /= 2)
    bin += step & (0 - static_cast<size_t>(column.positions[bin + step] <= position));
  return std::min(bin, column.bins - 1);
}

class SplitSearch {
 public:
  static constexpr size_t kMostAtOnce = 64;

  // `classes` is null unless the tree is over more than two classes.
  SplitSearch(const Binner& binner, const SplitRules& rules, Cell total, uint64_t seed,
              const NodeClasses* classes = nullptr)
      : binner_(binner), rules_(rules), total_(total), seed_(seed), classes_(classes) {}

  void consider(const FeatureHistogram& histogram);
  // The same for up to kMostAtOnce features in turn. Those with few bins are all scored first, so
  // that only the best one's cut need be found.
  template <class HistogramOf>
  void considerEach(std::span<const uint32_t> features, const HistogramOf& histogramOf) {
    CellRun runs[kMostAtOnce];
    size_t count = 0;
    uint64_t scoredFirst = 0;
    for (size_t i = 0; i < features.size(); ++i) {
      const FeatureHistogram histogram = histogramOf(features[i]);
      if (histogram.size >= kFewestBoundedCuts || !isPlain(histogram)) continue;
      runs[count++] = {histogram.cells, histogram.size};
      scoredFirst |= uint64_t{1} << i;
    }
    double scores[kMostAtOnce];
    if (count > 0) cutKernels().bestScores(runs, count, total_, rules_.limits, scores);
    double reached = std::max(best_.score, 0.0);
    for (const double score : std::span(scores, count)) reached = std::max(reached, score);
    for (size_t i = 0, next = 0; i < features.size(); ++i) {
      if ((scoredFirst >> i & 1) == 0 || scores[next++] >= reached)
        consider(histogramOf(features[i]));
    }
  }
  // Takes a number's threshold that was scored elsewhere. `missingLeft` is unset where the node has
  // no missing value of it.
  void consider(uint32_t feature, size_t lastLeftBin, const Cut& cut,
                std::optional<bool> missingLeft = {}) {
    if (!wins(cut.score, feature)) return;
    best_.score = cut.score;
    best_.feature = feature;
    best_.rule = static_cast<uint32_t>(lastLeftBin) +
                 (missingLeft.value_or(isLeftHeavier(cut)) ? 0 : kMissingRight);
    best_.left = cut.left;
  }
  void consider(const Split& split) {
    if (wins(split.score, split.feature)) best_ = split;
  }
  // Whether a feature's cut with this score would be the best so far.
  bool wins(double score, uint32_t feature) const {
    if (score != best_.score) return score > best_.score;
    return rules_.randomTies && best_.found() &&
           drawFor(tieSeed(), feature) > drawFor(tieSeed(), best_.feature);
  }
  const Split& best() const { return best_; }
  Cell total() const { return total_; }

  // For drawFor. The highest draw wins a tie.
  uint32_t tieSeed() const { return static_cast<uint32_t>(seed_ >> 32); }
  uint32_t cutSeed() const { return static_cast<uint32_t>(seed_); }
  // The last bin to go left of a value that is drawn evenly between two bins.
  size_t drawBin(uint32_t feature, size_t lowest, size_t highest) const;

 private:
  struct Choice {
    Cut cut;
    bool missingLeft;
  };

  Random randomFor(uint32_t feature) const { return Random(deriveSeed(seed_, feature)); }
  bool isLeftHeavier(const Cut& cut) const {
    return cut.left.weightAndCount >= (total_ - cut.left).weightAndCount;
  }
  // Whether the feature's split is simply the best cut of its cells, as they are.
  bool isPlain(const FeatureHistogram& histogram) const {
    return histogram.missing.empty() && !binner_[histogram.feature].categorical &&
           !rules_.randomCuts && !rules_.randomBins && classes_ == nullptr &&
           rules_.directions.empty();
  }
  void considerNumbers(const FeatureHistogram& histogram);
  void considerCategories(const FeatureHistogram& histogram);
  void considerRanking(const FeatureHistogram& histogram, double* keys);
  Choice choose(const FeatureHistogram& histogram, size_t from, size_t to, Random* random) const;
  Cut monotoneCut(const FeatureHistogram& histogram, size_t from, size_t to, Cell start) const;
  Cut cutClasses(const FeatureHistogram& histogram, size_t from, size_t to, bool missingLeft,
                 Cell start) const;

  const Binner& binner_;
  const SplitRules& rules_;
  Cell total_;
  uint64_t seed_;
  const NodeClasses* classes_;
  Split best_;
};

}  // namespace foldrace::trees
