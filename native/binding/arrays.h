#pragma once

#include <napi.h>

#include <algorithm>
#include <memory>
#include <span>
#include <vector>

#include "base/buffer.h"
#include "base/error.h"

namespace foldrace::binding {

// How typed arrays reach the engine's memory. The addon shares it (binding/addon/memory.cpp), and
// WebAssembly copies in and out of it (binding/wasm/memory.cpp).

// An array's bytes, valid only until control returns to JavaScript.
std::span<std::byte> bytesOf(const Napi::TypedArray& array, bool mayChange);

// An ArrayBuffer with these bytes, which `owner` keeps alive. `ownerOf` may recognise it later.
Napi::Value toArrayBuffer(Napi::Env env, std::span<const std::byte> bytes,
                          std::shared_ptr<const void> owner);

// The owner of an array's memory where that is the engine's own, or else null.
std::shared_ptr<const void> ownerOf(const Napi::TypedArray& array);

// Lasts for one call from JavaScript.
class CallScope {
 public:
  explicit CallScope(Napi::Env env);
  CallScope(const CallScope&) = delete;
  // NOLINTNEXTLINE(performance-trivially-destructible): in WebAssembly it has work to do.
  ~CallScope();

 private:
  [[maybe_unused]] Napi::Env env_;
  [[maybe_unused]] size_t firstLoan_ = 0;
};

template <class T>
std::span<T> view(const Napi::Value& value, bool mayChange = false) {
  if (!value.IsTypedArray()) throw Error("INTERNAL", "Expected a typed array.");
  const auto array = value.As<Napi::TypedArray>();
  if (array.ElementSize() != sizeof(T)) throw Error("INTERNAL", "Wrong kind of typed array.");
  const std::span<std::byte> bytes = bytesOf(array, mayChange);
  return {reinterpret_cast<T*>(bytes.data()), bytes.size() / sizeof(T)};
}

// Elements whose changes JavaScript sees once the call has returned.
template <class T>
std::span<T> writable(const Napi::Value& value) {
  return view<T>(value, true);
}

// A private copy, for arrays that hold indices and so must not change under a job.
template <class T>
SharedSpan<T> copy(const Napi::Value& value) {
  const std::span<T> source = view<T>(value);
  Buffer<T> buffer(source.size());
  std::copy(source.begin(), source.end(), buffer.begin());
  return SharedSpan<T>(std::move(buffer));
}

// Elements that outlive the call even if the array is transferred: shared where the memory is the
// addon's, copied otherwise. JavaScript may still write to shared ones, so never index by them.
template <class T>
SharedSpan<T> share(const Napi::Value& value) {
  const std::span<T> source = view<T>(value);
  std::shared_ptr<const void> owner = ownerOf(value.As<Napi::TypedArray>());
  return owner ? SharedSpan<T>(source, std::move(owner)) : copy<T>(value);
}

template <class T>
constexpr napi_typedarray_type kArrayType = std::is_same_v<T, double>     ? napi_float64_array
                                            : std::is_same_v<T, float>    ? napi_float32_array
                                            : std::is_same_v<T, int32_t>  ? napi_int32_array
                                            : std::is_same_v<T, uint32_t> ? napi_uint32_array
                                                                          : napi_uint8_array;

// Hands elements to JavaScript, without a copy where they are many and it can share them.
template <class T>
Napi::TypedArray adopt(Napi::Env env, std::span<const T> items, std::shared_ptr<const void> owner,
                       napi_typedarray_type type = kArrayType<T>) {
  const Napi::Value memory = toArrayBuffer(env, std::as_bytes(items), std::move(owner));
  napi_value result = nullptr;
  if (napi_create_typedarray(env, type, items.size(), memory, 0, &result) != napi_ok)
    throw Napi::Error::New(env);
  return {env, result};
}

// A buffer's first `length` elements.
template <class T>
Napi::TypedArray toTypedArray(Napi::Env env, Buffer<T> buffer, size_t length,
                              napi_typedarray_type type = kArrayType<T>) {
  const auto owner = std::make_shared<Buffer<T>>(std::move(buffer));
  return adopt<T>(env, {owner->data(), length}, owner, type);
}

// The bytes of a string or a vector.
template <class Bytes>
Napi::TypedArray toUint8Array(Napi::Env env, Bytes bytes) {
  const auto owner = std::make_shared<const Bytes>(std::move(bytes));
  return adopt(env, std::span(*owner), owner);
}

template <class T>
Napi::TypedArray toTypedArray(Napi::Env env, std::span<const T> values) {
  Buffer<T> buffer(values.size());
  std::copy(values.begin(), values.end(), buffer.begin());
  return toTypedArray(env, std::move(buffer), values.size());
}

template <class T>
Napi::TypedArray toTypedArray(Napi::Env env, const std::vector<T>& values) {
  return toTypedArray(env, std::span<const T>(values));
}

}  // namespace foldrace::binding
