#pragma once

// A fold's weighted targets as cells, for depth-first trees. Two classes
// are a regression on the indicator of class 1, since Gini impurity is then twice the variance.
// With more classes only the weights are used.

#include <span>

#include "base/buffer.h"
#include "learners/fold.h"
#include "learners/trees/growing/counts.h"

namespace foldrace::trees {

class Targets {
 public:
  // A bootstrap may count a row this many times without overflow.
  static constexpr uint8_t kMostRepeats = 31;
  static_assert(kindOfRow(kMostRepeats, 1) < kCountsOfKind.size());

  Targets(const Fold& fold, std::span<const double> weights);

  const Fold& fold() const { return fold_; }
  const FixedPoint& fixed() const { return fixed_; }
  // Whether Counts serve. There is then a cell for each kind of row, and else one for each row.
  bool isCounted() const { return isCounted_; }
  const Buffer<Cell>& cells() const { return cells_; }
  bool manyClasses() const { return fold_.classes > 2; }

  // The mean target of a node, or its share of class 1.
  double mean(Cell total) const { return centre_ + fixed_.mean(total); }

 private:
  const Fold& fold_;
  bool isCounted_;
  FixedPoint fixed_;
  double centre_ = 0;
  Buffer<Cell> cells_;
};

// A typical value that outliers do not move: the median of a spread of the values.
double typicalValue(std::span<const double> values);

}  // namespace foldrace::trees
