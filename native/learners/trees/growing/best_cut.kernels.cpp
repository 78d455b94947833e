#include "learners/trees/growing/best_cut.h"

#include "learners/trees/growing/cut_score.h"

namespace foldrace::trees::FOLDRACE_PATH {
namespace {

using Pair = Cell::Pair;

#ifdef __AVX2__
// Calls see(first, sums, packed) with what each of a vector of cuts has on its left. Lanes past the
// end repeat the last cut, and so never come first.
template <class See>
FOLDRACE_INLINE void eachCuts(const Cell* cells, size_t count, Pair left, const See& see) {
  const auto readFrom = [&](size_t first, size_t present) __attribute__((always_inline)) {
    Pair some[kWidth];
    FOLDRACE_UNROLL
    for (size_t lane = 0; lane < kWidth; ++lane) {
      if (lane < present) left += bitCast<Pair>(cells[first + lane]);
      some[lane] = left;
    }
    Int64s sums;
    Int64s packed;
    partPairs([&](size_t lane) { return some[lane]; }, sums, packed);
    see(first, sums, packed);
  };
  size_t first = 0;
  for (; first + kWidth <= count; first += kWidth) readFrom(first, kWidth);
  if (first < count) readFrom(first, count - first);
}

Cut bestOfMany(const Cell* cells, size_t count, const Cell& start, const Cell& total,
               const CutLimits& limits, double least) {
  alignas(64) int64_t allSums[256];
  alignas(64) int64_t allPacked[256];
  Doubles bests = splat(-1);
  Int64s firsts = {};
  eachCuts(cells, count, bitCast<Pair>(start), [&](size_t first, Int64s sums, Int64s packed) {
    store(allSums + first, sums);
    store(allPacked + first, packed);
    const Doubles scores = scoreOf(sidesOf(sums, packed, total, limits), total, limits);
    firsts = scores > bests ? Int64s{} + static_cast<int64_t>(first) : firsts;
    bests = greater(scores, bests);
  });
  const double best = greatestLane(bests);
  if (best < 0 || best < least) return {};
  FOLDRACE_UNROLL
  for (size_t lane = 0; lane < kWidth; ++lane) firsts[lane] += static_cast<int64_t>(lane);
  const auto position = static_cast<size_t>(leastLane(bests == best ? firsts : Int64s{} + 256));
  return {best, position, {allSums[position], allPacked[position]}};
}
#endif

Cut scoreEach(const Cell* cells, size_t count, const Cell& givenStart, const Cell& total,
              const CutLimits& limits, double least) {
#ifdef __AVX2__
  if (count > 3) return bestOfMany(cells, count, givenStart, total, limits, least);
#endif
  Cell start = givenStart;
  int64_t sums[256];
  int64_t packed[256];
  double best = -1;
  size_t position = 0;
  for (size_t i = 0; i < count; ++i) {
    sums[i] = start.sum += cells[i].sum;
    packed[i] = start.weightAndCount += cells[i].weightAndCount;
    const double score = scoreOf(start.sum, start.weightAndCount, total, limits);
    position += (i - position) & (0 - static_cast<size_t>(score > best));
    best = greater(score, best);
  }
  return best < 0 || best < least ? Cut{} : Cut{best, position, {sums[position], packed[position]}};
}

void bestScores(const CellRun* features, size_t count, const Cell& givenTotal,
                const CutLimits& given, double* scores) {
  const Cell total = givenTotal;
  const CutLimits limits = given;
  for (size_t i = 0; i < count; ++i) {
#ifdef __AVX2__
    Doubles bests = splat(-1);
    eachCuts(features[i].cells, features[i].count, Pair{}, [&](size_t, Int64s sums, Int64s packed) {
      bests = greater(scoreOf(sidesOf(sums, packed, total, limits), total, limits), bests);
    });
    scores[i] = greatestLane(bests);
#else
    scores[i] = scoreEach(features[i].cells, features[i].count, {}, total, limits, -1).score;
#endif
  }
}

constexpr size_t kRunCuts = 8;
constexpr size_t kMostRuns = 256 / kRunCuts;

// With this added, a Cell's fields are ordered as the doubles that have their bits. Those have a
// minimum and a maximum in one instruction, which integers lack.
constexpr Pair kBias = {int64_t{1} << 62, int64_t{1} << 60};

// For each run of cuts, the least or the most of what any has on its left, with kBias.
struct Corners {
  alignas(64) int64_t sums[kMostRuns];
  alignas(64) int64_t packed[kMostRuns];

