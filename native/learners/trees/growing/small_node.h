#pragma once

#include <cstdint>
#include <span>

#include "learners/trees/growing/node_scanner.h"

namespace foldrace::trees {

// A small node's cells, and its bins of a few numeric features, each in a lane of its own.
struct Lanes {
  static constexpr size_t kCount = 16;
  static constexpr int kRowBits = 7;
  static constexpr size_t kMostRows = size_t{1} << kRowBits;
  static constexpr int16_t kRowMask = kMostRows - 1;

  // A key is a bin, above the row's place in the node.
  struct alignas(32) Keys {
    int16_t of[kCount];
  };

  size_t rows;
  size_t used;
  Keys keys[kMostRows];
  Cell cells[kMostRows];

  Keys lowest;
  Keys highest;
  // Each lane's cut: the highest key that goes left, and its score.
  Keys cuts;
  double scores[kCount];
};

// The bins of a small node's rows, each row's side by side. The node's descendants read them too.
struct SubtreeBins {
  static constexpr size_t kMostFeatures = 32;

  alignas(32) uint8_t of[Lanes::kMostRows][kMostFeatures];
};

// A step of a sorting network puts two rows in order.
struct Comparator {
  uint8_t first;
  uint8_t second;
};

struct LaneKernels {
  // Sets `keys`, from each row's place in `bins` and each lane's feature.
  void (*fillKeys)(Lanes& lanes, const SubtreeBins& bins, const uint8_t* places,
                   const uint32_t* features);
  // Sets `lowest` and `highest`.
  void (*findRanges)(Lanes& lanes);
  // Sets `scores` for the given `cuts`.
  void (*scoreCuts)(Lanes& lanes, Cell total, const CutLimits& limits);
  // Sorts the keys, and sets `cuts` and `scores` to each lane's first best.
  void (*findCuts)(Lanes& lanes, const Comparator* network, size_t steps, Cell total,
                   const CutLimits& limits);
};

FOLDRACE_KERNELS(LaneKernels, laneKernels)

// Most nodes of a deep tree have so few rows that a histogram is nearly all empty bins. This finds
// the very split that histograms would, for a vector of features at once, by sorting the rows.
class SmallNodeScanner {
 public:
  // `others` takes the features that lanes cannot: categories, and numbers with missing values.
  SmallNodeScanner(const Binner& binner, const BinMatrix& bins, const SplitRules& rules,
                   NodeScanner& others);

  static bool suits(const NodeRows& node) {
    return node.rows.size() <= Lanes::kMostRows && node.classes == 0;
  }

  // To be called for a node that suits, but whose parent does not, before it is scanned.
  void enter(const NodeRows& node, size_t featuresPerNode);

  // `constant` has the features that are known to have one bin in the node. They are skipped, and
  // more are added.
  void scan(const NodeRows& node, std::span<const uint32_t> features, SplitSearch& search,
            FeatureSet& constant);

 private:
  size_t fill(const NodeRows& node, std::span<const uint32_t> features, FeatureSet constant);
  void gatherKeys(const NodeRows& node);
  void drawCuts(const SplitSearch& search);
  size_t bestLane(const SplitSearch& search);
  void offer(size_t lane, SplitSearch& search) const;
  void offerInOrder(const NodeRows& node, std::span<const uint32_t> features, size_t best,
                    SplitSearch& search, FeatureSet& constant);

  const Binner& binner_;
  const BinMatrix& bins_;
  const SplitRules& rules_;
  NodeScanner& others_;
  Lanes lanes_ = {};
  bool copied_ = false;  // whether `subtree_` is in use
  SubtreeBins subtree_ = {};
  Buffer<uint8_t> placeOfRow_;
  uint8_t places_[Lanes::kMostRows] = {};
  uint32_t laneFeatures_[Lanes::kCount] = {};
  BinDraw draws_[Lanes::kCount];
  bool hasCategories_ = false;
};

}  // namespace foldrace::trees
