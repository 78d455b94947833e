#include "learners/boosting/gradients.h"

#include <utility>

#include "simd/elementary.h"

namespace foldrace::trees::FOLDRACE_PATH {
namespace {

using namespace foldrace::FOLDRACE_PATH;

constexpr size_t kBlock = 256;

// Rounds towards zero. Values that are `kSmall` lie within 2^51 of it.
template <bool kSmall>
FOLDRACE_INLINE Int64s toIntegers(Doubles values) {
#if defined(__AVX2__) && !defined(__AVX512F__)
  // AVX2 has no such instruction. What is small enough is read from a double's low bits.
  const auto lowBits = [](Doubles small) {
    return bitCast<Uint64s>(small + kRounder) - bitCast<uint64_t>(kRounder);
  };
  const Doubles whole = _mm256_round_pd(values, _MM_FROUND_TO_ZERO | _MM_FROUND_NO_EXC);
  if constexpr (kSmall) return bitCast<Int64s>(lowBits(whole));
  const Doubles high = whole * 0x1p-32 + kRounder;
  return bitCast<Int64s>((bitCast<Uint64s>(high) << 32) +
                         lowBits(whole - (high - kRounder) * 0x1p32));
#else
  return __builtin_convertvector(values, Int64s);
#endif
}

template <size_t kFrom, size_t... kLane>
FOLDRACE_INLINE Int64s interleave(Int64s a, Int64s b, std::index_sequence<kLane...>) {
  return __builtin_shufflevector(a, b, (kFrom + kLane / 2 + kLane % 2 * kWidth)...);
}

// derive(i, left, gradient, hessian) gives a vector of rows' unweighted derivatives. With `kPlain`
// there are no weights, and scaled gradients are small.
template <bool kPlain, class Derive>
FOLDRACE_INLINE void writeCells(const double* weights, size_t rows, FixedPoint fixed, Cell* out,
                                const Derive& derive) {
  eachVector(rows, [&](size_t i, ptrdiff_t left, size_t) {
    Doubles gradient;
    Doubles hessian;
    derive(i, left, gradient, hessian);
    if (!kPlain && weights != nullptr) {
      gradient *= loadSome(weights + i, left);
      hessian *= loadSome(weights + i, left);
    }
    const Int64s sums = toIntegers<kPlain>(gradient * fixed.sumScale);
    const Int64s packed = toIntegers<true>(greater(hessian * fixed.weightScale + 0.5, splat(1)))
                              << fixed.countBits |
                          1;
    if (left < static_cast<ptrdiff_t>(kWidth)) [[unlikely]] {
      for (ptrdiff_t lane = 0; lane < left; ++lane) out[i + lane] = {sums[lane], packed[lane]};
      return;
    }
    constexpr auto kLanes = std::make_index_sequence<kWidth>();
    store(out + i, interleave<0>(sums, packed, kLanes));
    store(out + i + kWidth / 2, interleave<kWidth / 2>(sums, packed, kLanes));
  });
}

void squaredError(const double* scores, const double* targets, const double* weights, size_t rows,
                  const FixedPoint& fixed, Cell* out) {
  writeCells<false>(weights, rows, fixed, out,
                    [&](size_t i, ptrdiff_t left, Doubles& gradient, Doubles& hessian) {
                      gradient = loadSome(scores + i, left) - loadSome(targets + i, left);
                      hessian = splat(1);
                    });
}

FOLDRACE_INLINE Int64s loadLabels(const int32_t* labels, ptrdiff_t count) {
  using Labels = int32_t __attribute__((vector_size(kVectorBytes / 2)));
  Labels loaded = {};
  if (count >= static_cast<ptrdiff_t>(kWidth)) [[likely]] {
    loaded = load<Labels>(labels);
  } else {
    for (ptrdiff_t i = 0; i < count; ++i) loaded[i] = labels[i];
  }
#if defined(__AVX2__) && !defined(__AVX512F__)
  return bitCast<Int64s>(_mm256_cvtepi32_epi64(bitCast<__m128i>(loaded)));
#else
  return __builtin_convertvector(loaded, Int64s);
#endif
}

template <bool kLogOdds, bool kPlain>
void logLossOf(const double* predictions, const int32_t* labels, int32_t label,
               const double* weights, size_t rows, const FixedPoint& fixed, Cell* out) {
  alignas(64) double odds[kBlock];
  for (size_t first = 0; first < rows; first += kBlock) {
    const size_t size = lesser(kBlock, rows - first);
    const double* block = predictions + first;
    // In a loop of their own, more of the exponentials' long chains overlap.
    eachVector(kLogOdds ? size : 0, [&](size_t i, ptrdiff_t left, size_t) {
      store(odds + i, lesserOdds(loadSome(block + i, left)));
    });
    writeCells<kPlain>(weights != nullptr ? weights + first : nullptr, size, fixed, out + first,
                       [&](size_t i, ptrdiff_t left, Doubles& gradient, Doubles& hessian) {
                         const Doubles predicted = loadSome(block + i, left);
                         const Sigmoid p = kLogOdds ? sigmoid(predicted, load(odds + i))
                                                    : Sigmoid{predicted, 1.0 - predicted};
                         gradient = loadLabels(labels + first + i, left) == label ? -p.negative
                                                                                  : p.positive;
                         hessian = p.positive * p.negative;
                       });
  }
}

void logLoss(const double* predictions, bool areLogOdds, const int32_t* labels, int32_t label,
             const double* weights, size_t rows, const FixedPoint& fixed, Cell* out) {
  const auto plain = areLogOdds ? logLossOf<true, true> : logLossOf<false, true>;
  const auto general = areLogOdds ? logLossOf<true, false> : logLossOf<false, false>;
  (weights == nullptr && fixed.sumScale <= 0x1p50 ? plain : general)(predictions, labels, label,
                                                                     weights, rows, fixed, out);
}

}  // namespace

const GradientKernels gradientKernels = {squaredError, logLoss};

}  // namespace foldrace::trees::FOLDRACE_PATH
