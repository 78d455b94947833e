// Decision trees, random forests (Breiman, 2001) and extra trees. A forest contains each smaller
// and each shallower one, so a grid over `trees` and `maxDepth` grows only the largest.

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>

#include "algebra/functions.h"
#include "learners/forest/forest_grower.h"
#include "learners/learner.h"
#include "learners/trees/model/tree_model.h"
#include "learners/trees/tree_settings.h"

namespace foldrace::trees {
namespace {

// The sums of some trees' predictions, class after class.
class Votes {
 public:
  Votes(size_t classes, size_t rows)
      : classes_(classes), rows_(rows), sums_(rows * (classes > 2 ? classes : 1)) {}

  void add(std::span<const Tree> trees, BinBlock block, size_t firstRow) {
    if (rows_ == 1) return Tree::addRow(trees, block, sums_.data(), 1);
    for (const Tree& tree : trees) tree.addTo(block, sums_.data() + firstRow, rows_);
  }

  void average(size_t trees, double* out) const {
    const auto count = static_cast<double>(trees);
    for (size_t row = 0; row < rows_; ++row) {
      if (classes_ == 2) *out++ = (count - sums_[row]) / count;
      for (size_t at = row; at < sums_.size(); at += rows_) *out++ = sums_[at] / count;
    }
  }

 private:
  size_t classes_;
  size_t rows_;
  std::vector<double> sums_;
};

class ForestModel final : public TreeModel {
 public:
  using TreeModel::TreeModel;
  ForestModel(Reader& reader, const TableShape& shape)
      : TreeModel(reader, shape, shape.classes > 2 ? shape.classes : 0) {
    expectSaved(!trees_.empty(), "a forest has no trees");
  }

  void predict(Context& context, const Table& table, Rows rows, double* out) const override {
    eachBlock(context, *binner_, table, rows, [&](BinBlock block, size_t firstRow) {
      Votes votes(classes_, block.rows);
      constexpr size_t kBatch = 16;
      for (size_t first = 0; first < trees_.size(); first += kBatch) {
        context.poll();
        votes.add(std::span(trees_).subspan(first, std::min(kBatch, trees_.size() - first)), block,
                  0);
      }
      votes.average(trees_.size(), out + firstRow * std::max<size_t>(classes_, 1));
    });
  }

  std::unique_ptr<Explainer> explainer(Context& context, const Background& background,
                                       size_t) const override {
    const auto average = [this](Contributions sums) {
      for (auto* numbers : {&sums.base, &sums.values}) {
        for (double& number : *numbers) number /= static_cast<double>(trees_.size());
      }
      if (classes_ != 2) return sums;
      return throughLink(std::move(sums), [](const std::vector<double>& share) {
        return std::vector{1 - share[0], share[0]};
      });
    };
    return explainerOf(context, background, {scoresPerRow(classes_), average, false});
  }

  onnx::Value toOnnx(std::span<const onnx::Column> inputs) const override {
    const onnx::Value sums = sumsToOnnx(inputs, scoresPerRow(classes_));
    const auto count = static_cast<double>(trees_.size());
    return (classes_ == 2 ? onnx::concat({sums.scalar(count) - sums, sums}) : sums) / count;
  }
};

enum class Kind : uint8_t { kDecisionTree, kRandomForest, kExtraTrees };

Declaration declare(Kind kind) {
  std::vector<Setting> settings = {maxDepthSetting().sharingWork(), minLeafSetting(1),
                                   featureFractionSetting(), Setting::classWeight()};
  std::vector<Complexity::Direction> directions = {{"maxDepth", 1}, {"minLeaf", -1}};
  if (kind == Kind::kDecisionTree) {
    return {"decision-tree",
            "One tree, split by Gini impurity or squared error.",
            Declaration::Tasks::kBoth,
            settings,
            Input::kBins,
            {70, directions}};
  }
  settings[2] = featureFractionSetting().unsetMeans("√p features, or all in regression");
  settings.insert(settings.begin(), treesSetting(100, "The number of trees."));
  directions.push_back({"trees", 1});
  if (kind == Kind::kExtraTrees) {
    return {"extra-trees",
            "The average of deep trees whose cuts are drawn at random.",
            Declaration::Tasks::kBoth,
            settings,
            Input::kBins,
            {120, directions},
            {},
            OverPartitions::kOwnFit};
  }
  return {"random-forest",
          "The average of deep trees, each grown on a bootstrap sample.",
          Declaration::Tasks::kBoth,
          settings,
          Input::kBins,
          {130, directions},
          {},
          OverPartitions::kOwnFit};
}

class Forest final : public Learner {
 public:
  explicit Forest(Kind kind) : Learner(declare(kind)), kind_(kind) {}

  std::unique_ptr<Model> fit(Fold& fold, const Settings& settings) const override {
    ForestGrower forest(fold, settings, optionsOf(fold, settings));
    std::vector<Tree> trees(treesOf(settings));
    forest.grow(0, trees.size(),
                [&](size_t index, const Tree& tree) { trees[index] = tree.truncated(SIZE_MAX); });
    forest.share(trees);
    auto model =
        std::make_unique<ForestModel>(forest.binned->binner, fold.classes, std::move(trees));
    model->warning = forest.warning(treesOf(settings));
    return model;
  }

