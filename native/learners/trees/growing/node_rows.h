#pragma once

// What the scanners of a depth-first tree are told of a node (see node_search.h).

#include <cstdint>
#include <span>
#include <vector>

#include "learners/trees/growing/cell.h"
#include "learners/trees/growing/node_classes.h"

namespace foldrace::trees {

// The cells of a tree's rows, by row number.
struct DrawnCells {
  const Cell* cells = nullptr;
  const uint8_t* kinds = nullptr;  // set where `cells` is by kind of row (see counts.h)

  const Cell& operator[](size_t row) const { return cells[kinds != nullptr ? kinds[row] : row]; }
};

struct NodeRows {
  std::span<const uint32_t> rows;
  DrawnCells cells;
  const NodeClasses* classes = nullptr;  // set where there are more than two
};

// A bit for each of the first 64 features. Later ones are never members.
using FeatureSet = uint64_t;
inline FeatureSet bitOf(uint32_t feature) { return feature < 64 ? FeatureSet{1} << feature : 0; }

// Some distinct features. They are drawn at random, so a branch on each would be mispredicted.
class FeatureList {
 public:
  explicit FeatureList(size_t features) : features_(features + 1) {}

  void clear() { size_ = 0; }
  void addIf(bool wanted, uint32_t feature) {
    features_[size_] = feature;
    size_ += static_cast<size_t>(wanted);
  }
  std::span<uint32_t> all() { return {features_.data(), size_}; }

 private:
  std::vector<uint32_t> features_;
  size_t size_ = 0;
};

// A deep tree's nodes are searched for this many numeric features at once, each in a vector's lane.
constexpr size_t kLanes = 16;

// One row's value in each lane.
struct alignas(32) LaneRow {
  int16_t of[kLanes];
};

struct LaneFeatures {
  uint32_t of[kLanes] = {};
  size_t used = 0;
};

}  // namespace foldrace::trees
