// The addon's side of src/data/cells.ts. JavaScript's values can be read only on its own thread, so
// these functions are given a batch of cells at a time.
#include <cmath>
#include <limits>
#include <numeric>

#include "binding/arrays.h"
#include "binding/handle.h"
#include "binding/job.h"
#include "binding/module.h"
#include "binding/values.h"
#include "csv/dictionary.h"
#include "csv/number.h"
#include "csv/value_reader.h"

namespace foldrace::binding {
namespace {

using Info = const Napi::CallbackInfo&;

constexpr napi_type_tag kReaderTag = {0x41c7e09b5d2a4f63, 0x8e15b7a3c94d20f6};
constexpr napi_type_tag kDictionaryTag = {0x93d4a1f76e0b4c28, 0xb52f08c6d1e7a934};
constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();

// The first three are counted, in this order.
enum Kind : uint8_t { kNumber, kBoolean, kDate, kText, kNothing, kNoCell };

struct Cell {
  Kind kind = kNothing;
  double value = kMissing;
};

Cell toCell(const Napi::Value& cell) {
  const napi_valuetype type = cell.Type();
  if (type == napi_number) {
    const double value = toNumber(cell);
    return {std::isnan(value) ? kNothing : kNumber, value};
  }
  if (type == napi_string) return {kText};
  if (type == napi_null || type == napi_undefined) return {};
  if (type == napi_boolean) return {kBoolean, cell.As<Napi::Boolean>().Value() ? 1.0 : 0.0};
  if (type == napi_bigint) return {kNumber, toNumber(cell.ToString().ToNumber())};
  return cell.IsDate() ? Cell{kDate, cell.As<Napi::Date>().ValueOf()} : Cell{kNoCell};
}

// A string's UTF-8. Most cells are short enough to need no allocation.
class Text {
 public:
  explicit Text(const Napi::Value& value) {
    if (napi_get_value_string_utf8(value.Env(), value, short_, sizeof short_, &size_) != napi_ok)
      throw Napi::Error::New(value.Env());
    // A character of up to four bytes is left out whole where it does not fit.
    if (size_ + 4 >= sizeof short_) long_ = toString(value);
  }

  operator std::string_view() const {
    return long_.empty() ? std::string_view(short_, size_) : long_;
  }

