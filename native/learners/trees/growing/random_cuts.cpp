#include "learners/trees/growing/random_cuts.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace foldrace::trees {
namespace {

LaneFeatures firstLanes(std::span<const uint32_t> numbers) {
  LaneFeatures features;
  features.used = std::min(kLanes, numbers.size());
  std::copy_n(numbers.begin(), features.used, features.of);
  return features;
}

uint32_t usedLanes(const LaneFeatures& features) { return (1U << features.used) - 1; }

template <class SomeRows>
void gatherPositions(const Binner& binner, const BinMatrix& bins, const LaneFeatures& features,
                     const SomeRows& rows, LaneRow* out) {
  for (size_t lane = 0; lane < features.used; ++lane) {
    const int16_t* positions = binner[features.of[lane]].positions.data();
    const uint8_t* column = bins.column(features.of[lane]);
    for (size_t i = 0; i < rows.size(); ++i) out[i].of[lane] = positions[column[rows[i]]];
  }
}

}  // namespace

std::shared_ptr<const PositionTable> PositionTable::of(const Binner& binner,
                                                       const BinMatrix& bins) {
  constexpr size_t kMostBytes = size_t{64} << 20;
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
    table->blocks.push_back(firstLanes(std::span(numbers).subspan(block * kLanes)));
    gatherPositions(binner, bins, table->blocks.back(), Rows(0, bins.rows()),
                    &table->rows[block * bins.rows()]);
  }
  return table;
}

RandomCutScanner::RandomCutScanner(const Binner& binner, const BinMatrix& bins,
                                   const SplitRules& rules,
                                   std::shared_ptr<const PositionTable> table)
    : binner_(binner), bins_(bins), rules_(rules), table_(std::move(table)) {
  if (table_ != nullptr) tried_.resize(table_->blocks.size());
  std::iota(std::begin(gatheredPlaces_), std::end(gatheredPlaces_), 0);
}

void RandomCutScanner::scan(const NodeRows& node, std::span<const uint32_t> numbers,
                            SplitSearch& search) {
  if (table_ == nullptr) {
    for (size_t first = 0; first < numbers.size(); first += kLanes) {
      const LaneFeatures features = firstLanes(numbers.subspan(first));
      gatherPositions(binner_, bins_, features, node.rows, gathered_);
      offer({gathered_, gatheredPlaces_, features, usedLanes(features)}, node, search);
    }
    return;
  }
  const bool triesAll = numbers.size() == table_->numbers;
  for (size_t i = 0; !triesAll && i < numbers.size(); ++i) {
    const uint32_t lane = table_->laneOf[numbers[i]];
    tried_[lane / kLanes] |= 1U << lane % kLanes;
  }
  for (size_t block = 0; block < tried_.size(); ++block) {
    const LaneFeatures& features = table_->blocks[block];
    const uint32_t tried = triesAll ? usedLanes(features) : std::exchange(tried_[block], 0);
    if (tried != 0)
      offer({&table_->rows[block * bins_.rows()], node.rows.data(), features, tried}, node, search);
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
