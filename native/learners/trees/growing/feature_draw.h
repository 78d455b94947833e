#pragma once

#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "base/random.h"

namespace foldrace::trees {

// Draws a node's features without replacement. What it draws depends on the node's seed alone.
class FeatureDraw {
 public:
  explicit FeatureDraw(size_t features) : order_(features) {
    std::iota(order_.begin(), order_.end(), 0);
  }

  void restart(uint64_t seed) {
    constexpr size_t kFewFeatures = 128;
    if (order_.size() <= kFewFeatures) {
      std::iota(order_.begin(), order_.end(), 0);
    } else {
      // A step of Fisher-Yates disturbs only its own place and that of the feature it drew.
      for (size_t i = 0; i < drawn_; ++i) {
        if (order_[i] >= drawn_) order_[order_[i]] = order_[i];
        order_[i] = static_cast<uint32_t>(i);
      }
    }
    drawn_ = 0;
    random_ = Random(seed);
  }

  size_t remaining() const { return order_.size() - drawn_; }

  std::span<const uint32_t> next(size_t count) {
    for (size_t i = 0; i < count; ++i, ++drawn_) {
      std::swap(order_[drawn_], order_[drawn_ + random_.below(static_cast<uint32_t>(remaining()))]);
    }
    return {order_.data() + drawn_ - count, count};
  }

 private:
  std::vector<uint32_t> order_;
  size_t drawn_ = 0;
  Random random_{0};
};

// How many features a share stands for. The epsilon keeps 0.29 of 100 from being 28.
inline size_t featuresInShare(double share, size_t features) {
  return std::max<size_t>(1, static_cast<size_t>(share * static_cast<double>(features) + 1e-9));
}

}  // namespace foldrace::trees
