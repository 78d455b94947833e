#include "learners/trees/growing/small_node.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <vector>

namespace foldrace::trees {
namespace {

std::span<const Comparator> mergesFor(size_t rows) {
  static const auto networks = [] {
    std::array<std::vector<Comparator>, SmallNode::kMostRows + 1> all;
    for (size_t size = 0; size < all.size(); ++size)
      eachComparator(size, SmallNode::kRunRows, [&](Comparator each) {
        all[size].push_back({static_cast<uint16_t>(each.first * sizeof(LaneRow)),
                             static_cast<uint16_t>(each.second * sizeof(LaneRow))});
      });
    return all;
  }();
  return networks[rows];
}

}  // namespace

// Takes features until the lanes are full, and returns how many it went through.
size_t SmallNodeScanner::chooseFeatures(std::span<const uint32_t> numbers, FeatureSet constant) {
  size_t taken = 0;
  size_t used = 0;
  for (; taken < numbers.size() && used < kLanes; ++taken) {
    const uint32_t feature = lanes_.features.of[used] = numbers[taken];
    used += static_cast<size_t>((constant & bitOf(feature)) == 0);
  }
  lanes_.features.used = used;
  return taken;
}

void SmallNodeScanner::gatherKeys(const NodeRows& node) {
  const size_t used = lanes_.features.used;
  for (size_t lane = 0; lane < used; lane += 4) {
    const uint8_t* columns[4];
    for (size_t k = 0; k < 4; ++k)
      columns[k] = bins_.column(lanes_.features.of[std::min(lane + k, used - 1)]);
    for (size_t i = 0; i < node.rows.size(); ++i) {
      const size_t row = node.rows[i];
      const uint64_t four = uint64_t{columns[0][row]} | uint64_t{columns[1][row]} << 16 |
                            uint64_t{columns[2][row]} << 32 | uint64_t{columns[3][row]} << 48;
      const uint64_t keys = four << SmallNode::kRowBits | i * 0x0001000100010001;
      std::memcpy(&lanes_.keys[i].of[lane], &keys, sizeof keys);
    }
  }
}

void SmallNodeScanner::scan(const NodeRows& node, std::span<const uint32_t> numbers,
                            SplitSearch& search, FeatureSet& constant, FeatureList& unscanned) {
  while (!numbers.empty()) {
    numbers = numbers.subspan(chooseFeatures(numbers, constant));
    if (lanes_.features.used == 0) return;
    gatherKeys(node);
    const SortedCut best = smallNodeKernels().bestSortedCut(
        lanes_, node, mergesFor(node.rows.size()), search, rules_.limits);
    search.consider(lanes_.features.of[best.cut.position], best.lastLeftBin, best.cut);
    constant |= best.constant;
    for (uint32_t left = best.lanesWithMissing; left != 0; left &= left - 1)
      unscanned.addIf(true, lanes_.features.of[std::countr_zero(left)]);
  }
}

}  // namespace foldrace::trees
