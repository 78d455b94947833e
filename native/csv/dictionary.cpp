#include "csv/dictionary.h"

#include <algorithm>
#include <functional>

#include "base/error.h"

namespace foldrace::csv {

int32_t Dictionary::code(std::string_view text, size_t line) {
  if (size() * 2 >= slots_.size()) grow();
  const auto hash = static_cast<uint32_t>(std::hash<std::string_view>{}(text));
  const size_t mask = slots_.size() - 1;
  size_t place = hash & mask;
  for (; slots_[place].code >= 0; place = (place + 1) & mask) {
    const auto [seen, known] = slots_[place];
    if (seen == hash && (*this)[known] == text) return known;
  }
  if (bytes_.size() + text.size() > INT32_MAX) {
    throw Error("LIMIT_EXCEEDED", "line " + std::to_string(line) +
                                      ": a column holds more than 2 GiB of distinct text. Leave "
                                      "it out with the `ignore` option.");
  }
  slots_[place] = {hash, static_cast<int32_t>(size())};
  bytes_.append(text);
  offsets_.push_back(static_cast<uint32_t>(bytes_.size()));
  lines_.push_back(static_cast<double>(line));
  return slots_[place].code;
}

void Dictionary::grow() {
  std::vector<Slot> larger(std::max<size_t>(16, slots_.size() * 2));
  const size_t mask = larger.size() - 1;
  for (const Slot& slot : slots_) {
    if (slot.code < 0) continue;
    size_t place = slot.hash & mask;
    while (larger[place].code >= 0) place = (place + 1) & mask;
    larger[place] = slot;
  }
  slots_ = std::move(larger);
}

}  // namespace foldrace::csv
