#pragma once

// The targets and weights of a request to score, as `Truth` in src/metrics/score.ts gives them.

#include <algorithm>

#include "binding/arrays.h"
#include "metrics/truth.h"

namespace foldrace::binding {

inline size_t sizeAt(const Napi::Object& object, const char* key) {
  return object.Get(key).As<Napi::Number>().Uint32Value();
}

inline void require(bool condition) {
  if (!condition) throw Error("INTERNAL", "The arrays to score do not match.");
}

// Reads an array in place, or so that it outlives the call.
template <class T>
SharedSpan<T> arrayAt(const Napi::Object& object, const char* key, bool outlive = false) {
  const Napi::Value value = object.Get(key);
  if (value.IsUndefined()) return {};
  if (!outlive) return {view<T>(value), nullptr};
  return std::is_integral_v<T> ? copy<T>(value) : share<T>(value);
}

inline void requireClasses(std::span<const int32_t> labels, size_t classes) {
  require(std::ranges::all_of(labels, [=](int32_t l) { return static_cast<size_t>(l) < classes; }));
}

struct TruthArrays {
  TruthArrays(const Napi::Object& request, bool outlive)
      : weights(arrayAt<double>(request, "weights", outlive)) {
    const size_t classes = sizeAt(request, "classes");
    if (classes > 0) {
      labels = arrayAt<int32_t>(request, "target", outlive);
    } else {
      values = arrayAt<double>(request, "target", outlive);
    }
    truth = {classes, sizeAt(request, "positive"), labels, values, weights};
    require(weights.empty() || weights.size() == labels.size() + values.size());
    require(classes != 2 || truth.positive < 2);
    requireClasses(labels, classes);
  }

  SharedSpan<double> weights;
  SharedSpan<int32_t> labels;
  SharedSpan<double> values;
  Truth truth;
};

}  // namespace foldrace::binding
