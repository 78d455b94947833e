#include "learners/mlp/network.h"

#include <algorithm>
#include <cmath>

#include "base/random.h"
#include "learners/mlp/network_kernels.h"

namespace foldrace::mlp {
namespace {

size_t padded(size_t count) { return (count + kRowMultiple - 1) / kRowMultiple * kRowMultiple; }

}  // namespace

void Network::layOut(const NetworkShape& shape) {
  size_t size = 0;
  for (size_t index = 0; index <= shape.layers; ++index) {
    const size_t inputs = index == 0 ? shape.inputs : shape.width;
    const size_t outputs = index == shape.layers ? shape.outputs : shape.width;
    layers.push_back({inputs, outputs, padded(outputs), size});
    size += (inputs + 1) * padded(outputs);
  }
  inputLayer = size;
  isWave.assign(shape.waves.begin(), shape.waves.end());
  isWave.resize(padded(isWave.size()));
  weights.resize(size + 3 * isWave.size());
}

// Calls visit(layer, place) for each weight and bias, without the padding.
template <class Visit>
void Network::eachWeight(const Visit& visit) const {
  for (const Layer& layer : layers) {
    for (size_t row = 0; row <= layer.inputs; ++row) {
      for (size_t column = 0; column < layer.outputs; ++column)
        visit(layer, layer.first + row * layer.stride + column);
    }
  }
}

// Calls visit(place) for each input's scale, and for a wave's frequency and phase.
template <class Visit>
void Network::eachInputWeight(const Visit& visit) const {
  for (size_t input = 0; !isWave.empty() && input < layers[0].inputs; ++input) {
    for (size_t part = 0; part < (isWave[input] > 0 ? 3 : 1); ++part)
      visit(inputPlace(part, input));
  }
}

// Uniform, with a variance of one over the inputs (LeCun et al., 1998); the last layer starts
// smaller.
Network::Network(const NetworkShape& shape, uint64_t seed) {
  layOut(shape);
  Random random(seed);
  eachWeight([&](const Layer& layer, size_t place) {
    const double bound =
        std::sqrt(3 / static_cast<double>(layer.inputs + 1)) * (&layer == &layers.back() ? 0.3 : 1);
    weights[place] = static_cast<float>((2 * random.uniform() - 1) * bound);
  });
  // Waves start low and slow, so that the first steps fit the plain effects.
  for (size_t input = 0; input < shape.waves.size(); ++input) {
    weights[inputPlace(0, input)] = isWave[input] > 0 ? 0.5F : 1;
    weights[inputPlace(1, input)] = static_cast<float>((2 * random.uniform() - 1) * 0.3);
    weights[inputPlace(2, input)] = static_cast<float>(random.uniform());
  }
}

Network::Network(Reader& reader, const NetworkShape& shape, size_t format) {
  reader.expectRoom(shape.inputs + (shape.layers - 1) * shape.width + shape.outputs,
                    shape.width * sizeof(uint16_t));
  layOut(shape);
  const std::vector<size_t> places = savedPlaces();
  const std::vector<float> values = format > 2
                                        ? reader.weights(places.size(), kLargestWeight)
                                        : reader.numbers<float>(places.size(), 1, kLargestWeight);
  for (size_t at = 0; at < places.size(); ++at) weights[places[at]] = values[at];
}

void Network::save(Writer& writer) const {
  std::vector<float> values;
  for (const size_t place : savedPlaces()) values.push_back(weights[place]);
  writer.weights(values);
}

std::vector<size_t> Network::savedPlaces() const {
  std::vector<size_t> places;
  eachWeight([&](const Layer&, size_t place) { places.push_back(place); });
  eachInputWeight([&](size_t place) { places.push_back(place); });
  return places;
}

Batch::Batch(const Network& network, size_t mostRows)
    : network_(network), slopes_(network.layers.size()), transposed_(slopes_.size()) {
  // An odd number of cache lines keeps the rows from competing for the same cache sets.
  const auto strideFor = [](size_t count) { return padded(count) | kRowMultiple; };
  strides_.push_back(strideFor(network.layers[0].inputs));
  for (const Network::Layer& layer : network.layers) strides_.push_back(strideFor(layer.outputs));
  for (const size_t stride : strides_) values_.emplace_back(mostRows * stride);
  if (!network.isWave.empty()) given_ = values_[0];
}

InputLayer Batch::inputLayer(size_t rows) const {
  return {rows,
          network_.isWave.size(),
          strides_[0],
          network_.isWave.data(),
          &network_.weights[network_.inputLayer],
          given_.data()};
}

void Batch::applyLayer(size_t index, size_t rows) {
  const Network::Layer& layer = network_.layers[index];
  const float* weights = network_.weights.data();
  if (index == 0 && !given_.empty())
    networkKernels().adaptInputs(inputLayer(rows), values_[0].data());
  networkKernels().multiply({rows, layer.stride, layer.inputs, values_[index].data(),
                             strides_[index], 1, weights + layer.first, layer.stride,
                             weights + layer.biases(), values_[index + 1].data(),
                             strides_[index + 1]});
}

void Batch::forward(size_t rows) {
  for (size_t index = 0; index < network_.layers.size(); ++index) {
    if (index > 0)
      networkKernels().activate(values_[index].data(), nullptr, rows * strides_[index], 0, 0);
    applyLayer(index, rows);
  }
}

void Batch::forwardInTraining(size_t rows, float dropout, uint64_t seed) {
  for (size_t index = 0; index < network_.layers.size(); ++index) {
    if (index > 0) {
      slopes_[index].resize(values_[index].size());
      networkKernels().activate(values_[index].data(), slopes_[index].data(),
                                rows * strides_[index], dropout,
                                static_cast<uint32_t>(deriveSeed(seed, index)));
    }
    applyLayer(index, rows);
  }
}

// A layer's inputs are needed only for its own gradient, so their derivatives take their place.
void Batch::backward(size_t rows, std::span<float> gradients) {
  const NetworkKernels& kernels = networkKernels();
  for (size_t index = network_.layers.size(); index-- > 0;) {
    const Network::Layer& layer = network_.layers[index];
    float* inputs = values_[index].data();
    const float* errors = values_[index + 1].data();
    const size_t errorStride = strides_[index + 1];
    kernels.multiply({layer.inputs, layer.stride, rows, inputs, 1, strides_[index], errors,
                      errorStride, nullptr, &gradients[layer.first], layer.stride});
    kernels.sumRows(errors, rows, layer.stride, errorStride, &gradients[layer.biases()]);
    if (index == 0 && given_.empty()) return;

    const size_t stride = strides_[index];
    transposed_[index].resize(layer.outputs * stride);
    kernels.transpose(&network_.weights[layer.first], layer.inputs, layer.outputs, layer.stride,
                      transposed_[index].data(), stride);
    kernels.multiply({rows, padded(layer.inputs), layer.outputs, errors, errorStride, 1,
                      transposed_[index].data(), stride, nullptr, inputs, stride});
    if (index == 0)
      return kernels.inputGradients(inputLayer(rows), inputs, &gradients[network_.inputLayer]);
    kernels.scale(inputs, slopes_[index].data(), rows * stride);
  }
}

}  // namespace foldrace::mlp
