#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>

namespace foldrace {

// SplitMix64 (Steele, Lea and Flood, 2014).
class Random {
 public:
  explicit Random(uint64_t seed) : state_(seed) {}

  uint64_t next() {
    uint64_t z = state_ += 0x9e3779b97f4a7c15;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
  }
  uint32_t below(uint32_t bound) { return static_cast<uint32_t>((next() >> 32) * bound >> 32); }
  double uniform() { return static_cast<double>(next() >> 11) * 0x1p-53; }
  // happens(oddsOf(p)) is uniform() < p, without a conversion for each draw.
  static uint64_t oddsOf(double p) { return static_cast<uint64_t>(std::ceil(p * 0x1p53)); }
  bool happens(uint64_t odds) { return next() >> 11 < odds; }

  // Fisher and Yates.
  template <class Items>
  void shuffle(Items& items) {
    for (size_t left = items.size(); left > 1; --left)
      std::swap(items[left - 1], items[below(static_cast<uint32_t>(left))]);
  }

 private:
  uint64_t state_;
};

// The seed of a part of some work, so that it does not depend on which other parts ran.
inline uint64_t deriveSeed(uint64_t seed, uint64_t part) {
  return Random(seed ^ ((part + 1) * 0xd1b54a32d192ed03)).next();
}

}  // namespace foldrace
