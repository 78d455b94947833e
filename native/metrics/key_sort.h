#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "base/buffer.h"

namespace foldrace::metrics {

inline uint64_t mirrorPositive(uint64_t bits) { return bits ^ (((bits >> 63) - 1) >> 1); }

// An integer that rises as the score falls. Both zeros have the same key.
inline uint64_t keyOf(double score) { return mirrorPositive(std::bit_cast<uint64_t>(score + 0.0)); }
inline double scoreOf(uint64_t key) { return std::bit_cast<double>(mirrorPositive(key)); }

struct UnitEntry {
  uint64_t key;
  static constexpr double weight = 1;
};

struct WeightedEntry {
  uint64_t key;
  double weight;
};

// Calls use(i, locate(i)) for each i in order, locating several places before using the first, so
// that look-ups do not wait behind stores whose addresses are not yet known.
template <class Locate, class Use>
inline void locateThenUse(size_t count, const Locate& locate, const Use& use) {
  constexpr size_t kAhead = 8;
  size_t i = 0;
  for (; i + kAhead <= count; i += kAhead) {
    size_t places[kAhead];
    for (size_t j = 0; j < kAhead; ++j) places[j] = locate(i + j);
    for (size_t j = 0; j < kAhead; ++j) use(i + j, places[j]);
  }
  for (; i < count; ++i) use(i, locate(i));
}

// Adds one to counts[places[i]], and records what it was before: the rank among equal places.
inline void rankWithinPlaces(std::span<const uint32_t> places, uint32_t* counts, uint32_t* ranks) {
  locateThenUse(
      places.size(), [&](size_t i) { return places[i]; },
      [&](size_t i, size_t place) { ranks[i] = counts[place]++; });
}

// Maps keys, in order, to cells that get about equally many of them. It is a piecewise linear
// estimate of their distribution, as in Kristo et al., "The Case for a Learned Sorting Algorithm"
// (2020). A radix would waste its digits on exponents that no score has.
class CellMap {
 public:
  static constexpr size_t kMostCells = size_t{1} << 18;

  // `sample` is not empty.
  template <class Entry>
  CellMap(std::span<const Entry> sample, size_t cells) {
    uint64_t highest = 0;
    for (const Entry& entry : sample) {
      lowest_ = std::min(lowest_, entry.key);
      highest = std::max(highest, entry.key);
    }
    highest_ = highest;
    shift_ = std::countl_zero((highest - lowest_) | 1);
    if (isEven(sample)) {
      // The quotient is rounded down, so that the highest key falls inside the last cell.
      slope_ = (uint64_t{cells} << 32) / ((positionOf(highest) >> 32) + 1);
      return;
    }
    segmentShift_ = 64 - std::min<int>(std::bit_width(sample.size()), kMostSegmentBits);
    edges_.resize((size_t{1} << (64 - segmentShift_)) + 1);
    locateThenUse(
        sample.size(), [&](size_t i) { return positionOf(sample[i].key) >> segmentShift_; },
        [&](size_t, size_t segment) { ++edges_[segment + 1]; });
    // Just short of `cells`, so that the last edge falls inside the last cell.
    const uint64_t share = ((uint64_t{cells} << kFractionBits) - 1) / sample.size();
    for (size_t edge = 1; edge < edges_.size(); ++edge) {
      edges_[edge] = edges_[edge - 1] + edges_[edge] * share;
    }
  }

  // The same map in coarse steps, at one look-up a key. It takes at most 65,536 cells.
  auto tabulate() const {
    constexpr int kBits = 17;
    const uint64_t shift = std::max<int>(std::bit_width(highest_ - lowest_) - kBits, 0);
    Buffer<uint16_t> cells(((highest_ - lowest_) >> shift) + 1);
    for (size_t i = 0; i < cells.size(); ++i) cells[i] = (*this)(lowest_ + (i << shift));
    return [cells = std::move(cells), shift, lowest = lowest_, highest = highest_](uint64_t key) {
      return cells[(std::min(std::max(key, lowest), highest) - lowest) >> shift];
    };
  }

