#pragma once

// Metrics of rows that are spread over peers. Nothing is sampled or binned: they equal those of one
// process but for rounding, and every peer gets them.

#include <vector>

#include "base/peers.h"
#include "metrics/evaluation.h"
#include "metrics/hard_labels.h"
#include "metrics/threshold.h"

namespace foldrace::metrics {

// Label metrics judge the decisions, and the others the values.
DecidedScores scoreAcross(Context& context, Peers& peers, const Truth& truth,
                          const Predicted& predicted);

// The weight of each class at one score.
struct ScorePoint {
  double value;
  double negatives;
  double positives;

  void add(const ScorePoint& other) {
    negatives += other.negatives;
    positives += other.positives;
  }
};

// A few points that stand for all rows: bestThreshold finds the same on them.
std::vector<ScorePoint> condenseAcross(Context& context, Peers& peers, const RankedRows& rows,
                                       const ThresholdGoal& goal);

}  // namespace foldrace::metrics
