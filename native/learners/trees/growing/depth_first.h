#pragma once

#include <vector>

#include "base/pool.h"
#include "learners/trees/binned_fold.h"
#include "learners/trees/growing/feature_draw.h"
#include "learners/trees/growing/node_scanner.h"
#include "learners/trees/growing/row_partition.h"
#include "learners/trees/growing/small_node.h"
#include "learners/trees/growing/targets.h"

namespace foldrace::trees {

struct DepthFirstOptions {
  size_t maxDepth = SIZE_MAX;
  size_t minLeaf = 1;
  size_t featuresPerNode = SIZE_MAX;
  bool bootstrap = false;
  bool randomCuts = false;
};

// Grows CART trees (Breiman et al., 1984) until their nodes are pure. A node's seed comes from its
// path, and every node has a value, so a tree contains each shallower one.
class DepthFirstGrower {
 public:
  DepthFirstGrower(const BinnedFold& binned, const DepthFirstOptions& options);

  Tree grow(const Targets& targets, uint64_t seed);

 private:
  struct Pending {
    uint32_t node;
    size_t begin;
    size_t depth;
    uint64_t seed;
    Cell total;
    FeatureSet constant = 0;  // known to have one bin in the node
    bool belowSmall = false;  // whether its parent suited the SmallNodeScanner
  };

  Cell sampleRows(const Targets& targets, uint64_t seed);
  bool setValue(const Targets& targets, const Pending& pending, NodeRows& node, Tree& tree);
  void tallyClasses(const Fold& fold, NodeRows& node);
  Split findSplit(Context& context, Pending& pending, const NodeRows& node);
  Split scanLarge(Context& context, const NodeRows& node, SplitSearch search, FeatureSet& constant);

  const BinnedFold& binned_;
  DepthFirstOptions options_;
  SplitRules rules_;
  RowPartition partition_;
  FeatureDraw draw_;
  NodeScanner scanner_;
  SmallNodeScanner smallNodes_;
  Pool<NodeScanner> helperScanners_;
  std::vector<uint32_t> varying_;
  size_t lastSize_ = 0;
  const Cell* cells_ = nullptr;
  Buffer<Cell> repeatedCells_;
  std::vector<uint8_t> repeats_;
  std::vector<uint32_t> classPlaces_;
  std::vector<uint32_t> localLabels_;
  std::vector<double> classTotals_;
  std::vector<ClassShare> shares_;
};

}  // namespace foldrace::trees
