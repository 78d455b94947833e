#include "learners/trees/growing/depth_first.h"

#include <algorithm>
#include <numeric>

namespace foldrace::trees {
namespace {

constexpr uint32_t kAbsent = UINT32_MAX;

}  // namespace

DepthFirstGrower::DepthFirstGrower(const BinnedFold& binned, const DepthFirstOptions& options)
    : binned_(binned),
      options_(options),
      partition_(binned.train.rows() + 1),
      draw_(binned.binner->size()),
      scanner_(*binned.binner, binned.train, rules_.fixed),
      smallNodes_(*binned.binner, binned.train, rules_, scanner_),
      helperScanners_([this] {
        return std::make_unique<NodeScanner>(*binned_.binner, binned_.train, rules_.fixed);
      }) {
  options_.featuresPerNode = std::min(options.featuresPerNode, binned.binner->size());
  rules_.randomCuts = options.randomCuts;
}

// A row that the bootstrap draws twice weighs double but counts once, as in scikit-learn.
Cell DepthFirstGrower::sampleRows(const Targets& targets, uint64_t seed) {
  const Buffer<Cell>& cells = targets.cells();
  const auto count = static_cast<uint32_t>(cells.size());
  uint32_t* rows = partition_.data();
  if (!options_.bootstrap) {
    cells_ = cells.data();
    std::iota(rows, rows + count, 0);
    return sumOf(cells);
  }
  repeats_.assign(count, 0);
  uint8_t* repeats = repeats_.data();
  Random random(seed);
  for (uint32_t i = 0; i < count; ++i) ++repeats[random.below(count)];
  if (repeatedCells_.empty()) repeatedCells_ = Buffer<Cell>(count);
  Cell* repeated = repeatedCells_.data();
  cells_ = repeated;
  Cell total = {};
  for (uint32_t row = 0; row < count; ++row) {
    const int64_t times = std::min(repeats[row], Targets::kMostRepeats);
    const int64_t drawn = times > 0 ? 1 : 0;
    const Cell cell{cells[row].sum * times, (cells[row].weightAndCount - 1) * times + drawn};
    repeated[row] = cell;
    total.sum += cell.sum;
    total.weightAndCount += cell.weightAndCount;
    *rows = row;
    rows += drawn;
  }
  return total;
}

// Deep nodes hold few of the classes, so each numbers its own.
void DepthFirstGrower::tallyClasses(const Fold& fold, NodeRows& node) {
  classPlaces_.resize(fold.classes, kAbsent);
  localLabels_.resize(fold.train.size());
  classTotals_.clear();
  shares_.clear();
  for (size_t i = 0; i < node.rows.size(); ++i) {
    const uint32_t row = node.rows[i];
    uint32_t& place = classPlaces_[fold.labels[row]];
    if (place == kAbsent) {
      place = static_cast<uint32_t>(shares_.size());
      shares_.push_back({static_cast<uint32_t>(fold.labels[row]), 0});
      classTotals_.push_back(0);
    }
    localLabels_[i] = place;
    classTotals_[place] += static_cast<double>(rules_.fixed.weight(cells_[row]));
  }
  for (const ClassShare& share : shares_) classPlaces_[share.label] = kAbsent;
  node.classes = shares_.size();
  node.labels = localLabels_.data();
}

// Returns whether the node is pure.
bool DepthFirstGrower::setValue(const Targets& targets, const Pending& pending, NodeRows& node,
                                Tree& tree) {
  const Fold& fold = targets.fold();
  const int64_t weight = rules_.fixed.weight(pending.total);
  if (targets.manyClasses()) {
    tallyClasses(fold, node);
    for (size_t k = 0; k < shares_.size(); ++k)
      shares_[k].share = classTotals_[k] / static_cast<double>(weight);
    tree.setShares(pending.node, shares_);
    return node.classes == 1;
  }
  if (fold.classes > 0) {
    tree.setValue(pending.node, targets.mean(pending.total));
    return pending.total.sum == 0 || pending.total.sum == weight;
  }
  const double first = fold.values[node.rows[0]];
  const bool pure =
      std::ranges::all_of(node.rows, [&](uint32_t row) { return fold.values[row] == first; });
  tree.setValue(pending.node, pure ? first : targets.mean(pending.total));
  return pure;
}

Split DepthFirstGrower::findSplit(Context& context, Pending& pending, const NodeRows& node) {
  draw_.restart(pending.seed);
  SplitSearch search(*binned_.binner, rules_, pending.total, pending.seed, classTotals_);
  if (!SmallNodeScanner::suits(node)) {
    const Split best = scanLarge(context, node, search, pending.constant);
    if (best.found()) return best;
  } else if (node.rows.size() > 2) {
    if (!pending.belowSmall) smallNodes_.enter(node, options_.featuresPerNode);
    smallNodes_.scan(node, draw_.next(options_.featuresPerNode), search, pending.constant);
  }
  // Where none of the drawn features can split the node, the others get their turn. Two rows
  // come straight here: all their splits score alike, so the first wins.
  while (!search.best().found() && draw_.remaining() > 0) {
    const std::span<const uint32_t> feature = draw_.next(1);
    const uint8_t* column = binned_.train.column(feature[0]);
    if (node.rows.size() > 2 || column[node.rows[0]] != column[node.rows[1]])
      scanner_.scan(node, feature, search);
  }
  return search.best();
}

Split DepthFirstGrower::scanLarge(Context& context, const NodeRows& node, SplitSearch search,
                                  FeatureSet& constant) {
  constexpr size_t kParallelRows = 16384;
  varying_.clear();
  for (const uint32_t feature : draw_.next(options_.featuresPerNode)) {
    if ((constant & bitOf(feature)) == 0) varying_.push_back(feature);
  }
  const std::span<const uint32_t> features = varying_;
  const size_t batches =
      (features.size() + NodeScanner::kMostFeatures - 1) / NodeScanner::kMostFeatures;
  const auto batch = [&](size_t index) {
    const size_t begin = index * NodeScanner::kMostFeatures;
    return features.subspan(begin, std::min(NodeScanner::kMostFeatures, features.size() - begin));
  };
  if (node.rows.size() < kParallelRows) {
    for (size_t index = 0; index < batches; ++index)
      constant |= scanner_.scan(node, batch(index), search);
    return search.best();
  }
  std::vector<SplitSearch> searches(batches, search);
  std::vector<FeatureSet> found(batches);
  context.parallelFor(batches, [&](size_t index) {
    helperScanners_.with([&](NodeScanner& scanner) {
      found[index] = scanner.scan(node, batch(index), searches[index]);
    });
  });
  for (const FeatureSet each : found) constant |= each;
  const auto scoreOf = [](const SplitSearch& each) { return each.best().score; };
  return std::ranges::max_element(searches, {}, scoreOf)->best();
}

Tree DepthFirstGrower::grow(const Targets& targets, uint64_t seed) {
  Context& context = targets.fold().context;
  rules_.fixed = targets.fixed();
  rules_.limits = {rules_.fixed.countBits, static_cast<int64_t>(options_.minLeaf), 1, 0};
  Tree tree;
  tree.reserve(lastSize_ + lastSize_ / 8);
  std::vector<Pending> stack = {
      {0, 0, 0, deriveSeed(seed, 1), sampleRows(targets, deriveSeed(seed, 0))}};
  while (!stack.empty()) {
    Pending pending = stack.back();
    stack.pop_back();
    const size_t end = pending.begin + rules_.fixed.count(pending.total);
    NodeRows node{partition_.range(pending.begin, end), cells_};
    tree.setCover(pending.node, node.rows.size());
    const bool pure = setValue(targets, pending, node, tree);
    if (pure || pending.depth >= options_.maxDepth || node.rows.size() < 2 * options_.minLeaf)
      continue;
    if (node.rows.size() >= 64) context.poll();
    const Split split = findSplit(context, pending, node);
    if (!split.found()) continue;
    partition_.split(context, pending.begin, end, binned_.train.column(split.feature),
                     split.leftBins());
    const uint32_t left = tree.split(pending.node, split.feature, split.rule, split.categories);
    const bool small = SmallNodeScanner::suits(node);
    stack.push_back({left + 1, pending.begin + rules_.fixed.count(split.left), pending.depth + 1,
                     deriveSeed(~pending.seed, UINT32_MAX), pending.total - split.left,
                     pending.constant, small});
    stack.push_back({left, pending.begin, pending.depth + 1, deriveSeed(pending.seed, UINT32_MAX),
                     split.left, pending.constant, small});
  }
  tree.finish();
  lastSize_ = tree.size();
  return tree;
}

}  // namespace foldrace::trees
