#include "learners/mlp/training.h"

#include <algorithm>
#include <bit>
#include <numeric>

#include "algebra/functions.h"
#include "base/error.h"
#include "base/random.h"
#include "learners/mlp/network_kernels.h"

namespace foldrace::mlp {
namespace {

constexpr double kFirstDecay = 0.9;
constexpr double kSecondDecay = 0.99;
// The input layer's weights have further to go than the others, so they take longer steps.
constexpr double kScaleRate = 6;
constexpr double kWaveRate = 3;
// In the target's deviations. Within it the absolute error is rounded off.
constexpr double kHuberWidth = 0.02;
constexpr double kWarmUpShare = 0.05;

class Optimizer {
 public:
  Optimizer(Network& network, const Settings& settings, size_t steps)
      : gradients(network.weights.size()),
        network_(network),
        first_(gradients.size()),
        second_(gradients.size()),
        peakRate_(settings.number("learningRate")),
        weightDecay_(settings.number("weightDecay")),
        steps_(static_cast<double>(steps)) {}

  void step() {
    const double progress = (static_cast<double>(taken_++) + 0.5) / steps_;
    const double rate =
        peakRate_ * std::min(progress / kWarmUpShare, (1 - progress) / (1 - kWarmUpShare));
    firstPower_ *= kFirstDecay;
    secondPower_ *= kSecondDecay;
    const auto update = [&](size_t first, size_t count, double factor, double decay) {
      networkKernels().adam({static_cast<float>(factor * rate / (1 - firstPower_)),
                             static_cast<float>(1 - std::min(factor * rate * decay, 0.5)),
                             kFirstDecay, kSecondDecay, static_cast<float>(1 / (1 - secondPower_))},
                            gradients.data() + first, count, first_.data() + first,
                            second_.data() + first, network_.weights.data() + first);
    };
    const size_t layers = network_.inputLayer, inputs = network_.isWave.size();
    update(0, layers, 1, weightDecay_);
    update(layers, inputs, kScaleRate, weightDecay_);
    update(layers + inputs, 2 * inputs, kWaveRate, 0);
  }

  Aligned<float> gradients;

 private:
  Network& network_;
  Aligned<float> first_;
  Aligned<float> second_;
  double peakRate_;
  double weightDecay_;
  double steps_;
  size_t taken_ = 0;
  double firstPower_ = 1;
  double secondPower_ = 1;
};

void loadInputs(const Examples& examples, std::span<const uint32_t> rows, Batch& batch) {
  examples.embedding->expand(*examples.inputs, Rows(rows), batch.inputs(), batch.inputStride());
}

double lossOn(Context& context, const Examples& examples, std::span<const uint32_t> rows,
              size_t batchSize, Batch& batch) {
  double loss = 0;
  for (size_t first = 0; first < rows.size(); first += batchSize) {
    context.poll();
    const auto some = rows.subspan(first, std::min(batchSize, rows.size() - first));
    loadInputs(examples, some, batch);
    batch.forward(some.size());
    loss += examples.takeErrors(batch, some);
  }
  return loss;
}

}  // namespace

double Examples::takeErrors(Batch& batch, std::span<const uint32_t> rows) const {
  const size_t count = rows.size();
  const size_t outputs = scoresPerRow(classes);
  const size_t width = std::max<size_t>(classes, 1);
  std::vector<double> scores(outputs * count);
  for (size_t i = 0; i < count; ++i) {
    for (size_t k = 0; k < outputs; ++k) scores[k * count + i] = batch.outputsOf(i)[k];
  }
  std::vector<double> predictions(width * count);
  scoresToPredictions(scores.data(), outputs, count, count, classes, predictions.data());
  std::vector<double> losses(count);
  for (size_t i = 0; i < count; ++i) {
    const double* own = &predictions[i * width];
    const double share = weights[rows[i]] / static_cast<double>(count);
    if (classes == 0) {
      const double error = *own - values[rows[i]];
      const double slope = isAbsolute ? std::clamp(error / kHuberWidth, -1.0, 1.0) : error;
      *batch.outputsOf(i) = static_cast<float>(share * slope);
      losses[i] = isAbsolute ? std::abs(error) : error * error / 2;
      continue;
    }
    const auto label = static_cast<size_t>(labels[rows[i]]);
    for (size_t k = width - outputs; k < width; ++k) {
      const double error = own[k] - (k == label ? 1 : 0);
      // Errors too small to matter would be slow, subnormal floats.
      batch.outputsOf(i)[k + outputs - width] =
          std::abs(error) > 1e-12 ? static_cast<float>(share * error) : 0;
    }
    losses[i] = 1 / std::max(own[label], 1e-300);
  }
  if (classes > 0) functionKernels().log(losses.data(), count);
  double loss = 0;
  for (size_t i = 0; i < count; ++i) loss += weights[rows[i]] * losses[i];
  return loss;
}

size_t epochsFor(double rows, const Settings& settings) {
  return settings.isSet("epochs") ? settings.count("epochs")
                                  : static_cast<size_t>(std::clamp(3e5 / rows, 5.0, 40.0));
}

size_t batchSizeFor(double rows, const Settings& settings) {
  const size_t usual = std::clamp<size_t>(std::bit_floor(static_cast<size_t>(rows / 40)), 32, 256);
  return settings.isSet("batchSize") ? settings.count("batchSize") : usual;
}

Network trainNetwork(Context& context, const Examples& examples, const NetworkShape& shape,
                     const Settings& settings, std::span<const uint32_t> validation,
                     uint64_t seed) {
  const auto all = static_cast<double>(examples.weights.size());
  std::vector<uint32_t> order;
  for (uint32_t row = 0; row < examples.weights.size(); ++row) {
    if (!std::ranges::binary_search(validation, row)) order.push_back(row);
  }
  const size_t epochs = epochsFor(all, settings);
  const size_t batchSize = std::min(batchSizeFor(all, settings), order.size());
  // Batches differ by at most one row, so that no last small one takes a noisy step.
  const size_t batches = (order.size() + batchSize - 1) / batchSize;
  const size_t patience = std::max<size_t>(epochs / 2, 5);
  const auto dropout = static_cast<float>(settings.number("dropout"));

  Random random(seed);
  Network network(shape, random.next());
  Batch batch(network, batchSize);
  Optimizer optimizer(network, settings, epochs * batches);
  Aligned<float> best;
  double lowest = HUGE_VAL;
  for (size_t epoch = 0, bestEpoch = 0; epoch < epochs && epoch <= bestEpoch + patience; ++epoch) {
    random.shuffle(order);
    for (size_t index = 0; index < batches; ++index) {
      context.poll();
      const size_t first = index * order.size() / batches;
      const auto rows =
          std::span(order).subspan(first, (index + 1) * order.size() / batches - first);
      loadInputs(examples, rows, batch);
      batch.forwardInTraining(rows.size(), dropout, random.next());
      examples.takeErrors(batch, rows);
      batch.backward(rows.size(), optimizer.gradients);
      optimizer.step();
    }
    const double loss = lossOn(context, examples, validation, batchSize, batch);
    if (!validation.empty() && !(loss < lowest)) continue;
    lowest = loss;
    bestEpoch = epoch;
    best = network.weights;
  }
  if (best.empty() || !std::ranges::all_of(best, [](float weight) {
        return std::abs(weight) <= Network::kLargestWeight;
      }))
    throw Error("FIT_FAILED", "The network diverged. Lower learningRate.");
  network.weights = std::move(best);
  return network;
}

}  // namespace foldrace::mlp
