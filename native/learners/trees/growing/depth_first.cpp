#include "learners/trees/growing/depth_first.h"

#include <algorithm>
#include <numeric>

namespace foldrace::trees {

DepthFirstGrower::DepthFirstGrower(const BinnedFold& binned, const DepthFirstOptions& options,
                                   std::shared_ptr<const PositionTable> positions)
    : binned_(binned),
      options_(options),
      partition_(binned.train.rows() + 1),
      nodeSearch_(binned, rules_, options.featuresPerNode, std::move(positions)) {
  rules_.randomCuts = options.randomCuts;
  rules_.randomTies = true;
}

// A row that the bootstrap draws twice weighs double but counts once, as in scikit-learn.
Cell DepthFirstGrower::sampleRows(const Targets& targets, uint64_t seed) {
  const Buffer<Cell>& cells = targets.cells();
  const auto count = static_cast<uint32_t>(binned_.train.rows());
  uint32_t* rows = partition_.data();
  cells_ = {cells.data()};
  if (!options_.bootstrap && !targets.isCounted()) {
    std::iota(rows, rows + count, 0);
    return sumOf(cells);
  }
  repeats_.assign(count, options_.bootstrap ? 0 : 1);
  uint8_t* repeats = repeats_.data();
  Random random(seed);
  for (uint32_t left = options_.bootstrap ? count : 0; left > 0; --left)
    ++repeats[random.below(count)];
  for (uint32_t row = 0; row < count; ++row)
    repeats[row] = std::min(repeats[row], Targets::kMostRepeats);
  for (uint32_t row = 0; row < count; ++row) {
    *rows = row;
    rows += repeats[row] > 0 ? 1 : 0;
  }
  if (targets.isCounted()) {
    const int32_t* labels = targets.fold().labels.data();
    uint32_t draws = 0;
    uint32_t drawsOfOne = 0;
    for (uint32_t row = 0; row < count; ++row) {
      const uint32_t times = repeats[row];
      draws += times;
      drawsOfOne += times & (0 - static_cast<uint32_t>(labels[row]));
      repeats[row] = kindOfRow(times, labels[row]);
    }
    cells_.kinds = repeats;
    return Counts::of(static_cast<size_t>(rows - partition_.data()), draws, drawsOfOne)
        .toCell(targets.fixed());
  }
  if (repeatedCells_.empty()) repeatedCells_ = Buffer<Cell>(count);
  Cell* repeated = repeatedCells_.data();
  const Cell* once = cells.data();
  cells_ = {repeated};
  Cell total = {};
  for (uint32_t row = 0; row < count; ++row) {
    const int64_t times = repeats[row];
    const Cell cell = {once[row].sum * times,
                       (once[row].weightAndCount - 1) * times + (times > 0 ? 1 : 0)};
    repeated[row] = cell;
    total.sum += cell.sum;
    total.weightAndCount += cell.weightAndCount;
  }
  return total;
}

// Returns whether the node is pure.
bool DepthFirstGrower::setValue(const Targets& targets, const Pending& pending, NodeRows& node,
                                Tree& tree) {
  const Fold& fold = targets.fold();
  const int64_t weight = rules_.fixed.weight(pending.total);
  if (targets.manyClasses()) {
    classes_.tally(node.rows, cells_.cells, fold.labels.data(), fold.classes, rules_.fixed);
    node.classes = &classes_;
    tree.setShares(pending.node, classes_.shares());
    return classes_.size() == 1;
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

Tree DepthFirstGrower::grow(const Targets& targets, uint64_t seed) {
  Context& context = targets.fold().context;
  rules_.fixed = targets.fixed();
  rules_.limits = {rules_.fixed.countBits, static_cast<int64_t>(options_.minLeaf), 1, 0};
  Tree tree;
  tree.reserve(lastSize_ + lastSize_ / 8);
  std::vector<Pending> stack = {
      {0, 0, 0, deriveSeed(seed, 1), sampleRows(targets, deriveSeed(seed, 0))}};
  while (!stack.empty()) {
    // Read in place: a copy would wait for the stores that have just made it.
    Pending& pending = stack.back();
    const size_t end = pending.begin + rules_.fixed.count(pending.total);
    NodeRows node{partition_.range(pending.begin, end), cells_};
    tree.setCover(pending.node, node.rows.size());
    const bool pure = setValue(targets, pending, node, tree);
    if (pure || pending.depth >= options_.maxDepth || node.rows.size() < 2 * options_.minLeaf) {
      stack.pop_back();
      continue;
    }
    if (node.rows.size() >= 64) context.poll();
    SplitSearch search(*binned_.binner, rules_, pending.total, pending.seed, node.classes);
    nodeSearch_.run(context, node, pending.seed, pending.constant, search);
    const Split& split = search.best();
    if (!split.found()) {
      stack.pop_back();
      continue;
    }
    // With two classes, a leaf needs its total alone.
    if (targets.fold().classes != 2 || pending.depth + 1 < options_.maxDepth) {
      partition_.split(context, pending.begin, end, binned_.train.column(split.feature),
                       split.leftBins());
    }
    const uint32_t left = tree.split(pending.node, split.feature, split.rule, split.categories);
    const Pending parent = pending;
    const size_t middle = parent.begin + rules_.fixed.count(split.left);
    pending = {left + 1,
               middle,
               parent.depth + 1,
               deriveSeed(~parent.seed, UINT32_MAX),
               parent.total - split.left,
               parent.constant};
    stack.push_back({left, parent.begin, parent.depth + 1, deriveSeed(parent.seed, UINT32_MAX),
                     split.left, parent.constant});
  }
  tree.finish();
  lastSize_ = tree.size();
  return tree;
}

}  // namespace foldrace::trees
