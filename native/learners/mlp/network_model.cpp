#include "learners/mlp/network_model.h"

#include <algorithm>

namespace foldrace::mlp {
namespace {

onnx::Value adaptInputs(const Network& network, const onnx::Value& x) {
  const auto rowFrom = [&](const float* first) {
    return x.row(std::vector<double>(first, first + network.layers[0].inputs));
  };
  const auto part = [&](size_t index) {
    return rowFrom(&network.weights[network.inputPlace(index, 0)]);
  };
  const onnx::Value turns = x * part(1) + part(2);
  const onnx::Value near = turns - (turns + 0.5).op("Floor");
  const onnx::Value wave = near * (near * near * -4.0 + 1.0) * double{kWaveHeight};
  return (x + (wave - x) * rowFrom(network.isWave.data())) * part(0);
}

}  // namespace

NetworkModel::NetworkModel(Reader& reader, const TableShape& shape)
    : embedding_(std::make_shared<const Embedding>(reader, shape)), classes_(shape.classes) {
  if (classes_ == 0) {
    scale_ = {reader.number(), reader.number(), reader.number(), reader.number(),
              TargetScale::read(reader, 0)};
    expectSaved(scale_.lowest <= scale_.highest, "a range is empty");
  }
  NetworkShape own{embedding_->size(), reader.index(kMostLayers + 1), reader.index(kMostWidth + 1),
                   scoresPerRow(classes_)};
  expectSaved(own.layers > 0 && own.width > 0, "a network has no units");
  if (shape.format > 2 && reader.flag()) own.waves = embedding_->waves();
  for (size_t left = reader.count(1); left > 0; --left)
    networks_.emplace_back(reader, own, shape.format);
}

// The factor goes in before the scores are clipped, so that predictions stay within their range.
void NetworkModel::matchMean(const Fold& fold) {
  std::vector<double> predictions(fold.train.size());
  predict(fold.context, fold.table, fold.train, predictions.data());
  scale_.mean += portableLog(scale_.target.ratioOfMeans(fold, predictions));
}

void NetworkModel::save(Writer& writer) const {
  embedding_->save(writer);
  if (classes_ == 0) {
    writer.numbers(std::array{scale_.mean, scale_.deviation, scale_.lowest, scale_.highest});
    scale_.target.save(writer);
  }
  writer.integer(networks_[0].layers.size() - 1);
  writer.integer(networks_[0].layers[0].outputs);
  writer.integer(networks_[0].isWave.empty() ? 0 : 1);
  writer.integer(networks_.size());
  for (const Network& network : networks_) network.save(writer);
}

size_t NetworkModel::memory() const {
  return embedding_->memory() + networks_.size() * memoryOf(networks_[0].weights);
}

onnx::Value NetworkModel::toOnnx(std::span<const onnx::Column> inputs) const {
  const onnx::Value embedded = embedding_->toOnnx(inputs);
  onnx::Value sum = embedded.scalar(0);
  for (const Network& network : networks_) {
    onnx::Value x = network.isWave.empty() ? embedded : adaptInputs(network, embedded);
    for (const Network::Layer& layer : network.layers) {
      if (&layer != network.layers.data()) x = x * (x / (x * x + 1.0).op("Sqrt") * 0.5 + 0.5);
      std::vector<float> weights;
      for (size_t row = 0; row <= layer.inputs; ++row) {
        const float* first = &network.weights[layer.first + row * layer.stride];
        weights.insert(weights.end(), first, first + layer.outputs);
      }
      const onnx::Value matrix =
          x.graph->constant<float>(weights, {layer.inputs + 1, layer.outputs})
              .cast(onnx::Type::kDouble);
      x = x.op("MatMul", {matrix.slice(0, 0, layer.inputs)}) +
          matrix.slice(0, layer.inputs, layer.inputs + 1);
    }
    sum = sum + onnx::predictionsOf(x, classes_);
  }
  onnx::Value mean = sum / static_cast<double>(networks_.size());
  if (classes_ > 0) return mean;
  return scale_.target.toOnnx(
      (mean * scale_.deviation + scale_.mean).clip(scale_.lowest, scale_.highest));
}

void NetworkModel::predict(Context& context, const Table& table, Rows rows, double* out) const {
  constexpr size_t kBatchRows = 192;
  const size_t outputs = scoresPerRow(classes_);
  const size_t width = std::max<size_t>(classes_, 1);
  context.parallelRanges(rows.size(), kBatchRows, [&](size_t begin, size_t end) {
    const size_t count = end - begin;
    const CompactRows inputs = embedding_->apply(context, table, rows.slice(begin, end));
    const std::span mean(out + begin * width, count * width);
    std::ranges::fill(mean, 0);
    std::vector<double> scores(outputs * count);
    std::vector<double> own(mean.size());
    for (const Network& network : networks_) {
      Batch batch(network, count);
      embedding_->expand(inputs, Rows(0, count), batch.inputs(), batch.inputStride());
      batch.forward(count);
      for (size_t i = 0; i < count; ++i) {
        for (size_t k = 0; k < outputs; ++k) scores[k * count + i] = batch.outputsOf(i)[k];
      }
      scoresToPredictions(scores.data(), outputs, count, count, classes_, own.data());
      for (size_t at = 0; at < own.size(); ++at) mean[at] += own[at];
    }
    for (double& value : mean) value /= static_cast<double>(networks_.size());
    if (classes_ > 0) return;
    for (double& value : mean)
      value = std::clamp(scale_.mean + scale_.deviation * value, scale_.lowest, scale_.highest);
    scale_.target.toPredictions(mean);
  });
}

}  // namespace foldrace::mlp
