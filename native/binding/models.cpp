// Loading models, and predicting with them.
#include <memory>

#include "binding/arrays.h"
#include "binding/job.h"
#include "binding/module.h"
#include "binding/requests.h"
#include "binding/values.h"
#include "data/decision.h"

namespace foldrace::binding {
namespace {

using Handle = std::shared_ptr<const Fitted>;

const Export predict("predict", [](const Napi::CallbackInfo& info) {
  const auto request = info[0].As<Napi::Object>();
  return startJob(info[1],
                  [model = toModel(request.Get("model")), table = toTable(request.Get("data"))](
                      Context& context, const Emit&) -> Message {
                    const size_t length = table.rows * model->width();
                    auto values = std::make_shared<Buffer<double>>(length);
                    model->predict(context, table, values->data());
                    return [values, length](Napi::Env env) {
                      return toTypedArray(env, std::move(*values), length);
                    };
                  });
});

const Export predictRow("predictRow", [](const Napi::CallbackInfo& info) -> Napi::Value {
  const Handle model = toModel(info[0]);
  const std::span<double> out = writable<double>(info[2]);
  if (out.size() != model->width()) throw Error("INTERNAL", "Expected room for one prediction.");
  std::map<size_t, std::u16string> texts;
  if (info[3].IsArray()) {
    for (const auto& pair :
         toVector(info[3], [](const Napi::Value& each) { return each.As<Napi::Array>(); }))
      texts[toSize(pair.Get(0U))] = pair.Get(1U).As<Napi::String>().Utf16Value();
  }
  model->predictRow(view<double>(info[1]), texts, out.data());
  const double threshold = info[5].IsNumber() ? toNumber(info[5]) : -1;
  return Napi::Number::New(info.Env(), decideClass(out, toSize(info[4]) == 1, threshold));
});

const Export loadModels("loadModels", [](const Napi::CallbackInfo& info) {
  const auto request = info[0].As<Napi::Object>();
  const auto shapes = toVector(request.Get("shapes"), [&](const Napi::Value& value) {
    const auto shape = value.As<Napi::Object>();
    const std::span<int32_t> levels = view<int32_t>(shape.Get("levels"));
    return TableShape{{levels.begin(), levels.end()},
                      toSize(shape.Get("classes")),
                      toSize(request.Get("format"))};
  });
  return startJob(info[1],
                  [shapes, bytes = share<uint8_t>(request.Get("bytes"))](Context& context,
                                                                         const Emit&) -> Message {
                    std::vector<Handle> models;
                    Reader reader(bytes);
                    for (size_t at = 0; at < shapes.size() && !reader.done(); ++at)
                      models.push_back(std::make_shared<const Fitted>(context, reader, shapes[at]));
                    expectSaved(reader.done(), "it has more models than its header lists");
                    return [models](Napi::Env env) {
                      return toArray(env, models, [&](const Handle& model) {
                        Napi::Object result = Napi::Object::New(env);
                        result.Set("model", fromModel(env, model));
                        result.Set("learner", model->name());
                        return result;
                      });
                    };
                  });
});

const Export decisionValues("decisionValues", [](const Napi::CallbackInfo& info) {
  const auto request = info[0].As<Napi::Object>();
  const Handle model = toModel(request.Get("model"));
  return startJob(
      info[1],
      [model, table = toTable(request.Get("data"))](Context& context, const Emit&) -> Message {
        return [values = model->decisionValues(context, table)](Napi::Env env) {
          return toTypedArray(env, values);
        };
      });
});

const Export derivedColumns("derivedColumns", [](const Napi::CallbackInfo& info) {
  return fromOutputs(info.Env(), toModel(info[0])->derivation());
});

const Export linearTerms("linearTerms", [](const Napi::CallbackInfo& info) -> Napi::Value {
  const Napi::Env env = info.Env();
  const std::optional<LinearTerms> terms = toModel(info[0])->linearTerms();
  if (!terms) return env.Undefined();
  Napi::Object object = Napi::Object::New(env);
  object.Set("features", toTypedArray(env, terms->features));
  object.Set("levels", toTypedArray(env, terms->levels));
  object.Set("intercepts", toTypedArray(env, terms->intercepts));
  object.Set("coefficients", toTypedArray(env, terms->coefficients));
  return object;
});

}  // namespace
}  // namespace foldrace::binding
