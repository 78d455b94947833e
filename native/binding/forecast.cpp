// The functions of src/core/native/forecast.ts.
#include "binding/arrays.h"
#include "binding/job.h"
#include "binding/module.h"
#include "binding/values.h"
#include "forecast/lags.h"
#include "forecast/layout.h"
#include "forecast/local_methods.h"

namespace foldrace::binding {
namespace {

using forecast::Panel;
using forecast::Windows;

void require(bool holds) {
  if (!holds) throw Error("INTERNAL", "The series do not fit their layout.");
}

template <class T>
std::vector<T> toItems(const Napi::Value& value) {
  const std::span<T> items = view<T>(value);
  return {items.begin(), items.end()};
}

Panel toPanel(const Napi::Value& value) {
  const auto object = value.As<Napi::Object>();
  Panel panel{copy<uint32_t>(object.Get("starts")),
              share<double>(object.Get("target")),
              toVector(object.Get("known"), share<double>),
              toSize(object.Get("horizon")),
              toSize(object.Get("season")),
              toSize(object.Get("longSeason"))};
  require(!panel.starts.empty() && panel.starts.back() == panel.target.size() && panel.season > 0);
  for (size_t series = 0; series < panel.count(); ++series)
    require(panel.starts[series + 1] > panel.starts[series] + panel.horizon);
  for (const SharedSpan<double>& column : panel.known)
    require(column.size() == panel.target.size());
  return panel;
}

Windows toWindows(const Napi::Value& value, const Panel& panel) {
  const auto object = value.As<Napi::Object>();
  Windows windows{toItems<uint32_t>(object.Get("series")), toItems<uint32_t>(object.Get("known")),
                  toItems<uint32_t>(object.Get("ahead"))};
  require(windows.known.size() == windows.size() && windows.ahead.size() == windows.size());
  for (size_t at = 0; at < windows.size(); ++at) {
    require(windows.series[at] < panel.count() && windows.ahead[at] - 1 < panel.horizon &&
            windows.known[at] - 1 < panel.length(windows.series[at]));
  }
  return windows;
}

// With the place in the panel of the period that each forecasts.
Napi::Object fromWindows(Napi::Env env, const Windows& windows, const Panel& panel) {
  std::vector<uint32_t> places(windows.size());
  std::vector<double> offsets(windows.size());
  for (size_t at = 0; at < places.size(); ++at) {
    offsets[at] = windows.known[at] + windows.ahead[at] - 1;
    places[at] = panel.starts[windows.series[at]] + windows.known[at] + windows.ahead[at] - 1;
  }
  Napi::Object object = Napi::Object::New(env);
  object.Set("series", toTypedArray(env, windows.series));
  object.Set("known", toTypedArray(env, windows.known));
  object.Set("ahead", toTypedArray(env, windows.ahead));
  object.Set("places", toTypedArray(env, places));
  object.Set("offsets", toTypedArray(env, offsets));
  return object;
}

const Export panelPlaces("panelPlaces", [](const Napi::CallbackInfo& info) -> Napi::Value {
  const auto starts = view<uint32_t>(info[0]);
  const auto first = view<double>(info[1]);
  const auto series = view<int32_t>(info[2]);
  const auto periods = view<double>(info[3]);
  require(starts.size() == first.size() + 1 && series.size() == periods.size());
  return toTypedArray(info.Env(), forecast::placesOf(starts, first, series, periods));
});

const Export aggregate("aggregate", [](const Napi::CallbackInfo& info) -> Napi::Value {
  const auto places = view<int32_t>(info[0]);
  const auto values = view<double>(info[1]);
  require(places.size() == values.size());
  return toTypedArray(info.Env(),
                      forecast::aggregate(places, values, toSize(info[2]), toString(info[3])));
});

const Export drawWindows("drawWindows", [](const Napi::CallbackInfo& info) -> Napi::Value {
  const Panel panel = toPanel(info[0]);
  const auto plan = info[1].As<Napi::Object>();
  const auto origins = toVector(plan.Get("origins"), toItems<int32_t>);
  for (const std::vector<int32_t>& each : origins) require(each.size() == panel.count());
  const auto windows =
      forecast::drawWindows(panel, origins, toSize(plan.Get("spacing")), toSize(plan.Get("stride")),
                            toSize(plan.Get("training")), toSize(plan.Get("seed")));
  Napi::Object object = fromWindows(info.Env(), windows, panel);
  object.Set("stages", toTypedArray(info.Env(), windows.stages));
  return object;
});

const Export futureWindows("futureWindows", [](const Napi::CallbackInfo& info) -> Napi::Value {
  const Panel panel = toPanel(info[0]);
  return fromWindows(info.Env(), forecast::futureWindows(panel), panel);
});

const Export findSeason("findSeason", [](const Napi::CallbackInfo& info) {
  return startJob(info[1], [panel = toPanel(info[0])](Context& context, const Emit&) -> Message {
    return [season = forecast::findSeason(context, panel, panel.season)](Napi::Env env) {
      return Napi::Number::New(env, static_cast<double>(season));
    };
  });
});

const Export forecastLocally("forecastLocally", [](const Napi::CallbackInfo& info) {
  const auto request = info[0].As<Napi::Object>();
  const Panel panel = toPanel(request.Get("panel"));
  return startJob(
      info[1],
      [panel, windows = toWindows(request.Get("windows"), panel),
       method = toString(request.Get("method"))](Context& context, const Emit&) -> Message {
        return [values = forecast::forecastLocally(context, panel, windows, method)](
                   Napi::Env env) { return toTypedArray(env, values); };
      });
});

const Export lagTable("lagTable", [](const Napi::CallbackInfo& info) {
  const auto request = info[0].As<Napi::Object>();
  const Panel panel = toPanel(request.Get("panel"));
  return startJob(info[1],
                  [panel, windows = toWindows(request.Get("windows"), panel)](
                      Context& context, const Emit&) -> Message {
                    const auto table = std::make_shared<forecast::LagTable>(
                        forecast::lagTable(context, panel, windows));
                    return [table](Napi::Env env) {
                      Napi::Array features = Napi::Array::New(env);
                      for (Buffer<double>& column : table->features)
                        features.Set(features.Length(),
                                     toTypedArray(env, std::move(column), table->base.size()));
                      Napi::Object object = Napi::Object::New(env);
                      object.Set("features", features);
                      object.Set("base", toTypedArray(env, table->base));
                      object.Set("scale", toTypedArray(env, table->scale));
                      object.Set("inverseScale", toTypedArray(env, table->inverseScale));
                      object.Set("floor", toTypedArray(env, table->floor));
                      object.Set("target", toTypedArray(env, table->target));
                      return object;
                    };
                  });
});

}  // namespace
}  // namespace foldrace::binding
