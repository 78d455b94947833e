#include "learners/boosting/gradients.h"

#include <utility>
#include <vector>

#include "simd/elementary.h"

namespace foldrace::trees::FOLDRACE_PATH {
namespace {

using namespace foldrace::FOLDRACE_PATH;

using HalfFloats = float __attribute__((vector_size(kVectorBytes / 2)));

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

void logLoss(const float* gradients, const double* weights, size_t rows, const FixedPoint& fixed,
             Cell* out) {
  const auto derive = [&](size_t i, ptrdiff_t, Doubles& gradient, Doubles& hessian) {
#if defined(__AVX2__) && !defined(__AVX512F__)
    gradient = _mm256_cvtps_pd(load<__m128>(gradients + i));
#else
    gradient = __builtin_convertvector(load<HalfFloats>(gradients + i), Doubles);
#endif
    // Its size is p or 1 - p.
    hessian = magnitude(gradient) * (1.0 - magnitude(gradient));
  };
  if (weights == nullptr && fixed.sumScale <= 0x1p50)
    return writeCells<true>(nullptr, rows, fixed, out, derive);
  writeCells<false>(weights, rows, fixed, out, derive);
}

template <size_t... kLane>
FOLDRACE_INLINE Floats toFloats(Doubles low, Doubles high, std::index_sequence<kLane...>) {
  return __builtin_shufflevector(__builtin_convertvector(low, HalfFloats),
                                 __builtin_convertvector(high, HalfFloats), kLane...);
}
FOLDRACE_INLINE Floats toFloats(Doubles low, Doubles high) {
  return toFloats(low, high, std::make_index_sequence<kFloats>());
}

// Each of these takes one vector of rows.
FOLDRACE_INLINE void binaryGradients(const double* scores, Int32s labels, float* out) {
  const Int32s signs = labels << 31;
  const auto against =
      bitCast<Floats>(bitCast<Int32s>(toFloats(load(scores), load(scores + kWidth))) ^ signs);
  const Floats odds = decay(bitCast<Floats>(bitCast<Int32s>(against) & INT32_MAX));
  const Floats miss = (against >= 0.0F ? Floats{} + 1.0F : odds) / (1.0F + odds);
  store(out, bitCast<Int32s>(miss) ^ signs);
}

FOLDRACE_INLINE void softmaxGradients(const double* scores, size_t outputs, size_t stride,
                                      Int32s labels, float* out, size_t outStride) {
  Doubles lowTop = load(scores);
  Doubles highTop = load(scores + kWidth);
  for (size_t k = 1; k < outputs; ++k) {
    lowTop = greater(lowTop, load(scores + k * stride));
    highTop = greater(highTop, load(scores + k * stride + kWidth));
  }
  Floats total = {};
  Floats others = {};  // summed apart, so that 1 - p keeps its digits
  Int32s label = {};
  for (size_t k = 0; k < outputs; ++k, label += 1) {
    const double* own = scores + k * stride;
    const Floats odds = decay(toFloats(lowTop - load(own), highTop - load(own + kWidth)));
    store(out + k * outStride, odds);
    total += odds;
    others += labels == label ? Floats{} : odds;
  }
  label = Int32s{};
  for (size_t k = 0; k < outputs; ++k, label += 1) {
    float* own = out + k * outStride;
    store(own, (labels == label ? -others : load<Floats>(own)) / total);
  }
}

void logLossGradients(const double* scores, size_t outputs, size_t stride, const int32_t* labels,
                      size_t rows, float* out, size_t outStride) {
  const auto takeVector = [&](const double* from, size_t fromStride, Int32s own, float* to)
                              __attribute__((always_inline)) {
                                if (outputs == 1) return binaryGradients(from, own, to);
                                softmaxGradients(from, outputs, fromStride, own, to, outStride);
                              };
  size_t i = 0;
  for (; i + kFloats <= rows; i += kFloats)
    takeVector(scores + i, stride, load<Int32s>(labels + i), out + i);
  if (i == rows) return;
  std::vector<double> lastScores(outputs * kFloats);
  Int32s lastLabels = {};
  for (size_t lane = 0; i + lane < rows; ++lane) {
    lastLabels[lane] = labels[i + lane];
    for (size_t k = 0; k < outputs; ++k)
      lastScores[k * kFloats + lane] = scores[k * stride + i + lane];
  }
  takeVector(lastScores.data(), kFloats, lastLabels, out + i);
}

}  // namespace

const GradientKernels gradientKernels = {logLossGradients, logLoss, squaredError};

}  // namespace foldrace::trees::FOLDRACE_PATH
