#include "engine/partitions/partitioned_split.h"

#include <algorithm>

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

}  // namespace

PartitionedSplit::PartitionedSplit(Context& context, Peers& peers, const SplitRequest& request)
    : context_(context), peers_(peers), request_(request) {
  readTargetsAndSample();
  if (sample_.link != RowLink::kNone && request.sampleShare < 1) {
    // A row outside the sample would be told of its own group, or of later times.
    for (Feature& feature : sample_.features) {
      if (feature.derive == Derive::kIfCodes && dateUnitOf(feature, Rows(0, sample_.rows)))
        feature.derive = kCounter;
      if (feature.derive != Derive::kCalendar && feature.derive != kTime &&
          feature.derive != kCounter)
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

void PartitionedSplit::readTargetsAndSample() {
  const Block& layout = request_.store->layout();
  Packet packet;
  request_.store->eachBlock(request_.group, [&](const Block& block) {
    context_.poll();
    const std::vector<uint32_t> rows = rowsOn(Side::kTrain, block);
    append(trained_, block, rows);
    append(keys_, block.keys, rows);
    if (layout.link != RowLink::kNone) append(ranks_, block.ranks, rows);
    append(tested_, block, rowsOn(Side::kTest, block));
    std::vector<RowPlace> sampled;
    for (const uint32_t row : rows) {
      if (isSampled(block.keys[row], request_.sampleShare)) sampled.push_back({&block, row});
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

Table PartitionedSplit::inputsOf(const Block& block, Side side, Input input) {
  const std::vector<uint32_t> list = rowsOn(side, block);
  if (list.empty()) return {};
  const Rows rows(list);
  Table table = takeRows(block, rows);
  if (input == Input::kNone || !derivation()) return table;
  Columns derived = derivation()->apply(context_, block, rows);
  const std::span<const Feature> crossFitted =
      std::span(inputs_->foldFor(Audience::kAll).table.features).last(derived.size());
  for (size_t i = 0; side == Side::kTrain && i < rows.size(); ++i) {
    const double key = block.keys[rows[i]];
    if (!isSampled(key, request_.sampleShare)) continue;
    const size_t place = std::ranges::lower_bound(sample_.keys, key) - sample_.keys.begin();
    for (size_t j = 0; j < derived.size(); ++j) derived[j][i] = crossFitted[j].values[place];
  }
  std::vector<SharedSpan<double>> columns;
  for (Buffer<double>& column : derived) columns.emplace_back(std::move(column));
  derivation()->extend(table, columns, audienceOf(input));
  return table;
}

Fold& PartitionedSplit::foldFor(Input input) {
  View& view = views_[input];
  if (view.fold) return *view.fold;
  Fold& sample = inputs_->foldFor(input);
  const auto eachBlock = [this, input](Side side, const Partitioned::BlockVisitor& visit) {
    size_t firstRow = 0;
    request_.store->eachBlock(request_.group, [&](const Block& block) {
      context_.poll();
      const Table table = inputsOf(block, side, input);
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
