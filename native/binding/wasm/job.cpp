// Without threads, a job runs to its end on the calling one. src/core/platform/wasm/pool.ts moves
// long jobs to workers.
#include "binding/job.h"

namespace foldrace::binding {

Napi::Value startJob(const Napi::Value& control, Work work) {
  const Napi::Env env = control.Env();
  const auto listener = control.As<Napi::Object>().Get("listener").As<Napi::Function>();
  const auto send = [&](const char* kind, const Message& message) {
    const Napi::HandleScope scope(env);
    listener.Call({Napi::String::New(env, kind), message(env)});
  };
  Context context(1);
  Message result;
  context.run([&] { result = work(context, [&](const Message& each) { send("event", each); }); });
  send("done", result);
  return Napi::Function::New(env, [](const Napi::CallbackInfo&) {});
}

}  // namespace foldrace::binding
