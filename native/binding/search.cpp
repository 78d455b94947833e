#include "binding/arrays.h"
#include "binding/job.h"
#include "binding/module.h"
#include "binding/requests.h"
#include "binding/values.h"
#include "data/copies.h"
#include "data/outliers.h"
#include "engine/leaks.h"
#include "engine/plan.h"

namespace foldrace::binding {
namespace {

const Export search("search", [](const Napi::CallbackInfo& info) {
  return startJob(
      info[1], [request = toSearch(info[0])](Context& context, const Emit& emit) -> Message {
        runSearch(context, request, [&](std::vector<Outcome> outcomes) {
          emit([outcomes = std::move(outcomes)](Napi::Env env) {
            return toArray(env, outcomes,
                           [&](const Outcome& outcome) { return fromOutcome(env, outcome); });
          });
        });
        return [](Napi::Env env) { return env.Undefined(); };
      });
});

const Export plan("planFoldTasks", [](const Napi::CallbackInfo& info) {
  return startJob(info[1], [request = toSearch(info[0])](Context& context, const Emit&) -> Message {
    std::vector<std::pair<size_t, std::vector<Group>>> tasks;
    for (FoldTask& task : planFoldTasks(context, request))
      tasks.emplace_back(task.unit - request.units.data(), std::move(task.groups));
    return [tasks](Napi::Env env) {
      return toArray(env, tasks, [&](const auto& task) {
        Napi::Object object = Napi::Object::New(env);
        object.Set("unit", task.first);
        object.Set("groups", toArray(env, task.second,
                                     [&](const Group& group) { return toArray(env, group); }));
        return object;
      });
    };
  });
});

const Export leaks("findLeaks", [](const Napi::CallbackInfo& info) {
  return startJob(info[1], [data = toDataset(info[0])](Context& context, const Emit&) -> Message {
    return [found = findLeaks(context, data)](Napi::Env env) { return toArray(env, found); };
  });
});

const Export outliers("findOutliers", [](const Napi::CallbackInfo& info) {
  return startJob(info[1], [values = share<double>(info[0])](Context&, const Emit&) -> Message {
    return [found = findOutliers(values)](Napi::Env env) {
      Napi::Object object = Napi::Object::New(env);
      object.Set("rows", toArray(env, found.rows));
      object.Set("median", found.median);
      return object;
    };
  });
});

template <Buffer<uint32_t> (*kFind)(Context&, const Table&)>
Napi::Value copiesJob(const Napi::CallbackInfo& info) {
  return startJob(info[1], [table = toTable(info[0])](Context& context, const Emit&) -> Message {
    return [first = std::make_shared<Buffer<uint32_t>>(kFind(context, table))](Napi::Env env) {
      const size_t length = first->size();
      return toTypedArray(env, std::move(*first), length);
    };
  });
}

const Export copies("firstCopies", copiesJob<firstCopies>);
const Export suspects("suspectCopies", copiesJob<suspectCopies>);

}  // namespace
}  // namespace foldrace::binding
