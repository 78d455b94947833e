#include "transforms/derived/date_units.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace foldrace {
namespace {

// A number times `scale` is in milliseconds; or, with `offset`, it is the digits yyyymmddhhmmss.
struct Writing {
  bool isDigits;
  double scale;
  double offset = 0;
};

// For each unit after kDate.
constexpr std::array<Writing, kDateUnits - 1> kWritings = {{{true, 1e8, 1e6},
                                                            {true, 1e6},
                                                            {true, 100},
                                                            {true, 1},
                                                            {false, 1000},
                                                            {false, 1},
                                                            {false, 1e-3},
                                                            {false, 1e-6}}};

// The formulas below are written once, for doubles and for a graph.
double floorOver(double value, double divisor) { return std::floor(value / divisor); }
onnx::Value floorOver(const onnx::Value& value, double divisor) { return value.floorOver(divisor); }

double within(double value, double lowest, double highest) {
  return value < lowest || value > highest ? NAN : value;
}
onnx::Value within(const onnx::Value& value, double lowest, double highest) {
  return onnx::where((value < lowest).op("Or", {value > highest}), value.scalar(NAN), value);
}

// Counts years from 1 March, so that the leap day comes last (Hinnant's days_from_civil).
template <class Number>
Number fromDigits(const Number& digits) {
  const auto pair = [&](double place, double lowest, double highest) {
    return within(floorOver(digits, place) - floorOver(digits, 100 * place) * 100.0, lowest,
                  highest);
  };
  const Number months = within(floorOver(digits, 1e10), 1900, 2099) * 12.0 + pair(1e8, 1, 12) - 3.0;
  const Number year = floorOver(months, 12);
  const Number days = year * 365.0 + floorOver(year, 4) - floorOver(year, 100) +
                      floorOver(year, 400) + floorOver((months - year * 12.0) * 153.0 + 2.0, 5) +
                      pair(1e6, 1, 31) - 719469.0;
  return (((days * 24.0 + pair(1e4, 0, 24)) * 60.0 + pair(100, 0, 59)) * 60.0 + pair(1, 0, 60)) *
         1000.0;
}

template <class Number>
Number converted(const Number& number, DateUnit unit) {
  // From 1985 to 2065: a wider range would take many amounts for times.
  constexpr double kEarliest = 4.7e11;
  constexpr double kLatest = 3e12;
  if (unit == DateUnit::kDate) return number;
  const auto [isDigits, scale, offset] = kWritings.at(static_cast<size_t>(unit) - 1);
  return isDigits ? fromDigits(floorOver(number, 1) * scale + offset)
                  : within(number * scale, kEarliest, kLatest);
}

}  // namespace

double toMilliseconds(double number, DateUnit unit) { return converted(number, unit); }

onnx::Value toMilliseconds(const onnx::Value& number, DateUnit unit) {
  return converted(number, unit);
}

std::optional<DateUnit> dateUnitOf(const Feature& feature, Rows rows) {
  constexpr size_t kSampledRows = 256;
  constexpr double kSmallestDate = 190001;
  const size_t step = std::max<size_t>(rows.size() / kSampledRows, 1);
  std::array<size_t, kDateUnits> fitting = {};
  size_t present = 0;
  for (size_t i = 0; i < rows.size(); i += step) {
    const double number = feature.values[rows[i]];
    // Tables write 0 or -1 for no date.
    if (!(number > 0)) continue;
    // Most columns end here, at their first row.
    if (number < kSmallestDate) return std::nullopt;
    ++present;
    for (size_t unit = 1; unit < kDateUnits; ++unit)
      fitting[unit] += std::isnan(converted(number, static_cast<DateUnit>(unit))) ? 0 : 1;
  }
  // One in twenty may be a stand-in such as 99999999.
  for (size_t unit = 1; unit < kDateUnits && present > 0; ++unit) {
    if (20 * fitting[unit] >= 19 * present) return static_cast<DateUnit>(unit);
  }
  return std::nullopt;
}

}  // namespace foldrace
