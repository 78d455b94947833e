#include <algorithm>
#include <optional>

#include "base/random.h"
#include "learners/inner_splits.h"
#include "learners/learner.h"
#include "learners/mlp/network_model.h"
#include "learners/mlp/training.h"

namespace foldrace::mlp {
namespace {

constexpr double kValidationShare = 0.1;

// A fold's training rows as a network's inputs, made once for all networks that embed alike.
struct EmbeddedFold {
  std::shared_ptr<const Embedding> embedding;
  CompactRows train;

  static std::shared_ptr<const EmbeddedFold> of(Fold& fold, bool withRamps, bool withWaves) {
    const std::string key =
        std::string(withRamps ? "ramps" : "clipped") + (withWaves ? " and waves" : "");
    return fold.prepared<EmbeddedFold>(key, [&] {
      auto embedding = std::make_shared<const Embedding>(fold.context, fold.table, fold.train,
                                                         withRamps, withWaves);
      return EmbeddedFold{embedding, embedding->apply(fold.context, fold.table, fold.train)};
    });
  }
};

// Standardises `values` in place.
OutputScale standardize(std::vector<double>& values, std::span<const double> weights,
                        TargetScale target) {
  values = target.toScores(std::move(values));
  const auto [lowest, highest] = std::ranges::minmax(values);
  const double mean = weightedMean(values, weights);
  // In units of the range, so that the squares are finite.
  const double unit = std::max(highest / 2 - lowest / 2, DBL_MIN);
  std::vector<double> squares;
  squares.reserve(values.size());
  for (double& value : values) {
    value = (value / 2 - mean / 2) / unit;
    squares.push_back(value * value);
  }
  const double deviation = std::max(std::sqrt(weightedMean(squares, weights)), 1e-6);
  for (double& value : values) value /= deviation;
  return {mean, std::min(2 * deviation * unit, DBL_MAX), lowest, highest, target};
}

Declaration declare() {
  return {
      "mlp",
      "A neural network of fully connected layers.",
      Declaration::Tasks::kBoth,
      {Setting::integer("layers", 2, "The number of hidden layers.")
           .atMost(NetworkModel::kMostLayers),
       Setting::integer("width", 64, "The units in each hidden layer.")
           .atMost(NetworkModel::kMostWidth),
       Setting::integer("epochs", 0, "The passes over the training rows.")
           .unsetMeans("from 40 down to 5, as the rows grow"),
       Setting::integer("batchSize", 0, "The rows in each step.")
           .unsetMeans("from 32 up to 256, as the rows grow"),
       Setting::number("learningRate", 0.004, "The largest step size, from which it falls to 0.")
           .above(0)
           .atMost(0.1),
       Setting::number("weightDecay", 0.05,
                       "How fast weights shrink toward 0, relative to the step size.")
           .atMost(5),
       Setting::number("dropout", 0.05, "The share of hidden units switched off in each step.")
           .atMost(0.9),
       Setting::flag("embedNumbers", true,
                     "Also gives each number as ramps between its quantiles, for effects with "
                     "steps and bends."),
       Setting::flag("periodic", false,
                     "Also gives each number as waves of learnt frequencies, and learns a scale "
                     "for every input."),
       Setting::flag(
           "earlyStopping", true,
           "Sets a tenth of the training rows aside, and keeps the epoch that does best on them."),
       Setting::integer("networks", 1,
                        "How many networks are averaged, each from its own random start.")
           .atMost(64),
       Setting::choice("loss", {"squared", "absolute"},
                       "What is minimised: the model predicts the mean, or about the median.")
           .inRegression(),
       TargetScale::setting(), TargetScale::backTransformSetting(), Setting::classWeight()},
      Input::kEmbedded,
      {150, {{"layers", 1}, {"width", 1}, {"networks", 1}, {"epochs", 1}, {"weightDecay", -1}}},
      {.inQuickSet = false}};
}

class Mlp final : public Learner {
 public:
  Mlp() : Learner(declare()) {}

  std::unique_ptr<Model> fit(Fold& fold, const Settings& settings) const override {
    const auto embedded =
        EmbeddedFold::of(fold, settings.flag("embedNumbers"), settings.flag("periodic"));
    Examples examples{
        embedded->embedding.get(), &embedded->train, fold.classes, fold.labels, fold.values,
        fold.weightsFor(settings)};
    examples.isAbsolute = fold.classes == 0 && settings.choice("loss") == "absolute";
    examples.weights.resize(fold.train.size(), 1);
    const double meanWeight = weightedMean(examples.weights, {});
    for (double& weight : examples.weights) weight /= meanWeight;
    const OutputScale scale = fold.classes > 0 ? OutputScale()
                                               : standardize(examples.values, examples.weights,
                                                             TargetScale::of(fold, settings));

    const NetworkShape shape{
        embedded->embedding->size(), settings.count("layers"), settings.count("width"),
        scoresPerRow(fold.classes),
        settings.flag("periodic") ? embedded->embedding->waves() : std::span<const float>()};
    std::vector<std::optional<Network>> trained(settings.count("networks"));
    fold.context.parallelFor(trained.size(), [&](size_t index) {
      const std::vector<uint32_t> validation = settings.flag("earlyStopping")
                                                   ? validationRows(fold, kValidationShare, index)
                                                   : std::vector<uint32_t>();
      trained[index] = trainNetwork(fold.context, examples, shape, settings, validation,
                                    deriveSeed(fold.seed, index));
    });
    std::vector<Network> networks;
    for (std::optional<Network>& network : trained) {
      if (network) networks.push_back(std::move(*network));
    }
    auto model = std::make_unique<NetworkModel>(embedded->embedding, fold.classes, scale,
                                                std::move(networks));
    if (TargetScale::wantsMean(settings) && !examples.isAbsolute) model->matchMean(fold);
    return model;
  }

  std::unique_ptr<Model> load(Context&, Reader& reader, const TableShape& shape) const override {
    return std::make_unique<NetworkModel>(reader, shape);
  }

  double cost(const Fold& fold, const Settings& settings) const override {
    const auto rows = static_cast<double>(fold.train.size());
    const auto features = static_cast<double>(fold.table.features.size());
    return footprint({rows, features, features, 1}, settings).fitNanoseconds / (rows * features);
  }

  Footprint footprint(const TableSize& size, const Settings& settings) const override {
    const double width = settings.number("width");
    const double layers = settings.number("layers");
    const double networks = settings.number("networks");
    const double ramps =
        settings.flag("embedNumbers") ? std::min(160.0, size.features * Embedding::kMostRamps) : 0;
    const double waves =
        settings.flag("periodic") ? std::min(160.0, size.features * Embedding::kMostWaves) : 0;
    const double inputs = size.columns + ramps + waves;
    const double weights = width * (inputs + (layers - 1) * width + size.outputs + 16);
    const auto batchSize = static_cast<double>(batchSizeFor(size.rows, settings));
    // An input layer needs the errors of the first layer's inputs too.
    const double adapting = settings.flag("periodic") ? inputs * (0.5 + 0.025 * width) : 0;
    const double perRow =
        adapting + weights * (0.075 + 1.5 / batchSize) + 2 * (inputs + layers * width);
    return {networks * static_cast<double>(epochsFor(size.rows, settings)) * size.rows * perRow,
            networks * (0.25 * weights + 1000), networks * 4 * weights};
  }
};

const Registration<Mlp> registration;

}  // namespace
}  // namespace foldrace::mlp
