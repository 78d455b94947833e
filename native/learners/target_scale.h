#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "algebra/functions.h"
#include "base/bytes.h"
#include "learners/fold.h"
#include "onnx/graph.h"

namespace foldrace {

// How a regression model's scores become predictions: as they are, or as
// factor × exp(score) - shift.
struct TargetScale {
  bool logarithmic = false;
  double shift = 0;
  double factor = 1;

  static Setting setting() {
    return Setting::flag("logTarget", false,
                         "Fits the log of the target, shifted first if it is not above 0. This "
                         "suits targets with a long upper tail.")
        .inRegression();
  }

  static Setting backTransformSetting() {
    return Setting::choice("backTransform", {"mean", "median"},
                           "With `logTarget`, what is predicted. The median only undoes the log, "
                           "and suits the absolute error.")
        .inRegression();
  }

  static bool wantsMean(const Settings& settings) {
    return settings.flag("logTarget") && settings.choice("backTransform") == "mean";
  }

  static TargetScale of(const Fold& fold, const Settings& settings) {
    if (fold.classes > 0 || !settings.flag("logTarget")) return {};
    const double lowest = fold.lowestValue();
    return {true, lowest > 0 ? 0 : (fold.meanValue() - lowest) / 10 - lowest};
  }

  static TargetScale read(Reader& reader, size_t classes) {
    const uint32_t numbers = reader.index(3);
    TargetScale scale{numbers > 0};
    if (numbers > 0) scale.shift = reader.number();
    if (numbers > 1) scale.factor = reader.number();
    expectSaved(scale.factor > 0, "a factor is not above 0");
    expectSaved(!scale.logarithmic || classes == 0, "classes have a logarithmic scale");
    return scale;
  }

  void save(Writer& writer) const {
    writer.integer(logarithmic ? 2 : 0);
    if (logarithmic) writer.numbers(std::array{shift, factor});
  }

  // The factor that gives these predictions for the fold's training rows the mean of their targets.
  // Undoing the log alone gives a geometric mean, which is lower.
  double ratioOfMeans(const Fold& fold, std::span<const double> predictions) const {
    const double wanted = fold.meanValue() + shift;
    const double ratio = wanted / (fold.meanOf(predictions, fold.weights) + shift);
    return std::isnormal(ratio) && ratio > 0 ? ratio : 1;
  }

  std::vector<double> toScores(std::vector<double> values) const {
    if (!logarithmic) return values;
    for (double& value : values) value = std::clamp(value + shift, DBL_MIN, DBL_MAX);
    functionKernels().log(values.data(), values.size());
    return values;
  }

  onnx::Value toOnnx(const onnx::Value& scores) const {
    return logarithmic ? scores.op("Exp") * factor - shift : scores;
  }

  void toPredictions(std::span<double> scores) const {
    if (!logarithmic) return;
    functionKernels().exp(scores.data(), scores.size());
    for (double& score : scores) score = score * factor - shift;
  }
};

}  // namespace foldrace
