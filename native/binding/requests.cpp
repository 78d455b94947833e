#include "binding/requests.h"

#include <algorithm>

#include "binding/arrays.h"
#include "binding/handle.h"
#include "binding/values.h"
#include "transforms/derived/time_range.h"

namespace foldrace::binding {
namespace {

constexpr napi_type_tag kModelTag = {0x2d7c91e04b3a4f58, 0xa1e6c3079f52d84b};

// TypeScript has validated all this. These checks keep a fault there from becoming a crash here.
void require(bool holds, const char* what) {
  if (!holds) throw Error("INTERNAL", std::string("The engine was given ") + what + ".");
}

template <class T>
SharedSpan<T> toIndices(const Napi::Value& value, size_t bound) {
  SharedSpan<T> indices = copy<T>(value);
  uint32_t largest = 0;
  for (const T index : indices) largest = std::max(largest, static_cast<uint32_t>(index));
  require(largest < bound, "an index out of range");
  return indices;
}

SettingValue toSettingValue(const Napi::Value& value) {
  if (value.IsNull()) return {};
  if (value.IsBoolean()) return value.As<Napi::Boolean>().Value();
  if (value.IsNumber()) return toNumber(value);
  if (value.IsArray()) return toVector(value, toNumber);
  return toString(value);
}

std::shared_ptr<const Texts> toTexts(const Napi::Object& object) {
  Texts texts{copy<int32_t>(object.Get("codes")), share<uint16_t>(object.Get("units")),
              copy<uint32_t>(object.Get("offsets"))};
  require(!texts.offsets.empty() && std::ranges::is_sorted(texts.offsets) &&
              texts.offsets.back() <= texts.units.size(),
          "texts out of range");
  const auto isKnown = [&](int32_t code) {
    return code < 0 || static_cast<size_t>(code) < texts.size();
  };
  require(std::ranges::all_of(texts.codes, isKnown), "an unknown text");
  return std::make_shared<const Texts>(std::move(texts));
}

Derive toDerive(const std::string& name, bool categorical) {
  if (name == "target-means") return Derive::kTargetMeans;
  if (name == "if-paired") return Derive::kIfPaired;
  require(!categorical, "a category in place of a number");
  if (name == "time") return Derive::kTime;
  if (name == "counter") return Derive::kCounter;
  return name == "calendar" ? Derive::kCalendar : Derive::kIfCodes;
}

// Makes the keys once: on a wide table, that would cost more than reading what they name.
std::vector<Feature> toFeatures(const Napi::Value& features) {
  const auto key = [&](const char* name) { return Napi::String::New(features.Env(), name); };
  const Napi::String codesKey = key("codes");
  const Napi::String valuesKey = key("values");
  const Napi::String deriveKey = key("derive");
  const Napi::String textsKey = key("texts");
  return toVector(features, [&](const Napi::Value& value) {
    const auto object = value.As<Napi::Object>();
    Feature feature;
    const Napi::Value codes = object.Get(codesKey);
    feature.categorical = !codes.IsUndefined();
    if (feature.categorical) {
      feature.codes = share<int32_t>(codes);
      feature.levels = static_cast<uint32_t>(toSize(object.Get("levels")));
    } else {
      feature.values = share<double>(object.Get(valuesKey));
    }
    if (const Napi::Value derive = object.Get(deriveKey); derive.IsString())
      feature.derive = toDerive(toString(derive), feature.categorical);
    if (const Napi::Value texts = object.Get(textsKey); texts.IsObject())
      feature.texts = toTexts(texts.As<Napi::Object>());
    return feature;
  });
}

}  // namespace

Napi::Value fromModel(Napi::Env env, std::shared_ptr<const Fitted> model) {
  const auto bytes = static_cast<int64_t>(sizeof(Fitted) + model->memory());
  return toHandle(env, std::move(model), kModelTag, bytes);
}

std::shared_ptr<const Fitted> toModel(const Napi::Value& value) {
  return fromHandle<const Fitted>(value, kModelTag);
}

Napi::Object fromOutcome(Napi::Env env, const Outcome& outcome) {
  Napi::Object object = Napi::Object::New(env);
  object.Set("split", outcome.split);
  object.Set("candidate", outcome.candidate);
  object.Set("seconds", outcome.seconds);
  object.Set("scores", toArray(env, outcome.scores));
  if (!outcome.error.empty()) object.Set("error", outcome.error);
  if (!outcome.warning.empty()) object.Set("warning", outcome.warning);
  if (!outcome.predictions.empty())
    object.Set("predictions", toTypedArray(env, outcome.predictions));
  return object;
}

Napi::Value fromOutputs(Napi::Env env, const Derivation* derivation) {
  constexpr std::array kKinds = {"calendar", "target-means", "text"};
  if (derivation == nullptr) return Napi::Array::New(env);
  return toArray(env, derivation->outputs(), [&](const Derivation::Output& output) {
    Napi::Object object = Napi::Object::New(env);
    object.Set("name", output.name);
    object.Set("kind", kKinds.at(static_cast<size_t>(output.kind)));
    object.Set("source", output.source);
    object.Set("partner", output.partner);
    object.Set("treesOnly", output.readBy == LearnerKind::kTrees);
    return object;
  });
}

Table toTable(const Napi::Value& value) {
  const auto object = value.As<Napi::Object>();
  Table table{toSize(object.Get("rows")), toFeatures(object.Get("features"))};
  for (const Feature& feature : table.features) {
    if ((feature.categorical ? feature.codes.size() : feature.values.size()) != table.rows) {
      throw Error("INVALID_DATA", "A column changed its length, or was transferred, while in use.");
    }
    require(!feature.texts || feature.texts->codes.size() == table.rows, "texts of another length");
  }
  return table;
}

Dataset toDataset(const Napi::Value& value) {
  const auto object = value.As<Napi::Object>();
  Dataset data;
  static_cast<Table&>(data) = toTable(value);
  data.classes = toSize(object.Get("classes"));
  if (data.classes > 0) {
    data.labels = toIndices<int32_t>(object.Get("target"), data.classes);
  } else {
    data.values = copy<double>(object.Get("target"));
  }
  if (!object.Get("weights").IsUndefined()) data.weights = copy<double>(object.Get("weights"));
  if (const Napi::Value link = object.Get("link"); link.IsObject()) {
    const auto fields = link.As<Napi::Object>();
    data.link = toString(fields.Get("by")) == "time" ? RowLink::kTime : RowLink::kGroups;
    data.ranks = toIndices<uint32_t>(fields.Get("ranks"), data.rows);
    require(data.ranks.size() == data.rows, "ranks of another length");
  }
  if (const Napi::Value bytes = object.Get("derivedBytes"); bytes.IsNumber())
    data.derivedBytes = toSize(bytes);
  require(!data.features.empty(), "no features");
  require(data.labels.size() + data.values.size() == data.rows, "a target of another length");
  require(data.weights.empty() || data.weights.size() == data.rows, "weights of another length");
  return data;
}

Candidate toCandidate(const Napi::Value& value) {
  const auto object = value.As<Napi::Object>();
  Candidate candidate;
  if (const Napi::Value weight = object.Get("weight"); weight.IsNumber())
    candidate.weight = toNumber(weight);
  if (const Napi::Value members = object.Get("members"); members.IsArray()) {
    candidate.members = toVector(members, toCandidate);
    candidate.temperature = toNumber(object.Get("temperature"));
    const auto isLearner = [](const Candidate& member) { return member.learner != nullptr; };
    require(!candidate.members.empty() && std::ranges::all_of(candidate.members, isLearner),
            "an ensemble without learners");
    return candidate;
  }
  const auto params = object.Get("params").As<Napi::Object>();
  candidate.learner = &findLearner(toString(object.Get("model")));
  for (const Setting& setting : candidate.learner->declaration.settings) {
    const Napi::Value given = params.Get(setting.name);
    candidate.settings.set(setting.name,
                           given.IsUndefined() ? setting.initial : toSettingValue(given));
  }
  return candidate;
}

Search toSearch(const Napi::Value& value) {
  const auto object = value.As<Napi::Object>();
  Search search;
  search.data = toDataset(object.Get("data"));
  search.candidates = toVector(object.Get("candidates"), toCandidate);
  search.units = toVector(object.Get("units"), [&](const Napi::Value& each) {
    const auto fields = each.As<Napi::Object>();
    const Napi::Value train = fields.Get("train");
    Unit unit{
        toSize(fields.Get("split")),
        train.IsUndefined() ? SharedSpan<uint32_t>() : toIndices<uint32_t>(train, search.data.rows),
        toIndices<uint32_t>(fields.Get("test"), search.data.rows),
        toVector(fields.Get("candidates"), toSize)};
    for (const size_t index : unit.candidates)
      require(index < search.candidates.size(), "an unknown candidate");
    return unit;
  });
  search.metrics = toVector(object.Get("metrics"), toString);
  search.positive = toSize(object.Get("positive"));
  search.seed = toSize(object.Get("seed"));
  search.keepPredictions = object.Get("keepPredictions").ToBoolean();
  search.cheapestFirst = object.Get("cheapestFirst").ToBoolean();
  return search;
}

}  // namespace foldrace::binding
