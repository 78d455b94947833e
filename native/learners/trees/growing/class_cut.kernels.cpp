#include "learners/trees/growing/class_cut.h"

#include "learners/trees/growing/cut_score.h"

namespace foldrace::trees::FOLDRACE_PATH {
namespace {

// With `kClasses` known, the sums stay in registers.
template <size_t kClasses>
Cut bestCutOf(const ClassHistogram& histogram, size_t from, size_t to, bool missingLeft,
              const Cell& start, const Cell& total, const CutLimits& limits, int64_t* room) {
  const auto [cells, bins, sums, givenClasses, totals] = histogram;
  const size_t classes = kClasses > 0 ? kClasses : givenClasses;
  Int64s few[kClasses / kWidth + 1];
  const auto leftAt = [&](size_t k) -> void* {
    if constexpr (kClasses > 0) return &few[k / kWidth];
    return room + k;
  };
  const auto addBin = [&](size_t bin, size_t k) {
    const Int64s left = load<Int64s>(leftAt(k)) + load<Int64s>(sums + bin * classes + k);
    store(leftAt(k), left);
    return left;
  };
  for (size_t k = 0; k < classes; k += kWidth) {
    store(leftAt(k), missingLeft ? load<Int64s>(sums + k) : Int64s{});
    for (size_t i = 0; i < from; ++i) addBin(bins[i], k);
  }

  const int countBits = limits.countBits;
  const int64_t countMask = (int64_t{1} << countBits) - 1;
  const int64_t mostCount = (total.weightAndCount & countMask) - limits.minCount;
  const double weight = toReal(weightIn(total.weightAndCount, countBits));
  int64_t packed = start.weightAndCount;
  int64_t bestPacked = 0;
  size_t position = 0;
  double best = -1;
  for (size_t i = from; i < to; ++i) {
    packed += cells[i].weightAndCount;
    const double leftWeight = toReal(weightIn(packed, countBits));
    LaneSum squares;
    for (size_t first = 0; first < classes; first += LaneSum::kLanes) {
      FOLDRACE_UNROLL
      for (size_t part = 0; part < LaneSum::kParts; ++part) {
        const size_t k = first + part * kWidth;
        const Doubles contrast = weightToReal(weightIn(addBin(bins[i], k), countBits)) * weight -
                                 load(totals + k) * leftWeight;
        squares.part[part] += contrast * contrast;
      }
    }
    const int64_t count = packed & countMask;
    if (count > mostCount) break;
    if (count < limits.minCount) continue;
    const double score = squares.total() / (leftWeight * (weight - leftWeight));
    const int64_t wins = -static_cast<int64_t>(score > best);
    position += (i - position) & static_cast<size_t>(wins);
    bestPacked += (packed - bestPacked) & wins;
    best = greater(score, best);
  }
  return {best, position, {0, bestPacked}};
}

Cut bestCut(const ClassHistogram& histogram, size_t from, size_t to, bool missingLeft,
            const Cell& start, const Cell& total, const CutLimits& limits, int64_t* left) {
  const auto cut = histogram.classes == LaneSum::kLanes ? bestCutOf<LaneSum::kLanes> : bestCutOf<0>;
  return cut(histogram, from, to, missingLeft, start, total, limits, left);
}

}  // namespace

const ClassCutKernels classCutKernels = {bestCut};

}  // namespace foldrace::trees::FOLDRACE_PATH
