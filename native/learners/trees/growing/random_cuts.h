#pragma once

// An extra tree tries one random cut of each number, and that needs no histogram. One pass over the
// node's rows finds each feature's range, and another sums the rows on the left of each cut. Both
// passes read a table that has 16 features of a row side by side, each in a lane of a vector.

#include <memory>
#include <span>
#include <vector>

#include "learners/trees/growing/node_rows.h"
#include "learners/trees/growing/split_search.h"

namespace foldrace::trees {

// The positions of all numeric features' bins (see BinEdges), made once for the trees of a forest.
struct PositionTable {
  // Null where it would be too large.
  static std::shared_ptr<const PositionTable> of(const Binner& binner, const BinMatrix& bins);

  std::vector<LaneFeatures> blocks;
  std::vector<uint32_t> laneOf;  // of each numeric feature, counting through the blocks
  size_t numbers = 0;
  Buffer<LaneRow> rows;  // block after block
};

// One block of a PositionTable.
struct LanePositions {
  const LaneRow* rows;
  const LaneFeatures& features;
  uint32_t tried;  // a bit for each lane that is to be cut
};

// The best of some lanes' random cuts. The position of `cut` is its lane.
struct DrawnCut {
  Cut cut;
  int16_t lastLeftPosition;
  bool hasMissing;
  bool missingLeft;
};

struct RandomCutKernels {
  DrawnCut (*bestDrawnCut)(const LanePositions& lanes, const NodeRows& node,
                           const SplitSearch& search, const CutLimits& limits);
};

FOLDRACE_KERNELS(RandomCutKernels, randomCutKernels)

class RandomCutScanner {
 public:
  // `table` may be null, and then no node suits.
  RandomCutScanner(const Binner& binner, const BinMatrix& bins, const SplitRules& rules,
                   std::shared_ptr<const PositionTable> table);

  bool suits(const NodeRows& node) const { return node.classes == nullptr && table_ != nullptr; }

  void scan(const NodeRows& node, std::span<const uint32_t> numbers, SplitSearch& search);

 private:
  void offer(const LanePositions& lanes, const NodeRows& node, SplitSearch& search) const;

  const Binner& binner_;
  const BinMatrix& bins_;
  const SplitRules& rules_;
  std::shared_ptr<const PositionTable> table_;
  std::vector<uint32_t> tried_;  // by block of the table
};

}  // namespace foldrace::trees
