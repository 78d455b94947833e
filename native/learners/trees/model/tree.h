#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "base/bytes.h"
#include "learners/trees/model/rule.h"
#include "simd/dispatch.h"

namespace foldrace::trees {

// Children follow their parent, the right one straight after the left. A leaf sends every row left,
// to itself, so that rows can step together without a test for having arrived.
struct Node {
  uint32_t feature;
  uint32_t left;
  uint32_t rule;
};

// A small tree is applied to a vector of rows at once, node by node in
// preorder. With its leaves numbered from the left, each row holds the first leaf of the subtree
// that it has reached: those that hold `first` and go right come to hold `next`.
struct Step {
  uint32_t feature;
  uint16_t rule;
  uint8_t first;
  uint8_t next;
};

struct ClassShare {
  uint32_t label;
  double share;
};

// Some binned rows: bins[feature * stride + row]. The stride is at least `rows` rounded up to 64.
struct BinBlock {
  const uint8_t* bins;
  size_t stride;
  size_t rows;
};

class Tree {
 public:
  Tree() { addLeaf(); }

  // Gives a leaf two children, and returns the left one. `leftBins` counts only for a set rule.
  uint32_t split(uint32_t node, uint32_t feature, uint32_t rule, const BinSet& leftBins);
  void setValue(uint32_t node, double value) { values_[node] = value; }
  // For trees over more than two classes, in place of a value.
  void setShares(uint32_t node, std::span<const ClassShare> shares);
  double value(uint32_t node) const { return values_[node]; }
  // A leaf's cover is the number of training rows that reached it. Models of format 1 have none.
  void setCover(uint32_t node, size_t rows) {
    covers_[node] = static_cast<uint32_t>(std::min<size_t>(rows, UINT32_MAX - 1));
  }
  uint32_t cover(uint32_t node) const { return covers_[node]; }
  // Adds these rows to the covers of the leaves that they reach.
  void countCovers(BinBlock block, std::vector<double>& covers) const;

  const Node& operator[](uint32_t node) const { return nodes_[node]; }
  bool isLeaf(uint32_t node) const { return nodes_[node].left == node; }
  const BinSet& leftBins(uint32_t node) const {
    return binsOfRule(nodes_[node].rule, sets_.data());
  }
  bool hasShares() const { return !shares_.empty(); }
  std::span<const ClassShare> sharesOf(uint32_t node) const;
  void reserve(size_t nodes) {
    nodes_.reserve(nodes);
    values_.reserve(nodes);
    covers_.reserve(nodes);
  }
  size_t size() const { return nodes_.size(); }

  // Readies the tree for addTo.
  void finish();
  // A finished copy with nothing below `depth`, and no shares but the leaves'.
  Tree truncated(size_t depth) const;

  // A finished copy whose leaves hold leafValue(node), and no shares.
  Tree withValues(const std::function<double(uint32_t)>& leafValue) const;
  // By a node's shares, or by its value as the share of class 1. The first wins a tie.
  uint32_t likeliestClass(uint32_t node) const;

  // Adds each row's value to sums[row], or its shares to sums[label * sumStride + row].
  void addTo(BinBlock block, double* sums, size_t sumStride) const;
  // The same for a block of one row, and many trees: tree i adds to sums[i % outputs].
  static void addRow(std::span<const Tree> trees, BinBlock block, double* sums, size_t outputs);

  void save(Writer& writer, bool shortensValues = false) const;
  // A finished tree. Shares may name classes below `shareClasses`.
  static Tree load(Reader& reader, size_t features, size_t shareClasses);
  size_t memory() const {
    return memoryOf(nodes_, sets_, values_, covers_, shareRanges_, shares_, steps_, leafNodes_,
                    leafValues_);
  }

 private:
  struct Range {
    uint32_t begin = 0;
    uint32_t end = 0;
  };

  void addLeaf();
  void compile(uint32_t node);

  std::vector<Node> nodes_;
  std::vector<BinSet> sets_;
  std::vector<double> values_;
  std::vector<uint32_t> covers_;
  std::vector<Range> shareRanges_;
  std::vector<ClassShare> shares_;

  std::vector<Step> steps_;
  std::vector<uint32_t> leafNodes_;  // where the steps end; empty in a large tree
  std::vector<double> leafValues_;   // theirs, unless they have shares
};

struct PredictKernels {
  // Above this many leaves, walking from node to node is the faster.
  size_t mostSteppedLeaves;
  // Takes each row on from the node that it has `reached`, to a leaf.
  void (*walk)(const Node* nodes, std::span<const BinSet> sets, BinBlock block, uint32_t* reached);
  // Writes whole vectors: up to 63 leaves more than there are rows.
  void (*step)(const Step* steps, size_t count, const BinSet* sets, BinBlock block,
               uint8_t* leaves);
  // sums[i] += values[leaves[i]]; `values` has at least 32 entries.
  void (*addValues)(const double* values, size_t count, const uint8_t* leaves, size_t rows,
                    double* sums);
};

FOLDRACE_KERNELS(PredictKernels, predictKernels)

}  // namespace foldrace::trees
