#include "learners/trees/model/tree_model.h"
#include "learners/trees/model/tree_shap.h"

namespace foldrace::trees {

class TreeModel::SumsExplainer final : public Explainer {
 public:
  SumsExplainer(Context& context, const TreeModel& model, const Background& background, Sums sums)
      : model_(model), sums_(std::move(sums)), shares_(model.trees_.size()) {
    const std::vector<Tree>& trees = model.trees_;
    // A tree's last node is a leaf.
    const bool hasCovers = trees.empty() || std::ranges::any_of(trees, [](const Tree& tree) {
                             return tree.cover(static_cast<uint32_t>(tree.size() - 1)) > 0;
                           });
    std::optional<BinMatrix> bins;
    if (background.isGiven || !hasCovers)
      bins =
          model.binner_->apply(context, background.require(), Rows(0, background.require().rows));
    context.parallelFor(trees.size(), [&](size_t index) {
      const Tree& tree = trees[index];
      std::vector<double> covers(tree.size());
      if (bins) tree.countCovers({bins->column(0), bins->stride(), bins->rows()}, covers);
      for (uint32_t node = 0; !bins && node < tree.size(); ++node) covers[node] = tree.cover(node);
      shares_[index] = branchShares(tree, std::move(covers));
    });
  }

  bool givesScores() const override { return sums_.areScores; }

  Contributions explain(Context& context, const Table& inputs) const override {
    constexpr size_t kRows = TreeShap::kRows;
    const Binner& binner = *model_.binner_;
    const Players players(inputs);
    std::vector<uint32_t> playerOf(binner.size());
    for (size_t column = 0; column < binner.size(); ++column)
      playerOf[column] = players.of(binner.source(column));
    const BinMatrix bins = binner.apply(context, inputs, Rows(0, inputs.rows));
    const size_t outputs = sums_.outputs;
    Contributions found(inputs.rows, outputs, players.sources());
    // A task takes a block of rows, and as many outputs as one tree adds to.
    const size_t width = std::ranges::any_of(model_.trees_, &Tree::hasShares) ? outputs : 1;
    const size_t tasksOfBlock = outputs / width;
    context.parallelFor((inputs.rows + kRows - 1) / kRows * tasksOfBlock, [&](size_t task) {
      const size_t first = task / tasksOfBlock * kRows;
      const size_t firstOutput = task % tasksOfBlock;
      const BinBlock block{bins.column(0) + first, bins.stride(),
                           std::min(kRows, inputs.rows - first)};
      TreeShap shap(playerOf, players.size());
      std::vector<double> values(width * players.size() * kRows);
      std::vector<double> means(width);
      for (size_t index = firstOutput; index < shares_.size(); index += tasksOfBlock) {
        context.poll();
        shap.add(model_.trees_[index], shares_[index], static_cast<uint32_t>(index % width), block,
                 values.data(), means.data());
      }
      for (size_t output = 0; output < width; ++output) {
        if (first == 0) found.base[firstOutput + output] = means[output];
        const double* own = values.data() + output * players.size() * kRows;
        for (size_t row = 0; row < block.rows; ++row) {
          for (uint32_t player = 0; player < players.size(); ++player)
            players.credit(player, own[player * kRows + row],
                           found.of(first + row, firstOutput + output));
        }
      }
    });
    return sums_.finish(std::move(found));
  }

 private:
  const TreeModel& model_;
  Sums sums_;
  std::vector<std::vector<double>> shares_;
};

std::unique_ptr<Explainer> TreeModel::explainerOf(Context& context, const Background& background,
                                                  Sums sums) const {
  return std::make_unique<SumsExplainer>(context, *this, background, std::move(sums));
}

}  // namespace foldrace::trees
