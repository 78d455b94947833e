// Fitting models, and saving them.
#include "base/random.h"
#include "binding/arrays.h"
#include "binding/job.h"
#include "binding/module.h"
#include "binding/requests.h"
#include "binding/values.h"
#include "engine/distillation.h"
#include "engine/fold_inputs.h"

namespace foldrace::binding {
namespace {

const Export fit("fit", [](const Napi::CallbackInfo& info) {
  const auto request = info[0].As<Napi::Object>();
  const size_t split = request.Has("split") ? toSize(request.Get("split")) : 0;
  std::optional<Candidate> teacher;
  if (request.Get("teacher").IsObject()) teacher = toCandidate(request.Get("teacher"));
  return startJob(
      info[1],
      [split, teacher, data = toDataset(request.Get("data")),
       candidate = toCandidate(request.Get("candidate")),
       seed = toSize(request.Get("seed"))](Context& context, const Emit&) -> Message {
        const Dataset rows =
            teacher
                ? withTaughtRows(context, data, Fitted(context, data, *teacher, seed, split), seed)
                : data;
        auto fitted = std::make_shared<const Fitted>(context, rows, candidate, seed, split);
        const std::string warning = fitted->model().warning;
        if (data.derivedBytes < SIZE_MAX) fitted = fitted->rounded(context, data);
        return [fitted, warning](Napi::Env env) {
          Napi::Object result = Napi::Object::New(env);
          result.Set("model", fromModel(env, fitted));
          if (!warning.empty()) result.Set("warning", warning);
          return result;
        };
      });
});

const Export planDerived("planDerived", [](const Napi::CallbackInfo& info) {
  const auto request = info[0].As<Napi::Object>();
  return startJob(
      info[1],
      [data = toDataset(request.Get("data")), seed = toSize(request.Get("seed"))](
          Context& context, const Emit&) -> Message {
        std::shared_ptr<const Derivation> derivation;
        if (Derivation::mayApply(data, Rows(0, data.rows))) {
          const Corpora none(data.features.size());
          derivation =
              FoldInputs(context, data, none, Rows(0, data.rows), Rows(), deriveSeed(seed, 0))
                  .derivation();
        }
        return [derivation](Napi::Env env) { return fromOutputs(env, derivation.get()); };
      });
});

const Export saveModels("saveModels", [](const Napi::CallbackInfo& info) {
  return startJob(info[1], [models = toVector(info[0], toModel)](Context&, const Emit&) -> Message {
    Writer writer;
    for (const auto& model : models) model->save(writer);
    return [bytes = std::move(writer).take()](Napi::Env env) mutable {
      return toUint8Array(env, std::move(bytes));
    };
  });
});

}  // namespace
}  // namespace foldrace::binding
