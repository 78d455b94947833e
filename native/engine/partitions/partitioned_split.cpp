#include "engine/partitions/partitioned_split.h"

#include <algorithm>
#include <numeric>

#include "data/take_rows.h"
#include "engine/partitions/row_keys.h"
#include "transforms/derived/date_units.h"

namespace foldrace::partitions {
namespace {

template <class T>
void append(std::vector<T>& all, const SharedSpan<T>& column, std::span<const uint32_t> rows) {
  if (column.empty()) return;
  for (const uint32_t row : rows) all.push_back(column[row]);
}

void append(TargetColumns& all, const Block& block, std::span<const uint32_t> rows) {
  append(all.labels, block.labels, rows);
  append(all.values, block.values, rows);
  append(all.weights, block.weights, rows);
}

// A row's code in a feature, or after the last feature its class. Negative where it has none.
int32_t categoryAt(const Block& block, size_t column, uint32_t row) {
  if (column == block.features.size()) return block.classes > 0 ? block.labels[row] : -1;
  return block.features[column].categorical ? block.features[column].codes[row] : -1;
}

}  // namespace

PartitionedSplit::PartitionedSplit(Context& context, Peers& peers, const SplitRequest& request)
    : context_(context), peers_(peers), request_(request) {
  readTargetsAndSample();
  if (sample_.link != RowLink::kNone && request.sampleShare < 1) {
    // A row outside the sample would be told of its own group, or of later times.
    for (Feature& feature : sample_.features) {
      if (feature.derive == Derive::kIfCodes && dateUnitOf(feature, Rows(0, sample_.rows)))
        feature.derive = Derive::kCounter;
      if (feature.derive != Derive::kCalendar && feature.derive != Derive::kTime &&
          feature.derive != Derive::kCounter)
        feature.derive = Derive::kNothing;
      feature.texts = nullptr;
    }
  }
  corpora_ = corporaOf(context, sample_);
  inputs_ = std::make_unique<FoldInputs>(context, sample_, corpora_, Rows(0, sample_.rows), Rows(),
                                         request.seed);
}

std::vector<uint32_t> PartitionedSplit::rowsOn(Side side, const Block& block) const {
  std::vector<uint32_t> rows;
  for (uint32_t row = 0; row < block.rows; ++row) {
    const uint8_t role = request_.roles.at(block.ranks[row]);
    if (side == Side::kTest ? role == kTests : role == kTrains && weightAt(block.weights, row) > 0)
      rows.push_back(row);
  }
  return rows;
}

// A rare category or class would be missing from an even sample, and so could not be learnt. For
// each column of categoryAt, this gives each category the share that draws a few of its rows.
// Together they at most double the sample. Empty where the sample has every row.
std::vector<std::vector<double>> PartitionedSplit::categoryShares() {
  constexpr double kRowsOfEach = 32;
  const Block& layout = request_.store->layout();
  std::vector<std::vector<double>> counts;
  counts.reserve(layout.features.size());
  for (const Feature& feature : layout.features)
    counts.emplace_back(feature.categorical ? feature.levels : 0);
  counts.emplace_back(layout.classes);
  const auto columns = static_cast<double>(
      std::ranges::count_if(counts, [](const auto& each) { return !each.empty(); }));
  if (request_.sampleShare >= 1 || columns == 0) return {};
  size_t rows = 0;
  request_.store->eachBlock(request_.group, [&](const Block& block) {
    context_.poll();
    const std::vector<uint32_t> trained = rowsOn(Side::kTrain, block);
    rows += trained.size();
    for (size_t column = 0; column < counts.size(); ++column) {
      for (size_t i = 0; i < trained.size() && !counts[column].empty(); ++i) {
        const int32_t code = categoryAt(block, column, trained[i]);
        if (code >= 0) ++counts[column][code];
      }
    }
  });
  const double spareRows = request_.sampleShare * static_cast<double>(peers_.sum(rows)) / columns;
  for (std::vector<double>& column : counts) {
    if (column.empty()) continue;
    peers_.sumEach(column);
    const auto rare = static_cast<double>(std::ranges::count_if(column, [&](double count) {
      return count > 0 && count * request_.sampleShare < kRowsOfEach;
    }));
    const double rowsOfEach = std::min(kRowsOfEach, spareRows / std::max(rare, 1.0));
    for (double& count : column) count = rowsOfEach / std::max(count, 1.0);
  }
  return counts;
}

void PartitionedSplit::readTargetsAndSample() {
  const Block& layout = request_.store->layout();
  const std::vector<std::vector<double>> shares = categoryShares();
  Packet packet;
  request_.store->eachBlock(request_.group, [&](const Block& block) {
    context_.poll();
    const std::vector<uint32_t> rows = rowsOn(Side::kTrain, block);
    append(trained_, block, rows);
    append(keys_, block.keys, rows);
    if (layout.link != RowLink::kNone) append(ranks_, block.ranks, rows);
    const std::vector<uint32_t> tested = rowsOn(Side::kTest, block);
    append(tested_, block, tested);
    append(testedKeys_, block.keys, tested);
    std::vector<RowPlace> sampled;
    for (const uint32_t row : rows) {
      double share = request_.sampleShare;
      for (size_t column = 0; column < shares.size(); ++column) {
        const int32_t code = categoryAt(block, column, row);
        if (code >= 0) share = std::max(share, shares[column][code]);
      }
      if (isSampled(block.keys[row], share)) sampled.push_back({&block, row});
    }
    if (!sampled.empty()) packBlock(gatherRows(layout, sampled), packet);
  });
  const std::vector<Block> blocks = unpackBlocks(layout, peers_.gather(std::move(packet)));
  std::vector<RowPlace> places;
  for (const Block& block : blocks) {
    for (uint32_t row = 0; row < block.rows; ++row) places.push_back({&block, row});
  }
  std::ranges::sort(places, {}, [](RowPlace place) { return place.block->keys[place.row]; });
  sample_ = gatherRows(layout, places);
  if (layout.link == RowLink::kNone) sample_.ranks = {};
}

std::vector<double> PartitionedSplit::gatherSampled(std::span<const double> predictions,
                                                    double share) {
  const size_t width = std::max<size_t>(sample_.classes, 1);
  std::vector<double> keys;
  std::vector<double> values;
  for (size_t row = 0; row < testedKeys_.size(); ++row) {
    if (!isSampled(testedKeys_[row], share)) continue;
    keys.push_back(testedKeys_[row]);
    std::ranges::copy(predictions.subspan(row * width, width), std::back_inserter(values));
  }
  keys = peers_.gather(std::move(keys));
  values = peers_.gather(std::move(values));
  std::vector<size_t> order(keys.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](size_t row) { return keys[row]; });
  std::vector<double> sorted(values.size());
  for (size_t at = 0; at < order.size(); ++at)
    std::copy_n(&values[order[at] * width], width, &sorted[at * width]);
  return sorted;
}

