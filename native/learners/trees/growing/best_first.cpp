#include "learners/trees/growing/best_first.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <numeric>
#include <queue>

namespace foldrace::trees {
namespace {

// These three are scikit-learn's.
constexpr double kLeastHessian = 1e-3;
constexpr double kCategorySmoothing = 10;
constexpr size_t kLeastCategoryRows = 10;

constexpr auto kAllValueBins = [] {
  std::array<uint8_t, kValueBins> bins = {};
  std::iota(bins.begin(), bins.end(), 1);
  return bins;
}();

// A column derived from a monotone feature could undo its direction, so it is not split.
std::vector<uint32_t> usableColumns(const Table& table, const Binner& binner,
                                    const std::vector<double>& monotone) {
  std::vector<uint32_t> usable;
  for (uint32_t column = 0; column < binner.size(); ++column) {
    const auto isMonotone = [&](int32_t source) {
      return source >= 0 && !monotone.empty() && monotone[source] != 0;
    };
    if (std::ranges::none_of(table.features[binner.source(column)].madeFrom, isMonotone))
      usable.push_back(column);
  }
  return usable;
}

// Adding so many rows to the histograms that a node searches takes as long as storing all of its
// histograms, and subtracting them. A bin takes far longer where a tree's outgrow the cache.
size_t mostSmallRows(const Binner& binner, size_t searched, size_t leaves) {
  constexpr double kCachedBins = 1 << 19;
  double bins = 0;
  for (size_t column = 0; column < binner.size(); ++column)
    bins += static_cast<double>(binner[column].bins);
  const double rowsForABin = bins * static_cast<double>(leaves) > kCachedBins ? 2.5 : 0.3;
  return static_cast<size_t>(rowsForABin * bins /
                             static_cast<double>(std::max<size_t>(searched, 1)));
}

FeatureHistogram histogramIn(const Cell* cells, uint32_t feature, const Binner& binner) {
  return {feature, cells + 1, kAllValueBins.data(), binner[feature].bins - 1, cells[0]};
}

}  // namespace

BestFirstGrower::BestFirstGrower(Fold& fold, const BestFirstOptions& options)
    : context_(fold.context),
      binned_(BinnedFold::of(fold, options.binCopies)),
      options_(options),
      builder_(fold, options.binCopies),
      leafRows_(fold.train.size()),
      usable_(usableColumns(fold.table, *binned_->binner, options.monotone)),
      featuresPerNode_(featuresInShare(options.featureFraction, usable_.size())),
      // A peer holds only some of a leaf's rows.
      mostSmallRows_(fold.partitioned != nullptr
                         ? 0
                         : mostSmallRows(*binned_->binner, featuresPerNode_, options.leaves)),
      draw_(usable_.size()) {
  for (size_t column = 0; !options.monotone.empty() && column < binned_->binner->size(); ++column) {
    const uint32_t source = binned_->binner->source(column);
    directions_.push_back(
        static_cast<int8_t>(source < options.monotone.size() ? options.monotone[source] : 0));
  }
  rules_.directions = directions_;
  rules_.randomBins = options.randomCuts;
  rules_.leastCategoryRows = std::min(kLeastCategoryRows, options.minLeaf);
}

bool BestFirstGrower::maySplit(const Leaf& leaf) const {
  return leaves_.size() < options_.leaves && leaf.depth < options_.maxDepth &&
         rules_.fixed.count(leaf.total) >= 2 * options_.minLeaf &&
         rules_.fixed.weight(leaf.total) >= 2 * rules_.limits.minWeight;
}

// A few features at a time, whose histograms then stay in the fastest cache.
void BestFirstGrower::searchRows(const Cell* cells, std::span<const uint32_t> rows,
                                 std::span<const uint32_t> features, SplitSearch& search) const {
  constexpr size_t kAtOnce = 4;
  const Binner& binner = *binned_->binner;
  alignas(64) Cell histograms[kAtOnce][kHistogramStride];
  for (size_t first = 0; first < features.size(); first += kAtOnce) {
    const auto some = features.subspan(first, std::min(kAtOnce, features.size() - first));
    const uint8_t* columns[kAtOnce];
    for (size_t slot = 0; slot < kAtOnce; ++slot) {
      const uint32_t feature = some[std::min(slot, some.size() - 1)];
      columns[slot] = binned_->train.column(feature);
      std::memset(histograms[slot], 0, binner[feature].bins * sizeof(Cell));
    }
    for (const size_t row : rows) {
      const Cell cell = cells[row];
#pragma GCC unroll 4
      for (size_t slot = 0; slot < kAtOnce; ++slot) histograms[slot][columns[slot][row]] += cell;
    }
    search.considerEach(some, [&](uint32_t feature) {
      return histogramIn(histograms[std::ranges::find(some, feature) - some.begin()], feature,
                         binner);
    });
  }
}

void BestFirstGrower::findSplit(const Cell* cells, Leaf& leaf, uint64_t seed) {
  if (!maySplit(leaf)) return builder_.recycle(std::exchange(leaf.histograms, {}));
  const Binner& binner = *binned_->binner;
  draw_.restart(deriveSeed(seed, leaf.node));
  std::span<const uint32_t> features = usable_;
  if (featuresPerNode_ < usable_.size()) {
    drawn_.clear();
    for (const uint32_t place : draw_.next(featuresPerNode_)) drawn_.push_back(usable_[place]);
    features = drawn_;
  }

  constexpr size_t kGroup = SplitSearch::kMostAtOnce;
  const auto rows = leaf.histograms.empty() ? rowsOf(leaf) : std::span<const uint32_t>();
  groupSplits_.resize((features.size() + kGroup - 1) / kGroup);
  context_.parallelRanges(features.size(), kGroup, [&](size_t begin, size_t end) {
    SplitSearch search(binner, rules_, leaf.total, deriveSeed(~seed, leaf.node));
    const auto some = features.subspan(begin, end - begin);
    if (leaf.histograms.empty()) {
      searchRows(cells, rows, some, search);
    } else {
      search.considerEach(some, [&](uint32_t feature) {
        return histogramIn(&leaf.histograms[feature * kHistogramStride], feature, binner);
      });
    }
    groupSplits_[begin / kGroup] = search.best();
  });
  leaf.split = *std::ranges::max_element(groupSplits_, {}, &Split::score);

  // G₁²/(H₁+λ) + G₂²/(H₂+λ) - G²/(H+λ), from the cut's score.
  const double l2 = rules_.limits.l2;
  const auto sum = static_cast<double>(leaf.total.sum);
  const double weight = static_cast<double>(rules_.fixed.weight(leaf.total)) + l2;
  leaf.gain = (leaf.split.score - sum * sum * (l2 / weight)) / (weight + l2);
  if (!(leaf.gain > 0) || isSmall(leaf) || builder_.crowded())
    builder_.recycle(std::exchange(leaf.histograms, {}));
}

void BestFirstGrower::buildChildren(const Cell* cells, Histograms parent, Leaf& smaller,
                                    Leaf& larger) {
  const bool subtracting = maySplit(larger) && !parent.empty();
  const auto needsOwn = [&](const Leaf& leaf) { return maySplit(leaf) && !isSmall(leaf); };
  if (subtracting || needsOwn(smaller)) smaller.histograms = builder_.build(cells, rowsOf(smaller));
  if (subtracting) {
    builder_.subtract(parent, smaller.histograms);
    larger.histograms = std::move(parent);
    return;
  }
  builder_.recycle(std::move(parent));
  if (needsOwn(larger)) larger.histograms = builder_.build(cells, rowsOf(larger));
}

// A split on a monotone feature has its own children in order, but their descendants may cross.
// So each such split bounds the leaves below it, at the value midway between its children.
void BestFirstGrower::keepMonotone(Tree& tree) const {
  std::vector<double> weights(tree.size());
  std::vector<double> values(tree.size());
  for (const Leaf& leaf : leaves_) {
    weights[leaf.node] = static_cast<double>(rules_.fixed.weight(leaf.total));
    values[leaf.node] = tree.value(leaf.node);
  }
  for (size_t i = branches_.size(); i-- > 0;) {
    const auto [node, left, feature] = branches_[i];
    weights[node] = weights[left] + weights[left + 1];
    values[node] = values[left] * (weights[left] / weights[node]) +
                   values[left + 1] * (weights[left + 1] / weights[node]);
  }
  std::vector<double> lowest(tree.size(), -HUGE_VAL);
  std::vector<double> highest(tree.size(), HUGE_VAL);
  for (const auto [node, left, feature] : branches_) {
    lowest[left] = lowest[left + 1] = lowest[node];
    highest[left] = highest[left + 1] = highest[node];
    if (directions_[feature] == 0) continue;
    const double middle =
        std::clamp(values[left] / 2 + values[left + 1] / 2, lowest[node], highest[node]);
    const uint32_t lower = directions_[feature] > 0 ? left : left + 1;
    highest[lower] = lowest[2 * left + 1 - lower] = middle;
  }
  for (const Leaf& leaf : leaves_)
    tree.setValue(leaf.node, std::clamp(values[leaf.node], lowest[leaf.node], highest[leaf.node]));
}

Tree BestFirstGrower::grow(const Cell* cells, std::span<const uint32_t> rows,
                           const FixedPoint& fixed, uint64_t seed, const LeafStep& leafStep) {
  const double unit = options_.meanWeight * fixed.weightScale;
  rules_.fixed = fixed;
  rules_.categorySmoothing = kCategorySmoothing * unit;
  rules_.limits = {fixed.countBits, static_cast<int64_t>(options_.minLeaf),
                   std::max<int64_t>(1, static_cast<int64_t>(kLeastHessian * unit)),
                   std::min(options_.l2 * fixed.weightScale, 1e60)};

  leaves_.clear();
  branches_.clear();
  Leaf& root = leaves_.emplace_back();
  root.rows = leafRows_.start(context_, rows);
  root.histograms = builder_.build(cells, rows);
  root.total = sumOf({root.histograms.data(), (*binned_->binner)[0].bins});

  Tree tree;
  std::priority_queue<std::pair<double, size_t>> byGain;
  const auto enqueue = [&](size_t index) {
    findSplit(cells, leaves_[index], seed);
    if (leaves_[index].gain > 0) byGain.emplace(leaves_[index].gain, index);
  };
  enqueue(0);
  while (!byGain.empty() && leaves_.size() < options_.leaves) {
    const size_t index = byGain.top().second;
    byGain.pop();
    Leaf parent = std::move(leaves_[index]);
    const Split& split = parent.split;
    const Cell rightTotal = parent.total - split.left;
    const bool leftSmaller = fixed.count(split.left) <= fixed.count(rightTotal);
    const auto [leftRows, rightRows] = leafRows_.split(
        context_, parent.rows, binned_->train.column(split.feature), split.leftBins(), leftSmaller);
    const uint32_t node = tree.split(parent.node, split.feature, split.rule, split.categories);
    branches_.push_back({parent.node, node, split.feature});
    leaves_.push_back({node + 1, rightRows, parent.depth + 1, rightTotal, {}, 0, {}});
    Leaf& right = leaves_.back();
    Leaf& left = leaves_[index] = {node, leftRows, parent.depth + 1, split.left, {}, 0, {}};
    buildChildren(cells, std::move(parent.histograms), leftSmaller ? left : right,
                  leftSmaller ? right : left);
    enqueue(index);
    enqueue(leaves_.size() - 1);
  }

  for (Leaf& leaf : leaves_) {
    tree.setCover(leaf.node, fixed.count(leaf.total));
    // Only a root can be under the least hessian; its Newton step would be noise.
    const bool settled = fixed.weight(leaf.total) < rules_.limits.minWeight;
    if (!settled) {
      const double step =
          leafStep ? leafStep(rowsOf(leaf)) : -fixed.mean(leaf.total, rules_.limits.l2);
      tree.setValue(leaf.node,
                    std::clamp(options_.learningRate * step, -options_.maxStep, options_.maxStep));
    }
    builder_.recycle(std::exchange(leaf.histograms, {}));
  }
  if (!directions_.empty()) keepMonotone(tree);
  tree.finish();
  return tree;
}

// A block of sums at a time, so that it is in the cache while the leaves visit it out of order.
void BestFirstGrower::addLeafValues(const Tree& tree, double* sums) {
  constexpr size_t kBlockRows = 1 << 15;
  std::vector<std::span<const uint32_t>> lists(leaves_.size());
  const Leaf* unlisted = nullptr;
  for (size_t i = 0; i < leaves_.size(); ++i) {
    if (leafRows_.isUnlisted(leaves_[i].rows)) {
      unlisted = &leaves_[i];
    } else {
      lists[i] = rowsOf(leaves_[i]);
    }
  }
  const size_t rows = binned_->train.rows();
  context_.parallelRanges(rows, kBlockRows, [&](size_t begin, size_t end) {
    if (unlisted != nullptr) {
      partitionKernels().addWhereSet(leafRows_.unlisted() + begin / 64, end - begin,
                                     tree.value(unlisted->node), sums + begin);
    } else {
      // Real loads, since a processor drops prefetches that come this fast.
      [[maybe_unused]] volatile double fetched = 0;
      for (size_t row = begin; row < end; row += 8) fetched = sums[row];
    }
    for (size_t i = 0; i < lists.size(); ++i) {
      const double value = tree.value(leaves_[i].node);
      const auto first = begin == 0 ? lists[i].begin() : std::ranges::lower_bound(lists[i], begin);
      const auto last = end == rows ? lists[i].end() : std::ranges::lower_bound(lists[i], end);
#pragma GCC unroll 4
      for (const uint32_t row : std::span(first, last)) sums[row] += value;
    }
  });
}

}  // namespace foldrace::trees
