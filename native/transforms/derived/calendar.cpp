#include "transforms/derived/calendar.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace foldrace {
namespace {

struct CalendarPart {
  const char* name;
  double leastDays;  // that the training rows must span
  double period;
  uint8_t harmonics;
};

// Saved models refer to these by place.
constexpr std::array kParts = {
    CalendarPart{"hour", 2, 24, 4},           CalendarPart{"weekday", 14, 7, 3},
    CalendarPart{"day of month", 60, 31, 1},  CalendarPart{"month", 300, 12, 0},
    CalendarPart{"day of year", 300, 366, 2},
};
constexpr uint32_t kPartSets = 1U << kParts.size();
constexpr size_t kFewestRows = 30;
// The range of JavaScript's dates.
constexpr double kLatest = 8.64e15;

using PartValues = std::array<double, kParts.size()>;

// Counts years from 1 March, so that the leap day comes last (Hinnant's civil_from_days).
PartValues partsOf(double milliseconds) {
  if (!(std::abs(milliseconds) <= kLatest)) return {NAN, NAN, NAN, NAN, NAN};
  const double wholeDays = std::floor(milliseconds / kDayMilliseconds);
  const auto days = static_cast<int64_t>(wholeDays);
  const auto modulo = [](int64_t value, int64_t period) {
    return (value % period + period) % period;
  };
  const int64_t ofEra = modulo(days + 719468, 146097);
  const int64_t year = (ofEra - ofEra / 1460 + ofEra / 36524 - ofEra / 146096) / 365;
  const int64_t sinceMarch = ofEra - (365 * year + year / 4 - year / 100);
  const int64_t month = (5 * sinceMarch + 2) / 153;
  const int64_t day = sinceMarch - (153 * month + 2) / 5 + 1;
  return {(milliseconds - wholeDays * kDayMilliseconds) / kHourMilliseconds,
          static_cast<double>(modulo(days + 3, 7) + 1), static_cast<double>(day),
          static_cast<double>((month + 2) % 12 + 1),
          // Numbered as in a leap year, so that a date has the same number in every year.
          static_cast<double>((sinceMarch + 60) % 366 + 1)};
}

// The sine of so many whole turns, by Taylor's series: the C library's differs between systems.
double sineOfTurns(double turns) {
  const double near = turns - std::round(turns);
  const double x =
      2 * std::numbers::pi * (std::abs(near) > 0.25 ? std::copysign(0.5, near) - near : near);
  double sum = 1;
  for (int n = 14; n > 0; n -= 2) sum = 1 - sum * x * x / (n * (n + 1));
  return x * sum;
}

}  // namespace

Calendar::Calendar(const Table& table, Rows rows, uint32_t feature, DateUnit unit)
    : ColumnMaker(feature), unit_(unit) {
  double earliest = HUGE_VAL;
  double latest = -HUGE_VAL;
  PartValues first = {};
  size_t present = 0;
  uint32_t varying = 0;
  for (size_t i = 0; i < rows.size(); ++i) {
    const double value = toMilliseconds(table.features[feature].values[rows[i]], unit);
    const PartValues parts = partsOf(value);
    if (std::isnan(parts[0])) continue;
    if (present++ == 0) first = parts;
    earliest = std::min(earliest, value);
    latest = std::max(latest, value);
    for (size_t part = 0; part < parts.size(); ++part)
      varying |= (parts[part] != first[part] ? 1U : 0U) << part;
  }
  // Months have no weekday, although their first days do.
  if (unit == DateUnit::kMonthDigits) varying &= ~2U;
  for (size_t part = 0; part < kParts.size() && present >= kFewestRows; ++part) {
    if (latest - earliest >= kParts[part].leastDays * kDayMilliseconds)
      parts_ |= varying & 1U << part;
  }
  listOutputs();
}

Calendar::Calendar(Reader& reader, uint32_t feature, const TableShape& shape)
    : ColumnMaker(feature) {
  const uint32_t packed = reader.index(kDateUnits * kPartSets * kPartSets);
  parts_ = packed % kPartSets;
  treesOnly_ = packed / kPartSets % kPartSets;
  unit_ = static_cast<DateUnit>(packed / kPartSets / kPartSets);
  expectSaved(!shape.categorical(feature), "a date is no number");
  listOutputs();
}

