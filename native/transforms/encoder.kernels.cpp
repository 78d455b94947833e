#include "transforms/encoder.h"

#include "simd/vector.h"

namespace foldrace::FOLDRACE_PATH {
namespace {

constexpr double kInfinity = __builtin_inf();

// Halving first keeps the difference of two huge values finite.
FOLDRACE_INLINE Doubles scaled(Doubles x, const Encoder::Column& column) {
  return (x * 0.5 - column.offset * 0.5) * column.factor * 2.0;
}

FOLDRACE_INLINE Doubles encoded(Doubles x, const Encoder::Column& column) {
  const Doubles substitute = x > 0   ? splat(column.highest)
                             : x < 0 ? splat(column.lowest)
                                     : splat(column.fill);
  const Doubles value = scaled(magnitude(x) < kInfinity ? x : substitute, column);
  return lesser(greater(value, splat(-Encoder::kLargest)), splat(Encoder::kLargest));
}

// Whether `scaled` gave what `encoded` would have, from the sum of its values' sizes.
FOLDRACE_INLINE bool wasPlain(Doubles sizes) {
  double total = 0;
  for (size_t lane = 0; lane < kWidth; ++lane) total += sizes[lane];
  return total <= Encoder::kLargest;
}

ColumnSummary summarize(const double* values, size_t count) {
  Doubles lowest = splat(kInfinity);
  Doubles highest = splat(-kInfinity);
  Int64s finite = {};
  eachVector(count, [&](size_t i, ptrdiff_t left, size_t) {
    const Doubles x = loadSome(values + i, left, kInfinity);
    const auto isFinite = magnitude(x) < kInfinity;
    lowest = lesser(lowest, isFinite ? x : splat(kInfinity));
    highest = greater(highest, isFinite ? x : splat(-kInfinity));
    finite -= isFinite;
  });
  ColumnSummary summary{kInfinity, -kInfinity, 0};
  for (size_t lane = 0; lane < kWidth; ++lane) {
    // Adding zero makes -0 and 0 the same, whichever lane held them.
    summary.lowest = lesser(summary.lowest, lowest[lane] + 0.0);
    summary.highest = greater(summary.highest, highest[lane] + 0.0);
    summary.finite += static_cast<size_t>(finite[lane]);
  }
  return summary;
}

template <bool kPlain>
bool addMoments(const double* values, const double* weights, size_t count, Encoder::Column column,
                double* sums) {
  LaneSum first;
  LaneSum second;
  Doubles sizes = {};
  eachVector(count, [&](size_t i, ptrdiff_t left, size_t part) {
    const Doubles x = loadSome(values + i, left, column.offset);
    const Doubles d = kPlain ? scaled(x, column) : encoded(x, column);
    const Doubles weighted = weights != nullptr ? d * loadSome(weights + i, left) : d;
    first.part[part] += weighted;
    second.part[part] += weighted * d;
    sizes += magnitude(d);
  });
  if (kPlain && !wasPlain(sizes)) return false;
  sums[0] += first.total();
  sums[1] += second.total();
  return true;
}

void moments(const double* values, const double* weights, size_t count, bool hasMissing,
             const Encoder::Column& column, double* sums) {
  if (hasMissing || !addMoments<true>(values, weights, count, column, sums))
    addMoments<false>(values, weights, count, column, sums);
}

// A whole panel's column, on the guess that it has nothing to fill or bound.
template <bool kUncached>
FOLDRACE_INLINE bool encodePlain(const double* values, const Encoder::Column& column, double* out) {
  Doubles sizes[2] = {};
  FOLDRACE_UNROLL
  for (size_t row = 0; row < kPanelRows; row += kWidth) {
    if (row % 8 == 0) __builtin_prefetch(values + row + 2 * kPanelRows, 0, 2);
    const Doubles some = scaled(load(values + row), column);
    sizes[row / kWidth % 2] += magnitude(some);
    kUncached ? storeUncached(out + row, some) : store(out + row, some);
  }
  return wasPlain(sizes[0] + sizes[1]);
}

template <bool kUncached>
void encode(const double* values, size_t count, const Encoder::Column& given, double* out,
            size_t panelStep) {
  const Encoder::Column column = given;
  size_t first = 0;
  for (; first + kPanelRows <= count && encodePlain<kUncached>(values + first, column, out);
       first += kPanelRows)
    out += panelStep;
  if constexpr (kUncached) finishUncachedStores();
  for (; first < count; first += kPanelRows, out += panelStep) {
    for (size_t row = 0; row < kPanelRows; row += kWidth) {
      const size_t i = first + row;
      __builtin_prefetch(values + i + 2 * kPanelRows, 0, 2);
      store(out + row, i < count ? encoded(loadSome(values + i, static_cast<ptrdiff_t>(count - i),
                                                    column.offset),
                                           column)
                                 : Doubles{});
    }
  }
}

}  // namespace

const EncoderKernels encoderKernels = {summarize, moments, encode<false>, encode<true>};

}  // namespace foldrace::FOLDRACE_PATH
