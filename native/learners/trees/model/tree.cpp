#include "learners/trees/model/tree.h"

#include <algorithm>

namespace foldrace::trees {

namespace {

// What the leaves of a saved tree hold.
constexpr uint32_t kWithShares = 1;
constexpr uint32_t kWithCovers = 2;

}  // namespace

void Tree::addLeaf() {
  nodes_.push_back({0, static_cast<uint32_t>(nodes_.size()), kAllLeft});
  values_.push_back(0);
  covers_.push_back(0);
}

uint32_t Tree::split(uint32_t node, uint32_t feature, uint32_t rule, const BinSet& leftBins) {
  if (rule >= kFirstSetRule) {
    rule = kFirstSetRule + static_cast<uint32_t>(sets_.size());
    sets_.push_back(leftBins);
  }
  const auto left = static_cast<uint32_t>(nodes_.size());
  nodes_[node] = {feature, left, rule};
  addLeaf();
  addLeaf();
  return left;
}

void Tree::setShares(uint32_t node, std::span<const ClassShare> shares) {
  shareRanges_.resize(nodes_.size());
  const auto begin = static_cast<uint32_t>(shares_.size());
  shares_.insert(shares_.end(), shares.begin(), shares.end());
  shareRanges_[node] = {begin, static_cast<uint32_t>(shares_.size())};
}

std::span<const ClassShare> Tree::sharesOf(uint32_t node) const {
  return {shares_.data() + shareRanges_[node].begin, shares_.data() + shareRanges_[node].end};
}

// Stepping costs the same for every node, and walking only for the rows that reach it.
void Tree::finish() {
  if (size() >= 2 * predictKernels().mostSteppedLeaves) return;
  compile(0);
  if (hasShares()) return;
  leafValues_.resize(std::max<size_t>(leafNodes_.size(), 32));
  std::ranges::transform(leafNodes_, leafValues_.begin(),
                         [&](uint32_t leaf) { return values_[leaf]; });
}

void Tree::compile(uint32_t node) {
  if (isLeaf(node)) return leafNodes_.push_back(node);
  const auto [feature, left, rule] = nodes_[node];
  const size_t place = steps_.size();
  steps_.push_back(
      {feature, static_cast<uint16_t>(rule), static_cast<uint8_t>(leafNodes_.size()), 0});
  compile(left);
  steps_[place].next = static_cast<uint8_t>(leafNodes_.size());
  compile(left + 1);
}

Tree Tree::truncated(size_t depth) const {
  struct NodeToCopy {
    uint32_t from;
    uint32_t to;
    size_t depth;
  };
  Tree copy;
  for (std::vector<NodeToCopy> stack = {{0, 0, 0}}; !stack.empty();) {
    const NodeToCopy next = stack.back();
    stack.pop_back();
    if (isLeaf(next.from) || next.depth == depth) {
      copy.setValue(next.to, values_[next.from]);
      copy.setCover(next.to, covers_[next.from]);
      if (!shares_.empty()) copy.setShares(next.to, sharesOf(next.from));
      continue;
    }
    const Node& node = nodes_[next.from];
    const uint32_t left =
        copy.split(next.to, node.feature, node.rule, binsOfRule(node.rule, sets_.data()));
    stack.push_back({node.left + 1, left + 1, next.depth + 1});
    stack.push_back({node.left, left, next.depth + 1});
  }
  copy.finish();
  return copy;
}

Tree Tree::withValues(const std::function<double(uint32_t)>& leafValue) const {
  Tree copy;
  copy.nodes_ = nodes_;
  copy.sets_ = sets_;
  copy.covers_ = covers_;
  copy.values_.resize(size());
  for (uint32_t node = 0; node < size(); ++node) {
    if (isLeaf(node)) copy.values_[node] = leafValue(node);
  }
  copy.finish();
  return copy;
}

void Tree::countCovers(BinBlock block, std::vector<double>& covers) const {
  std::vector<uint32_t> leaves(block.rows);
  predictKernels().walk(nodes_.data(), sets_, block, leaves.data());
  for (const uint32_t leaf : leaves) ++covers[leaf];
}

uint32_t Tree::likeliestClass(uint32_t node) const {
  if (shares_.empty()) return values_[node] > 0.5 ? 1 : 0;
  return std::ranges::min(sharesOf(node), {},
                          [](const ClassShare& each) { return std::pair(-each.share, each.label); })
      .label;
}

void Tree::addTo(BinBlock block, double* sums, size_t sumStride) const {
  constexpr size_t kRows = 512;
  constexpr size_t kFewestSteppedRows = 8;
  const PredictKernels& kernels = predictKernels();
  uint32_t nodes[kRows];
  alignas(64) uint8_t leaves[kRows];
  for (size_t first = 0; first < block.rows; first += kRows, sums += kRows) {
    const BinBlock part{block.bins + first, block.stride, std::min(kRows, block.rows - first)};
    const bool stepping = !leafNodes_.empty() && part.rows >= kFewestSteppedRows;
    if (stepping) {
      kernels.step(steps_.data(), steps_.size(), sets_.data(), part, leaves);
      if (!leafValues_.empty()) {
        kernels.addValues(leafValues_.data(), leafNodes_.size(), leaves, part.rows, sums);
        continue;
      }
    }
    for (size_t row = 0; row < part.rows; ++row)
      nodes[row] = stepping ? leafNodes_[leaves[row]] : 0;
    if (!stepping) kernels.walk(nodes_.data(), sets_, part, nodes);
    if (shares_.empty()) {
      for (size_t row = 0; row < part.rows; ++row) sums[row] += values_[nodes[row]];
      continue;
    }
    for (size_t row = 0; row < part.rows; ++row) {
      for (const auto& [label, share] : sharesOf(nodes[row]))
        sums[label * sumStride + row] += share;
    }
  }
}

// Several trees step together, to hide the latency of each one's loads.
void Tree::addRow(std::span<const Tree> trees, BinBlock block, double* sums, size_t outputs) {
  constexpr size_t kTrees = 8;
  size_t output = 0;
  for (size_t first = 0; first < trees.size(); first += kTrees) {
    const auto group = trees.subspan(first, std::min(kTrees, trees.size() - first));
    uint32_t at[kTrees] = {};
    for (uint32_t moved = 1; moved != 0;) {
      moved = 0;
      for (size_t i = 0; i < group.size(); ++i) {
        const Node& node = group[i].nodes_[at[i]];
        const bool left = binsOfRule(node.rule, group[i].sets_.data())
                              .has(block.bins[node.feature * block.stride]);
        moved |= node.left ^ at[i];
        at[i] = node.left + 1 - static_cast<uint32_t>(left);
      }
    }
    for (size_t i = 0; i < group.size(); ++i) {
      if (group[i].shares_.empty()) {
        sums[output] += group[i].values_[at[i]];
      } else {
        for (const auto& [label, share] : group[i].sharesOf(at[i])) sums[label] += share;
      }
      if (++output == outputs) output = 0;
    }
  }
}

// Nodes are saved in preorder without links, so no bytes can spell a cycle or a shared child.
void Tree::save(Writer& writer, bool shortensValues) const {
  const bool hasCovers = std::ranges::max(covers_) > 0;
  writer.integer((shares_.empty() ? 0 : kWithShares) | (hasCovers ? kWithCovers : 0));
  for (std::vector<uint32_t> stack = {0}; !stack.empty();) {
    const uint32_t at = stack.back();
    stack.pop_back();
    const auto [feature, left, rule] = nodes_[at];
    writer.integer(isLeaf(at) ? 0 : feature + 1);
    if (isLeaf(at) && hasCovers) writer.integer(covers_[at]);
    if (!isLeaf(at)) {
      writer.integer(std::min(rule, kFirstSetRule));
      if (rule >= kFirstSetRule) {
        for (const uint64_t word : sets_[rule - kFirstSetRule].words) writer.word(word);
      }
      stack.insert(stack.end(), {left + 1, left});
    } else if (shares_.empty()) {
      writer.shortNumber(shortensValues ? shortened(values_[at]) : values_[at]);
    } else {
      writer.integer(sharesOf(at).size());
      for (const auto& [label, share] : sharesOf(at)) {
        writer.integer(label);
        writer.shortNumber(share);
      }
    }
  }
}

Tree Tree::load(Reader& reader, size_t features, size_t shareClasses) {
  Tree tree;
  const uint32_t contents = reader.index((kWithShares | kWithCovers) + 1);
  std::vector<ClassShare> shares;
  for (std::vector<uint32_t> stack = {0}; !stack.empty();) {
    const uint32_t at = stack.back();
    stack.pop_back();
    expectSaved(std::max(tree.size(), tree.shares_.size()) < INT32_MAX, "a tree is too large");
    if (const uint32_t tag = reader.index(features + 1); tag > 0) {
      const uint32_t rule = reader.index(kFirstSetRule + 1);
      BinSet leftBins;
      if (rule == kFirstSetRule) {
        for (uint64_t& word : leftBins.words) word = reader.word<uint64_t>();
      }
      const uint32_t left = tree.split(at, tag - 1, rule, leftBins);
      stack.insert(stack.end(), {left + 1, left});
      continue;
    }
    if ((contents & kWithCovers) != 0) tree.setCover(at, reader.index(UINT32_MAX));
    if ((contents & kWithShares) != 0) {
      shares.resize(reader.index(shareClasses + 1));
      for (ClassShare& each : shares) each = {reader.index(shareClasses), reader.shortNumber()};
      tree.setShares(at, shares);
    } else {
      tree.setValue(at, reader.shortNumber());
    }
  }
  tree.finish();
  return tree;
}

}  // namespace foldrace::trees
