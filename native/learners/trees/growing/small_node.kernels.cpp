#include "learners/trees/growing/small_node.h"

#include <array>
#include <bit>

#include "learners/trees/growing/lane_vectors.h"

namespace foldrace::trees::FOLDRACE_PATH {
namespace {

constexpr int kRowBits = SmallNode::kRowBits;
constexpr int16_t kRowMask = SmallNode::kRowMask;
constexpr size_t kRunRows = SmallNode::kRunRows;

constexpr auto kRunNetwork = [] {
  std::array<Comparator, 19> network = {};
  size_t size = 0;
  eachComparator(kRunRows, 1, [&](Comparator each) { network.at(size++) = each; });
  return network;
}();

FOLDRACE_INLINE void sortKeys(SmallNode& lanes, size_t rows, std::span<const Comparator> merges) {
  for (size_t lane = 0; lane < kLanes && lane < lanes.features.used; lane += kShortWidth) {
    FOLDRACE_UNROLL
    for (size_t i = 0; i < kRunRows - 1; ++i)
      store(&lanes.keys[rows + i].of[lane], Shorts{} + INT16_MAX);
    for (size_t first = 0; first < rows; first += kRunRows) {
      Shorts run[kRunRows];
      FOLDRACE_UNROLL
      for (size_t i = 0; i < kRunRows; ++i) run[i] = load<Shorts>(&lanes.keys[first + i].of[lane]);
      _Pragma("GCC unroll 19") for (const auto [a, b] : kRunNetwork) {
        const Shorts lower = lesser(run[a], run[b]);
        run[b] = greater(run[a], run[b]);
        run[a] = lower;
      }
      FOLDRACE_UNROLL
      for (size_t i = 0; i < kRunRows; ++i) store(&lanes.keys[first + i].of[lane], run[i]);
    }
    char* keys = reinterpret_cast<char*>(&lanes.keys[0].of[lane]);
    _Pragma("GCC unroll 2") for (const auto [first, second] : merges) {
      const auto a = load<Shorts>(keys + first);
      const auto b = load<Shorts>(keys + second);
      store(keys + first, lesser(a, b));
      store(keys + second, greater(a, b));
    }
  }
}

using Pair = SmallNode::Pair;

// Returns their total. Sums of these are exact in any order, so that two features that part the
// rows alike score alike: a weight has at most 50 bits, and a sum loses any bits below the top 53.
FOLDRACE_INLINE Pair readRows(const NodeRows& node, int countBits, Pair* pairs) {
  uint64_t magnitudes = 0;
  for (const uint32_t row : node.rows) magnitudes += std::abs(node.cells[row].sum);
  const int64_t kept = -(int64_t{1} << (std::bit_width(magnitudes >> 52 | 1) - 1));
  Pair total = {};
  for (size_t i = 0; i < node.rows.size(); ++i) {
    const Cell& cell = node.cells[node.rows[i]];
    total += pairs[i] =
        Pair{toReal(cell.sum & kept), toReal(weightIn(cell.weightAndCount, countBits))};
  }
  return total;
}

FOLDRACE_INLINE void addRows(const int16_t* keys, const Pair* pairs, Doubles& sums,
                             Doubles& weights) {
  const auto pairAt = [&](size_t lane) { return pairs[keys[lane] & kRowMask]; };
#ifdef __AVX2__
  Int64s first;
  Int64s second;
  partPairs(pairAt, first, second);
  sums += bitCast<Doubles>(first);
  weights += bitCast<Doubles>(second);
#else
  sums += Doubles{pairAt(0)[0], pairAt(1)[0]};
  weights += Doubles{pairAt(0)[1], pairAt(1)[1]};
#endif
}

// Writes each lane's best score, and the rows that its first such cut leaves on the left.
FOLDRACE_INLINE void scoreCuts(SmallNode& lanes, const NodeRows& node, const CutLimits& limits,
                               double* scores, double* leftRows) {
  const Pair total = readRows(node, limits.countBits, lanes.pairs);
  const auto least = static_cast<size_t>(limits.minCount);
  const size_t used = lanes.features.used;
  Doubles sums[kLaneVectors] = {};
  Doubles weights[kLaneVectors] = {};
  Doubles bests[kLaneVectors];
  Doubles lefts[kLaneVectors] = {};
  for (Doubles& best : bests) best = splat(-1);
  Doubles count = {};
  for (size_t i = 0; i + least < node.rows.size(); ++i) {
    count += 1.0;
    LaneRow closed;  // all ones where the next row is in the same bin
    for (size_t lane = 0; lane < kLanes; lane += kShortWidth) {
      store(&closed.of[lane], (load<Shorts>(&lanes.keys[i].of[lane]) ^
                               load<Shorts>(&lanes.keys[i + 1].of[lane])) <= kRowMask);
    }
    FOLDRACE_UNROLL
    for (size_t v = 0; v < kLaneVectors; ++v) {
      if (v * kWidth >= used) break;
      addRows(&lanes.keys[i].of[v * kWidth], lanes.pairs, sums[v], weights[v]);
      if (i + 1 < least) continue;
      const Doubles open =
          contrastScore(sums[v], total[0] - sums[v], weights[v], total[1] - weights[v]);
      // All ones are not a number, which is never greater.
      const auto score = bitCast<Doubles>(bitCast<Int64s>(open) | widen(&closed.of[v * kWidth]));
      lefts[v] = score > bests[v] ? count : lefts[v];
      bests[v] = greater(score, bests[v]);
    }
  }
  FOLDRACE_UNROLL
  for (size_t v = 0; v < kLaneVectors; ++v) {
    store(scores + v * kWidth, bests[v]);
    store(leftRows + v * kWidth, lefts[v]);
  }
}

SortedCut bestSortedCut(SmallNode& lanes, const NodeRows& node, std::span<const Comparator> merges,
                        const SplitSearch& search, const CutLimits& limits) {
  const size_t rows = node.rows.size();
  sortKeys(lanes, rows, merges);
  alignas(64) double scores[kLanes];
  alignas(64) double leftRows[kLanes];
  scoreCuts(lanes, node, limits, scores, leftRows);

  FeatureSet constant = 0;
  uint32_t withMissing = 0;
  const auto used = static_cast<uint32_t>(lanes.features.used);
  const LaneRow& lowest = lanes.keys[0];
  const LaneRow& highest = lanes.keys[rows - 1];
  FOLDRACE_VECTOR_LOOP
  for (uint32_t lane = 0; lane < kLanes; ++lane) {
    const uint32_t inUse = lane < used ? 1 : 0;
    const uint32_t same = (lowest.of[lane] ^ highest.of[lane]) <= kRowMask ? 1 : 0;
    const uint32_t missing = lowest.of[lane] <= kRowMask ? 1 : 0;
    const uint32_t feature = lanes.features.of[lane];
    constant |= FeatureSet{inUse & same & (feature < 64 ? 1U : 0U)} << FeatureSet{feature % 64};
    withMissing |= (inUse & missing & ~same) << lane;
    scores[lane] = (inUse & ~missing) != 0 ? scores[lane] : -1;
  }
  const size_t best = bestLane(scores, lanes.features, search.tieSeed());
  if (scores[best] < 0) return {{}, 0, constant, withMissing};
  const auto lefts = static_cast<size_t>(static_cast<int>(leftRows[best]));
  Cell left = {};
  for (size_t i = 0; i < lefts; ++i)
    left += node.cells[node.rows[lanes.keys[i].of[best] & kRowMask]];
  // The threshold goes midway through the bins that the node leaves empty.
  const auto binOf = [&](size_t i) {
    return static_cast<size_t>(lanes.keys[i].of[best] >> kRowBits);
  };
  return {
      {scores[best], best, left}, (binOf(lefts - 1) + binOf(lefts) - 1) / 2, constant, withMissing};
}

}  // namespace

const SmallNodeKernels smallNodeKernels = {bestSortedCut};

}  // namespace foldrace::trees::FOLDRACE_PATH
