#pragma once

// The best cut of one feature, in a tree over more than two classes. Gini gain is the sum, over the
// classes, of the variance reduction of each one's indicator. A vector of classes is scored at a
// time.

#include "learners/trees/growing/best_cut.h"

namespace foldrace::trees {

// Bin bins[i] holds cells[i], and its weightAndCount by class is at sums[bins[i] * classes].
struct ClassHistogram {
  const Cell* cells;
  const uint8_t* bins;
  const int64_t* sums;
  size_t classes;  // a multiple of 8
  const double* totals;
};

struct ClassCutKernels {
  // The first best cut among the cells `from` to `to` - 1. `start` is all that is left of them,
  // which with `missingLeft` includes bin 0. `left` is room for a sum for each class.
  Cut (*bestCut)(const ClassHistogram& histogram, size_t from, size_t to, bool missingLeft,
                 const Cell& start, const Cell& total, const CutLimits& limits, int64_t* left);
};

FOLDRACE_KERNELS(ClassCutKernels, classCutKernels)

}  // namespace foldrace::trees
