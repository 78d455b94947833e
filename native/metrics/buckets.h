#pragma once

#include <array>
#include <cmath>
#include <numeric>
#include <type_traits>
#include <vector>

#include "metrics/key_sort.h"
#include "metrics/ranking.h"

namespace foldrace::metrics {

// A value for the negative class, then one for the positive.
using ByClass = std::array<double, 2>;

inline std::vector<UnitEntry> sampleKeys(const RankedRows& rows, size_t count) {
  std::vector<UnitEntry> sample(count);
  for (size_t i = 0; i < count; ++i) {
    // Multiples of the golden ratio, which no period in the rows lines up with.
    const uint64_t fraction = static_cast<uint32_t>(i * 0x9e3779b9U);
    sample[i].key = keyOf(rows.score(fraction * rows.size() >> 32));
  }
  return sample;
}

// Rows grouped by class and by ranges of score that fit the cache, highest scores first. Each chunk
// of rows is grouped where it stands, so the input is read once and a group is a piece of every
// chunk.
template <class Entry>
class Buckets {
 public:
  Buckets(Context& context, const RankedRows& rows)
      : count_(std::min(rows.size() / kBucketRows + 1, kMostBuckets)),
        chunks_((rows.size() + kChunkRows - 1) / kChunkRows),
        entries_(rows.size()),
        edges_(chunks_ * (2 * count_ + 1), 0),
        weights_(chunks_ * 2 * count_, 0) {
    if (count_ == 1) {
      group(rows, 0, rows.size(), [](uint64_t) { return 0U; });
      return;
    }
    const std::vector<UnitEntry> sample = sampleKeys(rows, count_ * kSampleRows);
    const auto map = CellMap(std::span<const UnitEntry>(sample), count_).tabulate();
    context.parallelRanges(rows.size(), kChunkRows,
                           [&](size_t begin, size_t end) { group(rows, begin, end, map); });
  }

  size_t count() const { return count_; }

  template <class Visit>
  void forEachPiece(size_t bucket, bool positive, const Visit& visit) const {
    for (size_t chunk = 0; chunk < chunks_; ++chunk) {
      const uint32_t* edge = &edges_[chunk * (2 * count_ + 1) + 2 * bucket + positive];
      visit(std::span(entries_.data() + chunk * kChunkRows + edge[0], edge[1] - edge[0]));
    }
  }

  size_t size(size_t bucket, bool positive) const {
    size_t total = 0;
    forEachPiece(bucket, positive, [&](auto piece) { total += piece.size(); });
    return total;
  }

  double weight(size_t bucket, bool positive) const {
    double total = 0;
    for (size_t chunk = 0; chunk < chunks_; ++chunk) {
      total += weights_[(chunk * count_ + bucket) * 2 + positive];
    }
    return total;
  }

  Buffer<Entry> sorted(size_t bucket, bool positive) const {
    Buffer<Entry> entries(size(bucket, positive));
    Entry* next = entries.data();
    forEachPiece(bucket, positive, [&](auto piece) { next = std::ranges::copy(piece, next).out; });
    sortByKey(std::span<Entry>(entries));
    return entries;
  }

 private:
  static constexpr size_t kChunkRows = 1 << 16;
  static constexpr size_t kBucketRows = 1 << 16;
  static constexpr size_t kMostBuckets = 1024;
  static constexpr size_t kSampleRows = 128;
  static constexpr bool kWeighted = std::is_same_v<Entry, WeightedEntry>;

  template <class BucketOf>
  void group(const RankedRows& rows, size_t begin, size_t end, const BucketOf& bucketOf) {
    const size_t size = end - begin;
    const size_t chunk = begin / kChunkRows;
    Buffer<uint8_t> marks(size);
    rows.mark(begin, marks);
    const double* scores = rows.scores.data() + begin * rows.width + rows.column;
    const size_t width = rows.width;
    Buffer<uint32_t> groups(size);
    bool anyNaN = false;
    for (size_t i = 0; i < size; ++i) {
      anyNaN |= std::isnan(scores[i * width]);
      groups[i] = 2 * bucketOf(keyOf(scores[i * width])) + marks[i];
    }
    if (anyNaN) refuseNaN(rows.scores, width);
    uint32_t* edges = &edges_[chunk * (2 * count_ + 1)];
    Buffer<uint32_t> ranks(size);
    rankWithinPlaces(groups, edges + 1, ranks.data());
    double* weights = &weights_[chunk * 2 * count_];
    if constexpr (!kWeighted) std::copy_n(edges + 1, 2 * count_, weights);
    std::partial_sum(edges, edges + 2 * count_ + 1, edges);
    Entry* entries = entries_.data() + begin;
    locateThenUse(
        size, [&](size_t i) { return edges[groups[i]] + ranks[i]; },
        [&](size_t i, size_t place) {
          entries[place].key = keyOf(scores[i * width]);
          if constexpr (kWeighted)
            weights[groups[i]] += entries[place].weight = rows.weights[begin + i];
        });
  }

  size_t count_;
  size_t chunks_;
  Buffer<Entry> entries_;
  Buffer<uint32_t> edges_;
  Buffer<double> weights_;
};

}  // namespace foldrace::metrics
