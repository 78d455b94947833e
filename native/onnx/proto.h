#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace foldrace::onnx {

// A Protocol Buffers message, written a field at a time.
class Message {
 public:
  Message& integer(uint32_t field, int64_t value) {
    varint(field << 3);
    varint(static_cast<uint64_t>(value));
    return *this;
  }

  Message& packed(uint32_t field, std::span<const int64_t> values) {
    Message list;
    for (const int64_t value : values) list.varint(static_cast<uint64_t>(value));
    return message(field, list);
  }

  // Begins a field whose `size` bytes are to follow.
  Message& open(uint32_t field, size_t size) {
    varint(field << 3 | 2);
    varint(size);
    return *this;
  }

  // A string or bytes.
  Message& text(uint32_t field, std::string_view value) {
    open(field, value.size()).bytes += value;
    return *this;
  }

  Message& message(uint32_t field, const Message& value) { return text(field, value.bytes); }

  std::string bytes;

 private:
  void varint(uint64_t value) {
    for (; value >= 128; value >>= 7) bytes.push_back(static_cast<char>(value | 128));
    bytes.push_back(static_cast<char>(value));
  }
};

}  // namespace foldrace::onnx
