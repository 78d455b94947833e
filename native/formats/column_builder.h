#pragma once

#include <vector>

#include "base/buffer.h"
#include "csv/dictionary.h"
#include "formats/cursor.h"

namespace foldrace::formats {

// How a file stores a column's values: `CellLayout` in src/core/native/formats.ts.
struct CellLayout {
  enum Kind : uint8_t { kBytes, kFloat, kSigned, kUnsigned, kBigEndian, kInt96, kBit, kNull };

  Kind kind = kBytes;
  size_t width = 0;   // In bytes, or 0 where it varies. A bit is handed on as a byte.
  int scale = 0;      // A decimal's digits after the point.
  int64_t ticks = 1;  // An integer is divided by this,
  double unit = 1;    // and multiplied by this, to count milliseconds.
};

// Gathers stored values as a column of doubles, or as codes into their distinct bytes. There a
// float is a double, and an integer begins with its lowest byte.
class ColumnBuilder {
 public:
  ColumnBuilder(const CellLayout& layout, size_t rows, bool asCodes)
      : layout(layout), numbers(asCodes ? 0 : rows), codes(asCodes ? rows : 0), asCodes(asCodes) {}

  size_t room() const { return numbers.size() + codes.size() - size_; }

  // The caller has checked that there is room. Without data, a cell is a missing value.
  void add(Bytes cell);
  void addAll(const char* cells, size_t count);
  void setDictionary(std::vector<Bytes> entries);
  void addEntry(uint64_t index);
  // Moves the latest values to the rows that are `present`, and leaves the others missing.
  void spread(const std::vector<uint32_t>& present, size_t values);

  const CellLayout layout;
  Buffer<double> numbers;
  Buffer<int32_t> codes;
  csv::Dictionary levels;
  const bool asCodes;
  size_t missing = 0;
  size_t nans = 0;  // Values that are there, but which `numbers` cannot tell from missing ones.

 private:
  double toNumber(Bytes cell) const;
  int32_t toCode(Bytes cell);

  size_t size_ = 0;
  std::vector<Bytes> entries_;
  // The code of each entry, or -1 until it is used, so that a slice gets only its own levels.
  std::vector<int32_t> entryCodes_;
};

}  // namespace foldrace::formats
