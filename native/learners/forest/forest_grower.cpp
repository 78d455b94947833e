#include "learners/forest/forest_grower.h"

#include <algorithm>
#include <cstring>

namespace foldrace::trees {
namespace {

constexpr size_t kLotBytes = size_t{256} << 20;
constexpr size_t kWorkBytesPerRow = 100;
constexpr size_t kNoLot = SIZE_MAX;

// A row on its way to another peer. Its bins follow.
struct RowHead {
  double key;
  double target;
  double weight;
};

}  // namespace

// The rows that trees are grown on. `data` and `own` are set where they came from peers.
struct ForestGrower::Lot {
  Lot(const Fold& fold, const std::shared_ptr<const BinnedFold>& bins,
      std::span<const double> weights, const DepthFirstOptions& options)
      : targets(fold, weights),
        growers([bins, options,
                 positions =
                     options.randomCuts ? PositionTable::of(*bins->binner, bins->train) : nullptr] {
          return std::make_unique<DepthFirstGrower>(*bins, options, positions);
        }) {}

  std::unique_ptr<Dataset> data;
  std::unique_ptr<Fold> own;
  Targets targets;
  Pool<DepthFirstGrower> growers;
};

ForestGrower::ForestGrower(Fold& fold, const Settings& settings, const DepthFirstOptions& options)
    : binned(BinnedFold::of(fold)),
      fold_(fold),
      weights_(fold.weightsFor(settings)),
      options_(options) {
  if (fold.partitioned == nullptr) {
    lot_ = std::make_unique<Lot>(fold, binned, weights_, options);
    return;
  }
  lots_ += fold.allRows * (2 * binned->binner->size() + kWorkBytesPerRow) / kLotBytes;
  if (lots_ == 1) fetchLots([](size_t) { return size_t{0}; });
}

ForestGrower::~ForestGrower() = default;

void ForestGrower::fetchLots(const std::function<size_t(size_t)>& lotOf) {
  const std::span<const double> keys = fold_.partitioned->keys;
  lot_.reset();
  const Packet records = fold_.partitioned->peers.exchange<uint8_t>([&](size_t peer) {
    const size_t lot = lotOf(peer);
    Packet packet;
    for (size_t row = 0; row < keys.size(); ++row) {
      const double draw = drawFromKey(keys[row], fold_.seed);
      if (static_cast<size_t>(draw * static_cast<double>(lots_)) != lot) continue;
      const RowHead head{keys[row], fold_.classes > 0 ? fold_.labels[row] : fold_.values[row],
                         weightAt(weights_, row)};
      const auto* bytes = reinterpret_cast<const uint8_t*>(&head);
      packet.insert(packet.end(), bytes, bytes + sizeof head);
      for (size_t column = 0; column < binned->binner->size(); ++column)
        packet.push_back(binned->train.column(column)[row]);
    }
    return packet;
  });
  if (!records.empty()) lot_ = lotFrom(records);
}

// In the order of their keys, the rows are the same whichever peers held them.
std::unique_ptr<ForestGrower::Lot> ForestGrower::lotFrom(const Packet& records) const {
  const size_t columns = binned->binner->size();
  const size_t recordBytes = sizeof(RowHead) + columns;
  const size_t rows = records.size() / recordBytes;
  std::vector<std::pair<double, const uint8_t*>> order(rows);
  for (size_t row = 0; row < rows; ++row) {
    order[row].second = &records[row * recordBytes];
    std::memcpy(&order[row].first, order[row].second, sizeof(double));
  }
  std::ranges::sort(order);

  auto data = std::make_unique<Dataset>();
  auto fold = std::make_unique<Fold>(fold_.context, *data, Rows(0, rows), Rows(), fold_.seed);
  fold->classes = fold_.classes;
  BinMatrix bins(rows, columns);
  std::fill_n(bins.column(0), bins.stride() * columns, 0);
  for (size_t row = 0; row < rows; ++row) {
    RowHead head{};
    std::memcpy(&head, order[row].second, sizeof head);
    if (fold_.classes > 0) {
      fold->labels.push_back(static_cast<int32_t>(head.target));
    } else {
      fold->values.push_back(head.target);
    }
    fold->weights.push_back(head.weight);
    for (size_t column = 0; column < columns; ++column)
      bins.column(column)[row] = order[row].second[sizeof head + column];
  }
  const auto own = std::make_shared<const BinnedFold>(
      BinnedFold{binned->binner, std::move(bins), BinMatrix(0, columns)});
  auto lot = std::make_unique<Lot>(*fold, own, fold->weights, options_);
  lot->data = std::move(data);
  lot->own = std::move(fold);
  return lot;
}

void ForestGrower::grow(size_t first, size_t count, const std::function<void(size_t, Tree)>& use) {
  const auto growOne = [&](size_t i) {
    Tree tree;
    lot_->growers.with([&](DepthFirstGrower& grower) {
      tree = grower.grow(lot_->targets, deriveSeed(fold_.seed, first + i));
    });
    use(i, std::move(tree));
  };
  if (fold_.partitioned == nullptr) return fold_.context.parallelFor(count, growOne);
  const Peers& peers = fold_.partitioned->peers;
  if (lots_ == 1) {
    return fold_.context.parallelFor(count, [&](size_t i) {
      if (i % peers.size == peers.rank) growOne(i);
    });
  }
  for (size_t i = 0; i < count; i += peers.size) {
    fetchLots([&](size_t peer) { return i + peer < count ? (first + i + peer) % lots_ : kNoLot; });
    if (i + peers.rank < count) growOne(i + peers.rank);
  }
}

void ForestGrower::share(std::vector<Tree>& trees) const {
  if (fold_.partitioned == nullptr) return;
  Peers& peers = fold_.partitioned->peers;
  Writer writer;
  for (size_t i = peers.rank; i < trees.size(); i += peers.size) trees[i].save(writer);
  const Packet all = peers.gather(std::move(writer).take());
  Reader reader(all);
  for (size_t peer = 0; peer < peers.size; ++peer) {
    for (size_t i = peer; i < trees.size(); i += peers.size)
      trees[i] = Tree::load(reader, binned->binner->size(), fold_.classes);
  }
}

size_t ForestGrower::batchSize() const {
  return 8 * (fold_.partitioned != nullptr ? fold_.partitioned->peers.size
                                           : static_cast<size_t>(fold_.context.threads()));
}

std::string ForestGrower::warning(size_t trees) const {
  if (trees >= lots_) return "";
  return "Some rows were not learnt from: it takes " + std::to_string(lots_) +
         " trees to use them all.";
}

}  // namespace foldrace::trees
