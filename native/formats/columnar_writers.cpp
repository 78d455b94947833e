#include <algorithm>
#include <bit>
#include <initializer_list>
#include <utility>

#include "csv/dictionary.h"
#include "formats/compression.h"
#include "formats/writers.h"

namespace foldrace::formats {
namespace {

constexpr size_t kPageBytes = size_t{1} << 20;

// The values that pass `keep`, in `bits` each, lowest bit first, padded to eight of them.
template <class Keep, class ValueAt>
std::string packBits(size_t begin, size_t end, size_t bits, const Keep& keep,
                     const ValueAt& valueAt) {
  std::string packed;
  uint64_t pending = 0;
  size_t held = 0, count = 0;
  for (size_t row = begin; row < end; ++row) {
    if (!keep(row)) continue;
    ++count;
    pending |= static_cast<uint64_t>(valueAt(row)) << held;
    for (held += bits; held >= 8; held -= 8, pending >>= 8) packed += static_cast<char>(pending);
  }
  packed += static_cast<char>(pending);
  packed.resize((count + 7) / 8 * bits);
  return packed;
}

constexpr auto kEveryRow = [](size_t) { return true; };

// A value as Arrow and Parquet store it. `word` holds it, unless it is a level.
Bytes cellAt(const WrittenColumn& column, size_t row, int64_t& word) {
  if (column.type == WrittenColumn::kText) return column.levels[column.codes[row]];
  if (column.type == WrittenColumn::kIndices) return bytesOf(column.codes[row]);
  const double value = column.numbers[row];
  word = column.type == WrittenColumn::kDate
             ? static_cast<int64_t>(std::floor(std::clamp(value, -0x1p62, 0x1p62)))
             : std::bit_cast<int64_t>(value);
  return bytesOf(word);
}

bool isText(const WrittenColumn& column) {
  return column.type == WrittenColumn::kText && column.width == 0;
}

void appendPlain(std::string& out, const WrittenColumn& column, Bytes cell) {
  if (isText(column)) out += bytesOf(static_cast<uint32_t>(cell.size()));
  out += cell;
}

// Gives the row at which the page ends.
size_t appendPlainPage(std::string& out, const WrittenColumn& column, size_t row) {
  if (column.type == WrittenColumn::kNumber) {
    // Doubles are copied a run at a time.
    const size_t end = std::min(column.rows(), row + kPageBytes / sizeof(double));
    for (size_t stop = row; row < end; row = ++stop) {
      while (stop < end && column.has(stop)) ++stop;
      out.append(reinterpret_cast<const char*>(column.numbers.data() + row),
                 (stop - row) * sizeof(double));
    }
    return end;
  }
  for (int64_t word = 0; row < column.rows() && out.size() < kPageBytes; ++row)
    if (column.has(row)) appendPlain(out, column, cellAt(column, row, word));
  return row;
}

// Thrift's compact protocol, for a struct's first fields where all are integers.
void appendFields(std::string& out, std::initializer_list<size_t> values) {
  for (const size_t value : values) {
    out += '\x15';
    appendVarint(out, value * 2);
  }
}

// `kind` and `own` are as in parquet.thrift's PageHeader.
void appendPage(ParquetChunk& chunk, size_t kind, std::initializer_list<size_t> own, Bytes body) {
  const std::string packed = compressSnappy(body);
  if (std::max(body.size(), packed.size()) > INT32_MAX)
    throw Error("LIMIT_EXCEEDED", "A page of Parquet holds under 2 GiB.");
  std::string header;
  appendFields(header, {kind, body.size(), packed.size()});
  header += kind == 0 ? '\x2c' : '\x4c';
  appendFields(header, own);
  header.append(2, '\0');
  chunk.bytes.append(header).append(packed);
  chunk.plainSize += header.size() + body.size();
}

// Empty where the values repeat too little for a dictionary to pay.
std::vector<int32_t> dictionaryCodes(const WrittenColumn& column, csv::Dictionary& entries) {
  std::vector<int32_t> codes;
  int64_t word = 0;
  for (size_t row = 0; row < column.rows(); ++row) {
    codes.push_back(column.has(row) ? entries.code(cellAt(column, row, word), row) : 0);
    if (entries.size() > row / 2 + 512 || entries.bytes().size() > kPageBytes) return {};
  }
  return entries.size() > 0 ? codes : std::vector<int32_t>();
}

std::string packedRun(Bytes packed, size_t bits) {
  std::string run;
  appendVarint(run, packed.size() / bits * 2 + 1);
  return run.append(packed);
}

}  // namespace

ArrowBuffers writeArrow(const WrittenColumn& column) {
  ArrowBuffers out;
  const size_t rows = column.rows();
  const auto has = [&](size_t row) { return column.has(row); };
  for (size_t row = 0; row < rows; ++row) out.missing += !has(row);
  if (out.missing > 0) out.validity = packBits(0, rows, 1, kEveryRow, has);
  if (column.type == WrittenColumn::kBoolean) {
    out.values =
        packBits(0, rows, 1, kEveryRow, [&](size_t row) { return column.numbers[row] == 1; });
  }
  // The column's own doubles serve as they are.
  if (column.type == WrittenColumn::kBoolean || column.type == WrittenColumn::kNumber) return out;
  // Zeros, since some readers look an index up before they ask whether it is null.
  const std::string absent(column.type == WrittenColumn::kDate ? 8 : column.width, '\0');
  int64_t word = 0;
  for (size_t row = 0; row <= rows; ++row) {
    if (out.values.size() > INT32_MAX)
      throw Error("LIMIT_EXCEEDED", "A column of an Arrow batch holds under 2 GiB.");
    if (isText(column)) out.offsets += bytesOf(static_cast<int32_t>(out.values.size()));
    if (row < rows) out.values += has(row) ? cellAt(column, row, word) : Bytes(absent);
  }
  return out;
}

ParquetChunk writeParquet(const WrittenColumn& column) {
  constexpr size_t kDataPage = 0, kDictionaryPage = 2, kPlain = 0, kRuns = 3, kRunsDictionary = 8;
  const bool isBoolean = column.type == WrittenColumn::kBoolean;
  const auto has = [&](size_t row) { return column.has(row); };
  ParquetChunk chunk;
  csv::Dictionary entries;
  const std::vector<int32_t> codes =
      isBoolean ? std::vector<int32_t>() : dictionaryCodes(column, entries);
  if (!codes.empty()) {
    std::string body;
    const std::vector<uint32_t>& ends = entries.offsets();
    for (size_t at = 0; at < entries.size(); ++at)
      appendPlain(body, column, Bytes(entries.bytes()).substr(ends[at], ends[at + 1] - ends[at]));
    appendPage(chunk, kDictionaryPage, {entries.size(), kPlain}, body);
    chunk.dataOffset = chunk.bytes.size();
  }
  for (const double value : column.numbers) {
    chunk.least = std::min(chunk.least, value);
    chunk.most = std::max(chunk.most, value);
  }
  for (size_t begin = 0, end = 0; begin < column.rows(); begin = end) {
    std::string values;
    if (isBoolean) {
      end = column.rows();
      values = packBits(begin, end, 1, has, [&](size_t row) { return column.numbers[row] == 1; });
    } else if (!codes.empty()) {
      end = column.rows();
      const size_t bits = std::bit_width(entries.size());
      values =
          static_cast<char>(bits) +
          packedRun(packBits(begin, end, bits, has, [&](size_t row) { return codes[row]; }), bits);
    } else {
      end = appendPlainPage(values, column, begin);
    }
    size_t missing = 0;
    for (size_t row = begin; row < end; ++row) missing += !has(row);
    chunk.missing += missing;
    std::string present;
    if (missing == 0) {
      appendVarint(present, (end - begin) * 2);
      present += '\1';
    } else {
      present = packedRun(packBits(begin, end, 1, kEveryRow, has), 1);
    }
    values.insert(0, std::string(bytesOf(static_cast<uint32_t>(present.size()))) + present);
    appendPage(chunk, kDataPage,
               {end - begin, codes.empty() ? kPlain : kRunsDictionary, kRuns, kRuns}, values);
  }
  return chunk;
}

}  // namespace foldrace::formats
