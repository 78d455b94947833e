#include "engine/selection.h"

#include "algebra/panels.h"
#include "binding/arrays.h"
#include "binding/job.h"
#include "binding/module.h"
#include "binding/requests.h"
#include "binding/values.h"
#include "engine/ensemble.h"
#include "engine/test_targets.h"

namespace foldrace::binding {
namespace {

// `search` has the table, the splits and the metrics. The result's truth points into it.
SelectionRequest toSelectionRequest(const Napi::Object& object, const Search& search) {
  const Dataset& data = search.data;
  SelectionRequest request;
  request.truth = {data.classes, search.positive, data.labels, data.values, data.weights};
  for (const Unit& unit : search.units) request.tests.push_back(unit.test);
  request.absoluteError = object.Get("absoluteError").ToBoolean();
  request.limits = toVector(object.Get("limits"), toNumber);
  request.repeatedShare = toNumber(object.Get("repeatedShare"));
  if (object.Get("thrift").IsNumber()) request.thrift = toNumber(object.Get("thrift"));
  request.splitWeights = toVector(object.Get("splitWeights"), toNumber);
  if (request.splitWeights.size() != request.tests.size())
    throw Error("INTERNAL", "The weights do not match the splits.");
  request.entrants = toVector(object.Get("entrants"), [&](const Napi::Value& value) {
    const auto fields = value.As<Napi::Object>();
    Entrant entrant{
        toSize(fields.Get("family")), toVector(fields.Get("predictions"), share<double>),
        toVector(fields.Get("costs"), toNumber), fields.Get("recallsTargets").ToBoolean()};
    const auto isWhole = [&](const SharedSpan<double>& predictions,
                             const SharedSpan<uint32_t>& test) {
      return predictions.size() == test.size() * std::max<size_t>(data.classes, 1);
    };
    if (entrant.costs.size() != request.limits.size() ||
        !std::ranges::equal(entrant.predictions, request.tests, isWhole))
      throw Error("INTERNAL", "The predictions do not match the splits.");
    return entrant;
  });
  return request;
}

Napi::Value fromBlend(Napi::Env env, const Blend& blend) {
  Napi::Object result = Napi::Object::New(env);
  result.Set("weights", toArray(env, blend.weights));
  result.Set("temperature", blend.temperature);
  return result;
}

const Export blend("blendPredictions", [](const Napi::CallbackInfo& info) -> Napi::Value {
  const auto entrants = toVector(info[0], [](Napi::Value each) { return view<double>(each); });
  const auto given = info[1].As<Napi::Object>();
  const std::vector<double> weights = toVector(given.Get("weights"), toNumber);
  std::vector<double> sums(entrants.at(0).size());
  for (size_t at = 0; at < entrants.size(); ++at) {
    if (entrants[at].size() != sums.size())
      throw Error("INTERNAL", "The predictions differ in length.");
    if (weights.at(at) > 0)
      panelKernels().addScaled(sums.data(), weights[at], entrants[at].data(), sums.size());
  }
  finishAverage(sums, toSize(info[2]), toNumber(given.Get("temperature")));
  return toTypedArray(info.Env(), sums);
});

const Export select("selectEnsemble", [](const Napi::CallbackInfo& info) {
  const Search search = toSearch(info[0]);
  return startJob(
      info[1],
      [search, request = toSelectionRequest(info[0].As<Napi::Object>(), search)](
          Context& context, const Emit&) -> Message {
        const auto selection = std::make_shared<const Selection>(selectEnsemble(context, request));
        std::vector<std::vector<double>> scores(request.tests.size());
        context.parallelFor(scores.size(), [&](size_t split) {
          const TestTargets targets(search.data, Rows(request.tests[split]), search.positive,
                                    search.metrics);
          scores[split] = targets.scorer().score(context, selection->predictions[split]);
        });
        return [selection, scores](Napi::Env env) {
          Napi::Object result = Napi::Object::New(env);
          result.Set("blend", fromBlend(env, selection->blend));
          result.Set("heldOut", toArray(env, selection->heldOut,
                                        [&](const Blend& own) { return fromBlend(env, own); }));
          result.Set("scores",
                     toArray(env, scores, [&](const auto& own) { return toArray(env, own); }));
          result.Set("predictions", toArray(env, selection->predictions, [&](const auto& own) {
                       return toTypedArray(env, own);
                     }));
          return result;
        };
      });
});

}  // namespace
}  // namespace foldrace::binding
