// Trees as ONNX's TreeEnsemble. A split on a number compares the double with its bin's edge. A
// split on categories reads a column of 0 and 1 that is looked up beforehand, since ONNX Runtime
// unfolds the operator's own test of membership into a copy of the subtree for each category.
//
// The operator's leaves add to one output each, but each names its own. So a tree of class shares
// is written in layers: the first has every leaf's first share, the next every second share, and
// so on. A forest whose leaves are pure takes one layer, however many classes it has.
#include <map>
#include <optional>

#include "learners/trees/model/tree_model.h"

namespace foldrace::trees {
namespace {

// Bounds the looked-up columns that one operator holds for each row.
constexpr size_t kMostSets = 256;
// Bounds the memory and the time that one operator takes to write.
constexpr size_t kMostSplits = 1 << 15;

enum Mode : uint8_t { kAtMost, kBelow };

struct Leaf {
  bool operator==(const Leaf&) const = default;

  size_t output = 0;
  double value = 0;
};

// For each node, the leaf that can stand for it. A subtree of different leaves has none.
using Layer = std::vector<std::optional<Leaf>>;

size_t layersOf(const Tree& tree) {
  size_t most = 1;
  for (uint32_t node = 0; tree.hasShares() && node < tree.size(); ++node) {
    if (tree.isLeaf(node)) most = std::max(most, tree.sharesOf(node).size());
  }
  return most;
}

// A tree without shares adds to `output`.
Layer layerOf(const Tree& tree, size_t place, size_t output) {
  Layer layer(tree.size());
  for (auto node = static_cast<uint32_t>(tree.size()); node-- > 0;) {
    const uint32_t left = tree[node].left;
    if (!tree.isLeaf(node)) {
      if (layer[left] == layer[left + 1]) layer[node] = layer[left];
    } else if (tree.hasShares()) {
      const std::span<const ClassShare> shares = tree.sharesOf(node);
      layer[node] = place < shares.size() ? Leaf{shares[place].label, shares[place].share} : Leaf{};
    } else {
      layer[node] = Leaf{output, tree.value(node)};
    }
  }
  return layer;
}

// Some trees that become one operator.
class TreeBatch {
 public:
  explicit TreeBatch(const Binner& binner) : binner_(binner) {}

  bool empty() const { return roots_.empty(); }
  bool isFull() const { return sets_.size() >= kMostSets || features_.size() >= kMostSplits; }

  // The layer's root is no leaf.
  void add(const Tree& tree, const Layer& layer) {
    const auto root = static_cast<int64_t>(features_.size());
    roots_.push_back(root);
    std::vector<uint32_t> queue = {0};
    for (size_t at = 0; at < queue.size(); ++at) {
      addTest(tree, queue[at]);
      for (const uint32_t side : {0, 1}) {
        const uint32_t child = tree[queue[at]].left + side;
        const std::optional<Leaf>& leaf = layer[child];
        areLeaves_.at(side).push_back(leaf ? 1 : 0);
        children_.at(side).push_back(leaf ? static_cast<int64_t>(leafValues_.size())
                                          : root + static_cast<int64_t>(queue.size()));
        if (leaf) {
          leafValues_.push_back(leaf->value);
          leafOutputs_.push_back(static_cast<int64_t>(leaf->output));
        } else {
          queue.push_back(child);
        }
      }
    }
  }

  onnx::Value toOnnx(std::span<const onnx::Column> inputs, size_t outputs) const {
    // The operator's columns: for each feature, its numbers or its sets.
    std::vector<onnx::Value> parts;
    std::map<std::pair<uint32_t, size_t>, int64_t> places;
    for (const auto& [column, sets] : used_) {
      const onnx::Column& input = inputs[binner_.source(column)];
      for (size_t set = 0; set < std::max<size_t>(sets.size(), 1); ++set)
        places.emplace(std::pair(column, set), places.size());
      parts.push_back(sets.empty() ? input.value : goesRight(input, binner_[column], sets));
    }
    std::vector<int64_t> features(features_.size());
    std::ranges::transform(features_, features.begin(),
                           [&](const auto& feature) { return places.at(feature); });
    return onnx::concat(parts).op(
        "TreeEnsemble", {},
        {{"n_targets", static_cast<int64_t>(outputs)},
         {"tree_roots", roots_},
         {"nodes_featureids", features},
         {"nodes_modes", onnx::tensor<uint8_t>(modes_, {modes_.size()})},
         {"nodes_splits", onnx::tensor<double>(splits_, {splits_.size()})},
         {"nodes_missing_value_tracks_true", missingLeft_},
         {"nodes_trueleafs", areLeaves_[0]},
         {"nodes_truenodeids", children_[0]},
         {"nodes_falseleafs", areLeaves_[1]},
         {"nodes_falsenodeids", children_[1]},
         {"leaf_targetids", leafOutputs_},
         {"leaf_weights", onnx::tensor<double>(leafValues_, {leafValues_.size()})}});
  }

