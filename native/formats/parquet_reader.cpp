// Parquet's encodings: https://parquet.apache.org/docs/file-format/data-pages/encodings
#include <algorithm>

#include "formats/readers.h"

namespace foldrace::formats {
namespace {

enum Encoding : uint8_t {
  kPlain = 0,
  kPlainDictionary = 2,
  kRuns,
  kBitPacked,
  kDelta,
  kDeltaLengths,
  kDeltaPrefixes,
  kRunsDictionary,
  kByteStreamSplit,
};

// Value `index` of those that are packed into `bits` each. Bits beyond the end are zero.
uint64_t unpack(Bytes packed, size_t bits, size_t index) {
  const size_t first = std::min(index * bits / 8, packed.size()), shift = index * bits % 8;
  const size_t left = packed.size() - first;
  uint64_t word =
      left >= 8 ? load<uint64_t>(packed.data() + first) : Cursor(packed.substr(first)).word(left);
  word >>= shift;
  if (shift + bits > 64 && left > 8)
    word |= uint64_t{static_cast<uint8_t>(packed[first + 8])} << (64 - shift);
  return bits == 64 ? word : word & ((uint64_t{1} << bits) - 1);
}

// Runs of one value alternate with runs of packed ones.
std::vector<uint32_t> readRuns(Cursor in, size_t bits, size_t count) {
  ensure(bits <= 32, kInvalid);
  std::vector<uint32_t> values;
  values.reserve(count);
  while (values.size() < count) {
    const uint64_t header = in.varint(), length = std::min<uint64_t>(header >> 1, count);
    const size_t left = count - values.size();
    if (header & 1) {
      const size_t used = std::min<uint64_t>(length * 8, left);
      const Bytes packed = in.take((used * bits + 7) / 8);
      for (size_t at = 0; at < used; ++at) values.push_back(unpack(packed, bits, at));
    } else {
      values.insert(values.end(), std::min<uint64_t>(length, left), in.word((bits + 7) / 8));
    }
  }
  return values;
}

// Differences, packed in small blocks that each have their own width. Sums wrap on purpose.
std::vector<uint64_t> readDeltas(Cursor& in, size_t count) {
  const uint64_t blockSize = in.varint(), blocks = in.varint();
  ensure(blocks > 0 && blockSize >= blocks && blockSize <= INT32_MAX, kInvalid);
  ensure(in.varint() == count, "has a page without its declared number of values");
  std::vector<uint64_t> values{static_cast<uint64_t>(in.zigzag())};
  const size_t each = blockSize / blocks;
  while (values.size() < count) {
    const auto least = static_cast<uint64_t>(in.zigzag());
    for (const char width : in.take(blocks)) {
      if (values.size() == count) break;
      const size_t bits = static_cast<uint8_t>(width), used = std::min(each, count - values.size());
      ensure(bits <= 64, kInvalid);
      // Some writers do not pad the last block.
      const Bytes packed =
          in.take(std::max((used * bits + 7) / 8, std::min(each * bits / 8, in.rest().size())));
      for (size_t at = 0; at < used; ++at)
        values.push_back(values.back() + least + unpack(packed, bits, at));
    }
  }
  values.resize(count);
  return values;
}

// Calls use(cell) for each value that is stored plainly.
template <class Use>
void readPlain(Cursor in, const CellLayout& layout, size_t count, const Use& use) {
  const Bytes bits = in.take(layout.kind == CellLayout::kBit ? (count + 7) / 8 : 0);
  for (size_t at = 0; at < count; ++at) {
    if (layout.kind == CellLayout::kBit) {
      use(bitCell(bits, at));
    } else {
      use(in.take(layout.width > 0 ? layout.width : in.word(4)));
    }
  }
}

// Each text may begin with some of the one before it.
void readDeltaText(Cursor in, size_t count, bool hasPrefixes, ColumnBuilder& out) {
  const std::vector<uint64_t> prefixes =
      hasPrefixes ? readDeltas(in, count) : std::vector<uint64_t>(count);
  const std::vector<uint64_t> lengths = readDeltas(in, count);
  std::string text;
  for (size_t at = 0; at < count; ++at) {
    text.resize(slice(text, 0, static_cast<uint32_t>(prefixes[at])).size());
    text += in.take(static_cast<uint32_t>(lengths[at]));
    ensure(out.layout.width == 0 || out.layout.width == text.size(), kInvalid);
    out.add(text);
  }
}

void readValues(Cursor in, int64_t encoding, size_t count, ColumnBuilder& out) {
  const size_t width = out.layout.width;
  const bool isBit = out.layout.kind == CellLayout::kBit;
  if (encoding == kPlain && width > 0 && !isBit) {
    out.addAll(in.take(count * width).data(), count);
  } else if (encoding == kPlain) {
    readPlain(in, out.layout, count, [&](Bytes cell) { out.add(cell); });
  } else if (encoding == kPlainDictionary || encoding == kRunsDictionary) {
    const size_t bits = in.word();
    for (const uint32_t index : readRuns(in, bits, count)) out.addEntry(index);
  } else if (encoding == kRuns && isBit) {
    for (const uint32_t bit : readRuns(Cursor(in.take(in.word(4))), 1, count))
      out.add(bytesOf(bit != 0));
  } else if (encoding == kDelta && (width == 4 || width == 8)) {
    for (const uint64_t value : readDeltas(in, count)) out.add(bytesOf(value).substr(0, width));
  } else if (encoding == kDeltaLengths || encoding == kDeltaPrefixes) {
    readDeltaText(in, count, encoding == kDeltaPrefixes, out);
  } else {
    ensure(encoding == kByteStreamSplit && width > 0, "has a page in an unknown encoding");
    const Bytes streams = in.take(count * width);
    std::string cells(streams.size(), '\0');
    for (size_t byte = 0; byte < width; ++byte)
      for (size_t at = 0; at < count; ++at) cells[at * width + byte] = streams[byte * count + at];
    out.addAll(cells.data(), count);
  }
}

// Empty where one run says that all rows have a value.
std::vector<uint32_t> presentInRuns(Bytes runs, size_t rows) {
  Cursor first(runs);
  const bool isFull = rows == 0 || (first.varint() == 2 * rows && first.word() == 1);
  return isFull ? std::vector<uint32_t>() : readRuns(Cursor(runs), 1, rows);
}

// Which rows have a value. The values follow in `in`.
std::vector<uint32_t> readPresent(const ParquetPage& page, Cursor& in) {
  if (page.kind == ParquetPage::kDataV2) return presentInRuns(page.levels, page.values);
  if (page.levelEncoding == kRuns) return presentInRuns(in.take(in.word(4)), page.values);
  ensure(page.levelEncoding == kBitPacked, kInvalid);
  // This old encoding begins with a byte's highest bit.
  const Bytes bits = in.take((page.values + 7) / 8);
  std::vector<uint32_t> present(page.values);
  for (size_t row = 0; row < page.values; ++row) present[row] = bitAt(bits, row ^ 7);
  return present;
}

}  // namespace

void readParquet(std::span<const ParquetPage> pages, Codec codec, bool optional,
                 ColumnBuilder& out) {
  Buffer<char> dictionary, data;
  out.setDictionary({});
  for (const ParquetPage& page : pages) {
    const bool isDictionary = page.kind == ParquetPage::kDictionary;
    Bytes body = page.body;
    if (page.compressed && codec != Codec::kNone) {
      Buffer<char>& plain = isDictionary ? dictionary : data;
      if (plain.size() < page.plainSize) plain = Buffer<char>(page.plainSize);
      decompress(codec, page.body, {plain.data(), page.plainSize});
      body = {plain.data(), page.plainSize};
    }
    Cursor in(body);
    if (isDictionary) {
      std::vector<Bytes> entries;
      readPlain(in, out.layout, page.values, [&](Bytes cell) { entries.push_back(cell); });
      out.setDictionary(std::move(entries));
      continue;
    }
    ensure(page.values <= out.room(), "is longer than its row group");
    const std::vector<uint32_t> present =
        optional ? readPresent(page, in) : std::vector<uint32_t>();
    const size_t count = page.values - std::count(present.begin(), present.end(), 0U);
    if (count > 0) readValues(in, page.encoding, count, out);
    if (count < page.values) out.spread(present, count);
  }
  out.setDictionary({});
}

}  // namespace foldrace::formats
