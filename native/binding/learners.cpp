#include <array>

#include "binding/module.h"
#include "binding/requests.h"
#include "binding/values.h"
#include "learners/learner.h"
#include "simd/dispatch.h"

namespace foldrace::binding {
namespace {

Napi::Value fromSettingValue(Napi::Env env, const SettingValue& value) {
  if (const auto* flag = std::get_if<bool>(&value)) return Napi::Boolean::New(env, *flag);
  if (const auto* number = std::get_if<double>(&value)) return Napi::Number::New(env, *number);
  if (const auto* text = std::get_if<std::string>(&value)) return Napi::String::New(env, *text);
  return env.Null();
}

Napi::Object fromSetting(Napi::Env env, const Setting& setting) {
  constexpr std::array kTypeNames = {"integer", "number",        "boolean",
                                     "choice",  "class-weights", "column-signs"};
  Napi::Object object = Napi::Object::New(env);
  object.Set("name", setting.name);
  object.Set("type", kTypeNames.at(static_cast<size_t>(setting.type)));
  object.Set("help", setting.help);
  object.Set("default", fromSettingValue(env, setting.initial));
  if (!setting.unset.empty()) object.Set("unset", setting.unset);
  object.Set("min", setting.min);
  object.Set("max", setting.max);
  object.Set("minExclusive", setting.minExclusive);
  object.Set("choices", toArray(env, setting.choices));
  object.Set("shared", setting.shared);
  object.Set("classificationOnly", setting.classificationOnly);
  object.Set("regressionOnly", setting.regressionOnly);
  return object;
}

void addCapabilities(Napi::Env env, const Declaration& declaration, Napi::Object& object) {
  constexpr std::array kInputs = {"none", "bins", "encoded", "embedded"};
  constexpr std::array kMethods = {"none", "variances", "covariances", "gradients", "own-fit"};
  object.Set("input", kInputs.at(static_cast<size_t>(declaration.input)));
  object.Set("holdsRows", declaration.holdsRows);

  Napi::Object complexity = Napi::Object::New(env);
  complexity.Set("rank", declaration.complexity.rank);
  complexity.Set("settings", toArray(env, declaration.complexity.settings,
                                     [&](const Complexity::Direction& each) {
                                       Napi::Object direction = Napi::Object::New(env);
                                       direction.Set("setting", each.setting);
                                       direction.Set("sign", each.sign);
                                       return direction;
                                     }));
  object.Set("complexity", complexity);

  const DefaultUse& use = declaration.byDefault;
  Napi::Object byDefault = Napi::Object::New(env);
  byDefault.Set("mostRows", use.mostRows);
  byDefault.Set("mostColumns", use.mostColumns);
  byDefault.Set("mostPairwiseWork", use.mostPairwiseWork);
  byDefault.Set("inQuickSet", use.inQuickSet);
  if (!use.never.empty()) byDefault.Set("never", use.never);
  object.Set("byDefault", byDefault);

  object.Set("overPartitions", kMethods.at(static_cast<size_t>(declaration.overPartitions)));
}

const Export declarations("learners", [](const Napi::CallbackInfo& info) -> Napi::Value {
  const Napi::Env env = info.Env();
  return toArray(env, learners(), [&](const Learner* learner) {
    const Declaration& declaration = learner->declaration;
    Napi::Object object = Napi::Object::New(env);
    object.Set("name", declaration.name);
    object.Set("help", declaration.help);
    object.Set("classification", declaration.tasks != Declaration::Tasks::kRegression);
    object.Set("regression", declaration.tasks != Declaration::Tasks::kClassification);
    object.Set("settings", toArray(env, declaration.settings, [&](const Setting& setting) {
                 return fromSetting(env, setting);
               }));
    addCapabilities(env, declaration, object);
    return object;
  });
});

const Export footprints("footprints", [](const Napi::CallbackInfo& info) -> Napi::Value {
  const Napi::Env env = info.Env();
  const auto given = info[0].As<Napi::Object>();
  const TableSize size{toNumber(given.Get("rows")), toNumber(given.Get("features")),
                       toNumber(given.Get("columns")), toNumber(given.Get("outputs"))};
  return toArray(env, toVector(info[1], toCandidate), [&](const Candidate& candidate) {
    const Footprint footprint = footprintOf(candidate, size);
    Napi::Object object = Napi::Object::New(env);
    object.Set("fitSeconds", footprint.fitNanoseconds / 1e9);
    object.Set("rowMicroseconds", footprint.rowNanoseconds / 1e3);
    object.Set("bytes", footprint.bytes);
    return object;
  });
});

const Export path("vectorPath", [](const Napi::CallbackInfo& info) -> Napi::Value {
  return Napi::String::New(info.Env(), vectorPathName());
});

}  // namespace
}  // namespace foldrace::binding