 private:
  char short_[128];
  size_t size_ = 0;
  std::string long_;
};

csv::DateOrder toOrder(const Napi::Value& value) {
  if (!value.IsString()) return csv::DateOrder::kUnknown;
  return toString(value) == "dmy" ? csv::DateOrder::kDayFirst : csv::DateOrder::kMonthFirst;
}

Napi::Value fromOptional(Napi::Env env, std::optional<double> value) {
  return value ? Napi::Number::New(env, *value) : env.Undefined();
}

std::optional<double> read(const csv::ValueReader& reader, const Napi::Value& given, Cell cell) {
  if (cell.kind == kNoCell) return {};
  if (cell.kind == kText) return reader.text(Text(given));
  return cell.kind == kDate ? reader.instant(cell.value) : reader.number(cell.value);
}

// Calls `accepts(at, value, cell)` for each of a batch's cells, and counts their kinds. Returns the
// place of the first that is not accepted, or -1. The cells that are numbers come in `numbers`.
template <class Accepts>
Napi::Value forCells(const Napi::Value& batch, std::span<const double> numbers,
                     const Napi::Value& kinds, const Accepts& accepts) {
  const auto others = batch.As<Napi::Array>();
  const std::span<double> counts = writable<double>(kinds);
  for (uint32_t at = 0; at < numbers.size(); ++at) {
    const bool isNumber = !std::isnan(numbers[at]);
    const Napi::Value given = isNumber ? Napi::Value() : others.Get(at);
    const Cell cell = isNumber ? Cell{kNumber, numbers[at]} : toCell(given);
    if (cell.kind < counts.size()) ++counts[cell.kind];
    if (!accepts(at, given, cell)) return Napi::Number::New(batch.Env(), at);
  }
  return Napi::Number::New(batch.Env(), -1);
}

const Export newReader("newValueReader", [](Info info) -> Napi::Value {
  const std::string type = toString(info[0]);
  const auto format = info[1].As<Napi::Object>();
  const Napi::Value decimal = format.Get("decimal");
  const auto reader = std::make_shared<csv::ValueReader>(
      csv::CellFormat{.type = type == "number" ? csv::CellType::kNumber
                              : type == "date" ? csv::CellType::kDate
                                               : csv::CellType::kBoolean,
                      .decimal = decimal.IsString() ? toString(decimal)[0] : '\0',
                      .order = toOrder(format.Get("dateOrder")),
                      .milliseconds = format.Get("dateUnit").ToBoolean(),
                      .clock = format.Get("clock").ToBoolean(),
                      .localTime = format.Get("localTime").ToBoolean(),
                      .missing = toVector(info[2], toString)});
  Napi::Object result = Napi::Object::New(info.Env());
  result.Set("handle", toHandle(info.Env(), reader, kReaderTag));
  result.Set("marksNumbers", reader->marksNumbers());
  return result;
});

const Export readCell("readCell", [](Info info) {
  const auto reader = fromHandle<csv::ValueReader>(info[0], kReaderTag);
  return fromOptional(info.Env(), read(*reader, info[1], toCell(info[1])));
});

const Export readCells("readCells", [](Info info) {
  const auto reader = fromHandle<csv::ValueReader>(info[0], kReaderTag);
  const std::span<double> values = writable<double>(info[2]);
  return forCells(info[1], values, info[3], [&](size_t at, Napi::Value given, Cell cell) {
    const std::optional<double> value = read(*reader, given, cell);
    values[at] = value.value_or(kMissing);
    return value.has_value();
  });
});

const Export readNumbers("readNumbers", [](Info info) -> Napi::Value {
  const auto reader = fromHandle<csv::ValueReader>(info[0], kReaderTag);
  const std::span<double> cells = view<double>(info[1]);
  Buffer<double> values(cells.size());
  double refused = -1;
  for (size_t row = 0; row < cells.size(); ++row) {
    const std::optional<double> value = reader->number(cells[row]);
    values[row] = value.value_or(kMissing);
    if (!value && refused < 0) refused = static_cast<double>(row);
  }
  Napi::Object result = Napi::Object::New(info.Env());
  result.Set("values", toTypedArray(info.Env(), std::move(values), cells.size()));
  result.Set("refused", refused);
  return result;
});

const Export newDictionary("newDictionary", [](Info info) {
  return toHandle(info.Env(), std::make_shared<csv::Dictionary>(), kDictionaryTag);
});

const Export splitCells("splitCells", [](Info info) {
  const auto dictionary = fromHandle<csv::Dictionary>(info[0], kDictionaryTag);
  const std::span<double> values = writable<double>(info[2]);
  const std::span<int32_t> codes = writable<int32_t>(info[3]);
  const auto levels = info[4].As<Napi::Array>();
  if (codes.size() != values.size()) throw Error("INTERNAL", "Expected a code for each cell.");
  return forCells(info[1], values, info[5], [&](size_t at, Napi::Value given, Cell cell) {
    const auto known = static_cast<uint32_t>(dictionary->size());
    values[at] = cell.value;
    codes[at] = cell.kind == kText ? dictionary->code(Text(given), 0) : -1;
    if (dictionary->size() > known) levels.Set(known, given);
    return cell.kind != kNoCell;
  });
});

// UTF-8's bytes are in the order of its code points.
const Export rankTexts("rankTexts", [](Info info) {
  const auto dictionary = fromHandle<csv::Dictionary>(info[0], kDictionaryTag);
  return startJob(info[1], [dictionary](Context&, const Emit&) -> Message {
    std::vector<uint32_t> order(dictionary->size()), ranks(order.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](uint32_t code) { return (*dictionary)[code]; });
    for (uint32_t rank = 0; rank < order.size(); ++rank) ranks[order[rank]] = rank;
    return [ranks = std::move(ranks)](Napi::Env env) { return toTypedArray(env, ranks); };
  });
});

const Export parseNumber("parseNumber", [](Info info) {
  double value = 0;
  const bool found = csv::parseNumber(csv::trimmed(Text(info[0])), value);
  return fromOptional(info.Env(), found ? std::optional(value) : std::nullopt);
});

const Export parseTrueOrFalse("parseTrueOrFalse", [](Info info) {
  return fromOptional(info.Env(), csv::parseTrueOrFalse(Text(info[0])));
});

const Export parsePeriod("parsePeriod", [](Info info) {
  return fromOptional(info.Env(), csv::parsePeriod(Text(info[0])));
});

const Export parseDate("parseDate", [](Info info) {
  const csv::DateOrder order = toOrder(info[1]);
  const std::optional<csv::Moment> date = csv::parseDate(Text(info[0]), order);
  return fromOptional(info.Env(), date ? std::optional(date->utc()) : std::nullopt);
});

const Export utcOffset("utcOffset", [](Info info) -> Napi::Value {
  const Text cell(info[0]);
  std::optional<csv::Moment> date = csv::parseDate(cell, csv::DateOrder::kDayFirst);
  if (!date) date = csv::parseDate(cell, csv::DateOrder::kMonthFirst);
  return Napi::Number::New(info.Env(), date ? date->offset : 0);
});

}  // namespace
}  // namespace foldrace::binding
