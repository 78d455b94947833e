// The addon's side of src/model/evaluation/estimate.ts: scores with bootstrap intervals.
#include "binding/job.h"
#include "binding/module.h"
#include "binding/truth.h"
#include "binding/values.h"
#include "metrics/evaluation.h"
#include "metrics/hard_labels.h"

namespace foldrace::binding {
namespace {

using Info = const Napi::CallbackInfo&;

struct ResampledRows : TruthArrays {
  ResampledRows(const Napi::Object& request, bool outlive)
      : TruthArrays(request, outlive),
        rows(labels.size() + values.size()),
        ranks(arrayAt<uint32_t>(request, "ranks", outlive)),
        resampling{sizeAt(request, "resamples"), sizeAt(request, "seed"), ranks,
                   request.Get("inTimeOrder").ToBoolean()} {
    require(ranks.empty() || (ranks.size() == rows && std::ranges::max(ranks) < rows));
  }

  size_t rows;
  SharedSpan<uint32_t> ranks;
  metrics::Resampling resampling;
};

Napi::Value fromEstimate(Napi::Env env, const metrics::Estimate& estimate) {
  auto result = Napi::Object::New(env);
  result.Set("score", estimate.score);
  result.Set("interval", toArray(env, std::array{estimate.low, estimate.high}));
  return result;
}

const Export estimateScores("estimateScores", [](Info info) -> Napi::Value {
  const auto request = info[0].As<Napi::Object>();
  return startJob(
      info[1],
      [names = toVector(request.Get("metrics"), toString), own = ResampledRows(request, true),
       values = arrayAt<double>(request, "values", true),
       decisions = arrayAt<int32_t>(request, "decisions", true)](Context& context,
                                                                 const Emit&) -> Message {
        const Truth& truth = own.truth;
        require(decisions.size() == truth.labels.size());
        require(values.size() == truth.labels.size() * truth.classes + truth.values.size());
        requireClasses(decisions, truth.classes);
        return [estimates = metrics::estimateScores(context, truth, {values, decisions}, names,
                                                    own.resampling),
                confusion = metrics::confusionMatrix(truth, decisions)](Napi::Env env) {
          auto result = Napi::Object::New(env);
          result.Set("estimates", toArray(env, estimates, [&](const auto& each) {
                       return fromEstimate(env, each);
                     }));
          result.Set("confusion", toTypedArray(env, confusion));
          return result;
        };
      });
});

const Export drawResample("drawResample", [](Info info) -> Napi::Value {
  const ResampledRows own(info[0].As<Napi::Object>(), false);
  const Buffer<double> draws =
      metrics::Bootstrap(own.rows, {}, own.resampling).drawWeights(toSize(info[1]));
  std::vector<uint32_t> rows;
  for (uint32_t row = 0; row < draws.size(); ++row)
    rows.insert(rows.end(), static_cast<size_t>(draws[row]), row);
  return toTypedArray(info.Env(), rows);
});

const Export bootstrapInterval("bootstrapInterval", [](Info info) -> Napi::Value {
  const ResampledRows own(info[0].As<Napi::Object>(), false);
  return toArray(info.Env(),
                 metrics::Bootstrap(own.rows, own.weights, own.resampling)
                     .interval(std::nullopt, toNumber(info[1]), toVector(info[2], toNumber)));
});

}  // namespace
}  // namespace foldrace::binding
