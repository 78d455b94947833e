// Only one class of a bucket is sorted. Its distinct scores are the thresholds, and rows of the
// other class are counted between and onto them by table look-up.
#include "metrics/ranking.h"

#include "metrics/areas.h"
#include "metrics/buckets.h"
#include "metrics/rank_sum.h"

namespace foldrace::metrics {
namespace {

// Finds a key's slot among distinct sorted thresholds: 2i just before the i-th, 2i + 1 on it.
class SlotFinder {
 public:
  // `thresholds` is followed in memory by kProbes keys that no score has.
  static constexpr size_t kProbes = 2;

  explicit SlotFinder(std::span<const UnitEntry> thresholds)
      : thresholds_(thresholds.data()),
        firsts_(std::min(kCellsEach * thresholds.size() + kSpareCells, CellMap::kMostCells) + 1, 0),
        map_(thresholds, firsts_.size() - 1) {
    locateThenUse(
        thresholds.size(), [&](size_t i) { return map_(thresholds[i].key); },
        [&](size_t, size_t cell) { ++firsts_[cell + 1]; });
    std::partial_sum(firsts_.begin(), firsts_.end(), firsts_.begin());
  }

  template <class Entry, class Total>
  void count(std::span<const Entry> entries, Total* slots) const {
    // Short loops keep more look-ups in flight than one long one.
    constexpr size_t kBlock = 256;
    uint32_t places[kBlock];
    for (size_t begin = 0; begin < entries.size(); begin += kBlock) {
      const auto block = entries.subspan(begin, std::min(kBlock, entries.size() - begin));
      for (size_t i = 0; i < block.size(); ++i) places[i] = map_(block[i].key);
      for (size_t i = 0; i < block.size(); ++i) places[i] = slotOf(block[i].key, places[i]);
      locateThenUse(
          block.size(), [&](size_t i) { return places[i]; },
          [&](size_t i, size_t slot) { slots[slot] += static_cast<Total>(block[i].weight); });
    }
  }

 private:
  static constexpr size_t kCellsEach = 4;
  static constexpr size_t kSpareCells = 64;

  size_t slotOf(uint64_t key, size_t cell) const {
    size_t first = firsts_[cell];
    for (size_t left = firsts_[cell + 1] - first; left > kProbes; left -= left / 2) {
      first += thresholds_[first + left / 2 - 1].key < key ? left / 2 : 0;
    }
    first += size_t{thresholds_[first].key < key} + size_t{thresholds_[first + 1].key < key};
    return 2 * first + (thresholds_[first].key == key);
  }

  const UnitEntry* thresholds_;
  Buffer<uint32_t> firsts_;  // each cell's first threshold
  CellMap map_;
};

// Takes the class `side` as positive. `above` is the weight in the buckets before this one.
template <class Entry>
Areas sweepBucket(const Buckets<Entry>& buckets, size_t bucket, bool side, ByClass above,
                  double negatives) {
  using Total = std::conditional_t<std::is_same_v<Entry, UnitEntry>, uint32_t, double>;
  const Buffer<Entry> positives = buckets.sorted(bucket, side);
  if (positives.empty()) return {};
  Buffer<UnitEntry> thresholds(positives.size() + SlotFinder::kProbes);
  Buffer<Total> gains(positives.size(), 0);
  size_t last = 0;
  uint64_t previous = positives[0].key;
  for (const Entry& entry : positives) {
    last += entry.key != previous;
    thresholds[last].key = previous = entry.key;
    gains[last] += static_cast<Total>(entry.weight);
  }
  const size_t distinct = last + 1;
  std::fill_n(&thresholds[distinct], SlotFinder::kProbes, UnitEntry{UINT64_MAX});

  const SlotFinder finder({thresholds.data(), distinct});
  Buffer<Total> slots(2 * distinct + 2, 0);
  buckets.forEachPiece(bucket, !side, [&](auto piece) { finder.count(piece, slots.data()); });

  return sumAreas(distinct, gains.data(), slots.data(), above[side], above[!side], negatives);
}

template <class Entry>
void sweep(Context& context, const RankedRows& rows, bool aucOnly, Scores& scores) {
  if (rows.size() == 0) return;
  const Buckets<Entry> buckets(context, rows);
  std::vector<ByClass> above(buckets.count() + 1);
  for (size_t bucket = 0; bucket < buckets.count(); ++bucket) {
    above[bucket + 1] = {above[bucket][0] + buckets.weight(bucket, false),
                         above[bucket][1] + buckets.weight(bucket, true)};
  }
  const ByClass total = above.back();
  if (total[0] == 0 || total[1] == 0) return;
  // Precision moves at each positive, but the ROC area is symmetric: the rarer class will do.
  const bool side = !aucOnly || total[1] <= total[0];
  std::vector<Areas> parts(buckets.count());
  context.parallelFor(parts.size(), [&](size_t bucket) {
    parts[bucket] = sweepBucket(buckets, bucket, side, above[bucket], total[!side]);
  });
  const auto mean = [&](double Areas::* member) {
    double sum = 0;
    double weight = 0;
    for (const Areas& part : parts) {
      sum += part.*member;
      weight += part.weight;
    }
    return sum / weight;
  };
  const double outranked = std::min(mean(&Areas::falseAlarmRate), 1.0);
  scores[kAuc] = side ? 1 - outranked : outranked;
  if (aucOnly) return;
  scores[kAp] = mean(&Areas::precision);
  scores[kAucPr] = (scores[kAp] + mean(&Areas::earlierPrecision)) / 2;
}

}  // namespace

void scoreRanking(Context& context, const RankedRows& rows, Scores& scores, bool aucOnly) {
  if (const auto auc = aucOnly ? aucByRankSum(context, rows) : std::nullopt) {
    scores[kAuc] = *auc;
    return;
  }
  (rows.weights.empty() ? sweep<UnitEntry> : sweep<WeightedEntry>)(context, rows, aucOnly, scores);
}

void scoreOneVsRest(Context& context, const Truth& truth, std::span<const double> predictions,
                    Scores& scores) {
  const size_t width = predictions.size() / truth.labels.size();
  const auto rank = [&](size_t label, Scores& result) {
    const auto mark = markEqual(truth.labels.data(), static_cast<int32_t>(label));
    scoreRanking(context, {mark, predictions, truth.weights, width, width > 1 ? label : 0}, result);
  };
  if (truth.classes == 2) return rank(truth.positive, scores);
  std::vector<Scores> byClass(truth.classes);
  context.parallelFor(truth.classes, [&](size_t label) { rank(label, byClass[label]); });
  averageOverClasses(std::move(byClass), scores);
}

void averageOverClasses(std::vector<Scores> byClass, Scores& scores) {
  std::erase_if(byClass, [](const Scores& one) { return std::isnan(one[kAuc]); });
  if (byClass.empty()) return;
  for (const Metric metric : {kAuc, kAp, kAucPr}) {
    double sum = 0;
    for (const Scores& one : byClass) sum += one[metric];
    scores[metric] = sum / static_cast<double>(byClass.size());
  }
}

}  // namespace foldrace::metrics
