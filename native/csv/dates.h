#pragma once

// The ways of writing a date. A time without a zone is UTC, so that a file reads the same
// everywhere. Dates and times count milliseconds, from 1970 or from midnight.

#include <cstdint>
#include <optional>
#include <string_view>

namespace foldrace::csv {

// Where the order is unknown, a date that could be read in two ways is refused.
enum class DateOrder : uint8_t { kUnknown, kDayFirst, kMonthFirst };

struct Moment {
  // What the writer's own clock showed, and how far that clock is ahead of UTC.
  double local = 0;
  double offset = 0;

  double utc() const { return local - offset; }
};

// A day, perhaps with a time and a zone; or else a period.
std::optional<Moment> parseDate(std::string_view cell, DateOrder order);

// A month or a quarter, which stands for its first day.
std::optional<double> parsePeriod(std::string_view cell);

// A time of day such as 13:45 or 1:45 PM, or a duration such as 36:10:05.
std::optional<double> parseClock(std::string_view cell);

// A number in a column that is known to hold dates. Its size tells how it is written.
std::optional<double> dateOfNumber(double value);

// Without the white space around it, as JavaScript's `trim` has it.
std::string_view trimmed(std::string_view text);

}  // namespace foldrace::csv
