#include "binding/arrays.h"

#include "binding/module.h"

namespace foldrace::binding {
namespace {

using Owner = std::shared_ptr<const void>;

constexpr napi_type_tag kAdopted = {0x6b1f0c53a7d94e21, 0x9c42e8b5170fd3a6};

// V8 ends the process when it cannot allocate an array, so it is asked for small ones only.
constexpr size_t kSmallArrayBytes = 4096;

// allocate(bytes): an uninitialised ArrayBuffer that jobs read without a copy.
const Export allocate("allocate", [](const Napi::CallbackInfo& info) -> Napi::Value {
  const auto bytes = static_cast<size_t>(info[0].As<Napi::Number>().Int64Value());
  return toTypedArray(info.Env(), Buffer<uint8_t>(bytes), bytes).ArrayBuffer();
});

const Export isShared("isShared", [](const Napi::CallbackInfo& info) -> Napi::Value {
  return Napi::Boolean::New(info.Env(), ownerOf(info[0].As<Napi::TypedArray>()) != nullptr);
});

// On Windows, a descriptor of Node's means nothing to the addon's own C runtime.
const Export readsDescriptors("readsDescriptors",
                              [](const Napi::CallbackInfo& info) -> Napi::Value {
#ifdef _WIN32
                                return Napi::Boolean::New(info.Env(), false);
#else
  return Napi::Boolean::New(info.Env(), true);
#endif
                              });

}  // namespace

CallScope::CallScope(Napi::Env env) : env_(env) {}
CallScope::~CallScope() = default;

std::span<std::byte> bytesOf(const Napi::TypedArray& array, bool /*mayChange*/) {
  void* data = nullptr;
  napi_get_typedarray_info(array.Env(), array, nullptr, nullptr, &data, nullptr, nullptr);
  return {static_cast<std::byte*>(data), array.ByteLength()};
}

Napi::Value toArrayBuffer(Napi::Env env, std::span<const std::byte> bytes, Owner owner) {
  const auto copied = [&] {
    auto buffer = Napi::ArrayBuffer::New(env, bytes.size());
    std::ranges::copy(bytes, static_cast<std::byte*>(buffer.Data()));
    return buffer;
  };
  if (bytes.size() <= kSmallArrayBytes) return copied();
  auto held = std::make_unique<Owner>(std::move(owner));
  const auto release = [](napi_env, void*, void* hint) { delete static_cast<Owner*>(hint); };
  napi_value value = nullptr;
  const napi_status status = napi_create_external_arraybuffer(
      env, const_cast<std::byte*>(bytes.data()), bytes.size(), release, held.get(), &value);
  if (status == napi_no_external_buffers_allowed) return copied();  // as in Electron
  Owner* kept = held.release();  // Node calls `release` even when it refuses the buffer
  if (status != napi_ok) throw Napi::Error::New(env);
  const Napi::ArrayBuffer buffer(env, value);
  if (napi_wrap(env, buffer, kept, nullptr, nullptr, nullptr) == napi_ok) buffer.TypeTag(&kAdopted);
  return buffer;
}

Owner ownerOf(const Napi::TypedArray& array) {
  // A detached buffer has no length, and may have lost its owner already.
  if (array.ElementLength() == 0) return nullptr;
  const Napi::ArrayBuffer buffer = array.ArrayBuffer();
  void* owner = nullptr;
  if (!buffer.CheckTypeTag(&kAdopted) || napi_unwrap(array.Env(), buffer, &owner) != napi_ok) {
    return nullptr;
  }
  return *static_cast<Owner*>(owner);
}

}  // namespace foldrace::binding
