#pragma once

// Exact Shapley values of a tree, in the game of TreeSHAP (Lundberg et al., 2020): at a split on an
// absent player, a row goes both ways, in the shares of the training rows.

#include <vector>

#include "explain/explainer.h"
#include "learners/trees/model/tree.h"

namespace foldrace::trees {

// Each node's share of its parent's cover. `leafCovers` is by node.
std::vector<double> branchShares(const Tree& tree, std::vector<double> leafCovers);

class TreeShap {
 public:
  static constexpr size_t kRows = 32;

  // `playerOf` is by bin column, and must outlive this.
  TreeShap(std::span<const uint32_t> playerOf, size_t players)
      : playerOf_(playerOf), latest_(players, kNone) {}

  // For up to kRows rows, adds to values[(output * players + player) * kRows + row], and adds the
  // tree's mean to means[output]. The outputs are the classes of its shares, or else `output`.
  void add(const Tree& tree, std::span<const double> shares, uint32_t output, BinBlock block,
           double* values, double* means);

 private:
  static constexpr size_t kNone = SIZE_MAX;
  using Lanes = std::array<double, kRows>;

  // A step down the tree. `share` and `follows` take in the earlier steps on the same player.
  struct Edge {
    uint32_t node = 0;
    uint32_t childrenSeen = 0;
    uint32_t player = 0;
    size_t earlier = kNone;  // the last such step
    size_t firstSum = 0;     // in sums_, which has those of the leaves below from there on
    double share = 1;        // of the training rows
    double reach = 1;        // the node's share of all of them
    Lanes follows = {};      // 1 for a row that goes this way, or else 0
  };

  // Over some leaves, of one output's value times the products.
  struct Sum {
    uint32_t output;
    std::vector<Lanes> atPoints;
  };

  size_t mostPlayersOnAPath(const Tree& tree);
  void descend(const Tree& tree, uint32_t child, double share, BinBlock block);
  void addLeafValue(uint32_t output, double value, double* means);
  void ascend(double* values);
  void mergeSums(size_t firstOfParent, size_t firstOfChild);
  Lanes* productsAt(size_t depth) { return &products_[depth * points_.size()]; }

  std::span<const uint32_t> playerOf_;
  std::vector<size_t> latest_;  // each player's last step on the path
  std::vector<Edge> path_;
  std::span<const double> points_;
  std::span<const double> weights_;
  std::vector<Lanes> products_;
  std::vector<Sum> sums_;  // a stack of sumCount_, and spare ones
  size_t sumCount_ = 0;
};

}  // namespace foldrace::trees
