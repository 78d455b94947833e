#include "learners/trees/growing/node_search.h"

#include <algorithm>
#include <utility>

namespace foldrace::trees {

NodeSearch::NodeSearch(const BinnedFold& binned, const SplitRules& rules, size_t featuresPerNode,
                       std::shared_ptr<const PositionTable> positions)
    : binner_(*binned.binner),
      bins_(binned.train),
      rules_(rules),
      featuresPerNode_(std::min(featuresPerNode, binner_.size())),
      draw_(binner_.size()),
      numbers_(binner_.size()),
      categories_(binner_.size()),
      unscanned_(binner_.size()),
      scanner_(binner_, bins_, rules.fixed),
      helperScanners_(
          [this] { return std::make_unique<HistogramScanner>(binner_, bins_, rules_.fixed); }),
      smallNodes_(bins_, rules),
      randomCuts_(binner_, bins_, rules, std::move(positions)) {
  sortByKind(draw_.next(binner_.size()));
}

void NodeSearch::sortByKind(std::span<const uint32_t> features) {
  numbers_.clear();
  categories_.clear();
  for (const uint32_t feature : features) {
    const bool categorical = binner_[feature].categorical;
    numbers_.addIf(!categorical, feature);
    categories_.addIf(categorical, feature);
  }
}

void NodeSearch::run(Context& context, const NodeRows& node, uint64_t seed, FeatureSet& constant,
                     SplitSearch& search) {
  const bool twoRows = node.rows.size() == 2;
  if (!twoRows && featuresPerNode_ == binner_.size())
    return scanDrawn(context, node, constant, search);
  draw_.restart(seed);
  if (!twoRows) {
    sortByKind(draw_.next(featuresPerNode_));
    scanDrawn(context, node, constant, search);
  }
  // Where none of the drawn features can split the node, the others get their turn. Two rows
  // come straight here: all their splits score alike, so the first wins.
  while (!search.best().found() && draw_.remaining() > 0) {
    const std::span<const uint32_t> feature = draw_.next(1);
    if ((constant & bitOf(feature[0])) != 0) continue;
    if (twoRows) {
      splitTwoRows(node, feature[0], search);
    } else {
      constant |= scanner_.scan(node, feature, search);
    }
  }
}

void NodeSearch::splitTwoRows(const NodeRows& node, uint32_t feature, SplitSearch& search) {
  const size_t first = bins_.column(feature)[node.rows[0]];
  const size_t second = bins_.column(feature)[node.rows[1]];
  if (first == second) return;
  const size_t lower = std::min(first, second);
  const size_t higher = first + second - lower;
  if (lower == 0 || binner_[feature].categorical) {
    scanner_.scan(node, {&feature, 1}, search);
    return;
  }
  const size_t bin =
      rules_.randomCuts ? search.drawBin(feature, lower, higher) : (lower + higher - 1) / 2;
  search.consider(feature, bin, {0, 0, node.cells[node.rows[first < second ? 0 : 1]]});
}

void NodeSearch::scanDrawn(Context& context, const NodeRows& node, FeatureSet& constant,
                           SplitSearch& search) {
  unscanned_.clear();
  const auto leaveVarying = [&](std::span<const uint32_t> features) {
    for (const uint32_t feature : features)
      unscanned_.addIf((constant & bitOf(feature)) == 0, feature);
  };
  const std::span<const uint32_t> numbers = numbers_.all();
  if (randomCuts_.suits(node)) {
    randomCuts_.scan(node, numbers, search);
  } else if (!rules_.randomCuts && SmallNodeScanner::suits(node, numbers.size())) {
    smallNodes_.scan(node, numbers, search, constant, unscanned_);
  } else {
    leaveVarying(numbers);
  }
  leaveVarying(categories_.all());
  if (!unscanned_.all().empty()) scanHistograms(context, node, constant, search);
}

void NodeSearch::scanHistograms(Context& context, const NodeRows& node, FeatureSet& constant,
                                SplitSearch& search) {
  constexpr size_t kParallelRows = 16384;
  constexpr size_t kBatch = HistogramScanner::kMostFeatures;
  const std::span<const uint32_t> features = unscanned_.all();
  const size_t batches = (features.size() + kBatch - 1) / kBatch;
  const auto batchAt = [&](size_t index) {
    return features.subspan(index * kBatch, std::min(kBatch, features.size() - index * kBatch));
  };
  if (node.rows.size() < kParallelRows) {
    for (size_t index = 0; index < batches; ++index)
      constant |= scanner_.scan(node, batchAt(index), search);
    return;
  }
  std::vector<SplitSearch> searches(batches, search);
  std::vector<FeatureSet> found(batches);
  context.parallelFor(batches, [&](size_t index) {
    helperScanners_.with([&](HistogramScanner& scanner) {
      found[index] = scanner.scan(node, batchAt(index), searches[index]);
    });
  });
  for (const FeatureSet each : found) constant |= each;
  for (const SplitSearch& each : searches) search.consider(each.best());
}

}  // namespace foldrace::trees
