#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "base/aligned.h"
#include "base/bytes.h"
#include "learners/mlp/network_kernels.h"

namespace foldrace::mlp {

struct NetworkShape {
  size_t inputs;
  size_t layers;  // hidden ones
  size_t width;
  size_t outputs;
  // Empty, unless there is an input layer (see InputLayer).
  std::span<const float> waves = {};
};

// The weights of a fully connected network, in one array.
class Network {
 public:
  // A row of `stride` weights for each input, and then one of biases. The padding stays 0.
  struct Layer {
    size_t inputs;
    size_t outputs;
    size_t stride;
    size_t first;  // its place in the array

    size_t biases() const { return first + inputs * stride; }
  };

  static constexpr float kLargestWeight = 1e6;

  // With random weights.
  Network(const NetworkShape& shape, uint64_t seed);
  Network(Reader& reader, const NetworkShape& shape, size_t format);

  void save(Writer& writer) const;
  // The places in `weights` that are no padding, in the order of a saved file.
  std::vector<size_t> savedPlaces() const;
  // Of the input layer: part 0 has the scales, 1 the frequencies and 2 the phases.
  size_t inputPlace(size_t part, size_t input) const {
    return inputLayer + part * isWave.size() + input;
  }

  std::vector<Layer> layers;
  Aligned<float> weights;
  // Padded. The input layer's weights follow those of the others, from `inputLayer` on.
  Aligned<float> isWave;
  size_t inputLayer = 0;

 private:
  void layOut(const NetworkShape& shape);
  template <class Visit>
  void eachWeight(const Visit& visit) const;
  template <class Visit>
  void eachInputWeight(const Visit& visit) const;
};

// The working memory for taking batches of rows through a network, and their errors back.
class Batch {
 public:
  Batch(const Network& network, size_t mostRows);

  float* inputs() { return (given_.empty() ? values_[0] : given_).data(); }
  size_t inputStride() const { return strides_[0]; }
  // The row's outputs after `forward`. Before `backward`, put the loss's derivatives here.
  float* outputsOf(size_t row) { return &values_.back()[row * strides_.back()]; }

  void forward(size_t rows);
  // The same, in a way that `backward` can follow.
  void forwardInTraining(size_t rows, float dropout, uint64_t seed);
  // Writes the derivative of the loss for each weight.
  void backward(size_t rows, std::span<float> gradients);

 private:
  void applyLayer(size_t index, size_t rows);
  InputLayer inputLayer(size_t rows) const;

  const Network& network_;
  std::vector<size_t> strides_;
  std::vector<Aligned<float>> values_;  // the inputs of each layer, and then the outputs
  std::vector<Aligned<float>> slopes_;
  Aligned<float> given_;  // what an input layer takes
  std::vector<Aligned<float>> transposed_;
};

}  // namespace foldrace::mlp
