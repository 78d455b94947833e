#include "metrics/rank_sum.h"

#include <atomic>
#include <cmath>
#include <numeric>

#include "metrics/buckets.h"
#include "metrics/rank_table.h"

namespace foldrace::metrics {
namespace {

constexpr size_t kChunkRows = 1 << 16;
constexpr size_t kLeastRows = 2 * kChunkRows;
// This takes 20 bytes for a row of the rarer class, and a sweep 8 for every row: so at most half.
constexpr size_t kLeastImbalance = 5;

// Calls visit(scores) for the rows of one class from `begin` to `end`, a block at a time.
template <class Visit>
void forScoresOf(const RankedRows& rows, bool positive, size_t begin, size_t end,
                 const Visit& visit) {
  constexpr size_t kBlockRows = RankKernels::kMostScores;
  Buffer<uint8_t> marks(end - begin);
  rows.mark(begin, marks);
  double block[kBlockRows];
  for (size_t row = begin; row < end; row += kBlockRows) {
    bool anyNaN = false;
    const size_t count = rankKernels().select(&rows.scores[row * rows.width + rows.column],
                                              rows.width, &marks[row - begin], positive,
                                              std::min(kBlockRows, end - row), block, anyNaN);
    if (anyNaN) refuseNaN(rows.scores, rows.width);
    visit(std::span<const double>(block, count));
  }
}

// The number of positives before each chunk of rows, and then in all.
std::vector<size_t> countPositives(Context& context, const RankedRows& rows) {
  std::vector<size_t> before((rows.size() + kChunkRows - 1) / kChunkRows + 1);
  context.parallelRanges(rows.size(), kChunkRows, [&](size_t begin, size_t end) {
    Buffer<uint8_t> marks(end - begin);
    rows.mark(begin, marks);
    before[begin / kChunkRows + 1] = std::accumulate(marks.begin(), marks.end(), uint32_t{0});
  });
  std::partial_sum(before.begin(), before.end(), before.begin());
  return before;
}

void sortDescending(Context& context, std::span<double> scores) {
  const RankedRows rows{[](size_t, auto marks) { std::ranges::fill(marks, 0); }, scores, {}};
  const Buckets<UnitEntry> buckets(context, rows);
  std::vector<size_t> before(buckets.count() + 1);
  for (size_t bucket = 0; bucket < buckets.count(); ++bucket)
    before[bucket + 1] = before[bucket] + buckets.size(bucket, false);
  context.parallelFor(buckets.count(), [&](size_t bucket) {
    std::ranges::transform(buckets.sorted(bucket, false), scores.data() + before[bucket],
                           [](UnitEntry entry) { return scoreOf(entry.key); });
  });
}

}  // namespace

std::optional<double> aucByRankSum(Context& context, const RankedRows& rows) {
  if (!rows.weights.empty() || rows.size() < kLeastRows || !RankTable::tellsApart(rows)) return {};
  const std::vector<size_t> positivesBefore = countPositives(context, rows);
  const size_t positives = positivesBefore.back();
  const size_t negatives = rows.size() - positives;
  const size_t few = std::min(positives, negatives);
  if (few == 0 || few > rows.size() / kLeastImbalance) return {};
  const bool rarer = positives <= negatives;

  Buffer<double> sorted(few);
  context.parallelRanges(rows.size(), kChunkRows, [&](size_t begin, size_t end) {
    const size_t before = positivesBefore[begin / kChunkRows];
    double* next = sorted.data() + (rarer ? before : begin - before);
    forScoresOf(rows, rarer, begin, end,
                [&](auto scores) { next = std::ranges::copy(scores, next).out; });
  });
  sortDescending(context, sorted);

  const RankTable table(context, sorted);
  if (table.isCrowded()) return {};
  std::atomic<uint64_t> rarerAbove{0};
  context.parallelRanges(rows.size(), kChunkRows, [&](size_t begin, size_t end) {
    uint64_t sum = 0;
    forScoresOf(rows, !rarer, begin, end, [&](auto scores) { sum += table.doubledRanks(scores); });
    rarerAbove += sum;
  });
  const uint64_t doubledPairs = 2 * uint64_t{positives} * negatives;
  const uint64_t inOrder = rarer ? rarerAbove.load() : doubledPairs - rarerAbove;
  return static_cast<double>(inOrder) / static_cast<double>(doubledPairs);
}

}  // namespace foldrace::metrics
