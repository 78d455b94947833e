// JavaScript's arrays lie outside WebAssembly's memory. A call borrows a copy of each one that it
// reads, so no memory waits for the garbage collector.
#include <emnapi.h>

#include "binding/arrays.h"

namespace foldrace::binding {
namespace {

struct Loan {
  Napi::TypedArray array;
  std::shared_ptr<Buffer<std::byte>> bytes;
  bool mayChange;
};

std::vector<Loan> loans;

// Calls one of the functions that src/core/platform/wasm/instance.ts gives the module.
napi_value callHost(Napi::Env env, const char* name, std::initializer_list<napi_value> arguments) {
  napi_value function = nullptr, result = nullptr;
  emnapi_get_module_property(env, name, &function);
  napi_call_function(env, function, function, arguments.size(), arguments.begin(), &result);
  return result;
}

napi_value addressOf(Napi::Env env, const void* memory) {
  return Napi::Number::New(env, reinterpret_cast<uintptr_t>(memory));
}

}  // namespace

CallScope::CallScope(Napi::Env env) : env_(env), firstLoan_(loans.size()) {}

CallScope::~CallScope() {
  for (; loans.size() > firstLoan_; loans.pop_back()) {
    const Loan& loan = loans.back();
    if (loan.mayChange)
      callHost(env_, "copyOut", {loan.array, addressOf(env_, loan.bytes->data())});
  }
}

std::span<std::byte> bytesOf(const Napi::TypedArray& array, bool mayChange) {
  auto bytes = std::make_shared<Buffer<std::byte>>(array.ByteLength());
  callHost(array.Env(), "copyIn", {array, addressOf(array.Env(), bytes->data())});
  return *loans.emplace_back(Loan{array, std::move(bytes), mayChange}).bytes;
}

Napi::Value toArrayBuffer(Napi::Env env, std::span<const std::byte> bytes,
                          std::shared_ptr<const void> /*owner*/) {
  const napi_value buffer = callHost(
      env, "bufferOf", {addressOf(env, bytes.data()), Napi::Number::New(env, bytes.size())});
  if (buffer == nullptr) throw Napi::Error::New(env);
  return {env, buffer};
}

// The copy that was just lent may as well be kept.
std::shared_ptr<const void> ownerOf(const Napi::TypedArray& array) {
  return !loans.empty() && loans.back().array == array ? loans.back().bytes : nullptr;
}

}  // namespace foldrace::binding
