// The addon's side of src/splits/random.ts.
#include <bit>
#include <random>

#include "binding/arrays.h"
#include "binding/handle.h"
#include "binding/module.h"
#include "binding/values.h"

namespace foldrace::binding {
namespace {

constexpr napi_type_tag kTag = {0x5e82c4d19a7f4b06, 0xc03b6f58e2a1d974};

const Export create("newTwister", [](const Napi::CallbackInfo& info) {
  return toHandle(info.Env(), std::make_shared<std::mt19937>(toSize(info[0])), kTag);
});

const Export draw("drawWord", [](const Napi::CallbackInfo& info) -> Napi::Value {
  return Napi::Number::New(info.Env(), (*fromHandle<std::mt19937>(info[0], kTag))());
});

const Export shuffle("shuffle", [](const Napi::CallbackInfo& info) {
  const auto twister = fromHandle<std::mt19937>(info[0], kTag);
  const std::span<uint32_t> values = writable<uint32_t>(info[1]);
  for (auto last = static_cast<uint32_t>(std::max<size_t>(values.size(), 1) - 1); last > 0;) {
    const uint32_t drawn = (*twister)() & (UINT32_MAX >> std::countl_zero(last));
    // A branch here would be mispredicted on every third draw.
    const uint32_t accepted = drawn <= last;
    std::swap(values[last], values[std::min(drawn, last)]);
    last -= accepted;
  }
  return info.Env().Undefined();
});

}  // namespace
}  // namespace foldrace::binding
