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

// derive(i, left, gradient, hessian) gives a vector of rows' unweighted derivatives.
template <class Derive>
FOLDRACE_INLINE void writeCells(const double* weights, size_t rows, FixedPoint fixed, Cell* out,
                                const Derive& derive) {
  eachVector(rows, [&](size_t i, ptrdiff_t left, size_t) {
    Doubles gradient;
    Doubles hessian;
    derive(i, left, gradient, hessian);
    if (weights != nullptr) {
      gradient *= loadSome(weights + i, left);
      hessian *= loadSome(weights + i, left);
    }
    const Int64s sums = toIntegers<false>(gradient * fixed.sumScale);
    const Int64s packed = toIntegers<true>(greater(hessian * fixed.weightScale + 0.5, splat(1)))
                              << fixed.countBits |
                          1;
    if (left < static_cast<ptrdiff_t>(kWidth)) [[unlikely]] {
      for (ptrdiff_t lane = 0; lane < left; ++lane) out[i + lane] = {sums[lane], packed[lane]};
      return;
    }
    store(out + i, interleave<0>(sums, packed));
    store(out + i + kWidth / 2, interleave<1>(sums, packed));
  });
}

void squaredError(const double* scores, const double* targets, const double* weights, size_t rows,
                  const FixedPoint& fixed, Cell* out) {
  writeCells(weights, rows, fixed, out,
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
  writeCells(weights, rows, fixed, out, derive);
}

template <size_t... kLane>
FOLDRACE_INLINE Floats toFloats(Doubles low, Doubles high, std::index_sequence<kLane...>) {
  return __builtin_shufflevector(__builtin_convertvector(low, HalfFloats),
                                 __builtin_convertvector(high, HalfFloats), kLane...);
}
FOLDRACE_INLINE Floats toFloats(Doubles low, Doubles high) {
  return toFloats(low, high, std::make_index_sequence<kFloats>());
}

// Each of these takes whole vectors of rows, up to kTile.
constexpr size_t kTile = 512;

void binaryGradients(const double* scores, const int32_t* labels, size_t rows, float* out) {
  for (size_t i = 0; i < rows; i += kFloats) {
    const Int32s signs = load<Int32s>(labels + i) << 31;
    const Floats score = toFloats(load(scores + i), load(scores + i + kWidth));
    const Floats odds = decay(bitCast<Floats>(bitCast<Int32s>(score) & INT32_MAX));
    const auto isWrong = (bitCast<Int32s>(score) ^ signs) >= 0;
    const Floats miss = (isWrong ? Floats{} + 1.0F : odds) / (1.0F + odds);
    store(out + i, bitCast<Int32s>(miss) ^ signs);
  }
}

// A class at a time, since the processor fetches ahead for only a few streams.
void softmaxGradients(const double* scores, size_t outputs, size_t stride, const int32_t* labels,
                      size_t rows, float* out, size_t outStride) {
  alignas(64) double tops[kTile];
  std::memcpy(tops, scores, rows * sizeof(double));
  for (size_t k = 1; k < outputs; ++k) {
    for (size_t i = 0; i < rows; i += kWidth)
      store(tops + i, greater(load(tops + i), load(scores + k * stride + i)));
  }
  alignas(64) float totals[kTile] = {};
  alignas(64) float others[kTile] = {};  // summed apart, so that 1 - p keeps its digits
  for (size_t k = 0; k < outputs; ++k) {
    const double* own = scores + k * stride;
    for (size_t i = 0; i < rows; i += kFloats) {
      const Floats odds = decay(toFloats(load(tops + i) - load(own + i),
                                         load(tops + i + kWidth) - load(own + i + kWidth)));
      const auto isLabel = load<Int32s>(labels + i) == static_cast<int32_t>(k);
      store(out + k * outStride + i, odds);
      store(totals + i, load<Floats>(totals + i) + odds);
      store(others + i, load<Floats>(others + i) + (isLabel ? Floats{} : odds));
    }
  }
  for (size_t i = 0; i < rows; ++i) totals[i] = 1 / totals[i];
  for (size_t k = 0; k < outputs; ++k) {
    for (size_t i = 0; i < rows; ++i) out[k * outStride + i] *= totals[i];
  }
  for (size_t i = 0; i < rows; ++i) out[labels[i] * outStride + i] = -others[i] * totals[i];
}

void logLossGradients(const double* scores, size_t outputs, size_t stride, const int32_t* labels,
                      size_t rows, float* out, size_t outStride) {
  const auto takeTile = [&](const double* from, size_t fromStride, const int32_t* own, size_t size,
                            float* to) {
    if (outputs == 1) return binaryGradients(from, own, size, to);
    softmaxGradients(from, outputs, fromStride, own, size, to, outStride);
  };
  const size_t whole = rows / kFloats * kFloats;
  for (size_t i = 0; i < whole; i += kTile)
    takeTile(scores + i, stride, labels + i, lesser(kTile, whole - i), out + i);
  if (whole == rows) return;
  std::vector<double> lastScores(outputs * kFloats);
  int32_t lastLabels[kFloats] = {};
  for (size_t row = whole; row < rows; ++row) {
    lastLabels[row - whole] = labels[row];
    for (size_t k = 0; k < outputs; ++k)
      lastScores[k * kFloats + row - whole] = scores[k * stride + row];
  }
  takeTile(lastScores.data(), kFloats, lastLabels, kFloats, out + whole);
}

}  // namespace

const GradientKernels gradientKernels = {logLossGradients, logLoss, squaredError};

}  // namespace foldrace::trees::FOLDRACE_PATH
