// The addon's side of src/core/native/columns.ts, which says what each operation does.
#include <cmath>
#include <limits>
#include <numeric>

#include "base/key_index.h"
#include "base/sort.h"
#include "binding/arrays.h"
#include "binding/job.h"
#include "binding/module.h"
#include "binding/values.h"
#include "data/decision.h"

namespace foldrace::binding {
namespace {

using Info = const Napi::CallbackInfo&;

// Integers have all bits set, which is -1 where they have a sign.
template <class T>
constexpr T kMissing =
    std::is_floating_point_v<T> ? std::numeric_limits<T>::quiet_NaN() : static_cast<T>(-1);

bool isPresent(double value) { return !std::isnan(value); }
bool isPresent(uint32_t code) { return code != kMissing<uint32_t>; }

// Calls `body` with a column's numbers, or else its codes.
template <class Body>
auto withCells(const Napi::Value& cells, const Body& body, bool mayChange = false) {
  return cells.As<Napi::TypedArray>().ElementSize() == sizeof(double)
             ? body(view<double>(cells, mayChange))
             : body(view<uint32_t>(cells, mayChange));
}

template <class T>
Napi::Value finish(Napi::Env env, Buffer<T> buffer) {
  const size_t length = buffer.size();
  return toTypedArray(env, std::move(buffer), length);
}

template <class T>
Napi::Value gatherAs(const Napi::TypedArray& array, std::span<const uint32_t> rows) {
  const Napi::Env env = array.Env();
  const std::span<T> values = view<T>(array);
  Buffer<T> out(rows.size());
  for (size_t at = 0; at < rows.size(); ++at)
    out[at] = rows[at] < values.size() ? values[rows[at]] : kMissing<T>;
  return toTypedArray(env, std::move(out), rows.size(), array.TypedArrayType());
}

const Export gather("gather", [](Info info) {
  const auto array = info[0].As<Napi::TypedArray>();
  const std::span<uint32_t> rows = view<uint32_t>(info[1]);
  if (array.TypedArrayType() == napi_float64_array) return gatherAs<double>(array, rows);
  if (array.TypedArrayType() == napi_float32_array) return gatherAs<float>(array, rows);
  if (array.ElementSize() == 8) return gatherAs<uint64_t>(array, rows);
  if (array.ElementSize() == 4) return gatherAs<uint32_t>(array, rows);
  return array.ElementSize() == 2 ? gatherAs<uint16_t>(array, rows)
                                  : gatherAs<uint8_t>(array, rows);
});

const Export scatter("scatter", [](Info info) {
  const std::span<uint32_t> rows = view<uint32_t>(info[1]);
  return withCells(
      info[0],
      [&]<class T>(std::span<T> into) {
        const std::span<T> values = view<T>(info[2]);
        const size_t width = values.size() / std::max<size_t>(rows.size(), 1);
        for (size_t at = 0; at < rows.size(); ++at) {
          if ((rows[at] + size_t{1}) * width > into.size()) throw Error("INTERNAL", "No such row.");
          std::copy_n(values.data() + at * width, width, into.data() + rows[at] * width);
        }
        return info.Env().Undefined();
      },
      true);
});

const Export matrixColumn("matrixColumn", [](Info info) {
  const std::span<double> values = view<double>(info[0]);
  const size_t width = toSize(info[1]);
  const auto columns = info[2].IsNumber() ? std::span<uint32_t>() : view<uint32_t>(info[2]);
  const size_t usual = info[2].IsNumber() ? toSize(info[2]) : width;
  Buffer<double> out(values.size() / width);
  for (size_t row = 0; row < out.size(); ++row) {
    const size_t column = row < columns.size() ? columns[row] : usual;
    if (column >= width) throw Error("INTERNAL", "No such column.");
    out[row] = values[row * width + column];
  }
  return finish(info.Env(), std::move(out));
});

const Export matrixRows("matrixRows", [](Info info) {
  const std::span<double> values = view<double>(info[0]);
  const size_t width = toSize(info[1]);
  const std::span<uint32_t> rows = view<uint32_t>(info[2]);
  Buffer<double> out(rows.size() * width);
  for (size_t at = 0; at < rows.size(); ++at) {
    if ((rows[at] + size_t{1}) * width > values.size()) throw Error("INTERNAL", "No such row.");
    std::copy_n(&values[rows[at] * width], width, &out[at * width]);
  }
  return finish(info.Env(), std::move(out));
});

const Export combine("combine", [](Info info) {
  const std::span<double> left = view<double>(info[0]);
  const std::string name = toString(info[1]);
  double number = info[2].IsNumber() ? toNumber(info[2]) : 0;
  const size_t step = info[2].IsNumber() ? 0 : 1;
  const std::span<double> right = step == 0 ? std::span(&number, 1) : view<double>(info[2]);
  Buffer<double> out(step == 0 ? left.size() : std::min(left.size(), right.size()));
  const auto apply = [&](const auto& operation) {
    for (size_t row = 0; row < out.size(); ++row)
      out[row] = operation(left[row], right[row * step]);
  };
  if (name == "+")
    apply(std::plus());
  else if (name == "-")
    apply(std::minus());
  else if (name == "*")
    apply(std::multiplies());
  else if (name == "/")
    apply(std::divides());
  else if (name == "<=")
    apply(std::less_equal());
  else if (name == "min")
    apply([](double a, double b) { return std::min(a, b); });
  else if (name == "max")
    apply([](double a, double b) { return std::max(a, b); });
  else
    apply([](double a, double b) { return std::abs(a - b); });
  return finish(info.Env(), std::move(out));
});

const Export countCodes("countCodes", [](Info info) {
  const std::span<uint32_t> codes = view<uint32_t>(info[0]);
  Buffer<double> counts(toSize(info[1]), 0);
  const auto weights = info[2].IsUndefined() ? std::span<double>() : view<double>(info[2]);
  for (size_t row = 0; row < codes.size(); ++row) {
    if (codes[row] < counts.size()) counts[codes[row]] += row < weights.size() ? weights[row] : 1;
  }
  return finish(info.Env(), std::move(counts));
});

// A counting sort.
const Export rowsByCode("rowsByCode", [](Info info) -> Napi::Value {
  const std::span<uint32_t> codes = view<uint32_t>(info[0]);
  const size_t size = toSize(info[1]);
  std::vector<uint32_t> next(size + 1);
  for (const uint32_t code : codes) {
    if (code < size) ++next[code + 1];
  }
  std::partial_sum(next.begin(), next.end(), next.begin());
  Buffer<uint32_t> rows(codes.size());
  for (uint32_t row = 0; row < codes.size(); ++row)
    rows[next[std::min<size_t>(codes[row], size)]++] = row;
  return finish(info.Env(), std::move(rows));
});

Napi::Value flaggedRows(Napi::Env env, std::span<const uint8_t> flags) {
  Buffer<uint32_t> rows(std::ranges::count(flags, 1));
  for (uint32_t row = 0, count = 0; count < rows.size(); count += flags[row++]) rows[count] = row;
  return finish(env, std::move(rows));
}

const Export presentRows("presentRows", [](Info info) -> Napi::Value {
  Buffer<uint8_t> hasValue(toSize(info[1]), 0);
  for (const Napi::Value& column : toVector(info[0], [](Napi::Value each) { return each; })) {
    withCells(column, [&](auto cells) {
      const size_t rows = std::min(cells.size(), hasValue.size());
      for (size_t row = 0; row < rows; ++row) hasValue[row] |= isPresent(cells[row]);
    });
  }
  return flaggedRows(info.Env(), hasValue);
});

const Export unionOf("unionOf", [](Info info) -> Napi::Value {
  std::vector<uint8_t> isListed;
  for (const std::span<uint32_t> list :
       toVector(info[0], [](Napi::Value each) { return view<uint32_t>(each); })) {
    if (!list.empty())
      isListed.resize(std::max(isListed.size(), std::ranges::max(list) + size_t{1}));
    for (const uint32_t row : list) isListed[row] = 1;
  }
  return flaggedRows(info.Env(), isListed);
});

const Export sorted("sorted", [](Info info) {
  const std::span<double> values = view<double>(info[0]);
  Buffer<double> out(values.size(), kMissing<double>);
  const auto isNumber = [](double value) { return isPresent(value); };
  sortNumbers({out.begin(), std::ranges::copy_if(values, out.begin(), isNumber).out});
  return finish(info.Env(), std::move(out));
});

const Export highestRows("highestRows", [](Info info) -> Napi::Value {
  const std::span<double> values = view<double>(info[0]);
  Buffer<uint32_t> rows(values.size());
  std::iota(rows.begin(), rows.end(), 0);
  const size_t count = std::min(toSize(info[1]), rows.size());
  std::ranges::partial_sort(rows, rows.begin() + count, {}, [&](uint32_t row) {
    return std::pair(isPresent(values[row]) ? -values[row] : HUGE_VAL, row);
  });
  return toTypedArray(info.Env(), std::move(rows), count);
});

const Export quantiles("quantiles", [](Info info) -> Napi::Value {
  const std::span<double> values = view<double>(info[0]);
  const auto weights = info[2].IsUndefined() ? std::span<double>() : view<double>(info[2]);
  std::vector<std::pair<double, double>> weighted;
  double total = 0;
  for (size_t row = 0; row < values.size(); ++row) {
    const double weight = row < weights.size() ? weights[row] : 1;
    if (!isPresent(values[row]) || weight == 0) continue;
    weighted.emplace_back(values[row], weight);
    total += weight;
  }
  std::ranges::sort(weighted);
  std::vector<double> found(std::min(toSize(info[1]), weighted.size()));
  double passed = 0;
  for (size_t k = 0, at = 0; k < found.size(); ++k) {
    const double share = static_cast<double>(k + 1) / static_cast<double>(found.size() + 1);
    while (at + 1 < weighted.size() && passed + weighted[at].second < share * total)
      passed += weighted[at++].second;
    found[k] = weighted[at].first;
  }
  return toArray(info.Env(), found);
});

const Export summarize("summarize", [](Info info) -> Napi::Value {
  double sum = 0, min = std::numeric_limits<double>::infinity(), max = -min;
  size_t present = 0;
  bool areWhole = true;
  for (const double value : view<double>(info[0])) {
    if (!isPresent(value)) continue;
    ++present;
    sum += value;
    min = std::min(min, value);
    max = std::max(max, value);
    areWhole = areWhole && value - std::trunc(value) == 0;
  }
  Napi::Object result = Napi::Object::New(info.Env());
  result.Set("present", present);
  result.Set("sum", sum);
  result.Set("min", min);
  result.Set("max", max);
  result.Set("areWhole", areWhole);
  return result;
});

const Export binsOf("binsOf", [](Info info) {
  const std::span<double> values = view<double>(info[0]), edges = view<double>(info[1]);
  Buffer<int32_t> bins(values.size());
  for (size_t row = 0; row < values.size(); ++row) {
    // A binary search without branches, since none could be predicted.
    size_t bin = 0;
    for (size_t count = edges.size(); count > 1; count -= count / 2)
      bin += edges[bin + count / 2] <= values[row] ? count / 2 : 0;
    bins[row] = static_cast<int32_t>(bin);
  }
  return finish(info.Env(), std::move(bins));
});

struct Distinct {
  std::vector<double> values;
  Buffer<int32_t> codes;
  KeyIndex index;

