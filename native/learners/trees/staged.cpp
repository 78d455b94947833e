#include "learners/trees/staged.h"

#include <algorithm>
#include <bit>
#include <map>

#include "algebra/functions.h"
#include "learners/trees/binned_fold.h"
#include "learners/trees/model/tree_model.h"

namespace foldrace::trees {
namespace {

// Some rows' scores, output after output.
class Scores {
 public:
  Scores(const std::vector<double>& initial, size_t rows) : outputs_(initial.size()), rows_(rows) {
    for (const double score : initial) values_.insert(values_.end(), rows, score);
  }

  // `trees` are whole rounds.
  void add(Context& context, std::span<const Tree> trees, BinBlock block, size_t firstRow) {
    if (rows_ == 1) return Tree::addRow(trees, block, values_.data(), outputs_);
    // An output at a time, so that its scores stay in the nearest cache.
    size_t added = 0;
    for (size_t output = 0; output < outputs_; ++output) {
      for (size_t i = output; i < trees.size(); i += outputs_) {
        if (++added % 256 == 0) context.poll();
        trees[i].addTo(block, &values_[output * rows_ + firstRow], 0);
      }
    }
  }

  void predict(size_t classes, const TargetScale& scale, double* out) && {
    scale.toPredictions(values_);
    scoresToPredictions(values_.data(), outputs_, rows_, rows_, classes, out);
  }

 private:
  size_t outputs_;
  size_t rows_;
  std::vector<double> values_;
};

class BoostedModel final : public TreeModel {
 public:
  BoostedModel(std::shared_ptr<const Binner> binner, size_t classes, std::vector<double> initial,
               std::vector<Tree> trees, TargetScale scale)
      : TreeModel(std::move(binner), classes, std::move(trees)),
        initial_(std::move(initial)),
        scale_(scale) {}
  BoostedModel(Reader& reader, const TableShape& shape)
      : TreeModel(reader, shape, 0), initial_(reader.numbers(scoresPerRow(shape.classes))) {
    expectSaved(trees_.size() % initial_.size() == 0, "a round lacks some of its trees");
    if (shape.format > 1) scale_ = TargetScale::read(reader, shape.classes);
  }

  void save(Writer& writer) const override {
    // Each leaf is a small correction, so its last digits hardly matter.
    saveTrees(writer, writer.rounds());
    writer.numbers(initial_);
    scale_.save(writer);
  }

  void predict(Context& context, const Table& table, Rows rows, double* out) const override {
    eachBlock(context, *binner_, table, rows, [&](BinBlock block, size_t firstRow) {
      Scores scores(initial_, block.rows);
      scores.add(context, trees_, block, 0);
      std::move(scores).predict(classes_, scale_, out + firstRow * std::max<size_t>(classes_, 1));
    });
  }

  std::unique_ptr<Explainer> explainer(Context& context, const Background& background,
                                       size_t) const override {
    const auto finish = [this](Contributions sums) {
      std::ranges::transform(sums.base, initial_, sums.base.begin(), std::plus());
      if (!scale_.logarithmic) return sums;
      return throughLink(std::move(sums), [this](std::vector<double> scores) {
        scale_.toPredictions(scores);
        return scores;
      });
    };
    return explainerOf(context, background, {initial_.size(), finish, classes_ > 0});
  }

  onnx::Value toOnnx(std::span<const onnx::Column> inputs) const override {
    const onnx::Value sums = sumsToOnnx(inputs, initial_.size());
    return onnx::predictionsOf(scale_.toOnnx(sums + sums.row(initial_)), classes_);
  }

 private:
  std::vector<double> initial_;
  TargetScale scale_;
};

}  // namespace

Footprint StagedLearner::footprintOfRounds(const TableSize& size, double rounds, double leaves,
                                           double searchedShare) {
  const double trees = rounds * size.outputs;
  const auto depth = static_cast<double>(std::bit_width(static_cast<size_t>(leaves)));
  const double overRows = size.rows * (4 + depth * (1.5 + 0.2 * size.features));
  const double overBins = leaves * (1000 + size.features * (100 + 600 * searchedShare));
  return {trees * (overRows + overBins), trees * depth * 14 + 30 * size.features,
          trees * leaves * 14 + 1000 * size.features};
}

std::unique_ptr<Model> StagedLearner::fit(Fold& fold, const Settings& settings) const {
  const std::unique_ptr<Rounds> rounds = start(fold, settings);
  std::vector<Tree> trees;
  for (size_t round = 0; round < settings.count("trees"); ++round)
    std::ranges::move(rounds->next(), std::back_inserter(trees));
  return std::make_unique<BoostedModel>(rounds->binned()->binner, fold.classes,
                                        rounds->initialScores(), std::move(trees), rounds->scale());
}

std::unique_ptr<Model> StagedLearner::load(Context&, Reader& reader,
                                           const TableShape& shape) const {
  return std::make_unique<BoostedModel>(reader, shape);
}

void StagedLearner::crossValidate(Fold& fold, std::span<const Settings> candidates,
                                  Results& results) const {
  std::multimap<size_t, size_t> candidatesByRounds;
  for (size_t i = 0; i < candidates.size(); ++i)
    candidatesByRounds.emplace(candidates[i].count("trees"), i);
  const std::unique_ptr<Rounds> rounds = start(fold, candidates[0]);
  const auto binned = rounds->binned();
  Scores scores(rounds->initialScores(), fold.test.size());
  std::vector<double> predictions(fold.test.size() * fold.width());
  size_t done = 0;
  for (const auto& [wanted, candidate] : candidatesByRounds) {
    // Several rounds share each trip to the test rows.
    constexpr size_t kBatch = 16;
    while (done < wanted) {
      std::vector<Tree> trees;
      for (const size_t end = std::min(wanted, done + kBatch); done < end; ++done)
        std::ranges::move(rounds->next(), std::back_inserter(trees));
      if (trees.empty()) break;
      eachBlock(fold.context, binned->test, [&](BinBlock block, size_t firstRow) {
        scores.add(fold.context, trees, block, firstRow);
      });
    }
    Scores(scores).predict(fold.classes, rounds->scale(), predictions.data());
    results.add(candidate, predictions, "");
  }
}

}  // namespace foldrace::trees
