#include "binding/job.h"

#include <memory>
#include <mutex>
#include <optional>
#include <utility>

#include "base/thread.h"
#include "binding/module.h"

namespace foldrace::binding {
namespace {

struct Delivery {
  const char* kind;  // "event", "done" or "error"
  Message message;
};

class Job {
 public:
  Job(int threads, Work work)
      : context_(std::make_shared<Context>(threads)), work_(std::move(work)) {}

  // From here on the job belongs to its channel, which ends it in `finalize`.
  static Napi::Value start(std::unique_ptr<Job> owned, const Napi::Function& listener) {
    const Napi::Env env = listener.Env();
    if (napi_create_threadsafe_function(env, listener, nullptr, Napi::String::New(env, "foldrace"),
                                        0, 1, owned.get(), finalize, nullptr, deliver,
                                        &owned->channel_) != napi_ok) {
      throw Napi::Error::New(env);
    }
    Job* job = owned.release();
    try {
      job->thread_.emplace([job] { job->run(); });
    } catch (const std::bad_alloc&) {
      napi_release_threadsafe_function(job->channel_, napi_tsfn_abort);
      throw;
    }
    return Napi::Function::New(
        env, [context = job->context_](const Napi::CallbackInfo&) { context->cancel(); });
  }

 private:
  void run() {
    try {
      Message result;
      const Emit emit = [this](Message message) { send("event", std::move(message)); };
      context_->run([&] { result = work_(*context_, emit); });
      work_ = nullptr;
      send("done", std::move(result));
    } catch (...) {
      work_ = nullptr;
      send("error", [error = std::current_exception()](Napi::Env env) -> Napi::Value {
        return toError(env, error).Value();
      });
    }
    if (!closed_) napi_release_threadsafe_function(channel_, napi_tsfn_release);
  }

  void send(const char* kind, Message message) {
    auto delivery = std::make_unique<Delivery>(Delivery{kind, std::move(message)});
    const std::lock_guard lock(mutex_);
    if (closed_) return;
    closed_ =
        napi_call_threadsafe_function(channel_, delivery.get(), napi_tsfn_nonblocking) != napi_ok;
    if (closed_) {
      context_->cancel();
    } else {
      std::ignore = delivery.release();
    }
  }

  // Calls use the C interface, which fails quietly where a worker is already shutting down.
  static void deliver(napi_env env, napi_value listener, void*, void* data) {
    const std::unique_ptr<Delivery> delivery(static_cast<Delivery*>(data));
    napi_value arguments[2] = {};
    if (env == nullptr || !canRunScript(env)) return;
    const char* kind = delivery->kind;
    try {
      arguments[1] = delivery->message(env);
    } catch (...) {
      if (!canRunScript(env)) return;
      kind = "error";
      arguments[1] = toError(env, std::current_exception()).Value();
    }
    napi_create_string_utf8(env, kind, NAPI_AUTO_LENGTH, &arguments[0]);
    napi_call_function(env, listener, listener, 2, arguments, nullptr);
  }

  static bool canRunScript(napi_env env) {
    napi_value object = nullptr;
    napi_create_object(env, &object);
    return napi_set_named_property(env, object, "probe", object) == napi_ok;
  }

  // Also called while the job still runs, when its worker thread ends.
  static void finalize(napi_env, void* data, void*) {
    const std::unique_ptr<Job> job(static_cast<Job*>(data));
    job->context_->cancel();
    job->thread_.reset();
  }

  std::shared_ptr<Context> context_;
  Work work_;
  napi_threadsafe_function channel_ = nullptr;
  std::optional<Thread> thread_;
  std::mutex mutex_;
  bool closed_ = false;
};

const Export budget("threadBudget", [](const Napi::CallbackInfo& info) -> Napi::Value {
  return Napi::Number::New(info.Env(), threadBudget());
});

}  // namespace

Napi::Value startJob(const Napi::Value& control, Work work) {
  const auto object = control.As<Napi::Object>();
  const int threads = object.Get("threads").As<Napi::Number>().Int32Value();
  return Job::start(std::make_unique<Job>(threads, std::move(work)),
                    object.Get("listener").As<Napi::Function>());
}

}  // namespace foldrace::binding
