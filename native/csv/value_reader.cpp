#include "csv/value_reader.h"

#include <array>
#include <cmath>
#include <limits>

#include "csv/formatted.h"
#include "csv/number.h"

namespace foldrace::csv {
namespace {

constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();

std::optional<double> parseBoolean(std::string_view cell) {
  const auto isCell = [&](std::string_view word) { return isWord(cell, word); };
  if (std::ranges::any_of(std::array{"1", "t", "y", "yes"}, isCell)) return 1;
  if (std::ranges::any_of(std::array{"0", "f", "n", "no"}, isCell)) return 0;
  return parseTrueOrFalse(cell);
}

std::optional<double> parseNumberDate(std::string_view cell) {
  double value = 0;
  const bool isPlain = cell.find_first_not_of("-0123456789.") == cell.npos && isDigit(cell.back());
  return isPlain && parseNumber(cell, value) ? dateOfNumber(value) : std::nullopt;
}

}  // namespace

std::optional<double> parseTrueOrFalse(std::string_view cell) {
  if (isWord(cell, "true")) return 1;
  return isWord(cell, "false") ? std::optional(0.0) : std::nullopt;
}

ValueReader::ValueReader(CellFormat format) : format_(std::move(format)) {
  for (const std::string& marker : format_.missing) {
    double value = 0;
    if (const std::optional<double> own = written(marker); own || parseNumber(marker, value))
      marked_.push_back(own.value_or(value));
  }
}

// Without a decimal mark, a cell speaks for itself: 1.5 and 1,5 are read, and 1,234 is refused.
std::optional<double> ValueReader::written(std::string_view cell) const {
  double value = 0;
  const bool found = format_.decimal != 0 ? parseFormatted(cell, format_.decimal, value)
                                          : parseMarked(cell, Mark::kLikelyPoint, value) ||
                                                (readingOf(cell) == Reading::kComma &&
                                                 parseFormatted(cell, ',', value));
  return found ? std::optional(value) : std::nullopt;
}

std::optional<double> ValueReader::text(std::string_view cell) const {
  cell = trimmed(cell);
  if (cell.empty() || std::ranges::find(format_.missing, cell) != format_.missing.end())
    return kMissing;
  const bool isNumber = format_.type == CellType::kNumber;
  const std::optional<double> value = isNumber || marksNumbers() ? written(cell) : std::nullopt;
  if (value && isMarked(*value)) return kMissing;
  if (isNumber) return format_.clock ? parseClock(cell) : value;
  if (format_.type == CellType::kBoolean) return parseBoolean(cell);
  if (const std::optional<Moment> date = parseDate(cell, format_.order))
    return format_.localTime ? date->local : date->utc();
  return format_.localTime ? std::nullopt : parseNumberDate(cell);
}

std::optional<double> ValueReader::number(double cell) const {
  if (format_.localTime && !std::isnan(cell)) return {};
  if (std::isnan(cell) || isMarked(cell)) return kMissing;
  if (format_.type == CellType::kBoolean)
    return cell == 0 || cell == 1 ? std::optional(cell) : std::nullopt;
  return format_.type == CellType::kNumber || format_.milliseconds ? cell : dateOfNumber(cell);
}

std::optional<double> ValueReader::instant(double cell) const {
  return format_.type == CellType::kDate && !format_.localTime ? cell : number(cell);
}

}  // namespace foldrace::csv
