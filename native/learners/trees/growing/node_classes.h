#pragma once

// The classes in one node of a tree over more than two. Deep nodes hold few of them, so each node
// numbers its own.

#include <span>
#include <vector>

#include "learners/trees/growing/cell.h"
#include "learners/trees/model/tree.h"

namespace foldrace::trees {

class NodeClasses {
 public:
  // Sums by class are padded with zeros to a multiple of this, so that vectors can read them.
  static constexpr size_t kMultiple = 8;

  void tally(std::span<const uint32_t> rows, const Cell* cells, const int32_t* labels,
             size_t classes, const FixedPoint& fixed);

  size_t size() const { return size_; }
  size_t paddedSize() const { return (size_ + kMultiple - 1) / kMultiple * kMultiple; }
  std::span<const ClassShare> shares() const { return {shares_.data(), size_}; }
  // Each class's weight, in a Cell's units.
  const double* totals() const { return totals_.data(); }
  // The node's own number for each label that it holds.
  const uint32_t* places() const { return places_.data(); }
  // These two go by a row's place in the node.
  const uint32_t* labels() const { return labels_.data(); }
  const int64_t* weightsAndCounts() const { return weightsAndCounts_.data(); }

 private:
  size_t size_ = 0;
  std::vector<uint32_t> allLabels_;
  std::vector<int64_t> byLabel_;  // all zero between tallies
  std::vector<uint32_t> places_;
  std::vector<ClassShare> shares_;
  std::vector<double> totals_;
  std::vector<uint32_t> labels_;
  std::vector<int64_t> weightsAndCounts_;
};

}  // namespace foldrace::trees
