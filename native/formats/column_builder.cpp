#include "formats/column_builder.h"

#include <cmath>
#include <utility>

#include "csv/number.h"

namespace foldrace::formats {
namespace {

double floatOf(Bytes cell) {
  if (cell.size() == 8) return load<double>(cell.data());
  if (cell.size() == 4) return load<float>(cell.data());
  const int half = load<uint16_t>(cell.data()), exponent = (half >> 10) & 31,
            fraction = half & 1023;
  const double special = fraction ? NAN : INFINITY;
  const double size = std::ldexp(fraction + (exponent ? 1024 : 0), std::max(exponent, 1) - 25);
  return (half >> 15 ? -1 : 1) * (exponent == 31 ? special : size);
}

// Through text, which rounds once where a division would round twice.
double decimalOf(std::string bytes, bool isSigned, int scale) {
  const bool negative = isSigned && !bytes.empty() && (bytes.back() & 128);
  unsigned carry = 1;
  for (size_t at = 0; negative && at < bytes.size(); ++at, carry >>= 8) {
    carry += static_cast<uint8_t>(~bytes[at]);
    bytes[at] = static_cast<char>(carry);
  }
  std::string digits;
  do {
    unsigned remainder = 0;
    for (size_t at = bytes.size(); at-- > 0; remainder %= 10) {
      remainder = remainder << 8 | static_cast<uint8_t>(bytes[at]);
      bytes[at] = static_cast<char>(remainder / 10);
    }
    digits.insert(digits.begin(), static_cast<char>('0' + remainder));
    bytes.erase(bytes.find_last_not_of('\0') + 1);
  } while (!bytes.empty());
  double value = NAN;
  csv::parseNumber(digits + "e" + std::to_string(-int64_t{scale}), value);
  return negative ? -value : value;
}

// A Julian day follows the nanoseconds within it.
double int96Milliseconds(Bytes cell) {
  constexpr int64_t kJulianDayOf1970 = 2'440'588, kTicks = 1'000'000;
  const auto nanoseconds = load<int64_t>(cell.data());
  const int64_t day = load<int32_t>(cell.data() + 8) - kJulianDayOf1970;
  const int64_t whole = day * 86'400'000 + nanoseconds / kTicks;
  return static_cast<double>(whole) + static_cast<double>(nanoseconds % kTicks) / kTicks;
}

}  // namespace

double ColumnBuilder::toNumber(Bytes cell) const {
  if (layout.kind == CellLayout::kFloat) return floatOf(cell);
  if (layout.kind == CellLayout::kInt96) return int96Milliseconds(cell);
  if (layout.kind == CellLayout::kBigEndian) {
    ensure(cell.size() <= 64, "has a decimal that is too long");
    return decimalOf({cell.rbegin(), cell.rend()}, true, layout.scale);
  }
  const bool isSigned = layout.kind == CellLayout::kSigned;
  if (cell.size() > 8 || layout.scale != 0)
    return decimalOf(std::string(cell), isSigned, layout.scale);
  const uint64_t word =
      cell.size() == 8 ? load<uint64_t>(cell.data()) : Cursor(cell).word(cell.size());
  if (!isSigned) return static_cast<double>(word);
  const size_t unused = 64 - 8 * cell.size();
  const int64_t value = static_cast<int64_t>(word << unused) >> unused;
  if (layout.ticks == 1) return static_cast<double>(value) * layout.unit;
  const int64_t whole = value / layout.ticks;
  return static_cast<double>(whole) +
         static_cast<double>(value % layout.ticks) / static_cast<double>(layout.ticks);
}

int32_t ColumnBuilder::toCode(Bytes cell) {
  if (layout.kind == CellLayout::kFloat) return levels.code(bytesOf(floatOf(cell)), size_);
  if (layout.kind != CellLayout::kBigEndian) return levels.code(cell, size_);
  return levels.code(std::string(cell.rbegin(), cell.rend()), size_);
}

void ColumnBuilder::add(Bytes cell) {
  const bool isMissing = cell.data() == nullptr;
  if (asCodes) {
    codes[size_] = isMissing ? -1 : toCode(cell);
  } else {
    numbers[size_] = isMissing ? NAN : toNumber(cell);
    nans += !isMissing && std::isnan(numbers[size_]);
  }
  missing += isMissing;
  ++size_;
}

void ColumnBuilder::addAll(const char* cells, size_t count) {
  if (!asCodes && layout.kind == CellLayout::kFloat && layout.width == sizeof(double)) {
    double* to = numbers.data() + size_;
    std::copy_n(cells, count * sizeof(double), reinterpret_cast<char*>(to));
    nans += std::count_if(to, to + count, [](double value) { return std::isnan(value); });
    size_ += count;
    return;
  }
  for (size_t at = 0; at < count; ++at) add({cells + at * layout.width, layout.width});
}

void ColumnBuilder::setDictionary(std::vector<Bytes> entries) {
  entries_ = std::move(entries);
  entryCodes_.assign(asCodes ? entries_.size() : 0, -1);
}

void ColumnBuilder::addEntry(uint64_t index) {
  ensure(index < entries_.size(), "has a value that is not in its dictionary");
  if (asCodes && entryCodes_[index] >= 0) {
    codes[size_++] = entryCodes_[index];
    return;
  }
  add(entries_[index]);
  if (asCodes) entryCodes_[index] = codes[size_ - 1];
}

void ColumnBuilder::spread(const std::vector<uint32_t>& present, size_t values) {
  const size_t start = size_ - values;
  const auto move = [&](auto* cells, auto absent) {
    for (size_t row = present.size(), from = values; row > from; --row)
      cells[row - 1] = present[row - 1] ? cells[--from] : absent;
  };
  if (asCodes) {
    move(codes.data() + start, -1);
  } else {
    move(numbers.data() + start, double{NAN});
  }
  missing += present.size() - values;
  size_ = start + present.size();
}

}  // namespace foldrace::formats
