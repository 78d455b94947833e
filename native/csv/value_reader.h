#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "csv/dates.h"

namespace foldrace::csv {

enum class CellType : uint8_t { kNumber, kBoolean, kDate };

// How a column's cells are spelt, as `CellFormat` in src/data/frame.ts describes it.
struct CellFormat {
  CellType type = CellType::kNumber;
  char decimal = 0;  // 0 where unknown
  DateOrder order = DateOrder::kUnknown;
  bool milliseconds = false;
  bool clock = false;
  bool localTime = false;
  std::vector<std::string> missing;
};

// What a cell means in a column of numbers, booleans or dates, wherever the cell came from. Each
// method gives NaN for a missing value, and nothing for a cell that is not of the column's type.
class ValueReader {
 public:
  explicit ValueReader(CellFormat format);

  std::optional<double> text(std::string_view cell) const;
  std::optional<double> number(double cell) const;
  // Milliseconds since 1970, from a cell that is known to be a date.
  std::optional<double> instant(double cell) const;

  // Whether a marker of a missing value is a number, such as -999, which stands for -999.0 too.
  bool marksNumbers() const { return !marked_.empty(); }

 private:
  std::optional<double> written(std::string_view cell) const;
  bool isMarked(double value) const { return std::ranges::find(marked_, value) != marked_.end(); }

  CellFormat format_;
  std::vector<double> marked_;
};

// Without the shorter words, which only a column that is known to hold booleans may use.
std::optional<double> parseTrueOrFalse(std::string_view cell);

}  // namespace foldrace::csv
