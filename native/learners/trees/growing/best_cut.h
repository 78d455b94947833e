#pragma once

// The innermost step of a split search. A running sum over a histogram's cells gives the left side
// of each cut, and the node's total less that gives the right. A vector of cuts is scored at a
// time.

#include <cstddef>
#include <cstdint>

#include "learners/trees/growing/cell.h"
#include "simd/dispatch.h"

namespace foldrace::trees {

// What a cut must leave on each side, and the penalty on leaf values, in a Cell's units.
struct CutLimits {
  int countBits;
  int64_t minCount;
  int64_t minWeight;
  double l2;
};

// Cells 0 … position go left. With sums G and weights H + l2 on either side, the score is
// (G₁H₂ - G₂H₁)² / (H₁H₂): it ranks cuts as G₁²/H₁ + G₂²/H₂ does, without the cancellation.
// That is variance reduction, Gini gain for two classes, and Newton gain for boosting.
struct Cut {
  double score = -1;  // negative where no cut is allowed
  size_t position = 0;
  Cell left = {};
};

// From so many cuts on, it pays to bound their scores before any is worked out.
constexpr size_t kFewestBoundedCuts = 48;

struct CellRun {
  const Cell* cells;
  size_t count;
};

struct CutKernels {
  // The first best cut of at most 256 cells; `start` is on the left of every cut. It is no cut if
  // it scores below `least`.
  Cut (*bestCut)(const Cell* cells, size_t count, const Cell& start, const Cell& total,
                 const CutLimits& limits, double least);
  // Its score alone, with no `start`, for each of several features. No branch depends on the
  // cells, so one feature's work overlaps the next's.
  void (*bestScores)(const CellRun* features, size_t count, const Cell& total,
                     const CutLimits& limits, double* scores);
};

FOLDRACE_KERNELS(CutKernels, cutKernels)

}  // namespace foldrace::trees
