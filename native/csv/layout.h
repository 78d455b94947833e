#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/buffer.h"
#include "csv/dictionary.h"
#include "csv/formatted.h"
#include "csv/rows.h"

namespace foldrace::csv {

// kCategory is text in which the `missingInText` are missing values, unless they are quoted.
enum class Mode : uint8_t { kSkip, kNumber, kText, kCategory };

inline bool isText(Mode mode) { return mode >= Mode::kText; }

struct Layout {
  char separator = ',';
  Escape escape = Escape::kQuote;
  // The line on which the input begins.
  size_t startLine = 1;
  // Rows that begin on earlier lines are titles or the header.
  size_t firstLine = 1;
  // Rows to leave out, in ascending order. They are counted from 0, the left out ones included.
  std::vector<size_t> skippedRows;
  // One for each cell of a row.
  std::vector<Mode> modes;
  std::vector<Mark> marks;
  // Whether empty cells may follow the last column.
  bool padded = false;
  // What stands for a missing value among numbers, besides an empty cell. The caller looks for
  // those that are numbers.
  std::vector<std::string> missing;
  // For the columns that have their own in place of `missing`. It may be shorter than a row.
  std::vector<std::optional<std::vector<std::string>>> ownMissing;
  std::vector<std::string> missingInText;
  // The size of the whole input, or 0 where unknown. It only saves regrowing the columns.
  size_t expectedBytes = 0;
  // Whether separators alone, or a blank line where there is one column, make a row of missing
  // values.
  bool keepEmptyRows = false;
};

// The cells of a number column that were no numbers. They are stored as NaN.
struct Misfits {
  size_t missing = 0;
  size_t words = 0;
  // Those of the words that are numbers with another decimal mark, or with either.
  size_t doubts = 0;
  bool firstIsDoubt = false;
  size_t firstWordLine = SIZE_MAX;
  std::string firstWord;
};

struct Column {
  Buffer<double> values;
  Misfits misfits;
  // An empty cell is -1.
  Buffer<int32_t> codes;
  Dictionary levels;
};

}  // namespace foldrace::csv
