#pragma once

// Dates that are written as plain numbers, such as 20250312 or Unix seconds.

#include <cstdint>
#include <optional>

#include "data/table.h"
#include "onnx/graph.h"

namespace foldrace {

constexpr double kHourMilliseconds = 3600e3;
constexpr double kDayMilliseconds = 24 * kHourMilliseconds;

// Saved models hold these numbers. kDate is a column of dates; the others are plain numbers.
enum class DateUnit : uint8_t {
  kDate,
  kMonthDigits,
  kDayDigits,
  kMinuteDigits,
  kSecondDigits,
  kSeconds,
  kMilliseconds,
  kMicroseconds,
  kNanoseconds
};
constexpr size_t kDateUnits = 9;

// The unit in which nearly all of these numbers are plausible dates, if there is one.
std::optional<DateUnit> dateUnitOf(const Feature& feature, Rows rows);

// Milliseconds since 1970, or NaN where the number is no such date.
double toMilliseconds(double number, DateUnit unit);
onnx::Value toMilliseconds(const onnx::Value& number, DateUnit unit);

}  // namespace foldrace
