#include "learners/boosting/gradients.h"

#include <cmath>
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
    store(out + i, interleave<0>(sums, packed));
    store(out + i + kWidth / 2, interleave<1>(sums, packed));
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

void packedLogLoss(const float* gradients, size_t rows, const FixedPoint& fixed, PackedCell* out) {
  constexpr int32_t kOne = PackedCell::kOne;
  // Singles from 1 to 2 are 2^-23 apart, so adding 1 rounds a fraction and leaves it in the low
  // bits.
  static_assert(PackedCell::kFractionBits == 23);
  const auto stepsIn = [](float fraction) {
    return bitCast<int32_t>(fraction + 1) - bitCast<int32_t>(1.0F);
  };
  const auto hessianShare = static_cast<float>(fixed.weightScale / kOne);
  for (size_t i = 0; i < rows; ++i) {
    const float size = std::abs(gradients[i]);
    const int32_t steps = lesser(stepsIn(size), kOne - 1);
    const auto gradient = static_cast<uint32_t>(gradients[i] < 0 ? kOne - steps : kOne + steps);
    const auto hessian =
        static_cast<uint32_t>(greater(stepsIn(size * (1 - size) * hessianShare), 1));
    out[i].bits = uint64_t{1} << PackedCell::kCountShift |
                  uint64_t{gradient} << PackedCell::kGradientShift | hessian;
  }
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

const GradientKernels gradientKernels = {logLossGradients, logLoss, squaredError, packedLogLoss};

}  // namespace foldrace::trees::FOLDRACE_PATH
