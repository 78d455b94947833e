#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace foldrace::csv {

// Reads a whole cell as a decimal number or an infinity, correctly rounded, in any locale.
bool parseNumber(std::string_view cell, double& value);

inline bool isDigit(char byte) { return static_cast<unsigned char>(byte - '0') < 10; }

inline char lowerCase(char byte) { return byte >= 'A' && byte <= 'Z' ? byte + ('a' - 'A') : byte; }

// Whether a text is this lower-case word, in any letter case.
inline bool isWord(std::string_view text, std::string_view word) {
  return std::ranges::equal(text, word, {}, lowerCase);
}

// Appends a run of digits to `mantissa`, eight at a time where it can (Lemire 2021, "Number
// parsing at a gigabyte per second"). Past 19 digits the mantissa wraps.
inline const char* readDigits(const char* at, const char* end, uint64_t& mantissa) {
  static constexpr uint64_t kScales[] = {1,      10,      100,      1000,     10000,
                                         100000, 1000000, 10000000, 100000000};
  if constexpr (std::endian::native == std::endian::little) {
    while (end - at >= 8) {
      uint64_t word;
      std::memcpy(&word, at, sizeof word);
      uint64_t digits = word - 0x3030303030303030;
      const uint64_t others = ((word + 0x4646464646464646) | digits) & 0x8080808080808080;
      const int count = std::countr_zero(others) / 8;
      if (count == 0) return at;
      digits <<= 64 - 8 * count;
      digits = (digits * 10 + (digits >> 8)) & 0x00FF00FF00FF00FF;
      digits = (digits * 100 + (digits >> 16)) & 0x0000FFFF0000FFFF;
      mantissa = mantissa * kScales[count] + ((digits * 10000 + (digits >> 32)) & 0xFFFFFFFF);
      if (count < 8) return at + count;
      at += 8;
    }
  }
  for (; at < end && isDigit(*at); ++at) mantissa = mantissa * 10 + (*at - '0');
  return at;
}

// Reads a leading `-ddd.ddd` whose digits and power of ten are both exact doubles, so that one
// division rounds correctly (Clinger 1990). Returns where it ends, or null for anything else.
inline const char* readShortDecimal(const char* at, const char* end, char mark, double& value) {
  static constexpr double kPowers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,
                                       1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19};
  if (at == end) return nullptr;
  const uint64_t negative = *at == '-';
  at += negative;
  const char* const first = at;
  uint64_t mantissa = 0;
  for (; at < end && isDigit(*at); ++at) mantissa = mantissa * 10 + (*at - '0');
  const auto whole = at - first;
  auto decimals = decltype(whole){0};
  if (at < end && *at == mark) {
    const char* const fraction = at + 1;
    at = readDigits(fraction, end, mantissa);
    decimals = at - fraction;
  }
  if (whole + decimals == 0 || whole + decimals > 19 || mantissa > uint64_t{1} << 53)
    return nullptr;
  const double size = static_cast<double>(static_cast<int64_t>(mantissa)) / kPowers[decimals];
  value = std::bit_cast<double>(std::bit_cast<uint64_t>(size) | negative << 63);
  return at;
}

}  // namespace foldrace::csv
