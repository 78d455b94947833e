#include "learners/trees/growing/random_cuts.h"

#include <algorithm>
#include <utility>

namespace foldrace::trees {
namespace {

uint32_t usedLanes(const LaneFeatures& features) { return (1U << features.used) - 1; }

}  // namespace

std::shared_ptr<const PositionTable> PositionTable::of(const Binner& binner,
                                                       const BinMatrix& bins) {
  constexpr size_t kMostBytes = size_t{256} << 20;
  std::vector<uint32_t> numbers;
  for (uint32_t feature = 0; feature < binner.size(); ++feature) {
    if (!binner[feature].categorical) numbers.push_back(feature);
  }
  const size_t blocks = (numbers.size() + kLanes - 1) / kLanes;
  if (blocks * bins.rows() * sizeof(LaneRow) > kMostBytes) return nullptr;
  auto table = std::make_shared<PositionTable>();
  table->numbers = numbers.size();
  table->laneOf.resize(binner.size());
  for (uint32_t lane = 0; lane < numbers.size(); ++lane) table->laneOf[numbers[lane]] = lane;
  table->rows = Buffer<LaneRow>(blocks * bins.rows(), {});
  for (size_t block = 0; block < blocks; ++block) {
    LaneFeatures& features = table->blocks.emplace_back();
    features.used = std::min(kLanes, numbers.size() - block * kLanes);
    LaneRow* out = &table->rows[block * bins.rows()];
    for (size_t lane = 0; lane < features.used; ++lane) {
      const uint32_t feature = features.of[lane] = numbers[block * kLanes + lane];
      const int16_t* positions = binner[feature].positions.data();
      const uint8_t* column = bins.column(feature);
      for (size_t row = 0; row < bins.rows(); ++row) out[row].of[lane] = positions[column[row]];
    }
  }
  return table;
}

RandomCutScanner::RandomCutScanner(const Binner& binner, const BinMatrix& bins,
                                   const SplitRules& rules,
                                   std::shared_ptr<const PositionTable> table)
    : binner_(binner), bins_(bins), rules_(rules), table_(std::move(table)) {
  if (table_ != nullptr) tried_.resize(table_->blocks.size());
}

void RandomCutScanner::scan(const NodeRows& node, std::span<const uint32_t> numbers,
                            SplitSearch& search) {
  const bool triesAll = numbers.size() == table_->numbers;
  for (size_t i = 0; !triesAll && i < numbers.size(); ++i) {
    const uint32_t lane = table_->laneOf[numbers[i]];
    tried_[lane / kLanes] |= 1U << lane % kLanes;
  }
  for (size_t block = 0; block < tried_.size(); ++block) {
    const LaneFeatures& features = table_->blocks[block];
    const uint32_t tried = triesAll ? usedLanes(features) : std::exchange(tried_[block], 0);
    if (tried != 0) offer({&table_->rows[block * bins_.rows()], features, tried}, node, search);
  }
}

void RandomCutScanner::offer(const LanePositions& lanes, const NodeRows& node,
                             SplitSearch& search) const {
  const DrawnCut drawn = randomCutKernels().bestDrawnCut(lanes, node, search, rules_.limits);
  const uint32_t feature = lanes.features.of[drawn.cut.position];
  if (!search.wins(drawn.cut.score, feature)) return;
  search.consider(feature, binAt(binner_[feature], drawn.lastLeftPosition), drawn.cut,
                  drawn.hasMissing ? std::optional(drawn.missingLeft) : std::nullopt);
}

}  // namespace foldrace::trees
