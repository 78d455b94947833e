#pragma once

#include "binding/arrays.h"
#include "csv/dictionary.h"

namespace foldrace::binding {

// Gives `object` the `bytes`, `offsets` and `lines` of a column's levels. A copy of a million
// levels would hold up the event loop, so large arrays share the dictionary's memory.
inline void setLevels(Napi::Object& object, csv::Dictionary levels) {
  const Napi::Env env = object.Env();
  const auto owner = std::make_shared<csv::Dictionary>(std::move(levels));
  object.Set("bytes", adopt(env, std::span(owner->bytes()), owner));
  object.Set("offsets", adopt(env, std::span(owner->offsets()), owner));
  object.Set("lines", adopt(env, std::span(owner->lines()), owner));
}

}  // namespace foldrace::binding
