#pragma once

// Finds the best split of one node of a depth-first tree. It draws the node's features, and gives
// them to one of three scanners. Histograms (node_histograms.h) serve any feature of any node. But
// most nodes of a deep tree are small, and their numbers are faster to sort (small_node.h); and the
// one random cut of an extra tree needs neither (random_cuts.h). All three report to the same
// SplitSearch.

#include <memory>
#include <vector>

#include "base/pool.h"
#include "learners/trees/binned_fold.h"
#include "learners/trees/growing/feature_draw.h"
#include "learners/trees/growing/node_histograms.h"
#include "learners/trees/growing/random_cuts.h"
#include "learners/trees/growing/small_node.h"

namespace foldrace::trees {

class NodeSearch {
 public:
  // `positions` is the RandomCutScanner's.
  NodeSearch(const BinnedFold& binned, const SplitRules& rules, size_t featuresPerNode,
             std::shared_ptr<const PositionTable> positions);

  // `constant` has the features that are known to have one bin in the node, and so in its
  // descendants. They are skipped, and more are added.
  void run(Context& context, const NodeRows& node, uint64_t seed, FeatureSet& constant,
           SplitSearch& search);

 private:
  void sortByKind(std::span<const uint32_t> features);
  void scanDrawn(Context& context, const NodeRows& node, FeatureSet& constant, SplitSearch& search);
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
  FeatureList unscanned_;  // those that need histograms
  HistogramScanner scanner_;
  Pool<HistogramScanner> helperScanners_;
  SmallNodeScanner smallNodes_;
  RandomCutScanner randomCuts_;
};

}  // namespace foldrace::trees
