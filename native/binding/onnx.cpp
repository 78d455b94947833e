// The addon's side of src/model/onnx.ts.
#include "binding/arrays.h"
#include "binding/job.h"
#include "binding/module.h"
#include "binding/requests.h"
#include "binding/values.h"
#include "engine/onnx_export.h"

namespace foldrace::binding {
namespace {

ExportSchema toSchema(const Napi::Object& request) {
  ExportSchema schema;
  schema.inputs = toVector(request.Get("features"), [](const Napi::Value& each) {
    const auto feature = each.As<Napi::Object>();
    ExportSchema::Input input{toString(feature.Get("name")), {}, {}};
    if (feature.Get("levels").IsArray()) input.levels = toVector(feature.Get("levels"), toString);
    if (feature.Get("patterns").IsArray())
      input.patterns = toVector(feature.Get("patterns"), toString);
    return input;
  });
  const Napi::Value labels = request.Get("labels");
  const std::string type = toString(request.Get("labelType"));
  if (type == "string") schema.labels = toVector(labels, toString);
  if (type == "integer")
    schema.labels = toVector(
        labels, [](const Napi::Value& each) { return each.As<Napi::Number>().Int64Value(); });
  if (type == "number") schema.labels = toVector(labels, toNumber);
  if (type == "boolean")
    schema.labels = toVector(labels, [](const Napi::Value& each) {
      return static_cast<uint8_t>(each.ToBoolean().Value());
    });
  schema.positive = toSize(request.Get("positive"));
  if (request.Get("threshold").IsNumber()) schema.threshold = toNumber(request.Get("threshold"));
  schema.prefix = toString(request.Get("prefix"));
  schema.version = toString(request.Get("version"));
  schema.metadata = toVector(request.Get("metadata"), [](const Napi::Value& each) {
    const std::vector<std::string> pair = toVector(each, toString);
    return std::pair(pair.at(0), pair.at(1));
  });
  return schema;
}

const Export toOnnx("exportOnnx", [](const Napi::CallbackInfo& info) {
  const auto request = info[0].As<Napi::Object>();
  return startJob(info[1],
                  [model = toModel(request.Get("model")), schema = toSchema(request)](
                      Context& context, const Emit&) -> Message {
                    return [bytes = exportOnnx(context, *model, schema)](Napi::Env env) mutable {
                      return toUint8Array(env, std::move(bytes));
                    };
                  });
});

}  // namespace
}  // namespace foldrace::binding
