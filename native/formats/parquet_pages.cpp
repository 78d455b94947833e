// A page's header is a struct in Thrift's compact protocol, with the fields of parquet.thrift.
#include <array>

#include "formats/readers.h"

namespace foldrace::formats {
namespace {

constexpr int64_t kAbsent = INT64_MIN;

enum ThriftType : uint8_t {
  kTrue = 1,
  kFalse,
  kByte,
  kShort,
  kInt,
  kLong,
  kDouble,
  kBinary,
  kStruct = 12
};

// The integers and flags of a struct, by their ids.
using Fields = std::array<int64_t, 9>;

// A header holds one struct for its kind of page, which goes to `inner`. Deeper ones are skipped.
Fields readStruct(Cursor& in, Fields* inner, int depth) {
  ensure(depth < 8, kInvalid);
  Fields fields;
  fields.fill(kAbsent);
  uint64_t id = 0;
  while (const uint64_t header = in.word()) {
    id = header >> 4 ? id + (header >> 4) : static_cast<uint64_t>(in.zigzag());
    const uint64_t type = header & 15;
    int64_t value = type == kTrue;
    if (type == kStruct) {
      const Fields nested = readStruct(in, nullptr, depth + 1);
      if (inner) *inner = nested;
    } else if (type >= kShort && type <= kLong) {
      value = in.zigzag();
    } else if (type == kBinary) {
      in.take(in.varint());
    } else {
      ensure(type >= kTrue && type <= kDouble, kInvalid);
      in.take(type == kDouble ? 8 : type == kByte);
    }
    if (id < fields.size()) fields[id] = value;
  }
  return fields;
}

size_t toCount(int64_t value) {
  ensure(value >= 0 && value <= INT32_MAX, kInvalid);
  return static_cast<size_t>(value);
}

ParquetPage readPage(Cursor& in, bool verify) {
  Fields own{};
  const Fields header = readStruct(in, &own, 0);
  ParquetPage page;
  page.kind = header[1];
  page.plainSize = toCount(header[2]);
  page.body = in.take(toCount(header[3]));
  ensure(!verify || header[4] == kAbsent || static_cast<uint32_t>(header[4]) == crc32(page.body),
         "does not match its checksum");
  if (page.kind == ParquetPage::kIndex) return page;
  ensure(page.kind >= 0 && page.kind <= ParquetPage::kDataV2, kInvalid);
  page.values = toCount(own[1]);
  page.encoding = own[page.kind == ParquetPage::kDataV2 ? 4 : 2];
  page.levelEncoding = own[3];
  if (page.kind == ParquetPage::kDataV2) {
    page.levels = slice(page.body, toCount(own[6]), toCount(own[5]));
    const size_t before = toCount(own[6]) + page.levels.size();
    ensure(before <= page.plainSize, kInvalid);
    page.body.remove_prefix(before);
    page.plainSize -= before;
    page.compressed = own[7] != 0 && page.plainSize > 0;
  }
  return page;
}

}  // namespace

std::vector<ParquetPage> parquetPages(Bytes chunk, size_t rows, bool verify) {
  std::vector<ParquetPage> pages;
  for (Cursor in(chunk); rows > 0;) {
    ensure(!in.done(), "is shorter than its row group");
    const ParquetPage page = readPage(in, verify);
    if (page.kind == ParquetPage::kIndex) continue;
    pages.push_back(page);
    if (page.kind == ParquetPage::kDictionary) continue;
    ensure(page.values <= rows, "is longer than its row group");
    rows -= page.values;
  }
  return pages;
}

}  // namespace foldrace::formats
