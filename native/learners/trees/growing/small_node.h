#pragma once

// Most nodes of a deep tree have so few rows that a histogram is nearly all empty bins. Here their
// rows are sorted by bin instead, and every cut between neighbours is scored. A sorting network
// makes the same comparisons whatever the values, so 16 features are sorted at once, each in a lane
// of a vector.

#include <algorithm>
#include <cstdint>
#include <span>

#include "learners/trees/growing/node_rows.h"
#include "learners/trees/growing/split_search.h"

namespace foldrace::trees {

// A small node's rows in lanes. A key is a bin, above the row's place in the node.
struct SmallNode {
  static constexpr int kRowBits = 7;
  static constexpr size_t kMostRows = size_t{1} << kRowBits;
  static constexpr int16_t kRowMask = kMostRows - 1;
  // Runs of this many rows are sorted in registers, and then merged.
  static constexpr size_t kRunRows = 8;

  using Pair = double __attribute__((vector_size(16)));

  LaneFeatures features;
  LaneRow keys[kMostRows + kRunRows];
  Pair pairs[kMostRows];  // each row's sum and weight
};

// A step of a sorting network puts two rows in order.
struct Comparator {
  uint16_t first;
  uint16_t second;
};

// Batcher's odd-even merge sort (1968), from sorted runs of `run` rows on.
template <class Visit>
constexpr void eachComparator(size_t rows, size_t run, const Visit& visit) {
  for (; run < rows; run *= 2) {
    for (size_t distance = run; distance > 0; distance /= 2) {
      for (size_t i = distance % run; i + distance < rows; ++i) {
        if (((i - distance % run) & distance) == 0 && i / (2 * run) == (i + distance) / (2 * run))
          visit(Comparator{static_cast<uint16_t>(i), static_cast<uint16_t>(i + distance)});
      }
    }
  }
}

// The best cut of a small node's lanes. The position of `cut` is its lane.
struct SortedCut {
  Cut cut;
  size_t lastLeftBin;
  FeatureSet constant;
  uint32_t lanesWithMissing;  // a bit for each; these were left out
};

struct SmallNodeKernels {
  // `merges` is the network that merges the node's runs. It names rows by their offsets in bytes.
  SortedCut (*bestSortedCut)(SmallNode& lanes, const NodeRows& node,
                             std::span<const Comparator> merges, const SplitSearch& search,
                             const CutLimits& limits);
};

FOLDRACE_KERNELS(SmallNodeKernels, smallNodeKernels)

class SmallNodeScanner {
 public:
  SmallNodeScanner(const BinMatrix& bins, const SplitRules& rules) : bins_(bins), rules_(rules) {}

  // Sorting costs as much for one feature as for all lanes, so few features pay only for few rows.
  static bool suits(const NodeRows& node, size_t numbers) {
    return node.rows.size() <= std::min(SmallNode::kMostRows, 16 + 12 * numbers) &&
           node.classes == nullptr;
  }

  // `constant` has the features that are known to have one bin in the node. They are skipped, and
  // more are added. Those with a missing value are left to the caller, in `unscanned`.
  void scan(const NodeRows& node, std::span<const uint32_t> numbers, SplitSearch& search,
            FeatureSet& constant, FeatureList& unscanned);

 private:
  size_t chooseFeatures(std::span<const uint32_t> numbers, FeatureSet constant);
  void gatherKeys(const NodeRows& node);

  const BinMatrix& bins_;
  const SplitRules& rules_;
  SmallNode lanes_ = {};
};

}  // namespace foldrace::trees
