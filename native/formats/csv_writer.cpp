#include <algorithm>
#include <charconv>
#include <chrono>
#include <cstdio>

#include "csv/number.h"
#include "formats/writers.h"

namespace foldrace::formats {
namespace {

bool consistsOf(Bytes text, Bytes allowed) {
  return text.find_first_not_of(allowed) == Bytes::npos;
}

// Signs alone, or a signed number in any style, can call nothing.
bool isHarmless(Bytes text) {
  double number = 0;
  if (consistsOf(text, "-+=@/") || csv::parseNumber(text, number)) return true;
  if (text[0] != '-' && text[0] != '+') return false;
  text.remove_prefix(1);
  for (const Bytes sign : {"$", "€", "£"})
    if (text.starts_with(sign)) text.remove_prefix(sign.size());
  for (const Bytes sign : {"%", "€", " "})
    if (text.ends_with(sign)) text.remove_suffix(sign.size());
  return !text.empty() && consistsOf(text, "0123456789.,");
}

std::string quoted(Bytes text) {
  std::string cell = "\"";
  for (const char byte : text) cell.append(byte == '"' ? 2 : 1, byte);
  return cell + '"';
}

// The shortest digits that read back the same, laid out as JavaScript does.
void appendNumber(std::string& out, double value) {
  char text[40];
  const double size = std::abs(value);
  // Most numbers in tables have few decimals. Up to 15 digits, only one decimal gives a double.
  if (const auto scaled = std::llrint(std::min(size, 1e9) * 1e6);
      size < 1e9 && static_cast<double>(scaled) / 1e6 == size) {
    text[0] = '-';
    char* point = std::to_chars(text + std::signbit(value), text + 16, scaled / 1'000'000).ptr;
    char* end = std::to_chars(point, point + 8, scaled % 1'000'000 + 1'000'000).ptr;
    *point = '.';
    while (end[-1] == '0') --end;
    out.append(text, end - text - (end == point + 1));
    return;
  }
  const bool isPlain = size >= 1e-6 && size < 0x1p53;
  const auto format = isPlain ? std::chars_format::fixed : std::chars_format::scientific;
  const Bytes written(text, std::to_chars(text, std::end(text), value, format).ptr);
  if (isPlain) {
    out += written;
  } else if (std::isinf(value)) {
    out += value < 0 ? "-Infinity" : "Infinity";
  } else if (const size_t mark = written.find('e'); size > 1 && size < 1e21) {
    std::string digits(written.substr(0, mark));
    std::erase(digits, '.');
    digits.resize(std::stoul(std::string(written.substr(mark + 2))) + 1 + (value < 0), '0');
    out += digits;
  } else {
    out += written.substr(0, mark + 2);
    out += written.substr(mark + 2 + (written[mark + 2] == '0'));
  }
}

// As JavaScript's toISOString.
void appendDate(std::string& out, double milliseconds) {
  using namespace std::chrono;
  if (std::abs(milliseconds) > 8.64e15) return appendNumber(out, milliseconds);
  const std::chrono::milliseconds time(static_cast<int64_t>(milliseconds));
  const days day = floor<days>(time);
  // The calendar repeats after 400 years, which brings any day within the library's range.
  const int eras = static_cast<int>(day.count() / 146'097);
  const year_month_day date{sys_days(day - days(146'097) * eras)};
  const int year = static_cast<int>(date.year()) + 400 * eras;
  const auto within = static_cast<int>((time - day).count());
  char text[64];
  const int start =
      std::snprintf(text, sizeof text, year < 0 || year > 9999 ? "%+07d" : "%04d", year);
  std::snprintf(text + start, sizeof text - start, "-%02u-%02uT%02d:%02d:%02d.%03dZ",
                static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()),
                within / 3'600'000, within / 60'000 % 60, within / 1000 % 60, within % 1000);
  out += text;
}

}  // namespace

std::string csvCell(Bytes text) {
  const bool isFormula = text.find_first_of("=+-@\t\r") == 0 && !isHarmless(text);
  std::string safe = std::string(isFormula, '\'').append(text);
  // Beyond RFC 4180: what a reader might trim, or take for the separator.
  const bool needsQuotes = safe.find_first_of("\",\r\n\t;|") != Bytes::npos ||
                           safe.starts_with(' ') || safe.starts_with("\ufeff") ||
                           safe.ends_with(' ');
  return needsQuotes ? quoted(safe) : safe;
}

std::string writeCsv(std::span<const WrittenColumn> columns, char separator) {
  std::vector<std::vector<std::string>> cells(columns.size());
  for (size_t at = 0; at < columns.size(); ++at) {
    for (const std::string& level : columns[at].levels) {
      const bool isWord = std::ranges::count(columns[at].missingWords, level) > 0;
      cells[at].push_back(isWord ? quoted(level) : csvCell(level));
    }
  }
  std::string out;
  out.reserve(columns.size() * columns[0].rows() * 20);
  for (size_t row = 0; row < columns[0].rows(); ++row) {
    const size_t start = out.size();
    for (size_t at = 0; at < columns.size(); ++at) {
      const WrittenColumn& column = columns[at];
      if (at > 0) out += separator;
      if (!column.has(row)) continue;
      if (column.type == WrittenColumn::kNumber) appendNumber(out, column.numbers[row]);
      if (column.type == WrittenColumn::kDate) appendDate(out, column.numbers[row]);
      if (column.type == WrittenColumn::kBoolean)
        out += column.numbers[row] != 0 ? "true" : "false";
      if (column.type == WrittenColumn::kText) out += cells[at][column.codes[row]];
    }
    // Readers skip a blank line, so a lone missing value is quoted.
    out += out.size() == start ? "\"\"\n" : "\n";
  }
  return out;
}

}  // namespace foldrace::formats
