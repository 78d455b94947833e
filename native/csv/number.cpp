#include "csv/number.h"

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <limits>
#include <string>

namespace foldrace::csv {
namespace {

// libc++ has from_chars for doubles since version 20, and does not announce it.
#if defined(__cpp_lib_to_chars) || _LIBCPP_AVAILABILITY_HAS_FROM_CHARS_FLOATING_POINT
// Whether a decimal that no double holds is too large, rather than too small.
bool overflows(std::string_view text) {
  const size_t mark = std::min(text.find_first_of("eE"), text.size());
  const size_t point = std::min(text.find('.'), mark);
  double exponent = 0;
  for (const char byte : text.substr(mark)) {
    if (isDigit(byte)) exponent = exponent * 10 + (byte - '0');
  }
  if (text.find('-', mark) != text.npos) exponent = -exponent;
  const size_t leading = text.find_first_of("123456789");
  return exponent + static_cast<double>(point) > static_cast<double>(leading);
}

bool parseUnsigned(std::string_view text, double& size) {
  const char* const end = text.data() + text.size();
  const auto [stop, status] = std::from_chars(end - text.size(), end, size);
  if (stop != end) return false;
  if (status == std::errc::result_out_of_range)
    size = overflows(text) ? std::numeric_limits<double>::infinity() : 0;
  return true;
}
#else
// Node leaves the C locale in force.
bool parseUnsigned(std::string_view text, double& size) {
  if (text.find_first_not_of("0123456789.eE+-infINFtyTY") != text.npos || text[0] == '+')
    return false;
  const std::string copy(text);
  char* stop = nullptr;
  size = std::strtod(copy.c_str(), &stop);
  return *stop == '\0';
}
#endif

}  // namespace

bool parseNumber(std::string_view cell, double& value) {
  const bool negative = cell.starts_with('-');
  if (negative || cell.starts_with('+')) cell.remove_prefix(1);
  if (cell.empty() || cell[0] == '-') return false;
  double size = 0;
  if (!parseUnsigned(cell, size) || size != size) return false;
  value = negative ? -size : size;
  return true;
}

}  // namespace foldrace::csv
