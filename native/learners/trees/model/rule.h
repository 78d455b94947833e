#pragma once

#include <array>
#include <cstdint>

namespace foldrace::trees {

// The bins that go left at a node.
struct BinSet {
  std::array<uint64_t, 4> words = {};

  constexpr bool has(uint8_t bin) const { return (words[bin >> 6] >> (bin & 63) & 1) != 0; }
  constexpr void add(uint8_t bin) { words[bin >> 6] |= uint64_t{1} << (bin & 63); }
  constexpr void invert() {
    for (uint64_t& word : words) word = ~word;
  }
};

// A node's rule says which bins go left, in one number:
//   0 to 255    bins up to this one, and so the missing values of bin 0 too
//   256 to 511  the same plus kMissingRight, but missing values go right
//   from 512    kFirstSetRule plus an index into the tree's own sets of categories
constexpr uint32_t kAllLeft = 255;
constexpr uint32_t kMissingRight = 256;
constexpr uint32_t kFirstSetRule = 512;

inline constexpr auto kThresholdSets = [] {
  std::array<BinSet, kFirstSetRule> sets = {};
  BinSet set;
  for (uint32_t bin = 0; bin < kMissingRight; ++bin) {
    set.add(static_cast<uint8_t>(bin));
    sets[bin] = sets[bin + kMissingRight] = set;
    sets[bin + kMissingRight].words[0] -= 1;
  }
  return sets;
}();

inline const BinSet& binsOfRule(uint32_t rule, const BinSet* ownSets) {
  // Looked up, since a branch would be mispredicted.
  const BinSet* const tables[2] = {kThresholdSets.data(), ownSets};
  const size_t own = rule >= kFirstSetRule ? 1 : 0;
  return tables[own][rule - own * kFirstSetRule];
}

}  // namespace foldrace::trees
