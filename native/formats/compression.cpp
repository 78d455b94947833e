// Snappy and LZ4 both alternate literal bytes with copies of earlier output.
// https://github.com/google/snappy/blob/main/format_description.txt
// https://github.com/lz4/lz4/tree/dev/doc
#include "formats/compression.h"

#include <array>
#include <vector>

namespace foldrace::formats {
namespace {

constexpr const char* kWrongSize = "has a compressed block that is not of its declared size";

struct Output {
  std::span<char> bytes;
  size_t end = 0;

  void literal(Bytes text) {
    ensure(text.size() <= bytes.size() - end, kWrongSize);
    std::copy(text.begin(), text.end(), bytes.data() + end);
    end += text.size();
  }

  void repeat(uint64_t distance, uint64_t length) {
    ensure(distance > 0 && distance <= end && length <= bytes.size() - end, kWrongSize);
    char* to = bytes.data() + end;
    end += length;
    // A copy may overlap its source, and then repeats a pattern.
    const char* from = to - distance;
    if (distance >= 8 && bytes.size() - end >= 8) {
      for (size_t at = 0; at < length; at += 8) std::memcpy(to + at, from + at, 8);
    } else {
      for (size_t at = 0; at < length; ++at) to[at] = from[at];
    }
  }
};

void readSnappy(Cursor in, Output& out) {
  ensure(in.varint() == out.bytes.size(), kWrongSize);
  while (!in.done()) {
    const uint64_t tag = in.word(), kind = tag & 3, size = tag >> 2;
    if (kind == 0) {
      out.literal(in.take((size < 60 ? size : in.word(size - 59)) + 1));
    } else if (kind == 1) {
      out.repeat((size >> 3) << 8 | in.word(), (size & 7) + 4);
    } else {
      out.repeat(kind == 2 ? in.word(2) : in.word(4), size + 1);
    }
  }
}

void readLz4Block(Cursor in, Output& out) {
  const auto extended = [&](uint64_t length) {
    for (uint64_t more = length == 15 ? 255 : 0; more == 255; length += more) more = in.word();
    return length;
  };
  while (!in.done()) {
    const uint64_t token = in.word();
    out.literal(in.take(extended(token >> 4)));
    if (in.done()) return;
    const uint64_t distance = in.word(2);
    out.repeat(distance, extended(token & 15) + 4);
  }
}

// Blocks that each follow their two sizes. Some writers put one bare block under this name.
void readLz4Hadoop(Bytes packed, Output& out) {
  Cursor in(packed);
  const auto bigEndian = [&] {
    uint64_t value = 0;
    for (const char byte : in.take(4)) value = value << 8 | static_cast<uint8_t>(byte);
    return value;
  };
  std::vector<Bytes> blocks;
  uint64_t declared = 0;
  while (in.rest().size() >= 8) {
    declared += bigEndian();
    const uint64_t length = bigEndian();
    if (length > in.rest().size()) break;
    blocks.push_back(in.take(length));
  }
  if (!in.done() || blocks.empty() || declared != out.bytes.size()) blocks = {packed};
  for (const Bytes block : blocks) readLz4Block(Cursor(block), out);
}

// A frame's own checksums are skipped.
void readLz4Frame(Cursor in, Output& out) {
  ensure(in.word(4) == 0x184d2204, "has an LZ4 frame without its signature");
  const uint64_t flags = in.word();
  in.take(2 + (flags & 8 ? 8 : 0) + (flags & 1 ? 4 : 0));
  while (const uint64_t header = in.word(4)) {
    const Bytes block = in.take(header & 0x7fffffff);
    if (header >> 31) {
      out.literal(block);
    } else {
      readLz4Block(Cursor(block), out);
    }
    in.take(flags & 16 ? 4 : 0);
  }
}

void appendLiteral(std::string& out, Bytes text) {
  if (text.empty()) return;
  const auto size = static_cast<uint32_t>(text.size() - 1);
  out += static_cast<char>((size < 60 ? size : 63) << 2);
  if (size >= 60) out += bytesOf(size);
  out += text;
}

}  // namespace

void decompress(Codec codec, Bytes packed, std::span<char> bytes) {
  Output out{bytes};
  if (codec == Codec::kNone) out.literal(packed);
  if (codec == Codec::kSnappy) readSnappy(Cursor(packed), out);
  if (codec == Codec::kLz4Block) readLz4Block(Cursor(packed), out);
  if (codec == Codec::kLz4Hadoop) readLz4Hadoop(packed, out);
  if (codec == Codec::kLz4Frame) readLz4Frame(Cursor(packed), out);
  ensure(out.end == bytes.size(), kWrongSize);
}

std::string compressSnappy(Bytes plain) {
  std::string out;
  out.reserve(plain.size() + 16);
  appendVarint(out, plain.size());
  std::vector<uint32_t> seenAt(size_t{1} << 14);
  size_t written = 0, misses = 0;
  for (size_t at = 0; at + 4 <= plain.size();) {
    const auto word = load<uint32_t>(plain.data() + at);
    uint32_t& slot = seenAt[(word * 0x1e35a7bdU) >> 18];
    const size_t from = slot;
    slot = static_cast<uint32_t>(at);
    if (from >= at || at - from > UINT16_MAX || load<uint32_t>(plain.data() + from) != word) {
      // Strides grow while matches save little, so bytes that will hardly shrink cost little time.
      at += 1 + misses / 32;
      misses = std::min<size_t>(misses + 1, 2048);
      continue;
    }
    size_t length = 4;
    while (length < 64 && at + length < plain.size() && plain[from + length] == plain[at + length])
      ++length;
    appendLiteral(out, plain.substr(written, at - written));
    out += static_cast<char>((length - 1) << 2 | 2);
    out += bytesOf(static_cast<uint16_t>(at - from));
    written = at += length;
    misses -= std::min(misses, 2 * (length - 3));
  }
  appendLiteral(out, plain.substr(written));
  return out;
}

uint32_t crc32(Bytes bytes) {
  // Table k is for a byte that k more follow, so that eight bytes are taken at once.
  static constexpr auto kTables = [] {
    std::array<std::array<uint32_t, 256>, 8> tables{};
    for (uint32_t byte = 0; byte < 256; ++byte) {
      uint32_t sum = byte;
      for (auto& table : tables) {
        for (int bit = 0; bit < 8; ++bit) sum = sum >> 1 ^ (sum & 1 ? 0xedb88320 : 0);
        table[byte] = sum;
      }
    }
    return tables;
  }();
  uint32_t sum = UINT32_MAX;
  for (; bytes.size() >= 8; bytes.remove_prefix(8)) {
    const uint64_t word = load<uint64_t>(bytes.data()) ^ sum;
    sum = 0;
    for (size_t at = 0; at < 8; ++at) sum ^= kTables[7 - at][(word >> (8 * at)) & 255];
  }
  for (const char byte : bytes) sum = sum >> 8 ^ kTables[0][static_cast<uint8_t>(sum ^ byte)];
  return ~sum;
}

}  // namespace foldrace::formats
