#include "engine/adjustments.h"

#include <algorithm>
#include <numeric>

namespace foldrace {
namespace {

constexpr const char* kTrendMark = "trend";
constexpr const char* kFloorMark = "non-negative";

bool isTrendDue(const Learner& learner, const Fold& fold, const Settings& settings) {
  if (!fold.trend || learner.declaration.input != Input::kBins) return false;
  const auto* signs = learner.declaration.hasSetting("monotone")
                          ? std::get_if<std::vector<double>>(&settings["monotone"])
                          : nullptr;
  return signs == nullptr || signs->empty() ||
         (*signs)[fold.trend->feature] * fold.trend->slope >= 0;
}

bool isEmpty(const Adjustments& adjustments) { return !adjustments.trend && !adjustments.hasFloor; }

// NaN stays, for the checks that follow.
void raiseToZero(std::span<double> values) {
  for (double& value : values) value = std::max(value, 0.0);
}

void adjust(const Adjustments& adjustments, const Table& table, Rows rows, double* predictions) {
  if (const std::optional<Trend>& trend = adjustments.trend) {
    const SharedSpan<double>& times = table.features[trend->feature].values;
    for (size_t i = 0; i < rows.size(); ++i) predictions[i] += trend->at(times[rows[i]]);
  }
  if (adjustments.hasFloor) raiseToZero({predictions, rows.size()});
}

// Where the floor changes a prediction, its contributions shrink alike, so that they still add up.
void applyFloor(Contributions& found) {
  const double base = found.base[0];
  raiseToZero(found.base);
  for (size_t row = 0; row < found.rows; ++row) {
    const std::span<double> values = found.of(row, 0);
    const double change = std::accumulate(values.begin(), values.end(), 0.0);
    if (change == 0 || (base >= 0 && base + change >= 0)) continue;
    const double share = (std::max(base + change, 0.0) - found.base[0]) / change;
    for (double& value : values) value *= share;
  }
}

class AdjustedExplainer final : public Explainer {
 public:
  AdjustedExplainer(std::unique_ptr<Explainer> inner, const Adjustments& adjustments)
      : inner_(std::move(inner)), adjustments_(adjustments) {}

  Contributions explain(Context& context, const Table& inputs) const override {
    Contributions found = inner_->explain(context, inputs);
    if (const std::optional<Trend>& trend = adjustments_.trend) {
      const SharedSpan<double>& times = inputs.features[trend->feature].values;
      for (size_t row = 0; row < found.rows; ++row)
        found.of(row, 0)[trend->feature] += trend->at(times[row]);
    }
    if (adjustments_.hasFloor) applyFloor(found);
    return found;
  }

 private:
  std::unique_ptr<Explainer> inner_;
  Adjustments adjustments_;
};

class AdjustedModel final : public Model {
 public:
  AdjustedModel(std::unique_ptr<Model> inner, const Adjustments& adjustments)
      : adjustments(adjustments), inner_(std::move(inner)) {
    warning = inner_->warning;
  }

  void predict(Context& context, const Table& table, Rows rows, double* out) const override {
    inner_->predict(context, table, rows, out);
    adjust(adjustments, table, rows, out);
  }

  void save(Writer& writer) const override { inner_->save(writer); }
  size_t memory() const override { return inner_->memory(); }
  bool needsBackground() const override { return inner_->needsBackground(); }
  std::optional<LinearTerms> linearTerms() const override { return inner_->linearTerms(); }

  std::unique_ptr<Explainer> explainer(Context& context, const Background& background,
                                       size_t width) const override {
    return std::make_unique<AdjustedExplainer>(inner_->explainer(context, background, width),
                                               adjustments);
  }

  onnx::Value toOnnx(std::span<const onnx::Column> inputs) const override {
    onnx::Value value = inner_->toOnnx(inputs);
    if (const std::optional<Trend>& trend = adjustments.trend) {
      const onnx::Value& time = inputs[trend->feature].value;
      value = value +
              onnx::where(time > trend->from, (time - trend->from) * trend->slope, time.scalar(0));
    }
    return adjustments.hasFloor ? value.clip(0, HUGE_VAL) : value;
  }

  const Adjustments adjustments;

 private:
  std::unique_ptr<Model> inner_;
};

class AdjustedResults final : public Results {
 public:
  AdjustedResults(Results& inner, const Fold& fold, const Adjustments& adjustments)
      : inner_(inner), fold_(fold), adjustments_(adjustments) {}

  void add(size_t candidate, std::span<const double> predictions,
           const std::string& warning) override {
    std::vector<double> own(predictions.begin(), predictions.end());
    adjust(adjustments_, fold_.table, fold_.test, own.data());
    inner_.add(candidate, own, warning);
  }

  void addTogether(std::span<const size_t> candidates, std::span<const std::string> warnings,
                   const PredictBlock& predict) override {
    inner_.addTogether(
        candidates, warnings, [&](size_t begin, size_t end, double* out, size_t stride) {
          predict(begin, end, out, stride);
          for (size_t k = 0; k < candidates.size(); ++k)
            adjust(adjustments_, fold_.table, fold_.test.slice(begin, end), out + k * stride);
        });
  }

  void fail(size_t candidate, const std::string& cause) override { inner_.fail(candidate, cause); }

 private:
  Results& inner_;
  const Fold& fold_;
  Adjustments adjustments_;
};

}  // namespace

Adjustments adjustmentsFor(const Learner& learner, const Fold& fold, const Settings& settings) {
  if (fold.classes > 0 || learner.declaration.input == Input::kNone) return {};
  const bool mayHaveFloor =
      !learner.declaration.hasSetting("nonNegative") || settings.flag("nonNegative");
  return {isTrendDue(learner, fold, settings) ? fold.trend : std::nullopt,
          mayHaveFloor && fold.lowestValue() >= 0};
}

std::unique_ptr<Model> adjusted(std::unique_ptr<Model> model, const Adjustments& adjustments) {
  if (isEmpty(adjustments)) return model;
  return std::make_unique<AdjustedModel>(std::move(model), adjustments);
}

void writeAdjustments(Writer& writer, const Model& model) {
  const auto* own = dynamic_cast<const AdjustedModel*>(&model);
  if (own == nullptr) return;
  if (const std::optional<Trend>& trend = own->adjustments.trend) {
    writer.text(kTrendMark);
    writer.integer(trend->feature);
    writer.number(trend->from);
    writer.number(trend->slope);
  }
  if (own->adjustments.hasFloor) writer.text(kFloorMark);
}

Adjustments readAdjustments(Reader& reader, std::string& name, const TableShape& shape) {
  Adjustments found;
  if (name == kTrendMark) {
    const uint32_t feature = reader.index(shape.levels.size());
    expectSaved(!shape.categorical(feature), "a time is no number");
    found.trend = Trend{feature, reader.number(), reader.number()};
    name = reader.text();
  }
  found.hasFloor = name == kFloorMark;
  if (found.hasFloor) name = reader.text();
  expectSaved(shape.classes == 0 || isEmpty(found), "classes have a floor or a trend");
  return found;
}

void crossValidateAdjusted(const Learner& learner, Fold& fold, std::span<const Settings> candidates,
                           Results& results) {
  const Adjustments adjustments = adjustmentsFor(learner, fold, candidates[0]);
  AdjustedResults own(results, fold, adjustments);
  learner.crossValidate(fold, candidates, isEmpty(adjustments) ? results : own);
}

}  // namespace foldrace
