// The addon's side of src/model/explain.ts.

#include <numeric>

#include "binding/arrays.h"
#include "binding/job.h"
#include "binding/module.h"
#include "binding/requests.h"
#include "binding/values.h"

namespace foldrace::binding {
namespace {

// Of two classes, only the positive one's output is given.
Contributions positiveOnly(Fitted::Explanation explanation, size_t positive) {
  Contributions& both = explanation.contributions;
  Contributions own(both.rows, 1, both.sources);
  const size_t output = explanation.areScores ? 0 : positive;
  const double sign = explanation.areScores && positive == 0 ? -1 : 1;
  own.base[0] = sign * both.base[output];
  for (size_t row = 0; row < own.rows; ++row)
    std::ranges::transform(both.of(row, output), own.of(row, 0).begin(),
                           [sign](double value) { return sign * value + 0.0; });
  return own;
}

const Export explain("explain", [](const Napi::CallbackInfo& info) {
  const auto request = info[0].As<Napi::Object>();
  std::optional<Table> background;
  if (request.Get("background").IsObject()) background = toTable(request.Get("background"));
  return startJob(
      info[1],
      [model = toModel(request.Get("model")), table = toTable(request.Get("data")), background,
       positive = toSize(request.Get("positive")),
       mayGiveScores = request.Get("mayGiveScores").ToBoolean().Value()](Context& context,
                                                                         const Emit&) -> Message {
        Fitted::Explanation explanation =
            model->explain(context, table, background ? &*background : nullptr, mayGiveScores);
        const bool areScores = explanation.areScores;
        return [areScores, found = model->width() == 2
                                       ? positiveOnly(std::move(explanation), positive)
                                       : std::move(explanation.contributions)](Napi::Env env) {
          Napi::Object result = Napi::Object::New(env);
          result.Set("base", toArray(env, found.base));
          result.Set("values", toTypedArray(env, found.values));
          result.Set("areScores", areScores);
          return result;
        };
      });
});

// For each row, the `count` features of one output with the largest values, and those values.
// With a `direction` of 1 or -1, only values of that sign count, and a place may stay -1.
const Export strongestReasons(
    "strongestReasons", [](const Napi::CallbackInfo& info) -> Napi::Value {
      const std::span<double> values = view<double>(info[0]);
      const std::span<int32_t> outputs = view<int32_t>(info[1]);
      const size_t features = toSize(info[2]);
      const size_t count = std::min(features, toSize(info[3]));
      const size_t rows = outputs.size();
      const double direction = toNumber(info[4]);
      const auto strength = [=](double value) {
        return direction == 0 ? std::abs(value) : direction * value;
      };
      std::vector<int32_t> places(count * rows, -1);
      std::vector<double> strongest(places.size(), NAN);
      std::vector<int32_t> order(features);
      for (size_t row = 0; row < rows; ++row) {
        const size_t first = row * (values.size() / rows) + outputs[row] * features;
        if (first + features > values.size())
          throw Error("INTERNAL", "Expected a value for each feature.");
        std::iota(order.begin(), order.end(), 0);
        std::ranges::partial_sort(
            order, order.begin() + static_cast<ptrdiff_t>(count), {},
            [&](int32_t j) { return std::pair(-strength(values[first + j]), j); });
        for (size_t rank = 0; rank < count; ++rank) {
          if (direction != 0 && strength(values[first + order[rank]]) <= 0) break;
          places[rank * rows + row] = order[rank];
          strongest[rank * rows + row] = values[first + order[rank]];
        }
      }
      Napi::Object result = Napi::Object::New(info.Env());
      result.Set("places", toTypedArray(info.Env(), places));
      result.Set("values", toTypedArray(info.Env(), strongest));
      return result;
    });

const Export creditColumn("creditColumn", [](const Napi::CallbackInfo& info) -> Napi::Value {
  const std::span<double> values = view<double>(info[0]), credits = view<double>(info[3]);
  const size_t features = toSize(info[1]), column = toSize(info[2]);
  const size_t lines = values.size() / features, width = std::max(features, column + 1);
  Buffer<double> credited(lines * width, 0);
  for (size_t line = 0; line < lines; ++line) {
    std::copy_n(&values[line * features], features, &credited[line * width]);
    credited[line * width + column] += credits[line % credits.size()];
  }
  return toTypedArray(info.Env(), std::move(credited), lines * width);
});

}  // namespace
}  // namespace foldrace::binding
