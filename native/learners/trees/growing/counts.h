#pragma once

// A forest of two classes without weights only counts rows. Its statistics then fit a word, and a
// row needs no cell of its own. The trees are exactly those that Cells would give.

#include <array>
#include <cstdint>

#include "learners/trees/growing/cell.h"

namespace foldrace::trees {

// A Cell in half the bytes, for two classes without weights. From the low bits up it counts some
// rows, the times that they were drawn, and the draws of class 1.
struct Counts {
  static constexpr int kBits = 21;
  static constexpr uint64_t kMostRows = (uint64_t{1} << kBits) - 1;

  static constexpr Counts of(uint64_t rows, uint64_t draws, uint64_t drawsOfOne) {
    return {rows | draws << kBits | drawsOfOne << 2 * kBits};
  }

  Counts& operator+=(Counts other) {
    bits += other.bits;
    return *this;
  }
  Counts operator-(Counts other) const { return {bits - other.bits}; }
  bool empty() const { return bits == 0; }

  Cell toCell(const FixedPoint& fixed) const {
    const auto unit = static_cast<int64_t>(fixed.weightScale);  // the weight of one draw
    const auto field = [&](int place) {
      return static_cast<int64_t>(bits >> place * kBits & kMostRows);
    };
    return {field(2) * unit, field(1) * (unit << fixed.countBits) + field(0)};
  }

  uint64_t bits;
};

// Such a row is known by one byte, which stays in the cache where its Cell would not.
constexpr uint8_t kindOfRow(size_t draws, int32_t label) {
  return static_cast<uint8_t>(2 * draws + label);
}

inline constexpr auto kCountsOfKind = [] {
  std::array<Counts, 64> counts = {};
  for (uint64_t kind = kindOfRow(1, 0); kind < counts.size(); ++kind)
    counts[kind] = Counts::of(1, kind / 2, kind / 2 * (kind % 2));
  return counts;
}();

}  // namespace foldrace::trees
