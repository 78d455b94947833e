#include "binding/module.h"

#include <new>
#include <utility>

#include "base/error.h"
#include "binding/arrays.h"

namespace foldrace::binding {
namespace {

const Export* lastExport = nullptr;

Napi::Error codedError(Napi::Env env, const char* code, const char* message) {
  Napi::Error error = Napi::Error::New(env, message);
  error.Set("code", code);
  return error;
}

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  for (const Export* entry = lastExport; entry != nullptr; entry = entry->next) {
    const auto guarded = [entry](const Napi::CallbackInfo& info) {
      try {
        const CallScope scope(info.Env());
        return entry->function(info);
      } catch (...) {
        throw toError(info.Env(), std::current_exception());
      }
    };
    exports.Set(entry->name, Napi::Function::New(env, guarded, entry->name));
  }
  return exports;
}

}  // namespace

Export::Export(const char* name, Function function) noexcept
    : name(name), function(function), next(std::exchange(lastExport, this)) {}

Napi::Error toError(Napi::Env env, const std::exception_ptr& exception) {
  try {
    std::rethrow_exception(exception);
  } catch (const Napi::Error& error) {
    return error;
  } catch (const Error& error) {
    return codedError(env, error.code(), error.what());
  } catch (const Cancelled&) {
    return codedError(env, "ABORTED", "The run was stopped.");
  } catch (const std::bad_alloc&) {
    return codedError(env, "OUT_OF_MEMORY", "Out of memory. Use fewer rows, columns or threads.");
  } catch (const std::exception& error) {
    return codedError(env, "INTERNAL", error.what());
  }
}

NODE_API_MODULE(foldrace, initialize)

}  // namespace foldrace::binding
