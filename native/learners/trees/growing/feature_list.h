#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace foldrace::trees {

// Some distinct features. They are drawn at random, so a branch on each would be mispredicted.
class FeatureList {
 public:
  explicit FeatureList(size_t features) : features_(features + 1) {}

  void clear() { size_ = 0; }
  void addIf(bool wanted, uint32_t feature) {
    features_[size_] = feature;
    size_ += static_cast<size_t>(wanted);
  }
  std::span<uint32_t> all() { return {features_.data(), size_}; }

 private:
  std::vector<uint32_t> features_;
  size_t size_ = 0;
};

}  // namespace foldrace::trees
