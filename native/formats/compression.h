#pragma once

#include <span>

#include "formats/cursor.h"

namespace foldrace::formats {

// In the order of `Codec` in src/core/native/formats.ts.
enum class Codec : uint8_t { kNone, kSnappy, kLz4Block, kLz4Hadoop, kLz4Frame };

// Fills `out`, and refuses input that holds more or less than that.
void decompress(Codec codec, Bytes packed, std::span<char> out);

std::string compressSnappy(Bytes plain);

// The checksum of gzip, which Parquet's pages may have.
uint32_t crc32(Bytes bytes);

}  // namespace foldrace::formats
