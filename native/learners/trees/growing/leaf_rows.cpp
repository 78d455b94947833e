#include "learners/trees/growing/leaf_rows.h"

#include <algorithm>
#include <numeric>
#include <vector>

namespace foldrace::trees {
namespace {

// Words of rows that are work enough for a thread.
constexpr size_t kLeastShare = 1024;
// Below one row in this many, a list is split faster than a column is read.
constexpr size_t kSparsest = 6;

}  // namespace

LeafRows::LeafRows(size_t foldRows) : foldRows_(foldRows), partition_(foldRows + kTakenPastEnd) {
  if (partitionKernels().takeRows != nullptr) unlisted_ = Buffer<uint64_t>((foldRows + 63) / 64);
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
    take(context, column, leftBins);
    const Range smaller{leaf.begin, listed_};
    const Range larger{listed_, leaf.end};
    return leftIsSmaller ? std::pair(smaller, larger) : std::pair(larger, smaller);
  }
  list(context, leaf);
  const size_t middle =
      leaf.begin + partition_.split(context, leaf.begin, leaf.end, column, leftBins);
  return {{leaf.begin, middle}, {middle, leaf.end}};
}

void LeafRows::take(Context& context, const uint8_t* column, const BinSet& bins) {
  const auto takeRows = partitionKernels().takeRows;
  const size_t words = unlisted_.size();
  const size_t parts =
      words < 2 * kLeastShare ? 1 : std::min(context.freeThreads(), words / kLeastShare);
  uint32_t* out = partition_.data() + listed_;
  if (parts == 1) {
    listed_ += takeRows(unlisted_.data(), 0, words, column, bins, out);
    return;
  }
  const size_t room = 64 * words + parts * kTakenPastEnd;
  if (spare_.size() < room) spare_ = Buffer<uint32_t>(room);
  const auto startOf = [&](size_t part) { return words * part / parts; };
  const auto spareOf = [&](size_t part) {
    return &spare_[64 * startOf(part) + part * kTakenPastEnd];
  };
  std::vector<size_t> before(parts + 1);
  context.parallelFor(parts, [&](size_t part) {
    before[part + 1] = takeRows(unlisted_.data(), startOf(part), startOf(part + 1), column, bins,
                                part == 0 ? out : spareOf(part));
  });
  std::partial_sum(before.begin(), before.end(), before.begin());
  context.parallelFor(parts - 1, [&](size_t last) {
    std::copy_n(spareOf(last + 1), before[last + 2] - before[last + 1], out + before[last + 1]);
  });
  listed_ += before[parts];
}

std::span<const uint32_t> LeafRows::list(Context& context, Range leaf) {
  if (isUnlisted(leaf)) take(context, nullptr, {});
  return partition_.range(leaf.begin, leaf.end);
}

}  // namespace foldrace::trees