void Calendar::save(Writer& writer) const {
  writer.integer((static_cast<size_t>(unit_) * kPartSets + treesOnly_) * kPartSets + parts_);
}

void Calendar::screen(const Table& table, Rows rows, Residuals residuals) {
  std::vector<double> times = rows.gather(table.features[feature_].values);
  std::array<std::vector<double>, kParts.size()> parts;
  for (double& time : times) {
    time = toMilliseconds(time, unit_);
    const PartValues own = partsOf(time);
    for (size_t part = 0; part < own.size(); ++part) parts[part].push_back(own[part]);
  }
  // A trend would pass for a season.
  residuals.removeLine(times);
  for (size_t part = 0; part < parts.size(); ++part) {
    const size_t bins = 1 + 4 * size_t{kParts[part].harmonics};
    if (!residuals.varyWith(parts[part], bins)) treesOnly_ |= 1U << part;
  }
  listOutputs();
}

void Calendar::listOutputs() {
  outputs_.clear();
  for (size_t index = 0; index < kParts.size(); ++index) {
    if ((parts_ >> index & 1) == 0) continue;
    const auto part = static_cast<uint8_t>(index);
    outputs_.push_back({part, 0, false});
    if ((treesOnly_ >> index & 1) != 0) continue;
    for (uint8_t harmonic = 1; harmonic <= kParts[part].harmonics; ++harmonic)
      outputs_.insert(outputs_.end(), {{part, harmonic, false}, {part, harmonic, true}});
  }
}

bool Calendar::hasHourAndWeekday() const { return (parts_ & 3) == 3; }

DerivedColumn Calendar::describe(size_t output) const {
  const auto [part, harmonic, cosine] = outputs_[output];
  const std::string name = kParts[part].name;
  if (harmonic == 0) return {name, LearnerKind::kTrees};
  return {name + (cosine ? " cos " : " sin ") + std::to_string(harmonic), LearnerKind::kOthers};
}

// As partsOf, in doubles, which hold these whole numbers exactly.
onnx::Value Calendar::toOnnx(std::span<onnx::Column> sources) const {
  using onnx::Value;
  const Value given = toMilliseconds(sources[feature_].value, unit_);
  const Value milliseconds = onnx::where(given.op("Abs") > kLatest, given.scalar(NAN), given);
  const Value days = milliseconds.floorOver(kDayMilliseconds);
  const Value ofEra = (days + 719468.0).modulo(146097);
  const Value year =
      (ofEra - ofEra.floorOver(1460) + ofEra.floorOver(36524) - ofEra.floorOver(146096))
          .floorOver(365);
  const Value sinceMarch = ofEra - (year * 365.0 + year.floorOver(4) - year.floorOver(100));
  const Value month = (sinceMarch * 5.0 + 2.0).floorOver(153);
  const std::array<Value, kParts.size()> parts = {
      (milliseconds - days * kDayMilliseconds) / kHourMilliseconds, (days + 3.0).modulo(7) + 1.0,
      sinceMarch - (month * 153.0 + 2.0).floorOver(5) + 1.0, (month + 2.0).modulo(12) + 1.0,
      (sinceMarch + 60.0).modulo(366) + 1.0};
  std::vector<Value> columns;
  for (const auto [part, harmonic, cosine] : outputs_) {
    const double turn = 2 * std::numbers::pi;
    columns.push_back(harmonic == 0 ? parts[part]
                                    : (parts[part] * (turn * harmonic / kParts[part].period) +
                                       (cosine ? turn / 4 : 0))
                                          .op("Sin"));
  }
  return onnx::concat(columns);
}

Columns Calendar::apply(Context& context, const Table& table, Rows rows) const {
  Columns columns = newColumns(size(), rows.size());
  context.parallelRanges(rows.size(), 4096, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) {
      const PartValues parts =
          partsOf(toMilliseconds(table.features[feature_].values[rows[i]], unit_));
      for (size_t j = 0; j < size(); ++j) {
        const auto [part, harmonic, cosine] = outputs_[j];
        const double turns = parts[part] * harmonic / kParts[part].period + (cosine ? 0.25 : 0);
        columns[j][i] = harmonic == 0 ? parts[part] : sineOfTurns(turns);
      }
    }
  });
  return columns;
}

}  // namespace foldrace
