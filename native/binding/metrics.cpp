// The addon's side of src/metrics.
#include <algorithm>
#include <string>
#include <vector>

#include "binding/arrays.h"
#include "binding/job.h"
#include "binding/module.h"
#include "binding/peers.h"
#include "binding/truth.h"
#include "binding/values.h"
#include "metrics/across_peers.h"
#include "metrics/curves.h"
#include "metrics/fold_thresholds.h"
#include "metrics/hard_labels.h"
#include "metrics/labels.h"
#include "metrics/on_request.h"
#include "metrics/probability.h"
#include "metrics/scorer.h"
#include "metrics/threshold.h"

namespace foldrace::binding {
namespace {

using Info = const Napi::CallbackInfo&;

// Below this, waking a team costs more than it saves.
constexpr size_t kParallelValues = 1 << 17;

// Calls `visit` with a span of whatever element type the array has.
template <class Visit>
auto visitNumbers(const Napi::Value& array, const Visit& visit) {
  const auto as = [&]<class T>(T) { return visit(std::span<const T>(view<T>(array))); };
  switch (array.As<Napi::TypedArray>().TypedArrayType()) {
    case napi_int8_array:
      return as(int8_t{});
    case napi_uint8_array:
    case napi_uint8_clamped_array:
      return as(uint8_t{});
    case napi_int16_array:
      return as(int16_t{});
    case napi_uint16_array:
      return as(uint16_t{});
    case napi_int32_array:
      return as(int32_t{});
    case napi_uint32_array:
      return as(uint32_t{});
    case napi_float32_array:
      return as(float{});
    default:
      return as(double{});
  }
}

void runNow(size_t values, const std::function<void(Context&)>& work) {
  Context context(values < kParallelValues ? 1 : threadBudget());
  context.run([&] { work(context); });
}

std::span<const int32_t> predictedClasses(const Napi::Value& value, const Truth& truth) {
  const std::span<const int32_t> predicted = view<int32_t>(value);
  require(predicted.size() == truth.labels.size());
  requireClasses(predicted, truth.classes);
  return predicted;
}

metrics::Metric metricOf(const Napi::Value& name) {
  return metrics::metricNamed(name.As<Napi::String>());
}

metrics::RankedRows rankedRows(const Napi::Value& value) {
  const auto request = value.As<Napi::Object>();
  const double positive = request.Get("positive").As<Napi::Number>();
  metrics::RankedRows rows{{},
                           arrayAt<double>(request, "scores"),
                           arrayAt<double>(request, "weights"),
                           sizeAt(request, "width"),
                           sizeAt(request, "column")};
  rows.mark = visitNumbers(request.Get("labels"), [&]<class T>(std::span<const T> labels) {
    require(rows.column < rows.width && rows.scores.size() == labels.size() * rows.width);
    require(rows.weights.empty() || rows.weights.size() == labels.size());
    if (!std::isnan(positive)) return metrics::markEqual(labels.data(), static_cast<T>(positive));
    return metrics::RankedRows::Marker([](size_t, auto marks) { std::ranges::fill(marks, 0); });
  });
  return rows;
}

template <auto trace>
Napi::Value traceCurve(Info info) {
  const metrics::RankedRows rows = rankedRows(info[0]);
  metrics::Curve curve;
  runNow(rows.size(), [&](Context& context) { curve = trace(context, rows); });
  auto result = Napi::Object::New(info.Env());
  result.Set("x", toTypedArray(info.Env(), curve.x));
  result.Set("y", toTypedArray(info.Env(), curve.y));
  result.Set("thresholds", toTypedArray(info.Env(), curve.thresholds));
  return result;
}

Napi::Value toCodes(Napi::Env env, Buffer<int32_t> codes) {
  const size_t length = codes.size();
  return toTypedArray(env, std::move(codes), length);
}

metrics::ThresholdGoal toGoal(const Napi::Value& value) {
  const auto spec = value.As<Napi::Object>();
  const auto number = [&](const char* key) { return spec.Has(key) ? toNumber(spec.Get(key)) : 0; };
  return {metrics::objectiveNamed(toString(spec.Get("objective"))),
          number("beta"),
          number("falsePositive"),
          number("falseNegative"),
          number("minPrecision"),
          number("minRecall")};
}

Napi::Value fromChoice(Napi::Env env, const metrics::ThresholdChoice& choice) {
  auto result = Napi::Object::New(env);
  result.Set("threshold", choice.threshold);
  result.Set("score", choice.score);
  result.Set("precision", choice.precision);
  result.Set("recall", choice.recall);
  result.Set("falsePositiveRate", choice.falsePositiveRate);
  result.Set("met", choice.met);
  return result;
}

const Export bestThreshold("bestThreshold", [](Info info) -> Napi::Value {
  const metrics::RankedRows rows = rankedRows(info[0]);
  const metrics::ThresholdGoal goal = toGoal(info[1]);
  metrics::ThresholdChoice choice;
  runNow(rows.size(),
         [&](Context& context) { choice = metrics::bestThreshold(context, rows, goal); });
  return fromChoice(info.Env(), choice);
});

const Export tuneThreshold("tuneThreshold", [](Info info) -> Napi::Value {
  const auto request = info[0].As<Napi::Object>();
  return startJob(
      info[1],
      [arrays = TruthArrays(request, true), scores = arrayAt<double>(request, "scores", true),
       goal = toGoal(request.Get("goal"))](Context& context, const Emit&) -> Message {
        const Truth& truth = arrays.truth;
        require(scores.size() == truth.labels.size());
        const auto mark =
            metrics::markEqual(truth.labels.data(), static_cast<int32_t>(truth.positive));
        const auto choice = metrics::bestThreshold(context, {mark, scores, truth.weights}, goal);
        return [choice](Napi::Env env) {
          auto result = fromChoice(env, choice).As<Napi::Object>();
          result.Set("withMargin", choice.withMargin);
          return result;
        };
      });
});

Napi::Value fromDecided(Napi::Env env, const metrics::DecidedScores& decided,
                        std::span<const metrics::Metric> wanted) {
  auto result = Napi::Object::New(env);
  result.Set("scores",
             toArray(env, wanted, [&](metrics::Metric metric) { return decided.scores[metric]; }));
  result.Set("confusion", toTypedArray(env, decided.confusion));
  return result;
}

const Export scoreAtThreshold("scoreAtThreshold", [](Info info) -> Napi::Value {
  const auto request = info[0].As<Napi::Object>();
  const TruthArrays arrays(request, true);
  metrics::ThresholdRule rule;
  rule.inTimeOrder = request.Get("inTimeOrder").ToBoolean();
  if (request.Get("threshold").IsNumber()) {
    rule.fixed = toNumber(request.Get("threshold"));
  } else {
    rule.goal = toGoal(request.Get("threshold"));
  }
  const auto splits = toVector(request.Get("splits"), [&](const Napi::Value& value) {
    const auto split = value.As<Napi::Object>();
    metrics::TestedRows tested{arrayAt<uint32_t>(split, "rows", true),
                               arrayAt<double>(split, "predictions", true)};
    require(tested.predictions.size() == 2 * tested.rows.size());
    require(
        std::ranges::all_of(tested.rows, [&](uint32_t row) { return row < arrays.labels.size(); }));
    return tested;
  });
  const auto wanted = toVector(request.Get("metrics"), metricOf);
  return startJob(
      info[1], [arrays, rule, splits, wanted](Context& context, const Emit&) -> Message {
        return [wanted, all = metrics::scoreAtThreshold(context, arrays.truth, splits, rule)](
                   Napi::Env env) {
          return toArray(env, all, [&](const metrics::DecidedScores& own) {
            return fromDecided(env, own, wanted);
          });
        };
      });
});

const Export scoreAcross("scoreAcross", [](Info info) -> Napi::Value {
  const auto request = info[0].As<Napi::Object>();
  return startPeerJob(
      info,
      [wanted = toVector(request.Get("metrics"), metricOf), arrays = TruthArrays(request, true),
       values = arrayAt<double>(request, "values", true),
       given = arrayAt<int32_t>(request, "decisions", true),
       threshold = request.Get("threshold").IsNumber() ? toNumber(request.Get("threshold")) : NAN](
          Context& context, Peers& peers, const Emit&) -> Message {
        const Truth& truth = arrays.truth;
        require(values.size() == truth.labels.size() * truth.classes + truth.values.size());
        std::vector<int32_t> decisions(given.begin(), given.end());
        for (size_t at = truth.positive; !std::isnan(threshold) && at < values.size(); at += 2)
          decisions.push_back(
              static_cast<int32_t>(values[at] >= threshold ? truth.positive : 1 - truth.positive));
        require(decisions.size() == truth.labels.size());
        requireClasses(decisions, truth.classes);
        return [wanted, pooled = metrics::scoreAcross(context, peers, truth, {values, decisions})](
                   Napi::Env env) { return fromDecided(env, pooled, wanted); };
      });
});

const Export condenseAcross("condenseAcross", [](Info info) -> Napi::Value {
  const auto request = info[0].As<Napi::Object>();
  return startPeerJob(
      info,
      [arrays = TruthArrays(request, true), values = arrayAt<double>(request, "values", true),
       goal = toGoal(request.Get("goal"))](Context& context, Peers& peers, const Emit&) -> Message {
        const Truth& truth = arrays.truth;
        require(values.size() == 2 * truth.labels.size());
        const auto mark =
            metrics::markEqual(truth.labels.data(), static_cast<int32_t>(truth.positive));
        std::vector<int32_t> target;
        std::vector<double> scores;
        std::vector<double> weights;
        for (const auto& point : metrics::condenseAcross(
                 context, peers, {mark, values, truth.weights, 2, truth.positive}, goal)) {
          target.insert(target.end(), {0, 1});
          scores.insert(scores.end(), {point.value, point.value});
          weights.insert(weights.end(), {point.negatives, point.positives});
        }
        return [=](Napi::Env env) {
          auto result = Napi::Object::New(env);
          result.Set("target", toTypedArray(env, target));
          result.Set("scores", toTypedArray(env, scores));
          result.Set("weights", toTypedArray(env, weights));
          return result;
        };
      });
});

const Export scorePredictions("scorePredictions", [](Info info) -> Napi::Value {
  const auto request = info[0].As<Napi::Object>();
  const std::vector<std::string> names = toVector(request.Get("metrics"), toString);
  return startJob(
      info[1],
      [names, arrays = TruthArrays(request, true),
       predictions = arrayAt<double>(request, "predictions", true)](Context& context,
                                                                    const Emit&) -> Message {
        return [scores = Scorer(arrays.truth, names).score(context, predictions)](Napi::Env env) {
          auto result = Napi::Array::New(env, scores.size());
          for (uint32_t i = 0; i < scores.size(); ++i) result.Set(i, scores[i]);
          return result;
        };
      });
});

const Export scoreValues("scoreValues", [](Info info) -> Napi::Value {
  const TruthArrays arrays(info[0].As<Napi::Object>(), false);
  const std::span<const double> predictions = view<double>(info[1]);
  const Scorer scorer(arrays.truth, {info[2].As<Napi::String>()});
  double score = 0;
  runNow(arrays.truth.classes > 2 ? predictions.size() : 0,
         [&](Context& context) { score = scorer.score(context, predictions)[0]; });
  return Napi::Number::New(info.Env(), score);
});

const Export scoreErrors("scoreErrors", [](Info info) -> Napi::Value {
  const TruthArrays arrays(info[0].As<Napi::Object>(), false);
  const std::span<const double> predicted = view<double>(info[1]);
  require(predicted.size() == arrays.values.size());
  return Napi::Number::New(info.Env(), metrics::scoreErrors(toString(info[2]), arrays.truth,
                                                            predicted, toNumber(info[3])));
});

const Export scoreTop("scoreTop", [](Info info) -> Napi::Value {
  const TruthArrays arrays(info[0].As<Napi::Object>(), false);
  const std::span<const double> scores = view<double>(info[1]);
  require(scores.size() == arrays.labels.size());
  const metrics::TopShares shares = metrics::scoreTop(arrays.truth, scores, toNumber(info[2]));
  auto result = Napi::Object::New(info.Env());
  result.Set("precision", shares.precision);
  result.Set("lift", shares.lift);
  return result;
});

const Export scoreHardLabels("scoreHardLabels", [](Info info) -> Napi::Value {
  const TruthArrays arrays(info[0].As<Napi::Object>(), false);
  metrics::Scores scores;
  metrics::scoreHardLabels(arrays.truth, predictedClasses(info[1], arrays.truth), scores);
  return Napi::Number::New(info.Env(), scores[metricOf(info[2])]);
});

const Export confusionMatrix("confusionMatrix", [](Info info) -> Napi::Value {
  const TruthArrays arrays(info[0].As<Napi::Object>(), false);
  const auto predicted = predictedClasses(info[1], arrays.truth);
  return toTypedArray(info.Env(), metrics::confusionMatrix(arrays.truth, predicted));
});

const Export scoreOneClass("scoreOneClass", [](Info info) -> Napi::Value {
  const metrics::RankedRows rows = rankedRows(info[0]);
  metrics::Scores scores;
  const metrics::Metric metric = metricOf(info[1]);
  runNow(rows.size(), [&](Context& context) {
    if (metric > metrics::kAucPr) return metrics::scoreProbabilities(rows, scores);
    metrics::scoreRanking(context, rows, scores, metric == metrics::kAuc);
  });
  return Napi::Number::New(info.Env(), scores[metric]);
});

const Export rocCurve("rocCurve", traceCurve<metrics::rocCurve>);
const Export precisionRecallCurve("precisionRecallCurve",
                                  traceCurve<metrics::precisionRecallCurve>);

const Export likeliestClasses("likeliestClasses", [](Info info) -> Napi::Value {
  const size_t classes = info[1].As<Napi::Number>().Uint32Value();
  require(classes > 0);
  return toCodes(info.Env(), metrics::likeliestClasses(view<double>(info[0]), classes));
});

const Export distinctLabels("distinctLabels", [](Info info) -> Napi::Value {
  return toTypedArray(info.Env(), visitNumbers(info[0], [](auto labels) {
                        return metrics::distinctLabels(labels);
                      }));
});

const Export recodeLabels("recodeLabels", [](Info info) -> Napi::Value {
  const std::span<const double> distinct = view<double>(info[1]);
  const std::span<const int32_t> codes = view<int32_t>(info[2]);
  require(distinct.size() == codes.size());
  return toCodes(info.Env(), visitNumbers(info[0], [&](auto labels) {
                   return metrics::recodeLabels(labels, distinct, codes);
                 }));
});

const Export firstOutside("firstOutside", [](Info info) -> Napi::Value {
  const std::span<const double> values = view<double>(info[0]);
  const double least = info[1].As<Napi::Number>();
  const double most = info[2].As<Napi::Number>();
  const auto found =
      std::ranges::find_if(values, [=](double x) { return !(x >= least && x <= most); });
  return Napi::Number::New(
      info.Env(), found == values.end() ? -1 : static_cast<double>(found - values.begin()));
});

}  // namespace
}  // namespace foldrace::binding