 private:
  static onnx::Value goesRight(const onnx::Column& input, const Binner::Column& column,
                               const std::vector<BinSet>& sets) {
    std::vector<uint64_t> codes;
    std::vector<int64_t> bins;
    for (const int32_t code : column.categories.codes()) {
      codes.push_back(static_cast<uint64_t>(code));
      bins.push_back(column.categories(code));
    }
    std::vector<uint8_t> table;
    for (size_t bin = 0; bin < column.bins; ++bin) {
      for (const BinSet& set : sets) table.push_back(set.has(static_cast<uint8_t>(bin)) ? 0 : 1);
    }
    onnx::Graph& graph = *input.value.graph;
    const onnx::Value bin = input.map(codes, bins, 0).op("Squeeze", {graph.integers({1})});
    return graph.constant<uint8_t>(table, {column.bins, sets.size()})
        .op("Gather", {bin})
        .cast(onnx::Type::kDouble);
  }

  void addTest(const Tree& tree, uint32_t node) {
    const uint32_t column = tree[node].feature;
    const BinSet& left = tree.leftBins(node);
    std::vector<BinSet>& sets = used_[column];
    missingLeft_.push_back(left.has(0) ? 1 : 0);
    if (binner_[column].categorical) {
      const auto [known, isNew] = sets_.try_emplace({column, left.words}, sets.size());
      if (isNew) sets.push_back(left);
      features_.emplace_back(column, known->second);
      modes_.push_back(kAtMost);
      splits_.push_back(0.5);
      return;
    }
    const uint32_t lastBin = tree[node].rule % kMissingRight;
    features_.emplace_back(column, 0);
    modes_.push_back(lastBin > 0 ? kAtMost : kBelow);
    splits_.push_back(lastBin > 0 ? binner_[column].edges[lastBin - 1] : -HUGE_VAL);
  }

  const Binner& binner_;
  std::map<uint32_t, std::vector<BinSet>> used_;  // by bin column
  std::map<std::pair<uint32_t, std::array<uint64_t, 4>>, size_t> sets_;
  std::vector<int64_t> roots_;
  std::vector<std::pair<uint32_t, size_t>> features_;  // a bin column, and one of its sets
  std::vector<uint8_t> modes_;
  std::vector<double> splits_;
  std::vector<int64_t> missingLeft_;
  std::array<std::vector<int64_t>, 2> areLeaves_;
  std::array<std::vector<int64_t>, 2> children_;
  std::vector<double> leafValues_;
  std::vector<int64_t> leafOutputs_;
};

}  // namespace

onnx::Value TreeModel::sumsToOnnx(std::span<const onnx::Column> inputs, size_t outputs) const {
  std::vector<double> constants(outputs);
  onnx::Value sums = inputs[0].zeros();
  for (size_t index = 0; index < trees_.size();) {
    TreeBatch batch(*binner_);
    for (; index < trees_.size() && !batch.isFull(); ++index) {
      const Tree& tree = trees_[index];
      for (size_t place = 0, count = layersOf(tree); place < count; ++place) {
        const Layer layer = layerOf(tree, place, index % outputs);
        if (const std::optional<Leaf>& root = layer[0]) {
          constants[root->output] += root->value;
        } else {
          batch.add(tree, layer);
        }
      }
    }
    if (!batch.empty()) sums = sums + batch.toOnnx(inputs, outputs);
  }
  return sums + sums.row(constants);
}

}  // namespace foldrace::trees
