#pragma once

// Grows a booster's tree on gradients, always splitting the leaf that gains most (Ke et al., 2017).
// Each split goes through three stages. The leaf's rows are divided between its children
// (leaf_rows.h). The smaller child's histograms are built, and the larger one's are what remains of
// the parent's (histograms.h). Each child's best split is then found (split_search.h), and waits in
// a queue by its gain. A leaf of few rows keeps no histograms: making each one as it is searched
// costs less than storing them all.

#include <span>
#include <vector>

#include "learners/trees/growing/feature_draw.h"
#include "learners/trees/growing/histograms.h"
#include "learners/trees/growing/leaf_rows.h"
#include "learners/trees/growing/split_search.h"

namespace foldrace::trees {

struct BestFirstOptions {
  size_t leaves;
  size_t maxDepth;
  size_t minLeaf;
  double featureFraction;
  double l2;
  double learningRate;
  double maxStep;     // the most that a leaf adds or takes away
  double meanWeight;  // of a row, which the least hessian and the smoothing are relative to
  size_t binCopies;
  bool randomCuts;
  std::vector<double> monotone;  // +1, -1 or 0 for each of the table's own features, or empty
};

class BestFirstGrower {
 public:
  struct Leaf {
    uint32_t node = 0;
    LeafRows::Range rows;  // those that this peer holds
    size_t depth = 0;
    Cell total = {};
    Split split;
    double gain = 0;
    Histograms histograms;
  };

  BestFirstGrower(Fold& fold, const BestFirstOptions& options);

  // Gives a leaf's step from its rows, for a loss that Newton's method does not suit.
  using LeafStep = std::function<double(std::span<const uint32_t> rows)>;

  // `cells` is by training row; `rows` are those to use, ascending.
  Tree grow(const Cell* cells, std::span<const uint32_t> rows, const FixedPoint& fixed,
            uint64_t seed, const LeafStep& leafStep);
  // Adds the values of the tree that was grown last to sums[row], for the rows it was grown on.
  void addLeafValues(const Tree& tree, double* sums);

 private:
  struct Branch {
    uint32_t node;
    uint32_t left;
    uint32_t feature;
  };

  std::span<const uint32_t> rowsOf(const Leaf& leaf) { return leafRows_.list(context_, leaf.rows); }
  bool maySplit(const Leaf& leaf) const;
  bool isSmall(const Leaf& leaf) const { return rules_.fixed.count(leaf.total) <= mostSmallRows_; }
  void findSplit(const Cell* cells, Leaf& leaf, uint64_t seed);
  void searchRows(const Cell* cells, std::span<const uint32_t> rows,
                  std::span<const uint32_t> features, SplitSearch& search) const;
  void keepMonotone(Tree& tree) const;
  void buildChildren(const Cell* cells, Histograms parent, Leaf& smaller, Leaf& larger);

  Context& context_;
  std::shared_ptr<const BinnedFold> binned_;
  BestFirstOptions options_;
  SplitRules rules_;
  HistogramBuilder builder_;
  LeafRows leafRows_;
  std::vector<int8_t> directions_;
  std::vector<uint32_t> usable_;  // the binner's columns that may be split
  size_t featuresPerNode_;
  size_t mostSmallRows_;
  FeatureDraw draw_;
  std::vector<uint32_t> drawn_;
  std::vector<Split> groupSplits_;
  std::vector<Branch> branches_;
  std::vector<Leaf> leaves_;
};

}  // namespace foldrace::trees
