#pragma once

// A column that is learnt from the target must not tell a training row its own target: the learner
// would trust it far more than it deserves on new rows. So the training rows are dealt into inner
// folds, and each gets its value from the others (Micci-Barreca, 2001; Prokhorenkova et al., 2018).

#include <cstdint>
#include <span>
#include <vector>

#include "data/table.h"

namespace foldrace {

// The training rows as such a transform sees them.
struct CrossFit {
  // With one more fit on all rows, these fill a vector of eight floats.
  static constexpr size_t kFolds = 7;
  static constexpr size_t kMostOutputs = 32;

  CrossFit() = default;
  // `labels` are below `classes`, or else `values` are given. `folds` are below kFolds.
  CrossFit(Rows rows, size_t classes, std::span<const int32_t> labels,
           std::span<const double> values, std::span<const double> rowWeights,
           std::vector<uint8_t> folds, RowLink link);

  // Whether the fit that serves one fold may learn from another. Fit kFolds serves new rows.
  bool learnsFrom(size_t fit, size_t fold) const {
    return link == RowLink::kTime ? fold < fit : fold != fit;
  }
  const double* targetsOf(size_t place) const { return &targets[place * outputs]; }

  Rows rows;
  std::vector<uint8_t> folds;
  RowLink link = RowLink::kNone;
  std::vector<double> weights;  // with a mean of 1
  // One output in regression and with two classes, or else one for each of the commonest classes.
  size_t outputs = 1;
  // Row-major: the value or the class's indicator, less its mean. Values have a variance of 1.
  std::vector<double> targets;
  double unit = 1;  // what 1 among `targets` is among the values
};

// Evenly spaced rows of a large table, listed in `rows`.
CrossFit sampleOf(const CrossFit& all, size_t most, std::vector<uint32_t>& rows);

}  // namespace foldrace
