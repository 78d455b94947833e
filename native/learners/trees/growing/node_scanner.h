#pragma once

#include <array>
#include <span>
#include <tuple>
#include <vector>

#include "learners/trees/growing/counts.h"
#include "learners/trees/growing/kept_histograms.h"
#include "learners/trees/growing/split_search.h"

namespace foldrace::trees {

// A bit for each of the first 64 features. Later ones are never members.
using FeatureSet = uint64_t;
inline FeatureSet bitOf(uint32_t feature) { return feature < 64 ? FeatureSet{1} << feature : 0; }

// The cells of a tree's rows, by row number.
struct DrawnCells {
  const Cell* cells = nullptr;
  const uint8_t* kinds = nullptr;  // set where `cells` is by kind of row (see counts.h)

  const Cell& operator[](size_t row) const { return cells[kinds != nullptr ? kinds[row] : row]; }
};

// A node's rows, as a NodeScanner reads them.
struct NodeRows {
  std::span<const uint32_t> rows;
  DrawnCells cells;
  // With more than two classes: how many the node holds, and each of its rows' place among them.
  size_t classes = 0;
  const uint32_t* labels = nullptr;
};

// Builds the histograms of a few features of one node, and offers them to a split search. It notes
// which bins a small node touches, so that the cost follows the rows and not the 256 bins.
class NodeScanner {
 public:
  static constexpr size_t kMostFeatures = 5;

  NodeScanner(const Binner& binner, const BinMatrix& bins, const FixedPoint& fixed)
      : binner_(binner), bins_(bins), fixed_(fixed) {}

  // Returns those of the features that have one bin in the node. With `kept`, they must all have
  // the same ancestor in it.
  FeatureSet scan(const NodeRows& node, std::span<const uint32_t> features, SplitSearch& search,
                  KeptHistograms* kept = nullptr);

 private:
  template <class Sum>
  using Slots = std::array<Sum, 2 * kMostFeatures * kHistogramStride>;

  // A Sum is a Cell, or Counts.
  template <class Sum>
  Sum* histogramAt(size_t slot) {
    return std::get<Slots<Sum>>(histograms_).data() + slot * kHistogramStride;
  }
  template <class Sum>
  FeatureSet scanAs(const NodeRows& node, std::span<const uint32_t> features, SplitSearch& search,
                    KeptHistograms* kept);
  template <class Sum, size_t kFeatures, bool kNoteBins>
  void accumulate(const NodeRows& node, const uint32_t* features);
  template <class Sum, size_t kFeatures>
  void accumulateInTurns(const NodeRows& node, const uint32_t* features);
  void accumulateClasses(const NodeRows& node, uint32_t feature);
  template <class Sum>
  bool offer(size_t slot, uint32_t feature, bool noted, size_t classes, SplitSearch& search);

  const Binner& binner_;
  const BinMatrix& bins_;
  const FixedPoint& fixed_;
  // All zero between scans.
  std::tuple<Slots<Cell>, Slots<Counts>> histograms_ = {};
  std::array<BinSet, kMostFeatures> touched_ = {};
  std::vector<double> classWeights_;
};

}  // namespace foldrace::trees
