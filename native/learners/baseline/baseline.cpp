#include <algorithm>
#include <numeric>

#include "learners/learner.h"

namespace foldrace {
namespace {

class ConstantExplainer final : public Explainer {
 public:
  explicit ConstantExplainer(std::vector<double> prediction) : prediction_(std::move(prediction)) {}

  Contributions explain(Context&, const Table& inputs) const override {
    Contributions none(inputs.rows, prediction_.size(), Players(inputs).sources());
    none.base = prediction_;
    return none;
  }

 private:
  std::vector<double> prediction_;
};

class ConstantModel final : public Model {
 public:
  explicit ConstantModel(std::vector<double> prediction) : prediction_(std::move(prediction)) {}

  void predict(Context&, const Table&, Rows rows, double* out) const override {
    for (size_t row = 0; row < rows.size(); ++row) out = std::ranges::copy(prediction_, out).out;
  }

  void save(Writer& writer) const override { writer.numbers(prediction_); }
  size_t memory() const override { return memoryOf(prediction_); }

  bool needsBackground() const override { return false; }
  std::unique_ptr<Explainer> explainer(Context&, const Background&, size_t) const override {
    return std::make_unique<ConstantExplainer>(prediction_);
  }

  onnx::Value toOnnx(std::span<const onnx::Column> inputs) const override {
    const onnx::Value zeros = inputs[0].zeros();
    return zeros + zeros.row(prediction_);
  }

 private:
  std::vector<double> prediction_;
};

class Baseline final : public Learner {
 public:
  Baseline()
      : Learner({"baseline",
                 "Ignores the features: predicts the class shares, or the mean.",
                 Declaration::Tasks::kBoth,
                 {Setting::classWeight()},
                 Input::kNone,
                 {.rank = 0},
                 {},
                 OverPartitions::kOwnFit}) {}

  std::unique_ptr<Model> fit(Fold& fold, const Settings& settings) const override {
    if (fold.classes == 0) return std::make_unique<ConstantModel>(std::vector{fold.meanValue()});
    // With one class it stands in for any candidate, so the settings may not be its own.
    if (fold.classes == 1) return std::make_unique<ConstantModel>(std::vector{1.0});
    std::vector<double> shares = fold.classTotals(fold.weightsFor(settings));
    const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
    for (double& share : shares) share /= total;
    return std::make_unique<ConstantModel>(std::move(shares));
  }

  std::unique_ptr<Model> load(Context&, Reader& reader, const TableShape& shape) const override {
    return std::make_unique<ConstantModel>(reader.numbers(std::max<size_t>(shape.classes, 1)));
  }

  double cost(const Fold&, const Settings&) const override { return 0; }
};

const Registration<Baseline> registration;

}  // namespace
}  // namespace foldrace
