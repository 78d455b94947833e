#pragma once

#include <cstddef>
#include <cstdint>

namespace foldrace::trees {

// A deep tree's nodes are searched for this many numeric features at once, each in a vector's lane.
constexpr size_t kLanes = 16;

// One row's value in each lane.
struct alignas(32) LaneRow {
  int16_t of[kLanes];
};

struct LaneFeatures {
  uint32_t of[kLanes] = {};
  size_t used = 0;
};

}  // namespace foldrace::trees
