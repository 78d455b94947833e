#pragma once

#include "binding/arrays.h"
#include "csv/dictionary.h"

namespace foldrace::binding {

// Gives `object` the `bytes`, `offsets` and `lines` of a column's levels. A copy of a million
// levels would hold up the event loop, so large arrays share the dictionary's memory.
inline void setLevels(Napi::Object& object, csv::Dictionary levels) {
  const Napi::Env env = object.Env();
  const auto owner = std::make_shared<csv::Dictionary>(std::move(levels));
  const auto set = [&]<class T>(const char* key, std::span<const T> items) {
    if (items.size_bytes() <= kSmallArrayBytes) return object.Set(key, toTypedArray(env, items));
    const auto memory = adoptMemory(env, const_cast<T*>(items.data()), items.size_bytes(), owner);
    return object.Set(key, Napi::TypedArrayOf<T>::New(env, items.size(), memory, 0));
  };
  const std::string& bytes = owner->bytes();
  set("bytes", std::span(reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size()));
  set("offsets", std::span(owner->offsets()));
  set("lines", std::span(owner->lines()));
}

}  // namespace foldrace::binding
