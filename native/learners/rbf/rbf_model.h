#pragma once

#include "learners/dense/dense_model.h"
#include "learners/rbf/centres.h"

namespace foldrace::rbf {

// Scores that are linear in a row's similarities to some centres.
class RbfModel final : public DenseModel {
 public:
  // `weights` has, for each output, a coefficient for each centre and then the intercept.
  RbfModel(std::shared_ptr<const Encoder> encoder, size_t classes, Centres centres, double gamma,
           std::vector<double> weights)
      : DenseModel(std::move(encoder), classes),
        centres_(std::move(centres)),
        gamma_(gamma),
        weights_(std::move(weights)) {}
  RbfModel(Reader& reader, const TableShape& shape);

  void save(Writer& writer) const override;
  size_t memory() const override {
    return DenseModel::memory() + memoryOf(centres_.values(), centres_.squares(), weights_);
  }
  onnx::Value toOnnx(std::span<const onnx::Column> inputs) const override;

 private:
  void predictPanels(Context& context, const double* panels, size_t rows,
                     double* out) const override;
  size_t rowsPerTask() const override { return 4 * kPanelRows; }
  void predictFirst(const double* panel, double* out) const;

  Centres centres_;
  double gamma_;
  std::vector<double> weights_;
};

}  // namespace foldrace::rbf
