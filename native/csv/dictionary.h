#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace foldrace::csv {

// Numbers the distinct texts of a column in order of first appearance.
class Dictionary {
 public:
  int32_t code(std::string_view text, size_t line);

  size_t size() const { return lines_.size(); }
  std::string_view operator[](size_t code) const {
    return {&bytes_[offsets_[code]], offsets_[code + 1] - offsets_[code]};
  }
  // Level i is bytes()[offsets()[i], offsets()[i + 1]), first seen on lines()[i].
  const std::string& bytes() const { return bytes_; }
  const std::vector<uint32_t>& offsets() const { return offsets_; }
  const std::vector<double>& lines() const { return lines_; }

 private:
  struct Slot {
    uint32_t hash = 0;
    int32_t code = -1;
  };

  void grow();

  std::vector<Slot> slots_;
  std::string bytes_;
  std::vector<uint32_t> offsets_{0};
  std::vector<double> lines_;
};

}  // namespace foldrace::csv
