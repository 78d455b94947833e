#include "engine/non_negative.h"

#include <algorithm>
#include <numeric>

namespace foldrace {
namespace {

constexpr const char* kMark = "non-negative";

bool isFloorDue(const Learner& learner, const Fold& fold, const Settings& settings) {
  if (fold.classes > 0 || learner.declaration.input == Input::kNone) return false;
  const auto& declared = learner.declaration.settings;
  const bool isOptional =
      std::ranges::find(declared, "nonNegative", &Setting::name) != declared.end();
  return (!isOptional || settings.flag("nonNegative")) && fold.lowestValue() >= 0;
}

// NaN stays, for the checks that follow.
void raiseToZero(std::span<double> values) {
  for (double& value : values) value = std::max(value, 0.0);
}

// Where the floor changes a prediction, its contributions shrink alike, so that they still add up.
class FlooredExplainer final : public Explainer {
 public:
  explicit FlooredExplainer(std::unique_ptr<Explainer> inner) : inner_(std::move(inner)) {}

  Contributions explain(Context& context, const Table& inputs) const override {
    Contributions found = inner_->explain(context, inputs);
    const double base = found.base[0];
    raiseToZero(found.base);
    for (size_t row = 0; row < found.rows; ++row) {
      const std::span<double> values = found.of(row, 0);
      const double change = std::accumulate(values.begin(), values.end(), 0.0);
      if (change == 0 || (base >= 0 && base + change >= 0)) continue;
      const double share = (std::max(base + change, 0.0) - found.base[0]) / change;
      for (double& value : values) value *= share;
    }
    return found;
  }

 private:
  std::unique_ptr<Explainer> inner_;
};

class FlooredModel final : public Model {
 public:
  explicit FlooredModel(std::unique_ptr<Model> inner) : inner_(std::move(inner)) {
    warning = inner_->warning;
  }

  void predict(Context& context, const Table& table, Rows rows, double* out) const override {
    inner_->predict(context, table, rows, out);
    raiseToZero({out, rows.size()});
  }

  void save(Writer& writer) const override { inner_->save(writer); }
  size_t memory() const override { return inner_->memory(); }
  bool needsBackground() const override { return inner_->needsBackground(); }
  std::optional<LinearTerms> linearTerms() const override { return inner_->linearTerms(); }

  std::unique_ptr<Explainer> explainer(Context& context, const Background& background,
                                       size_t width) const override {
    return std::make_unique<FlooredExplainer>(inner_->explainer(context, background, width));
  }

  onnx::Value toOnnx(std::span<const onnx::Column> inputs) const override {
    return inner_->toOnnx(inputs).clip(0, HUGE_VAL);
  }

 private:
  std::unique_ptr<Model> inner_;
};

class FlooredResults final : public Results {
 public:
  explicit FlooredResults(Results& inner) : inner_(inner) {}

  void add(size_t candidate, std::span<const double> predictions,
           const std::string& warning) override {
    std::vector<double> raised(predictions.begin(), predictions.end());
    raiseToZero(raised);
    inner_.add(candidate, raised, warning);
  }

  void addTogether(std::span<const size_t> candidates, std::span<const std::string> warnings,
                   const PredictBlock& predict) override {
    inner_.addTogether(candidates, warnings,
                       [&](size_t begin, size_t end, double* out, size_t stride) {
                         predict(begin, end, out, stride);
                         for (size_t k = 0; k < candidates.size(); ++k)
                           raiseToZero({out + k * stride, end - begin});
                       });
  }

  void fail(size_t candidate, const std::string& cause) override { inner_.fail(candidate, cause); }

 private:
  Results& inner_;
};

}  // namespace

std::unique_ptr<Model> withFloorAtZero(std::unique_ptr<Model> model) {
  return std::make_unique<FlooredModel>(std::move(model));
}

void writeFloor(Writer& writer, const Model& model) {
  if (dynamic_cast<const FlooredModel*>(&model) != nullptr) writer.text(kMark);
}

bool readFloor(Reader& reader, std::string& name, size_t classes) {
  if (name != kMark) return false;
  expectSaved(classes == 0, "classes have a floor");
  name = reader.text();
  return true;
}

std::unique_ptr<Model> keepNonNegative(std::unique_ptr<Model> model, const Learner& learner,
                                       const Fold& fold, const Settings& settings) {
  if (isFloorDue(learner, fold, settings)) return withFloorAtZero(std::move(model));
  return model;
}

void crossValidateNonNegative(const Learner& learner, Fold& fold,
                              std::span<const Settings> candidates, Results& results) {
  FlooredResults floored(results);
  learner.crossValidate(fold, candidates,
                        isFloorDue(learner, fold, candidates[0]) ? floored : results);
}

}  // namespace foldrace
