#pragma once

#include <span>
#include <vector>

#include "formats/column_builder.h"
#include "formats/compression.h"

namespace foldrace::formats {

// One array of Arrow's (https://arrow.apache.org/docs/format/Columnar.html).
struct ArrowArray {
  size_t length = 0;
  size_t bitOffset = 0;  // Of a slice, in its bitmaps. Its other buffers are already cut.
  Bytes validity, values, offsets;
  size_t offsetWidth = 0;          // Text without offsets is in views,
  std::vector<Bytes> viewBuffers;  // which may point into these.
  size_t indexWidth = 0;           // Where the values are indices into a dictionary.
};

std::vector<Bytes> arrowDictionary(std::span<const ArrowArray> parts, const CellLayout& layout);
void readArrow(const ArrowArray& array, size_t begin, size_t end, ColumnBuilder& out);

constexpr const char* kInvalid = "has a page that is invalid";

// A page of a Parquet column chunk (https://parquet.apache.org/docs/file-format/data-pages).
struct ParquetPage {
  enum Kind : uint8_t { kData, kIndex, kDictionary, kDataV2 };

  int64_t kind = kData;
  int64_t encoding = 0, levelEncoding = 0;
  size_t values = 0;
  Bytes levels;  // In the second version, they lie before the body and are not compressed.
  Bytes body;
  size_t plainSize = 0;
  bool compressed = true;
};

// The pages that hold a chunk's rows. `verify` checks those that have a checksum.
std::vector<ParquetPage> parquetPages(Bytes chunk, size_t rows, bool verify);
void readParquet(std::span<const ParquetPage> pages, Codec codec, bool optional,
                 ColumnBuilder& out);

}  // namespace foldrace::formats
