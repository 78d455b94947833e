#include "csv/dates.h"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "csv/number.h"

namespace foldrace::csv {
namespace {

constexpr double kDay = 86'400'000;
constexpr std::string_view kMonths[] = {"january",   "february", "march",    "april",
                                        "may",       "june",     "july",     "august",
                                        "september", "october",  "november", "december"};
constexpr std::string_view kSpaces[] = {
    " ",      "\t",     "\n",     "\v",     "\f",     "\r",     "\u00a0", "\u1680", "\u2000",
    "\u2001", "\u2002", "\u2003", "\u2004", "\u2005", "\u2006", "\u2007", "\u2008", "\u2009",
    "\u200a", "\u2028", "\u2029", "\u202f", "\u205f", "\u3000", "\ufeff"};

bool isVisibleAscii(char byte) { return byte > ' ' && byte <= '~'; }

bool skipSpace(std::string_view& text) {
  if (text.empty() || isVisibleAscii(text[0])) return false;
  const auto* space =
      std::ranges::find_if(kSpaces, [&](auto own) { return text.starts_with(own); });
  if (space != std::end(kSpaces)) text.remove_prefix(space->size());
  return space != std::end(kSpaces);
}

// Takes pieces off the front of a text. What a method does not find, it leaves. Letter case is
// ignored, and letters are asked for in lower case.
struct Cursor {
  std::string_view rest;

  bool done() const { return rest.empty(); }

  // The character, or 0.
  char oneOf(std::string_view choices) {
    if (done() || choices.find(lowerCase(rest[0])) == choices.npos) return 0;
    return lowerCase(take(1)[0]);
  }

  bool word(std::string_view wanted) {
    if (!isWord(rest.substr(0, wanted.size()), wanted)) return false;
    take(wanted.size());
    return true;
  }

  std::string_view digits(size_t most = SIZE_MAX) {
    size_t count = 0;
    while (count < std::min(most, rest.size()) && isDigit(rest[count])) ++count;
    return take(count);
  }

  bool number(size_t fewest, size_t most, int& value) {
    Cursor ahead = *this;
    const std::string_view found = ahead.digits(most);
    if (found.size() < fewest) return false;
    value = 0;
    for (const char digit : found) value = value * 10 + (digit - '0');
    *this = ahead;
    return true;
  }

  // Two digits make a year from 1969 to 2068, as in POSIX.
  bool year(int& value) {
    if (number(4, 4, value)) return true;
    if (!number(2, 2, value)) return false;
    value += value < 69 ? 2000 : 1900;
    return true;
  }

  // A month's name, or three or more of its first letters.
  bool monthName(int& month) {
    size_t count = 0;
    while (count < rest.size() && lowerCase(rest[count]) >= 'a' && lowerCase(rest[count]) <= 'z')
      ++count;
    for (month = 1; month <= 12 && count >= 3; ++month) {
      if (count <= kMonths[month - 1].size() && word(kMonths[month - 1].substr(0, count)))
        return true;
    }
    return false;
  }

  bool abbreviatedMonth(int& month) {
    if (!monthName(month)) return false;
    oneOf(".");
    return true;
  }

