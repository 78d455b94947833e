#pragma once

#include <memory>
#include <vector>

#include "base/pool.h"
#include "learners/trees/binned_fold.h"
#include "learners/trees/growing/feature_draw.h"
#include "learners/trees/growing/random_cuts.h"
#include "learners/trees/growing/small_node.h"

namespace foldrace::trees {

// What a node's search learns for those of its descendants.
struct Lineage {
  FeatureSet constant = 0;  // known to have one bin in the node
  bool belowSmall = false;  // whether an ancestor suited the SmallNodeScanner
};

// Searches the nodes of a depth-first tree: draws each one's features, and gives them to the
// scanners that suit them and its size.
class NodeSearch {
 public:
  // `positions` is the RandomCutScanner's.
  NodeSearch(const BinnedFold& binned, const SplitRules& rules, size_t featuresPerNode,
             std::shared_ptr<const PositionTable> positions);

  void startTree() { kept_.clear(); }
  void run(Context& context, const NodeRows& node, uint64_t seed, Lineage& lineage,
           SplitSearch& search);

 private:
  void sortByKind(std::span<const uint32_t> features);
  void scanDrawn(Context& context, const NodeRows& node, Lineage& lineage, SplitSearch& search);
  void scanHistograms(Context& context, const NodeRows& node, FeatureSet& constant,
                      SplitSearch& search);
  void splitTwoRows(const NodeRows& node, uint32_t feature, SplitSearch& search);

  const Binner& binner_;
  const BinMatrix& bins_;
  const SplitRules& rules_;
  size_t featuresPerNode_;
  FeatureDraw draw_;
  // The node's features, by kind.
  FeatureList numbers_;
  FeatureList categories_;
  // Those that need histograms, and their batches for a NodeScanner.
  FeatureList unscanned_;
  std::vector<std::span<const uint32_t>> batches_;
  NodeScanner scanner_;
  Pool<NodeScanner> helperScanners_;
  KeptHistograms kept_;
  SmallNodeScanner smallNodes_;
  RandomCutScanner randomCuts_;
};

}  // namespace foldrace::trees
