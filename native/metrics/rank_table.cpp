#include "metrics/rank_table.h"

#include <algorithm>
#include <vector>

#include "metrics/buckets.h"

namespace foldrace::metrics {
namespace {

// A cell and a step fit 32 bits together, and a CellMap's fixed point has room for this many.
constexpr size_t kMostCells = size_t{1} << 23;

// The scores that are looked up may be most common where the sorted ones are rare or absent. So the
// map is also given both tails whole, and some room beyond them.
CellMap mapOf(std::span<const double> sorted, size_t cells) {
  constexpr size_t kSampleSize = 1 << 14;
  constexpr size_t kTail = 128;
  std::vector<UnitEntry> sample;
  const size_t stride = sorted.size() / kSampleSize + 1;
  for (size_t i = 0; i < sorted.size();
       i += i < kTail || i + kTail + stride > sorted.size() ? 1 : stride)
    sample.push_back({keyOf(sorted[i])});
  const uint64_t first = keyOf(sorted.front());
  const uint64_t last = keyOf(sorted.back());
  const uint64_t room = (last - first) / 256;
  sample.push_back({first - std::min(room, first)});
  sample.push_back({last + std::min(room, UINT64_MAX - last)});
  return {std::span<const UnitEntry>(sample), cells};
}

}  // namespace

bool RankTable::tellsApart(const RankedRows& rows) {
  constexpr size_t kSampleSize = 2048;
  constexpr size_t kMostAlike = kSampleSize / 128;
  const std::vector<UnitEntry> sample = sampleKeys(rows, kSampleSize);
  // One step in 512 is taken by chance, so two keys or so are expected to share one.
  const CellMap map(std::span<const UnitEntry>{sample}, 4 * kSampleSize);
  std::vector<size_t> places;
  places.reserve(kSampleSize);
  for (const UnitEntry entry : sample) places.push_back(map.locate<RankCell::kStepBits>(entry.key));
  std::ranges::sort(places);
  return std::ranges::unique(places).size() <= kMostAlike;
}

RankTable::RankTable(Context& context, std::span<const double> sorted)
    : sorted_(sorted),
      cells_(std::min(sorted.size() / 2 + 1, kMostCells) + 1),
      map_(mapOf(sorted, cells_.size() - 1)) {
  context.parallelRanges(cells_.size(), 1 << 14,
                         [&](size_t begin, size_t end) { fill(begin, end); });
}

void RankTable::fill(size_t begin, size_t end) {
  const auto firstFrom = [&](size_t cell) -> uint32_t {
    const auto cellOf = [&](double score) { return map_(keyOf(score)); };
    return std::ranges::lower_bound(sorted_, cell, {}, cellOf) - sorted_.begin();
  };
  const uint32_t first = firstFrom(begin);
  const std::span<RankCell> cells(cells_.data() + begin, end - begin);
  std::ranges::fill(cells, RankCell{0, RankCell::kLastStep * RankCell::kEachByte});
  // Backwards, so that the steps which are pushed out of a full cell are its last ones.
  for (size_t i = firstFrom(end); i > first; --i) {
    const uint32_t place = map_.locate<RankCell::kStepBits>(keyOf(sorted_[i - 1]));
    RankCell& cell = cells_[place >> RankCell::kStepBits];
    cell = {cell.before + 1, cell.steps << 8 | (place & RankCell::kLastStep)};
  }
  uint32_t before = first;
  for (RankCell& cell : cells) before += std::exchange(cell.before, before);
}

bool RankTable::isCrowded() const {
  constexpr size_t kProbes = 64;
  constexpr size_t kMostInCell = 64;
  size_t crowded = 0;
  for (size_t probe = 0; probe < kProbes; ++probe) {
    const size_t cell = map_(keyOf(sorted_[probe * sorted_.size() / kProbes]));
    crowded += size_t{cells_[cell + 1].before - cells_[cell].before > kMostInCell};
  }
  return crowded > kProbes / 8;
}

uint64_t RankTable::doubledRanks(std::span<const double> scores) const {
  uint64_t least = 0;
  OpenRank open[RankKernels::kMostScores];
  const size_t opened =
      rankKernels().lookUp(map_, cells_.data(), scores.data(), scores.size(), least, open);
  uint64_t sum = 2 * least;
  // One search counts the higher scores, and its twin the equal ones too.
  Search searches[2 * RankKernels::kMostScores];
  size_t count = 0;
  for (const auto [index, cell, first] : std::span(open, opened)) {
    const uint64_t key = keyOf(scores[index]);
    const uint32_t left = cells_[cell + 1].before - first;
    if (left == 0) continue;
    __builtin_prefetch(&sorted_[first + left / 2]);
    sum -= 2 * uint64_t{first};
    searches[count++] = {key, first, left};
    searches[count++] = {key + 1, first, left};
  }
  return sum + sumOfRanks({searches, count});
}

// Binary searches that take their steps in turn, so that they wait for memory together.
uint64_t RankTable::sumOfRanks(std::span<Search> searches) const {
  uint64_t sum = 0;
  while (!searches.empty()) {
    size_t unfinished = 0;
    for (Search search : searches) {
      const uint32_t half = search.count / 2;
      const bool higher = keyOf(sorted_[search.first + half]) < search.key;
      search.first += (search.count - half) * uint32_t{higher};
      search.count = half;
      sum += uint64_t{search.first} * uint64_t{half == 0};
      searches[unfinished] = search;
      unfinished += size_t{half > 0};
    }
    searches = searches.first(unfinished);
  }
  return sum;
}

}  // namespace foldrace::metrics