  std::string_view take(size_t count) {
    const std::string_view taken = rest.substr(0, count);
    rest.remove_prefix(count);
    return taken;
  }
};

std::optional<double> midnightOf(int year, int month, int day) {
  const auto date = std::chrono::year(year) / month / day;
  if (!date.ok()) return {};
  return kDay * static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count());
}

std::optional<double> timeOf(int hour, int minute, int second) {
  if (hour > 24 || minute > 59 || second > 59) return {};
  return ((hour * 60 + minute) * 60 + second) * 1000.0;
}

// The whole of the rest, as a time of day and perhaps a zone.
std::optional<Moment> readTime(Cursor text) {
  int hour = 0, minute = 0, second = 0, thousandths = 0;
  if (!text.number(1, 2, hour) || !text.oneOf(":") || !text.number(2, 2, minute)) return {};
  if (text.oneOf(":")) {
    if (!text.number(2, 2, second)) return {};
    if (text.oneOf(".,")) {
      const std::string_view fraction = text.digits();
      if (fraction.empty()) return {};
      for (size_t at = 0; at < 3; ++at)
        thousandths = thousandths * 10 + (at < fraction.size() ? fraction[at] - '0' : 0);
    }
  }
  Cursor ahead = text;
  skipSpace(ahead.rest);
  if (const char half = ahead.oneOf("ap"); half && ahead.oneOf("m")) {
    if (hour > 12) return {};
    hour = hour % 12 + (half == 'p' ? 12 : 0);
    text = ahead;
  }
  text.oneOf(" ");
  int zoneHours = 0, zoneMinutes = 0;
  const char sign = text.oneOf("+-");
  if (sign) {
    if (!text.number(2, 2, zoneHours)) return {};
    text.oneOf(":");
    text.number(2, 2, zoneMinutes);
  } else if (!text.oneOf("z")) {
    text.word("utc");
  }
  const std::optional<double> time = timeOf(hour, minute, second);
  if (!time || !text.done()) return {};
  const int zone = (sign == '-' ? -1 : 1) * (zoneHours * 60 + zoneMinutes);
  return Moment{*time + thousandths, zone * 60'000.0};
}

// A day, and the time that may follow it.
std::optional<Moment> momentOf(int year, int month, int day, Cursor text) {
  const std::optional<double> midnight = midnightOf(year, month, day);
  if (!midnight) return {};
  if (text.done()) return Moment{*midnight};
  if (!text.oneOf("t ") && !text.word(", ")) return {};
  const std::optional<Moment> time = readTime(text);
  if (!time) return {};
  return Moment{*midnight + time->local, time->offset};
}

}  // namespace

std::optional<Moment> parseDate(std::string_view cell, DateOrder order) {
  int year = 0, month = 0, day = 0, first = 0, second = 0;
  char between = 0;
  const auto separator = [&](Cursor& text) {
    between = text.oneOf("-/.");
    return between != 0;
  };
  if (Cursor text{cell}; text.number(4, 4, year) && separator(text) && text.number(1, 2, month) &&
                         text.oneOf({&between, 1}) && text.number(1, 2, day))
    return momentOf(year, month, day, text);
  if (Cursor text{cell}; text.number(1, 2, first) && separator(text) && text.number(1, 2, second) &&
                         text.oneOf({&between, 1}) && text.year(year)) {
    // 1.2.10 is a version.
    if (between != '/' && cell.size() - text.rest.size() < 8) return {};
    const bool isUnknown = order == DateOrder::kUnknown;
    if (isUnknown && first <= 12 && second <= 12 && first != second) return {};
    const bool dayFirst = isUnknown ? first > 12 : order == DateOrder::kDayFirst;
    return dayFirst ? momentOf(year, second, first, text) : momentOf(year, first, second, text);
  }
  if (Cursor text{cell}; text.number(1, 2, day) && text.oneOf("- ") &&
                         text.abbreviatedMonth(month) && text.oneOf("- ") && text.year(year))
    return momentOf(year, month, day, text);
  if (Cursor text{cell}; text.abbreviatedMonth(month) && text.oneOf(" ") &&
                         text.number(1, 2, day) && (text.oneOf(" ") || text.word(", ")) &&
                         text.number(4, 4, year))
    return momentOf(year, month, day, text);
  const std::optional<double> period = parsePeriod(cell);
  return period ? std::optional(Moment{*period}) : std::nullopt;
}

std::optional<double> parsePeriod(std::string_view cell) {
  int year = 0, month = 0;
  // These years are narrower than a day's, since codes such as 4711-02 look the same.
  const auto hasYear = [&](Cursor& text) {
    return text.number(4, 4, year) && year >= 1800 && year < 2200;
  };
  const auto hasQuarter = [&](Cursor& text) {
    if (!text.oneOf("q") || !text.number(1, 1, month)) return false;
    month = std::max(month * 3 - 2, 0);
    return true;
  };
  bool found = false;
  const auto attempt = [&](Cursor text, const auto& form) {
    found = found || (form(text) && text.done());
  };
  if (Cursor after{cell}; hasYear(after)) {
    attempt(after, [&](Cursor& text) {
      return (text.word("-m") || text.oneOf("-/m")) && text.number(1, 2, month);
    });
    const bool isApart = after.rest.starts_with('-') || after.rest.starts_with(' ');
    after.take(isApart ? 1 : 0);
    attempt(after, [&](Cursor& text) { return isApart && text.monthName(month); });
    attempt(after, hasQuarter);
  }
  attempt({cell}, [&](Cursor& text) {
    return text.number(1, 2, month) && text.oneOf("-/") && hasYear(text);
  });
  attempt({cell}, [&](Cursor& text) {
    return (text.abbreviatedMonth(month) || hasQuarter(text)) && text.oneOf("- ") && hasYear(text);
  });
  return found ? midnightOf(year, month, 1) : std::nullopt;
}

std::optional<double> parseClock(std::string_view cell) {
  int hours = 0, minutes = 0;
  if (Cursor text{cell};
      text.number(1, 4, hours) && text.oneOf(":") && text.number(2, 2, minutes) && minutes < 60) {
    double seconds = 0;
    if (text.done()) return (hours * 60 + minutes) * 60'000.0;
    const std::string_view last = text.rest.substr(1);
    if (text.oneOf(":") && text.digits().size() == 2 &&
        (!text.oneOf(".") || !text.digits().empty()) && text.done() && last[0] < '6' &&
        parseNumber(last, seconds))
      return std::round(((hours * 60 + minutes) * 60 + seconds) * 1000);
  }
  const std::optional<Moment> time = readTime({cell});
  return time ? std::optional(time->local) : std::nullopt;
}

std::optional<double> dateOfNumber(double value) {
  // A month or a day, and perhaps its time to the minute or the second: 202503, 202503121030.
  for (const double scale : {1e8, 1e6, 1e2, 1e0}) {
    if (!(value * scale >= 19e12 && value * scale < 21e12) || value != std::floor(value)) continue;
    const auto digits = static_cast<int64_t>(value * scale);
    const auto pair = [&](int64_t place) { return static_cast<int>(digits / place % 100); };
    const std::optional<double> midnight =
        midnightOf(static_cast<int>(digits / 10'000'000'000), pair(100'000'000),
                   scale == 1e8 ? 1 : pair(1'000'000));
    const std::optional<double> time = timeOf(pair(10'000), pair(100), pair(1));
    if (midnight && time) return *midnight + *time;
  }
  // Seconds from 1973 to 2286; milliseconds over the same years, or as far before 1970.
  if (value >= 1e8 && value < 1e10) return std::round(value * 1000);
  return std::abs(value) >= 1e11 && std::abs(value) < 1e13 ? std::optional(value) : std::nullopt;
}

std::string_view trimmed(std::string_view text) {
  while (skipSpace(text)) {
  }
  while (!text.empty() && !isVisibleAscii(text.back())) {
    const auto* space =
        std::ranges::find_if(kSpaces, [&](auto own) { return text.ends_with(own); });
    if (space == std::end(kSpaces)) break;
    text.remove_suffix(space->size());
  }
  return text;
}

}  // namespace foldrace::csv
