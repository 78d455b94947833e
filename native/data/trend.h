#pragma once

#include <cstdint>

namespace foldrace {

// How a target goes on rising or falling after the last training row.
struct Trend {
  uint32_t feature;  // the time
  double from;
  double slope;

  // A missing time adds nothing.
  double at(double time) const { return time > from ? (time - from) * slope : 0; }
};

}  // namespace foldrace