Table PartitionedSplit::inputsOf(const Block& block, Side side, std::optional<LearnerKind> readBy) {
  const std::vector<uint32_t> list = rowsOn(side, block);
  if (list.empty()) return {};
  const Rows rows(list);
  Table table = takeRows(block, rows);
  if (!readBy || !derivation()) return table;
  Columns derived = derivation()->apply(context_, block, rows);
  const std::span<const Feature> crossFitted =
      std::span(inputs_->foldFor(LearnerKind::kAll).table.features).last(derived.size());
  for (size_t i = 0; side == Side::kTrain && i < rows.size(); ++i) {
    const double key = block.keys[rows[i]];
    const size_t place = std::ranges::lower_bound(sample_.keys, key) - sample_.keys.begin();
    if (place == sample_.rows || sample_.keys[place] != key) continue;
    for (size_t j = 0; j < derived.size(); ++j) derived[j][i] = crossFitted[j].values[place];
  }
  std::vector<SharedSpan<double>> columns;
  for (Buffer<double>& column : derived) columns.emplace_back(std::move(column));
  derivation()->extend(table, columns, *readBy);
  return table;
}

Fold& PartitionedSplit::foldFor(Input input) {
  return foldFor(input == Input::kNone ? std::nullopt : std::optional(learnerKindOf(input)));
}

Fold& PartitionedSplit::foldFor(std::optional<LearnerKind> readBy) {
  View& view = views_[readBy];
  if (view.fold) return *view.fold;
  Fold& sample = readBy ? inputs_->foldFor(*readBy) : inputs_->plain();
  const auto eachBlock = [this, readBy](Side side, const Partitioned::BlockVisitor& visit) {
    size_t firstRow = 0;
    request_.store->eachBlock(request_.group, [&](const Block& block) {
      context_.poll();
      const Table table = inputsOf(block, side, readBy);
      if (table.rows > 0) visit(table, firstRow);
      firstRow += table.rows;
    });
  };
  view.partitioned = std::make_unique<Partitioned>(Partitioned{peers_, keys_, sample, eachBlock});
  view.data.features = sample.table.features;
  for (Feature& feature : view.data.features) {
    feature.values = {};
    feature.codes = {};
  }
  view.data.classes = sample_.classes;
  view.data.link = sample_.link;
  view.data.labels = {trained_.labels, nullptr};
  view.data.values = {trained_.values, nullptr};
  view.data.weights = {trained_.weights, nullptr};
  view.data.ranks = {ranks_, nullptr};
  const Rows test(0, tested_.labels.size() + tested_.values.size());
  view.fold = std::make_unique<Fold>(context_, view.data, Rows(0, keys_.size()), test,
                                     request_.seed, view.partitioned.get());
  return *view.fold;
}

}  // namespace foldrace::partitions
