#pragma once

#include <memory>
#include <vector>

#include "learners/model.h"
#include "learners/trees/model/tree.h"
#include "transforms/binner.h"

namespace foldrace::trees {

// Some trees, and the bins that they were grown on.
class TreeModel : public Model {
 public:
  TreeModel(std::shared_ptr<const Binner> binner, size_t classes, std::vector<Tree> trees)
      : binner_(std::move(binner)), classes_(classes), trees_(std::move(trees)) {}
  // `shareClasses` is 0 where leaves must hold values.
  TreeModel(Reader& reader, const TableShape& shape, size_t shareClasses)
      : binner_(std::make_shared<const Binner>(reader, shape)), classes_(shape.classes) {
    for (size_t left = reader.count(); left > 0; --left)
      trees_.push_back(Tree::load(reader, binner_->size(), shareClasses));
  }

  void save(Writer& writer) const override { saveTrees(writer, false); }

  size_t memory() const final {
    size_t bytes = binner_->memory() + memoryOf(trees_);
    for (const Tree& tree : trees_) bytes += tree.memory();
    return bytes;
  }

  bool needsBackground() const final { return false; }

 protected:
  void saveTrees(Writer& writer, bool shortensValues) const {
    Binner::UsedEdges used(binner_->size());
    for (const Tree& tree : trees_) {
      for (uint32_t node = 0; node < tree.size(); ++node) {
        if (tree.isLeaf(node)) continue;
        const auto [feature, left, rule] = tree[node];
        if (rule >= kFirstSetRule) used[feature].set();
        if (rule % kMissingRight > 0) used[feature].set(rule % kMissingRight - 1);
      }
    }
    binner_->save(writer, used);
    writer.integer(trees_.size());
    for (const Tree& tree : trees_) tree.save(writer, shortensValues);
  }

  // The sums of the trees' values, before they become a prediction. Tree i adds to the output
  // i % outputs, or where it has shares to all.
  struct Sums {
    size_t outputs;
    // Turns contributions to the sums into the explainer's own.
    std::function<Contributions(Contributions)> finish;
    bool areScores;
  };
  std::unique_ptr<Explainer> explainerOf(Context& context, const Background& background,
                                         Sums sums) const;
  onnx::Value sumsToOnnx(std::span<const onnx::Column> inputs, size_t outputs) const;

  class SumsExplainer;

  std::shared_ptr<const Binner> binner_;
  size_t classes_;
  std::vector<Tree> trees_;
};

}  // namespace foldrace::trees