  size_t operator()(uint64_t key) const { return locate<0>(key); }

  // The cell, followed by kBits more that place the key within it.
  template <int kBits>
  size_t locate(uint64_t key) const {
    const uint64_t position = positionOf(std::min(std::max(key, lowest_), highest_));
    if (slope_ > 0) return (position >> 32) * slope_ >> (32 - kBits);
    const uint64_t* edge = &edges_[position >> segmentShift_];
    const uint64_t within = position << (64 - segmentShift_) >> (64 - kWithinBits);
    return (edge[0] + ((edge[1] - edge[0]) >> kWithinBits) * within) >> (kFractionBits - kBits);
  }

 private:
  static constexpr int kMostSegmentBits = 12;
  static constexpr int kFractionBits = 40;
  static constexpr int kWithinBits = 24;

  uint64_t positionOf(uint64_t key) const { return (key - lowest_) << shift_; }

  // Whether one straight line will do, as it does within most narrow ranges of score.
  template <class Entry>
  bool isEven(std::span<const Entry> sample) const {
    constexpr size_t kProbes = 256;
    constexpr size_t kParts = 16;
    if (sample.size() < kProbes) return false;
    const uint64_t partWidth = positionOf(highest_) / kParts + 1;
    size_t counts[kParts] = {};
    for (size_t i = 0; i < kProbes; ++i) {
      ++counts[positionOf(sample[i * sample.size() / kProbes].key) / partWidth];
    }
    return std::ranges::max(counts) <= 2 * kProbes / kParts;
  }

  uint64_t lowest_ = UINT64_MAX;
  uint64_t highest_;
  uint64_t shift_;
  uint64_t slope_ = 0;  // of the single line, or 0 where there are segments
  uint64_t segmentShift_ = 0;
  std::vector<uint64_t> edges_;  // in cells, as fixed-point numbers
};

// A stable sort by key: a counting sort into cells, then insertion within them.
template <class Entry>
void sortByKey(std::span<Entry> entries, int depthLeft = 6) {
  constexpr size_t kInsertionLimit = 24;
  if (std::ranges::is_sorted(entries, {}, &Entry::key)) return;
  if (depthLeft == 0) {
    std::ranges::stable_sort(entries, {}, &Entry::key);
    return;
  }
  const auto insertFrom = [&](const Entry* source) {
    for (size_t next = 0; next < entries.size(); ++next) {
      const Entry entry = source[next];
      size_t place = next;
      for (; place > 0 && entries[place - 1].key > entry.key; --place) {
        entries[place] = entries[place - 1];
      }
      entries[place] = entry;
    }
  };
  if (entries.size() <= kInsertionLimit) return insertFrom(entries.data());

  const size_t cells = std::min(2 * entries.size(), CellMap::kMostCells);
  const CellMap map(std::span<const Entry>(entries), cells);
  Buffer<uint32_t> cellOf(entries.size());
  Buffer<uint32_t> places(cells, 0);
  Buffer<uint32_t> ranks(entries.size());
  for (size_t i = 0; i < entries.size(); ++i) cellOf[i] = map(entries[i].key);
  rankWithinPlaces(cellOf, places.data(), ranks.data());
  std::vector<std::span<Entry>> crowded;
  Buffer<Entry> grouped(entries.size());
  uint32_t filled = 0;
  for (uint32_t& place : places) {
    if (place > kInsertionLimit) crowded.emplace_back(grouped.data() + filled, place);
    const uint32_t count = std::exchange(place, filled);
    filled += count;
  }
  locateThenUse(
      entries.size(), [&](size_t i) { return places[cellOf[i]] + ranks[i]; },
      [&](size_t i, size_t place) { grouped[place] = entries[i]; });
  for (const std::span<Entry> cell : crowded) sortByKey(cell, depthLeft - 1);
  insertFrom(grouped.data());
}

}  // namespace foldrace::metrics
