// A leaf of value v gives player i the Shapley value
//   v (oᵢ - zᵢ) ∫₀¹ ∏ (zⱼ + (oⱼ - zⱼ) t) dt,  over the other players j on its path,
// where oⱼ is 1 if the row follows j's splits and zⱼ is the share of training rows that do. The
// integrand is a polynomial, so a few Gauss-Legendre points give it exactly. Products at those
// points go down the tree and sums come up, which takes time linear in the nodes (after Yu et al.,
// 2022). All classes share the products, and a node has sums only for the classes of the leaves
// below it, so most nodes cost the same however many classes there are.
#include "learners/trees/model/tree_shap.h"

#include <algorithm>

namespace foldrace::trees {
namespace {

// Exact for paths of twice as many players.
constexpr size_t kMostPoints = 32;

struct Quadrature {
  std::vector<double> points;
  std::vector<double> weights;
};

// Legendre's polynomials of this degree and the one below, stretched over 0 to 1.
std::pair<double, double> legendre(size_t degree, double t) {
  double value = 1;
  double lower = 0;
  for (size_t k = 0; k < degree; ++k) {
    const auto n = static_cast<double>(k);
    lower = std::exchange(value, ((2 * n + 1) * (2 * t - 1) * value - n * lower) / (n + 1));
  }
  return {value, lower};
}

// Each rule's points lie between those of the one before. Bisection finds them alike everywhere.
const Quadrature& quadratureOf(size_t count) {
  static const auto* const rules = [] {
    auto* all = new std::vector<Quadrature>(kMostPoints + 1);
    for (size_t n = 1; n <= kMostPoints; ++n) {
      const std::vector<double>& bounds = (*all)[n - 1].points;
      for (size_t i = 0; i < n; ++i) {
        double low = i == 0 ? 0 : bounds[i - 1];
        double high = i + 1 == n ? 1 : bounds[i];
        const bool startsPositive = legendre(n, low).first > 0;
        for (int step = 0; step < 70; ++step) {
          const double middle = (low + high) / 2;
          ((legendre(n, middle).first > 0) == startsPositive ? low : high) = middle;
        }
        const double scaled = static_cast<double>(n) * legendre(n, low).second;
        (*all)[n].points.push_back(low);
        (*all)[n].weights.push_back(4 * low * (1 - low) / (scaled * scaled));
      }
    }
    return all;
  }();
  return (*rules)[count];
}

}  // namespace

std::vector<double> branchShares(const Tree& tree, std::vector<double> covers) {
  // A leaf that no row reached still needs a share to divide by.
  constexpr double kLeastCover = 1e-9;
  for (auto node = static_cast<uint32_t>(tree.size()); node-- > 0;) {
    const uint32_t left = tree[node].left;
    if (tree.isLeaf(node)) {
      covers[node] = std::max(covers[node], kLeastCover);
      continue;
    }
    covers[node] = covers[left] + covers[left + 1];
    covers[left] /= covers[node];
    covers[left + 1] /= covers[node];
  }
  covers[0] = 1;
  return covers;
}

size_t TreeShap::mostPlayersOnAPath(const Tree& tree) {
  std::vector<uint32_t> depths(tree.size());
  for (uint32_t node = 0; node < tree.size(); ++node) {
    if (!tree.isLeaf(node))
      depths[tree[node].left] = depths[tree[node].left + 1] = depths[node] + 1;
  }
  return std::min<size_t>(std::ranges::max(depths), latest_.size());
}

void TreeShap::descend(const Tree& tree, uint32_t child, double share, BinBlock block) {
  const size_t depth = path_.size();
  path_.emplace_back();
  const Edge& parent = path_[depth - 1];
  Edge& edge = path_[depth];
  edge.node = child;
  edge.firstSum = sumCount_;
  edge.player = playerOf_[tree[parent.node].feature];
  edge.earlier = std::exchange(latest_[edge.player], depth);
  const Edge& earlier = path_[edge.earlier == kNone ? 0 : edge.earlier];
  edge.share = earlier.share * share;
  edge.reach = parent.reach * share;
  const BinSet& leftBins = tree.leftBins(parent.node);
  const uint8_t* bins = block.bins + tree[parent.node].feature * block.stride;
  const bool isLeft = child == tree[parent.node].left;
  for (size_t row = 0; row < kRows; ++row)
    edge.follows[row] = earlier.follows[row] * static_cast<int>(leftBins.has(bins[row]) == isLeft);

  products_.resize(std::max(products_.size(), (depth + 1) * points_.size()));
  for (size_t q = 0; q < points_.size(); ++q) {
    // The player's factor takes the place of its earlier one. Rows that left the path earlier keep
    // `share`.
    const double t = points_[q];
    const double before = earlier.share * (1 - t) + t;
    const double left = edge.share * (1 - t) / before;
    const double stayed = t / before;
    const Lanes above = productsAt(depth - 1)[q];
    Lanes products;
    for (size_t row = 0; row < kRows; ++row)
      products[row] =
          above[row] * (share + earlier.follows[row] * (left - share) + edge.follows[row] * stayed);
    productsAt(depth)[q] = products;
  }
}

void TreeShap::addLeafValue(uint32_t output, double value, double* means) {
  means[output] += value * path_.back().reach;
  if (sumCount_ == sums_.size()) sums_.emplace_back();
  Sum& sum = sums_[sumCount_++];
  sum.output = output;
  sum.atPoints.resize(points_.size());
  for (size_t q = 0; q < points_.size(); ++q) {
    std::ranges::transform(productsAt(path_.size() - 1)[q], sum.atPoints[q].begin(),
                           [value](double product) { return product * value; });
  }
}

// A child's sum for an output that its parent has none of yet stays on the stack, as the parent's.
void TreeShap::mergeSums(size_t firstOfParent, size_t firstOfChild) {
  const std::span<Sum> parents(sums_.data() + firstOfParent, firstOfChild - firstOfParent);
  for (size_t at = sumCount_; at-- > firstOfChild;) {
    const auto parent = std::ranges::find(parents, sums_[at].output, &Sum::output);
    if (parent == parents.end()) continue;
    for (size_t q = 0; q < points_.size(); ++q) {
      Lanes& above = parent->atPoints[q];
      const Lanes below = sums_[at].atPoints[q];
      for (size_t row = 0; row < kRows; ++row) above[row] += below[row];
    }
    std::swap(sums_[at], sums_[--sumCount_]);
  }
}

// A step is credited as if it were its player's last on every path below it, less what the earlier
// step was credited for the same paths.
void TreeShap::ascend(double* values) {
  const size_t depth = path_.size() - 1;
  const Edge& edge = path_[depth];
  const Edge& earlier = path_[edge.earlier == kNone ? 0 : edge.earlier];
  std::array<Lanes, kMostPoints> slopes;
  for (size_t q = 0; q < points_.size(); ++q) {
    const double t = points_[q];
    const auto slopeIfFollowed = [t](double share) { return (1 - share) / (share * (1 - t) + t); };
    const double left = weights_[q] * (-1 / (1 - t) - slopeIfFollowed(earlier.share));
    const double stayed = weights_[q] * (slopeIfFollowed(edge.share) + 1 / (1 - t));
    for (size_t row = 0; row < kRows; ++row)
      slopes[q][row] = earlier.follows[row] * left + edge.follows[row] * stayed;
  }
  for (size_t at = edge.firstSum; at < sumCount_; ++at) {
    const Sum& sum = sums_[at];
    Lanes gains = {};
    for (size_t q = 0; q < points_.size(); ++q) {
      for (size_t row = 0; row < kRows; ++row) gains[row] += sum.atPoints[q][row] * slopes[q][row];
    }
    double* own = values + (sum.output * latest_.size() + edge.player) * kRows;
    for (size_t row = 0; row < kRows; ++row) own[row] += gains[row];
  }
  mergeSums(path_[depth - 1].firstSum, edge.firstSum);
  latest_[edge.player] = edge.earlier;
  path_.pop_back();
}

void TreeShap::add(const Tree& tree, std::span<const double> shares, uint32_t output,
                   BinBlock block, double* values, double* means) {
  const Quadrature& rule = quadratureOf(std::min(kMostPoints, (mostPlayersOnAPath(tree) + 1) / 2));
  points_ = rule.points;
  weights_ = rule.weights;
  path_.assign(1, {});
  path_[0].follows.fill(1);
  products_.assign(points_.size() + 1, path_[0].follows);
  sumCount_ = 0;
  while (true) {
    Edge& edge = path_.back();
    if (tree.isLeaf(edge.node) && tree.hasShares()) {
      for (const auto& [label, share] : tree.sharesOf(edge.node)) addLeafValue(label, share, means);
    } else if (tree.isLeaf(edge.node)) {
      addLeafValue(output, tree.value(edge.node), means);
    } else if (edge.childrenSeen < 2) {
      const uint32_t child = tree[edge.node].left + edge.childrenSeen++;
      descend(tree, child, shares[child], block);
      continue;
    }
    if (path_.size() == 1) return;
    ascend(values);
  }
}

}  // namespace foldrace::trees
