#pragma once

#include <memory>
#include <vector>

#include "learners/mlp/network.h"
#include "learners/model.h"
#include "learners/target_scale.h"
#include "transforms/embedding.h"

namespace foldrace::mlp {

// In regression, from a network's output to a score, which stays within the training rows' range.
struct OutputScale {
  double mean = 0;
  double deviation = 1;
  double lowest = 0;
  double highest = 0;
  TargetScale target;
};

// The mean prediction of one or more networks of the same shape.
class NetworkModel final : public Model {
 public:
  static constexpr size_t kMostLayers = 16;
  static constexpr size_t kMostWidth = 4096;

  NetworkModel(std::shared_ptr<const Embedding> embedding, size_t classes, OutputScale scale,
               std::vector<Network> networks)
      : embedding_(std::move(embedding)),
        classes_(classes),
        scale_(scale),
        networks_(std::move(networks)) {}
  NetworkModel(Reader& reader, const TableShape& shape);

  // With a logarithmic target, scales the predictions to the mean of the fold's targets.
  void matchMean(const Fold& fold);

  void predict(Context& context, const Table& table, Rows rows, double* out) const override;
  void save(Writer& writer) const override;
  size_t memory() const override;
  onnx::Value toOnnx(std::span<const onnx::Column> inputs) const override;

 private:
  std::shared_ptr<const Embedding> embedding_;
  size_t classes_;
  OutputScale scale_;
  std::vector<Network> networks_;
};

}  // namespace foldrace::mlp
