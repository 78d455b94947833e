#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

namespace foldrace {

// The class that one row's probabilities predict. With a threshold that is not negative, it is the
// positive one of two classes from that probability up. Otherwise it is the first of the likeliest.
inline int32_t decideClass(std::span<const double> probabilities, bool positive, double threshold) {
  if (threshold < 0 || probabilities.size() != 2)
    return static_cast<int32_t>(std::ranges::max_element(probabilities) - probabilities.begin());
  return probabilities[positive] >= threshold ? positive : !positive;
}

}  // namespace foldrace
