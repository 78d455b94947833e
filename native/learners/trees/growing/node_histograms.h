#pragma once

// The general way to search a node of a depth-first tree. A forest draws a few features for each
// node, so a parent's histograms are of no use to its children, and nothing is subtracted. The
// histograms of a few features are built in one pass over the node's rows. Most bins of a deep
// node are empty, so only the occupied ones go on to the split search.

#include <array>
#include <span>
#include <tuple>
#include <vector>

#include "learners/trees/growing/histogram_kernels.h"
#include "learners/trees/growing/node_rows.h"
#include "learners/trees/growing/split_search.h"

namespace foldrace::trees {

class HistogramScanner {
 public:
  static constexpr size_t kMostFeatures = 5;

  HistogramScanner(const Binner& binner, const BinMatrix& bins, const FixedPoint& fixed)
      : binner_(binner), bins_(bins), fixed_(fixed) {}

  // Returns those of the features that have one bin in the node.
  FeatureSet scan(const NodeRows& node, std::span<const uint32_t> features, SplitSearch& search);

 private:
  // A Sum is a Cell, or Counts.
  template <class Sum>
  using Slots = std::array<Sum, kMostFeatures * kHistogramStride>;

  template <class Sum>
  FeatureSet scanAs(const NodeRows& node, std::span<const uint32_t> features, SplitSearch& search);
  template <class Sum, size_t kFeatures>
  void accumulate(const NodeRows& node, const uint32_t* features);
  template <size_t kFeatures>
  void accumulateClasses(const NodeRows& node, const uint32_t* features);
  template <class Sum>
  bool offer(Sum* histogram, uint32_t feature, int64_t* classSums, size_t classes,
             SplitSearch& search);

  const Binner& binner_;
  const BinMatrix& bins_;
  const FixedPoint& fixed_;
  // These two are all zero between scans.
  std::tuple<Slots<Cell>, Slots<Counts>> histograms_ = {};
  std::vector<int64_t> classSums_;
};

}  // namespace foldrace::trees
