#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

#include "base/error.h"

// Arrow and Parquet are little-endian, as is every platform that the engine is built for.
namespace foldrace::formats {

using Bytes = std::string_view;

// `fault` goes on from a column's name, as in "is cut short".
inline void ensure(bool holds, const char* fault) {
  if (!holds) throw Error("PARSE_ERROR", fault);
}

template <class Word>
Word load(const char* at) {
  Word word;
  std::memcpy(&word, at, sizeof word);
  return word;
}

template <class Word>
Bytes bytesOf(const Word& word) {
  return {reinterpret_cast<const char*>(&word), sizeof word};
}

inline bool bitAt(Bytes bitmap, size_t index) { return (bitmap[index / 8] >> (index % 8)) & 1; }

// The bit as a cell of one byte.
inline Bytes bitCell(Bytes bitmap, size_t index) {
  return Bytes("\0\1", 2).substr(bitAt(bitmap, index), 1);
}

inline Bytes slice(Bytes bytes, uint64_t start, uint64_t length) {
  ensure(start <= bytes.size() && length <= bytes.size() - start, "is cut short");
  return bytes.substr(start, length);
}

inline void appendVarint(std::string& out, uint64_t value) {
  for (; value >= 128; value >>= 7) out += static_cast<char>(value | 128);
  out += static_cast<char>(value);
}

// Reads bytes that nobody vouches for, from front to back.
class Cursor {
 public:
  explicit Cursor(Bytes bytes) : rest_(bytes) {}

  bool done() const { return rest_.empty(); }
  Bytes rest() const { return rest_; }

  Bytes take(uint64_t length) {
    const Bytes taken = slice(rest_, 0, length);
    rest_.remove_prefix(length);
    return taken;
  }

  // An unsigned integer of up to eight bytes.
  uint64_t word(size_t length = 1) {
    uint64_t value = 0;
    std::copy_n(take(length).begin(), length, reinterpret_cast<char*>(&value));
    return value;
  }

  uint64_t varint() {
    uint64_t value = 0;
    for (int shift = 0;; shift += 7) {
      ensure(shift < 64, "has a number that is too long");
      const uint64_t byte = word();
      value |= (byte & 127) << shift;
      if (byte < 128) return value;
    }
  }

  int64_t zigzag() {
    const uint64_t folded = varint();
    return static_cast<int64_t>((folded >> 1) ^ (0 - (folded & 1)));
  }

 private:
  Bytes rest_;
};

}  // namespace foldrace::formats
