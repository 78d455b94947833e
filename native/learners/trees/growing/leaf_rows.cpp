#include "learners/trees/growing/leaf_rows.h"

#include <algorithm>

#include "learners/trees/growing/growth_kernels.h"

namespace foldrace::trees {
namespace {

// Larger folds are split by several threads, which takes lists.
constexpr size_t kMostUnlistedRows = 1 << 17;
// Below one row in this many, a list is split faster than a column is read.
constexpr size_t kSparsest = 6;

}  // namespace

LeafRows::LeafRows(size_t foldRows) : foldRows_(foldRows), partition_(foldRows + kTakenPastEnd) {
  if (growthKernels().takeRows != nullptr && foldRows <= kMostUnlistedRows)
    unlisted_ = Buffer<uint64_t>((foldRows + 63) / 64);
}

LeafRows::Range LeafRows::start(Context& context, std::span<const uint32_t> rows) {
  listed_ = unlisted_.empty() || 2 * rows.size() < foldRows_ ? rows.size() : 0;
  if (listed_ == rows.size()) {
    context.parallelRanges(rows.size(), 1 << 17, [&](size_t begin, size_t end) {
      std::copy(rows.data() + begin, rows.data() + end, partition_.data() + begin);
    });
  } else if (rows.size() == foldRows_) {
    std::ranges::fill(unlisted_, UINT64_MAX);
    unlisted_[unlisted_.size() - 1] >>= 64 * unlisted_.size() - foldRows_;
  } else {
    std::ranges::fill(unlisted_, 0);
    uint64_t word = 0;
    size_t last = 0;
    for (const uint32_t row : rows) {
      word = (word & (0 - static_cast<uint64_t>(row / 64 == last))) | uint64_t{1} << row % 64;
      unlisted_[last = row / 64] = word;
    }
  }
  return {0, rows.size()};
}

std::pair<LeafRows::Range, LeafRows::Range> LeafRows::split(Context& context, Range leaf,
                                                            const uint8_t* column, BinSet leftBins,
                                                            bool leftIsSmaller) {
  if (isUnlisted(leaf) && (leaf.end - leaf.begin) * kSparsest >= foldRows_) {
    if (!leftIsSmaller) leftBins.invert();
    listed_ += growthKernels().takeRows(unlisted_.data(), unlisted_.size(), column, leftBins,
                                        partition_.data() + listed_);
    const Range smaller{leaf.begin, listed_};
    const Range larger{listed_, leaf.end};
    return leftIsSmaller ? std::pair(smaller, larger) : std::pair(larger, smaller);
  }
  list(leaf);
  const size_t middle =
      leaf.begin + partition_.split(context, leaf.begin, leaf.end, column, leftBins);
  return {{leaf.begin, middle}, {middle, leaf.end}};
}

std::span<const uint32_t> LeafRows::list(Range leaf) {
  if (isUnlisted(leaf)) {
    listed_ += growthKernels().takeRows(unlisted_.data(), unlisted_.size(), nullptr, {},
                                        partition_.data() + listed_);
  }
  return partition_.range(leaf.begin, leaf.end);
}

}  // namespace foldrace::trees
