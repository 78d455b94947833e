#pragma once

// Grows CART trees (Breiman et al., 1984) for decision trees, forests and AdaBoost. Each node is
// searched (node_search.h) and its rows are divided (row_partition.h), until the nodes are pure or
// a limit is met. A node's seed comes from its path, and every node has a value, so a tree contains
// each shallower one.

#include <vector>

#include "learners/trees/growing/node_search.h"
#include "learners/trees/growing/row_partition.h"
#include "learners/trees/growing/targets.h"

namespace foldrace::trees {

struct DepthFirstOptions {
  size_t maxDepth = SIZE_MAX;
  size_t minLeaf = 1;
  size_t featuresPerNode = SIZE_MAX;
  bool bootstrap = false;
  bool randomCuts = false;
};

class DepthFirstGrower {
 public:
  // `positions` makes random cuts faster. Growers of the same rows share it.
  DepthFirstGrower(const BinnedFold& binned, const DepthFirstOptions& options,
                   std::shared_ptr<const PositionTable> positions = nullptr);

  Tree grow(const Targets& targets, uint64_t seed);

 private:
  struct Pending {
    uint32_t node;
    size_t begin;
    size_t depth;
    uint64_t seed;
    Cell total;
    FeatureSet constant = 0;  // known to have one bin in the node
  };

  Cell sampleRows(const Targets& targets, uint64_t seed);
  bool setValue(const Targets& targets, const Pending& pending, NodeRows& node, Tree& tree);

  const BinnedFold& binned_;
  DepthFirstOptions options_;
  SplitRules rules_;
  RowPartition partition_;
  NodeSearch nodeSearch_;
  size_t lastSize_ = 0;
  DrawnCells cells_;
  Buffer<Cell> repeatedCells_;
  std::vector<uint8_t> repeats_;  // which become the kinds, where targets are counted
  NodeClasses classes_;
};

}  // namespace foldrace::trees
