#include "base/bytes.h"

#include <algorithm>

#include "base/error.h"

namespace foldrace {
namespace {

constexpr uint32_t kFullNumber = 2;
constexpr uint32_t kShortenedNumber = 3;
// Is added to the exponent of a list of weights. 0 in its place marks plain floats.
constexpr int kExponentBias = 150;

bool isInFloatRange(double value) { return std::abs(value) > 1e-30 && std::abs(value) < 1e30; }
uint32_t floatBits(double value) { return std::bit_cast<uint32_t>(static_cast<float>(value)); }

}  // namespace

double shortened(double value) {
  if (!isInFloatRange(value)) return value;
  return std::bit_cast<float>((floatBits(value) + 0x8000) & 0xffff0000);
}

void Writer::integer(uint64_t value) {
  for (; value >= 0x80; value >>= 7) bytes_.push_back(static_cast<uint8_t>(value | 0x80));
  bytes_.push_back(static_cast<uint8_t>(value));
}

void Writer::text(const std::string& value) {
  integer(value.size());
  bytes_.insert(bytes_.end(), value.begin(), value.end());
}

void Writer::shortNumber(double value) {
  if (value == 1 || (value == 0 && !std::signbit(value))) return integer(value == 1 ? 1 : 0);
  const bool isShort = isInFloatRange(value) && shortened(value) == value;
  integer(isShort ? kShortenedNumber : kFullNumber);
  if (isShort) return word(static_cast<uint16_t>(floatBits(value) >> 16));
  number(value);
}

void Writer::weights(std::span<const float> values) {
  float largest = 0;
  for (const float value : values) largest = std::max(largest, std::abs(value));
  int exponent = 0;
  std::frexp(largest, &exponent);
  const auto steps = [&](float value) { return std::ldexp(double{value}, 15 - exponent); };
  const auto isExact = [&](float value) { return steps(value) == std::round(steps(value)); };
  if (!isInFloatRange(largest) || !(rounds_ || std::ranges::all_of(values, isExact))) {
    integer(0);
    return numbers(values);
  }
  integer(exponent + kExponentBias);
  for (const float value : values) {
    const auto whole =
        static_cast<int16_t>(std::clamp(std::round(steps(value)), -32767.0, 32767.0));
    word(static_cast<uint16_t>(whole));
  }
}

void refuseModel(const char* fault) { throw Error("INVALID_MODEL", fault); }

uint32_t Reader::index(size_t bound) {
  uint64_t value = 0;
  for (int shift = 0;; shift += 7) {
    expectSaved(shift < 32, "an integer is too long");
    const uint8_t byte = *take(1);
    value |= uint64_t{byte & 0x7fU} << shift;
    if (byte < 0x80) break;
  }
  expectSaved(value < bound && value <= UINT32_MAX, "an index is out of range");
  return static_cast<uint32_t>(value);
}

size_t Reader::count(size_t least) {
  const size_t items = index(SIZE_MAX);
  expectSaved(items >= least, "a list is too short");
  expectRoom(items, 1);
  return items;
}

std::string Reader::text() {
  const size_t length = count();
  const uint8_t* first = take(length);
  return {first, first + length};
}

double Reader::shortNumber(double largest) {
  const uint32_t tag = index(kShortenedNumber + 1);
  if (tag != kShortenedNumber) return tag == kFullNumber ? number(largest) : tag;
  const double value = std::bit_cast<float>(uint32_t{word<uint16_t>()} << 16);
  expectSaved(std::abs(value) <= largest, "a number is out of range");
  return value;
}

std::vector<float> Reader::weights(size_t count, double largest) {
  const auto biased = static_cast<int>(index(256));
  if (biased == 0) return numbers<float>(count, 1, largest);
  expectRoom(count, sizeof(uint16_t));
  std::vector<float> values(count);
  for (float& value : values) {
    value = std::ldexp(static_cast<float>(static_cast<int16_t>(word<uint16_t>())),
                       biased - kExponentBias - 15);
    expectSaved(std::abs(value) <= largest, "a number is out of range");
  }
  return values;
}

}  // namespace foldrace
