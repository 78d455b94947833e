#pragma once

#include <cmath>
#include <span>
#include <string>
#include <vector>

#include "base/buffer.h"
#include "formats/cursor.h"

namespace foldrace::formats {

// Some rows of a column that is to be written.
struct WrittenColumn {
  enum Type : uint8_t { kNumber, kBoolean, kDate, kText, kIndices };

  Type type = kNumber;
  SharedSpan<double> numbers;
  // Text is codes into levels. So are the values of a stored type, as bytes of one `width`.
  std::vector<int32_t> codes;
  std::vector<std::string> levels;
  size_t width = 0;
  // In CSV, the levels that need quotes so as not to be read back as missing values.
  std::vector<std::string> missingWords;

  size_t rows() const { return numbers.size() + codes.size(); }
  bool has(size_t row) const { return type >= kText ? codes[row] >= 0 : !std::isnan(numbers[row]); }
};

// Quoted where it must be. An apostrophe keeps a spreadsheet from running text as a formula.
std::string csvCell(Bytes text);
std::string writeCsv(std::span<const WrittenColumn> columns, char separator);

// An array's buffers. Only text has offsets, and only a column with missing values a bitmap.
struct ArrowBuffers {
  size_t missing = 0;
  std::string validity, offsets, values;
};

ArrowBuffers writeArrow(const WrittenColumn& column);

// A column chunk in Snappy. Its data pages begin at `dataOffset`, after any dictionary.
struct ParquetChunk {
  std::string bytes;
  size_t plainSize = 0, dataOffset = 0, missing = 0;
  double least = INFINITY, most = -INFINITY;
};

ParquetChunk writeParquet(const WrittenColumn& column);

}  // namespace foldrace::formats
