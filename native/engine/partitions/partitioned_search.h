#pragma once

// Fitting and cross-validation on rows that are spread over peers. Every peer gets the same models
// and scores. A learner that cannot be fitted over partitions learns from the split's sample.

#include "engine/partitions/partitioned_split.h"
#include "engine/search.h"

namespace foldrace::partitions {

std::shared_ptr<const Fitted> fitAcross(PartitionedSplit& split, const Candidate& candidate);

struct Scoring {
  std::vector<std::string> metrics;
  size_t positive = 1;
  double predictionShare = 0;  // of all peers' test rows, whose predictions the outcomes hold
  bool keepOwn = false;
};

struct PooledOutcome : Outcome {
  std::vector<double> own;  // with `keepOwn`, the predictions for this peer's test rows
};

// The candidates differ only in settings that share work. Outcomes are in their order.
std::vector<PooledOutcome> crossValidateAcross(PartitionedSplit& split,
                                               std::span<const Candidate> family,
                                               const Scoring& scoring);

}  // namespace foldrace::partitions
