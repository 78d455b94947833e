// Prints, for a small network with the given number of classes and dropout, each weight's gradient
// and the central difference of the loss.
#include <cstdio>
#include <string>

#include "algebra/functions.h"
#include "base/random.h"
#include "learners/mlp/training.h"

namespace {

using foldrace::mlp::Batch;
using foldrace::mlp::Examples;
using foldrace::mlp::Network;

constexpr size_t kInputs = 5;
constexpr size_t kRows = 7;
constexpr float kStep = 1.0F / 512;

void printGradients(size_t classes, float dropout) {
  foldrace::Random random(1);
  std::vector<uint32_t> rows;
  std::vector<int32_t> labels;
  std::vector<float> inputs(kRows * kInputs);
  for (float& input : inputs) input = static_cast<float>(4 * random.uniform() - 2);
  Examples examples{nullptr, nullptr, classes, {}, {}, {}};
  for (uint32_t row = 0; row < kRows; ++row) {
    rows.push_back(row);
    labels.push_back(static_cast<int32_t>(row % std::max<size_t>(classes, 1)));
    examples.values.push_back(2 * random.uniform() - 1);
    examples.weights.push_back(0.5 + random.uniform());
  }
  examples.labels = labels;

  Network network({kInputs, 3, 18, foldrace::scoresPerRow(classes)}, 2);
  Batch batch(network, kRows);
  const auto meanLoss = [&] {
    for (size_t row = 0; row < kRows; ++row)
      std::copy_n(&inputs[row * kInputs], kInputs, batch.inputs() + row * batch.inputStride());
    batch.forwardInTraining(kRows, dropout, 3);
    return examples.takeErrors(batch, rows) / kRows;
  };
  std::vector<float> gradients(network.weights.size());
  meanLoss();
  batch.backward(kRows, gradients);
  for (size_t place = 0; place < gradients.size(); ++place) {
    const float weight = network.weights[place];
    if (weight == 0) continue;  // padding
    network.weights[place] = weight + kStep;
    const double above = meanLoss();
    network.weights[place] = weight - kStep;
    const double below = meanLoss();
    network.weights[place] = weight;
    std::printf("%.9g %.9g\n", gradients[place], (above - below) / (2 * kStep));
  }
}

}  // namespace

int main(int count, char** arguments) {
  if (count != 3) return 2;
  printGradients(std::stoul(arguments[1]), std::stof(arguments[2]));
}
