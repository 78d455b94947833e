#pragma once

#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "engine/fold_inputs.h"
#include "engine/partitions/row_store.h"

namespace foldrace::partitions {

// What the rows of a bucket are for.
enum Role : uint8_t { kUnused, kTrains, kTests };

struct SplitRequest {
  std::shared_ptr<const RowStore> store;
  size_t group = 0;
  std::vector<uint8_t> roles;  // by bucket
  double sampleShare = 1;      // of the training rows
  uint64_t seed = 0;
};

// Rows' targets, as a Truth points to them.
struct TargetColumns {
  std::vector<int32_t> labels;
  std::vector<double> values;
  std::vector<double> weights;
};

// One split of rows that are spread over peers: the FoldInputs of a partitioned table.
//
// Every peer gathers the same sample of the training rows, and fits the transforms on it as one
// process would. To a derived column, the training rows outside the sample are new rows; those in
// it get their cross-fitted values. The learners then see all rows.
class PartitionedSplit {
 public:
  PartitionedSplit(Context& context, Peers& peers, const SplitRequest& request);

  Fold& foldFor(Input input);
  // Without `readBy`, the fold has no derived columns.
  Fold& foldFor(std::optional<LearnerKind> readBy);
  const Dataset& sample() const { return sample_; }
  std::shared_ptr<const Derivation> derivation() { return inputs_->derivation(); }
  // Of this peer's test rows.
  const TargetColumns& tested() const { return tested_; }
  // From this peer's row-major predictions for its test rows: those of all peers for a sample of
  // this share of the rows, in the order of their keys.
  std::vector<double> gatherSampled(std::span<const double> predictions, double share);

 private:
  struct View {
    Dataset data;
    std::unique_ptr<Partitioned> partitioned;
    std::unique_ptr<Fold> fold;
  };

  std::vector<uint32_t> rowsOn(Side side, const Block& block) const;
  std::vector<std::vector<double>> categoryShares();
  void readTargetsAndSample();
  Table inputsOf(const Block& block, Side side, std::optional<LearnerKind> readBy);

  Context& context_;
  Peers& peers_;
  const SplitRequest& request_;
  TargetColumns trained_;
  TargetColumns tested_;
  std::vector<double> keys_;
  std::vector<double> testedKeys_;
  std::vector<uint32_t> ranks_;
  Block sample_;
  Corpora corpora_;
  std::unique_ptr<FoldInputs> inputs_;
  std::map<std::optional<LearnerKind>, View> views_;
};

}  // namespace foldrace::partitions