  // Trees are grown a batch at a time, applied to the test rows in order, and dropped.
  void crossValidate(Fold& fold, std::span<const Settings> candidates,
                     Results& results) const override {
    std::map<size_t, Depth> depths;
    std::multimap<size_t, size_t> candidatesByTrees;
    for (size_t i = 0; i < candidates.size(); ++i) {
      Depth& depth = depths.try_emplace(candidates[i].count("maxDepth"), fold).first->second;
      depth.trees = std::max(depth.trees, treesOf(candidates[i]));
      candidatesByTrees.emplace(treesOf(candidates[i]), i);
    }
    DepthFirstOptions options = optionsOf(fold, candidates[0]);
    options.maxDepth = depths.rbegin()->first;
    ForestGrower forest(fold, candidates[0], options);

    const size_t batchSize = forest.batchSize();
    std::vector<double> predictions(fold.test.size() * fold.width());
    size_t grown = 0;
    for (const auto& [trees, candidate] : candidatesByTrees) {
      while (grown < trees) {
        const size_t count = std::min(batchSize, trees - grown);
        addBatch(fold, forest, grown, count, depths);
        grown += count;
      }
      depths.at(candidates[candidate].count("maxDepth")).votes.average(trees, predictions.data());
      results.add(candidate, predictions, forest.warning(trees));
    }
  }

  std::unique_ptr<Model> load(Context&, Reader& reader, const TableShape& shape) const override {
    return std::make_unique<ForestModel>(reader, shape);
  }

  Footprint footprint(const TableSize& size, const Settings& settings) const override {
    const auto trees = static_cast<double>(treesOf(settings));
    const double leafRows = 2 * settings.number("minLeaf");
    const double depth = std::min<double>(
        settings.count("maxDepth"), 3 + std::bit_width(static_cast<size_t>(size.rows / leafRows)));
    const double leaves =
        std::min(size.rows / leafRows + 1, std::ldexp(1.0, static_cast<int>(depth)));
    const double share = settings.isSet("featureFraction") ? settings.number("featureFraction")
                                                           : 1 / std::sqrt(size.features);
    const double tried = std::max(1.0, share * size.features);
    return {trees * (size.rows * depth * (4 + 2 * tried) + leaves * (300 + 150 * tried)),
            trees * depth * 32 + 30 * size.features, trees * leaves * 10};
  }

  double cost(const Fold& fold, const Settings& settings) const override {
    const DepthFirstOptions options = optionsOf(fold, settings);
    return static_cast<double>(treesOf(settings) * std::min<size_t>(options.maxDepth, 20) *
                               options.featuresPerNode) /
           static_cast<double>(fold.table.features.size());
  }

 private:
  // The forest as cut off at one depth.
  struct Depth {
    explicit Depth(const Fold& fold) : votes(fold.classes, fold.test.size()) {}

    Votes votes;
    size_t trees = 0;  // the most that any candidate wants
    std::vector<Tree> batch;
  };

  static void addBatch(Fold& fold, ForestGrower& forest, size_t first, size_t count,
                       std::map<size_t, Depth>& depths) {
    for (auto& [limit, depth] : depths) depth.batch.assign(first < depth.trees ? count : 0, Tree());
    forest.grow(first, count, [&](size_t i, Tree tree) {
      const auto deepest = std::prev(depths.end());
      for (auto each = depths.begin(); each != deepest; ++each) {
        if (!each->second.batch.empty()) each->second.batch[i] = tree.truncated(each->first);
      }
      if (!deepest->second.batch.empty()) deepest->second.batch[i] = std::move(tree);
    });
    for (auto& [limit, depth] : depths) forest.share(depth.batch);
    eachBlock(fold.context, forest.binned->test, [&](BinBlock block, size_t firstRow) {
      for (auto& [limit, depth] : depths) depth.votes.add(depth.batch, block, firstRow);
    });
  }

  size_t treesOf(const Settings& settings) const {
    return kind_ == Kind::kDecisionTree ? 1 : settings.count("trees");
  }

  DepthFirstOptions optionsOf(const Fold& fold, const Settings& settings) const {
    const size_t features = fold.table.features.size();
    const double usual = fold.classes > 0 ? 1 / std::sqrt(static_cast<double>(features)) : 1;
    const double share =
        settings.isSet("featureFraction") ? settings.number("featureFraction") : usual;
    return {.maxDepth = settings.count("maxDepth"),
            .minLeaf = settings.count("minLeaf"),
            .featuresPerNode = featuresInShare(share, features),
            .bootstrap = kind_ == Kind::kRandomForest,
            .randomCuts = kind_ == Kind::kExtraTrees};
  }

  Kind kind_;
};

const Registration<Forest> decisionTree(Kind::kDecisionTree);
const Registration<Forest> extraTrees(Kind::kExtraTrees);
const Registration<Forest> randomForest(Kind::kRandomForest);

}  // namespace
}  // namespace foldrace::trees