  // Stops once it has found more than `most`.
  template <class T>
  Distinct(std::span<T> cells, double most) : codes(cells.size()) {
    for (size_t row = 0; row < cells.size() && static_cast<double>(index.size()) <= most; ++row)
      codes[row] = isPresent(cells[row]) ? static_cast<int32_t>(index.add(keyOf(cells[row]))) : -1;
    for (const uint64_t key : index.keys()) values.push_back(std::bit_cast<double>(key));
  }

  // Adding zero makes -0 the same as 0.
  static uint64_t keyOf(double value) { return std::bit_cast<uint64_t>(value + 0.0); }

  void sort() {
    sortNumbers(values);
    std::vector<int32_t> ranks(values.size());
    for (size_t rank = 0; rank < values.size(); ++rank)
      ranks[index.find(keyOf(values[rank]))] = static_cast<int32_t>(rank);
    for (int32_t& code : codes) code = code < 0 ? -1 : ranks[code];
  }

  Napi::Value release(Napi::Env env) {
    Napi::Object result = Napi::Object::New(env);
    result.Set("values", toTypedArray(env, values));
    result.Set("codes", finish(env, std::move(codes)));
    return result;
  }
};

const Export distinct("distinct", [](Info info) {
  const double most = info[1].IsNumber() ? toNumber(info[1]) : HUGE_VAL;
  Distinct found = withCells(info[0], [&](auto cells) { return Distinct(cells, most); });
  return static_cast<double>(found.values.size()) > most ? info.Env().Undefined()
                                                         : found.release(info.Env());
});

const Export sortedDistinct("sortedDistinct", [](Info info) {
  return withCells(info[0], [&]<class T>(std::span<T>) {
    return startJob(info[1], [cells = share<T>(info[0])](Context&, const Emit&) -> Message {
      auto found = std::make_shared<Distinct>(std::span<const T>(cells), HUGE_VAL);
      found->sort();
      return [found](Napi::Env env) { return found->release(env); };
    });
  });
});

const Export classSets("classSets", [](Info info) {
  const std::span<double> values = view<double>(info[0]);
  const size_t classes = toSize(info[1]);
  const double least = toNumber(info[2]);
  Buffer<double> members(values.size());
  for (size_t first = 0; classes > 0 && first + classes <= values.size(); first += classes) {
    const std::span<double> row = values.subspan(first, classes);
    const double cut = std::min(least, std::ranges::max(row));
    for (size_t k = 0; k < classes; ++k) members[first + k] = row[k] >= cut ? row[k] : 0;
  }
  return finish(info.Env(), std::move(members));
});

const Export decideClasses("decideClasses", [](Info info) {
  const std::span<double> values = view<double>(info[0]);
  const size_t classes = toSize(info[1]);
  const bool positive = toSize(info[2]) == 1;
  const double threshold = info[3].IsNumber() ? toNumber(info[3]) : -1;
  Buffer<int32_t> decisions(classes > 0 ? values.size() / classes : 0);
  for (size_t row = 0; row < decisions.size(); ++row)
    decisions[row] = decideClass(values.subspan(row * classes, classes), positive, threshold);
  return finish(info.Env(), std::move(decisions));
});

}  // namespace
}  // namespace foldrace::binding