  FOLDRACE_INLINE void set(size_t run, Pair corner) {
    sums[run] = corner[0];
    packed[run] = corner[1];
  }
};

// No cut of these runs scores more. The contrast is linear in a side's sum and weight, and the
// product of the weights is concave, so corners bound both.
FOLDRACE_INLINE Doubles mostScores(const Corners& lows, const Corners& highs, size_t run,
                                   Cell total, const CutLimits& limits) {
  // Covers a sum's dropped bits, and the rounding of any product with a sum of 62 bits.
  constexpr double kSumSlack = 0x1p15;
  const auto sumOf = [&](const Corners& corners) {
    const auto top = load<Uint64s>(corners.sums + run) >> 11;
    return bitCast<Doubles>(top | bitCast<uint64_t>(0x1p63)) - (0x1p63 + 0x1p62);
  };
  const Int64s first = load<Int64s>(lows.packed + run) - kBias[1];
  const Int64s last = load<Int64s>(highs.packed + run) - kBias[1];
  const double totalWeight = toReal(weightIn(total.weightAndCount, limits.countBits));
  const double minWeight = toReal(limits.minWeight);
  const Doubles light = greater(weightToReal(weightIn(first, limits.countBits)), splat(minWeight));
  const Doubles heavy =
      lesser(weightToReal(weightIn(last, limits.countBits)), splat(totalWeight - minWeight));
  const int64_t countMask = (int64_t{1} << limits.countBits) - 1;
  const int64_t mostCount = (total.weightAndCount & countMask) - limits.minCount;
  const Int64s shortfall =
      ((last & countMask) - limits.minCount) | (mostCount - (first & countMask));

  const double both = totalWeight + 2 * limits.l2;
  const Doubles one = (light + limits.l2) * toReal(total.sum);
  const Doubles other = (heavy + limits.l2) * toReal(total.sum);
  const Doubles contrast =
      greater(sumOf(highs) * both - lesser(one, other), greater(one, other) - sumOf(lows) * both) +
      kSumSlack * both;
  const auto productAt = [&](Doubles weight) {
    return (weight + limits.l2) * ((totalWeight - weight) + limits.l2);
  };
  const Doubles most =
      contrast * contrast / lesser(productAt(light), productAt(heavy)) * (1 + 1e-9);
  return ((shortfall < 0) | (light > heavy)) ? splat(-HUGE_VAL) : most;
}

// Most runs of cuts cannot beat the best so far, which a bound shows for far less than their
// scores.
Cut bestOfRuns(const Cell* cells, size_t count, const Cell& start, const Cell& total,
               const CutLimits& limits, double least) {
  using Reals = double __attribute__((vector_size(sizeof(Pair))));
  constexpr size_t kMostAtOnce = 4;
  Corners lows;
  Corners highs;
  Pair starts[kMostRuns];
  Pair left = bitCast<Pair>(start) + kBias;
  const auto readRun = [&](size_t run, size_t size) {
    starts[run] = left;
    left += bitCast<Pair>(cells[run * kRunCuts]);
    auto low = bitCast<Reals>(left);
    auto high = low;
    FOLDRACE_UNROLL
    for (size_t i = 1; i < size; ++i) {
      left += bitCast<Pair>(cells[run * kRunCuts + i]);
      low = lesser(low, bitCast<Reals>(left));
      high = greater(high, bitCast<Reals>(left));
    }
    lows.set(run, bitCast<Pair>(low));
    highs.set(run, bitCast<Pair>(high));
  };
  size_t runs = 0;
  for (; runs < count / kRunCuts; ++runs) readRun(runs, kRunCuts);
  if (count % kRunCuts != 0) readRun(runs++, count % kRunCuts);
  for (size_t run = runs; run % kWidth != 0; ++run) {
    lows.set(run, kBias);
    highs.set(run, kBias);
  }

  alignas(64) double bounds[kMostRuns];
  Doubles highest = splat(-HUGE_VAL);
  for (size_t run = 0; run < runs; run += kWidth) {
    const Doubles some = mostScores(lows, highs, run, total, limits);
    store(bounds + run, some);
    highest = greater(highest, some);
  }
  const double most = greatestLane(highest);
  Cut best;
  for (size_t run = 0, end = 0; run < runs && most >= least; run = end) {
    end = run + 1;
    if (bounds[run] < least) continue;
    while (end < lesser(runs, run + kMostAtOnce) && bounds[end] >= least) ++end;
    const size_t first = run * kRunCuts;
    const Cut cut = scoreEach(cells + first, lesser(count, end * kRunCuts) - first,
                              bitCast<Cell>(starts[run] - kBias), total, limits, least);
    if (cut.score <= best.score) continue;
    best = {cut.score, first + cut.position, cut.left};
    least = cut.score;
  }
  return best;
}

Cut bestCut(const Cell* cells, size_t count, const Cell& start, const Cell& total,
            const CutLimits& limits, double least) {
  return count >= kFewestBoundedCuts ? bestOfRuns(cells, count, start, total, limits, least)
                                     : scoreEach(cells, count, start, total, limits, least);
}

}  // namespace

const CutKernels cutKernels = {bestCut, bestScores};

}  // namespace foldrace::trees::FOLDRACE_PATH
