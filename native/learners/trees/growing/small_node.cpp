#include "learners/trees/growing/small_node.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <utility>

namespace foldrace::trees {
namespace {

// Batcher's merge exchange (Knuth, volume 3, algorithm 5.2.2M).
std::vector<Comparator> sortingNetwork(size_t rows) {
  std::vector<Comparator> network;
  const size_t half = std::bit_ceil(rows) / 2;
  for (size_t p = half; p > 0; p /= 2) {
    for (size_t q = half, r = 0, distance = p; distance > 0; distance = q - p, q /= 2, r = p) {
      for (size_t i = 0; i + distance < rows; ++i) {
        if ((i & p) == r)
          network.push_back({static_cast<uint8_t>(i), static_cast<uint8_t>(i + distance)});
      }
    }
  }
  return network;
}

const std::vector<Comparator>& networkFor(size_t rows) {
  static const auto networks = [] {
    std::array<std::vector<Comparator>, Lanes::kMostRows + 1> all;
    for (size_t size = 2; size < all.size(); ++size) all[size] = sortingNetwork(size);
    return all;
  }();
  return networks[rows];
}

size_t binOf(int16_t key) { return static_cast<size_t>(key) >> Lanes::kRowBits; }

}  // namespace

SmallNodeScanner::SmallNodeScanner(const Binner& binner, const BinMatrix& bins,
                                   const SplitRules& rules, NodeScanner& others)
    : binner_(binner), bins_(bins), rules_(rules), others_(others) {
  for (size_t feature = 0; feature < binner.size(); ++feature)
    hasCategories_ |= binner[feature].categorical;
}

void SmallNodeScanner::enter(const NodeRows& node, size_t featuresPerNode) {
  // A copy of every feature pays where each node reads a good share of them.
  copied_ = binner_.size() <= std::min(SubtreeBins::kMostFeatures, 3 * featuresPerNode);
  if (!copied_) return;
  if (placeOfRow_.empty()) placeOfRow_ = Buffer<uint8_t>(bins_.rows());
  const size_t features = binner_.size();
  const size_t stride = bins_.stride();
  for (size_t i = 0; i < node.rows.size(); ++i) {
    placeOfRow_[node.rows[i]] = static_cast<uint8_t>(i);
    const uint8_t* bins = bins_.column(0) + node.rows[i];
    for (size_t feature = 0; feature < features; ++feature)
      subtree_.of[i][feature] = bins[feature * stride];
  }
}

// Takes features until the lanes are full, and returns how many it went through.
size_t SmallNodeScanner::fill(const NodeRows& node, std::span<const uint32_t> features,
                              FeatureSet constant) {
  size_t taken = 0;
  size_t used = 0;
  for (; taken < features.size() && used < Lanes::kCount; ++taken) {
    const uint32_t feature = laneFeatures_[used] = features[taken];
    used += static_cast<size_t>(!binner_[feature].categorical) &
            static_cast<size_t>((constant & bitOf(feature)) == 0);
  }
  lanes_.used = used;
  if (copied_) {
    laneKernels().fillKeys(lanes_, subtree_, places_, laneFeatures_);
  } else {
    gatherKeys(node);
  }
  return taken;
}

void SmallNodeScanner::gatherKeys(const NodeRows& node) {
  const size_t used = lanes_.used;
  for (size_t lane = 0; lane < used; lane += 4) {
    const uint8_t* columns[4];
    for (size_t k = 0; k < 4; ++k)
      columns[k] = bins_.column(laneFeatures_[std::min(lane + k, used - 1)]);
    for (size_t i = 0; i < node.rows.size(); ++i) {
      const size_t row = node.rows[i];
      const uint64_t four = uint64_t{columns[0][row]} | uint64_t{columns[1][row]} << 16 |
                            uint64_t{columns[2][row]} << 32 | uint64_t{columns[3][row]} << 48;
      const uint64_t keys = four << Lanes::kRowBits | i * 0x0001000100010001;
      std::memcpy(&lanes_.keys[i].of[lane], &keys, sizeof keys);
    }
  }
}

void SmallNodeScanner::drawCuts(const SplitSearch& search) {
  laneKernels().findRanges(lanes_);
  lanes_.cuts = lanes_.highest;
  uint8_t places[Lanes::kCount];
  size_t count = 0;
  for (size_t lane = 0; lane < lanes_.used; ++lane) {
    const size_t lowest = binOf(lanes_.lowest.of[lane]);
    places[count] = static_cast<uint8_t>(lane);
    count += static_cast<size_t>(lowest > 0) &
             static_cast<size_t>(lowest < binOf(lanes_.highest.of[lane]));
  }
  for (size_t i = 0; i < count; ++i) {
    const uint32_t feature = laneFeatures_[places[i]];
    Random random = search.randomFor(feature);
    draws_[i] = {binner_[feature], binOf(lanes_.lowest.of[places[i]]),
                 binOf(lanes_.highest.of[places[i]]), random};
  }
  BinDraw::settle({draws_, count});
  for (size_t i = 0; i < count; ++i)
    lanes_.cuts.of[places[i]] =
        static_cast<int16_t>(draws_[i].bin << Lanes::kRowBits | Lanes::kRowMask);
}

// The first of the best, or `used` where no lane can be cut.
size_t SmallNodeScanner::bestLane(const SplitSearch& search) {
  if (lanes_.used == 0) return 0;
  if (rules_.randomCuts) {
    drawCuts(search);
    laneKernels().scoreCuts(lanes_, search.total(), rules_.limits);
  } else {
    const std::vector<Comparator>& network = networkFor(lanes_.rows);
    laneKernels().findCuts(lanes_, network.data(), network.size(), search.total(), rules_.limits);
    lanes_.lowest = lanes_.keys[0];
    lanes_.highest = lanes_.keys[lanes_.rows - 1];
  }
  size_t best = lanes_.used;
  double bestScore = -1;
  for (size_t lane = 0; lane < lanes_.used; ++lane) {
    const double score = binOf(lanes_.lowest.of[lane]) == 0 ? -1 : lanes_.scores[lane];
    best += (lane - best) * static_cast<size_t>(score > bestScore);
    bestScore = std::max(bestScore, score);
  }
  return best;
}

void SmallNodeScanner::offer(size_t lane, SplitSearch& search) const {
  const int16_t cut = lanes_.cuts.of[lane];
  Cell left = {};
  size_t leftRows = 0;
  for (size_t i = 0; i < lanes_.rows; ++i) {
    const int16_t key = lanes_.keys[i].of[lane];
    const Cell& cell = lanes_.cells[key & Lanes::kRowMask];
    const int64_t goesLeft = -static_cast<int64_t>(key <= cut);
    left.sum += cell.sum & goesLeft;
    left.weightAndCount += cell.weightAndCount & goesLeft;
    leftRows += static_cast<size_t>(key <= cut);
  }
  // A best threshold goes midway through the bins that the node leaves empty.
  const size_t bin =
      rules_.randomCuts ? binOf(cut) : (binOf(cut) + binOf(lanes_.keys[leftRows].of[lane]) - 1) / 2;
  search.consider(laneFeatures_[lane], bin, {lanes_.scores[lane], 0, left});
}

void SmallNodeScanner::scan(const NodeRows& node, std::span<const uint32_t> features,
                            SplitSearch& search, FeatureSet& constant) {
  lanes_.rows = node.rows.size();
  for (size_t i = 0; i < lanes_.rows; ++i) lanes_.cells[i] = node.cells[node.rows[i]];
  for (size_t i = 0; copied_ && i < node.rows.size(); ++i) places_[i] = placeOfRow_[node.rows[i]];
  while (!features.empty()) {
    const size_t taken = fill(node, features, constant);
    const size_t best = bestLane(search);
    bool needsOthers = hasCategories_;
    for (size_t lane = 0; lane < lanes_.used; ++lane) {
      const size_t lowest = binOf(lanes_.lowest.of[lane]);
      constant |= bitOf(laneFeatures_[lane]) *
                  static_cast<uint64_t>(lowest == binOf(lanes_.highest.of[lane]));
      needsOthers |= lowest == 0;
    }
    if (needsOthers) {
      offerInOrder(node, features.first(taken), best, search, constant);
    } else if (best < lanes_.used) {
      offer(best, search);
    }
    features = features.subspan(taken);
  }
}

// The earlier feature wins a tie, so the best lane keeps its place among the others.
void SmallNodeScanner::offerInOrder(const NodeRows& node, std::span<const uint32_t> features,
                                    size_t best, SplitSearch& search, FeatureSet& constant) {
  uint32_t waiting[NodeScanner::kMostFeatures];
  size_t count = 0;
  const auto flush = [&] {
    if (count > 0) constant |= others_.scan(node, {waiting, std::exchange(count, 0)}, search);
  };
  size_t lane = 0;
  for (const uint32_t feature : features) {
    const bool inLane = lane < lanes_.used && laneFeatures_[lane] == feature;
    if (inLane && lane == best) {
      flush();
      offer(best, search);
    } else if ((constant & bitOf(feature)) == 0 &&
               (inLane ? binOf(lanes_.lowest.of[lane]) == 0 : binner_[feature].categorical)) {
      waiting[count++] = feature;
      if (count == NodeScanner::kMostFeatures) flush();
    }
    lane += inLane ? 1 : 0;
  }
  flush();
}

}  // namespace foldrace::trees
