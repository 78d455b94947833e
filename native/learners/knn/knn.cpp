// One search for the most neighbours that any candidate wants serves them all.

#include "learners/dense/encoded_fold.h"
#include "learners/knn/knn_model.h"
#include "learners/learner.h"

namespace foldrace::knn {
namespace {

// A grid whose predictions would take more numbers than this is searched for in parts.
constexpr size_t kMostPredictions = size_t{1} << 25;

SharedSpan<double> rowMajor(Context& context, const DesignMatrix& matrix) {
  const size_t columns = matrix.columns();
  Buffer<double> points(matrix.rows() * columns);
  context.parallelRanges(matrix.rows(), 1024, [&](size_t begin, size_t end) {
    for (size_t row = begin; row < end; ++row) {
      for (size_t j = 0; j < columns; ++j) points[row * columns + j] = matrix.at(row, j);
    }
  });
  return SharedSpan<double>(std::move(points));
}

Voters votersOf(const Fold& fold, const Settings& settings) {
  return {
      fold.classes,
      fold.classes == 0 ? fold.values : std::vector<double>(fold.labels.begin(), fold.labels.end()),
      fold.weightsFor(settings)};
}

Vote voteOf(const Settings& settings) {
  return {settings.count("neighbors"), settings.choice("weights") == "distance"};
}

class Knn final : public Learner {
 public:
  Knn()
      : Learner({"knn",
                 "A vote among the nearest training rows, by Euclidean distance.",
                 Declaration::Tasks::kBoth,
                 withEncodingSettings(
                     {Setting::integer("neighbors", 5, "How many training rows vote.")
                          .atLeast(1)
                          .sharingWork(),
                      Setting::choice("weights", {"uniform", "distance"},
                                      "Whether votes are equal, or fall as one over the distance.")
                          .sharingWork(),
                      Setting::classWeight()}),
                 Input::kEncoded,
                 {80, {{"neighbors", -1}}},
                 {.mostPairwiseWork = 2e11},
                 {},
                 /*holdsRows=*/true}) {}

  std::unique_ptr<Model> fit(Fold& fold, const Settings& settings) const override {
    const auto encoded = EncodedFold::of(fold, settings);
    return std::make_unique<KnnModel>(fold.context, encoded->encoder,
                                      rowMajor(fold.context, encoded->train),
                                      votersOf(fold, settings), voteOf(settings));
  }

  void crossValidate(Fold& fold, std::span<const Settings> candidates,
                     Results& results) const override {
    const auto encoded = EncodedFold::of(fold, candidates[0]);
    const TileTree tree(fold.context, rowMajor(fold.context, encoded->train), fold.train.size(),
                        encoded->train.columns());
    const Voters voters = votersOf(fold, candidates[0]);
    const size_t length = fold.test.size() * fold.width();
    const size_t part = kMostPredictions / (length + 1) + 1;
    for (size_t first = 0; first < candidates.size(); first += part) {
      std::vector<Vote> votes;
      size_t most = 0;
      for (size_t i = first; i < std::min(first + part, candidates.size()); ++i) {
        votes.push_back(voteOf(candidates[i]));
        most = std::max(most, votes.back().neighbors);
      }
      Buffer<double> predictions(votes.size() * length);
      findNeighbors(fold.context, tree, encoded->test.panel(0), fold.test.size(), most,
                    [&](size_t row, std::span<const Neighbor> nearest) {
                      double* out = predictions.data() + row * fold.width();
                      for (size_t i = 0; i < votes.size(); ++i)
                        voters.predict(votes[i], nearest, out + i * length);
                    });
      for (size_t i = 0; i < votes.size(); ++i)
        results.add(first + i, {predictions.data() + i * length, length}, "");
    }
  }

  std::unique_ptr<Model> load(Context& context, Reader& reader,
                              const TableShape& shape) const override {
    return KnnModel::load(context, reader, shape);
  }

  Footprint footprint(const TableSize& size, const Settings&) const override {
    const double cells = size.rows * size.columns;
    return {size.rows * cells / 80 + 2000 * size.rows, cells / 4, 8 * cells};
  }

  double cost(const Fold& fold, const Settings&) const override {
    return 10 + static_cast<double>(fold.test.size()) / 100;
  }
};

const Registration<Knn> registration;

}  // namespace
}  // namespace foldrace::knn
