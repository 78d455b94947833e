#include "learners/boosting/gradients.h"

#include "simd/elementary.h"

namespace foldrace::trees::FOLDRACE_PATH {
namespace {

using namespace foldrace::FOLDRACE_PATH;

constexpr size_t kBlock = 256;

// Rounds towards zero.
FOLDRACE_INLINE Int64s toIntegers(Doubles values) {
#if defined(__AVX2__) && !defined(__AVX512F__)
  // AVX2 has no such instruction. Each half is small enough to be read from a double's low bits.
  const Doubles whole = _mm256_round_pd(values, _MM_FROUND_TO_ZERO | _MM_FROUND_NO_EXC);
  const Doubles high = whole * 0x1p-32 + kRounder;
  const Doubles low = (whole - (high - kRounder) * 0x1p32) + kRounder;
  return bitCast<Int64s>((bitCast<Uint64s>(high) << 32) +
                         (bitCast<Uint64s>(low) - bitCast<uint64_t>(kRounder)));
#else
  return __builtin_convertvector(values, Int64s);
#endif
}

// derive(i, left, gradient, hessian) gives a vector of rows' unweighted derivatives.
template <class Derive>
FOLDRACE_INLINE void writeCells(const double* weights, size_t rows, FixedPoint fixed, Cell* out,
                                const Derive& derive) {
  alignas(64) int64_t sums[kBlock];
  alignas(64) int64_t packed[kBlock];
  for (size_t first = 0; first < rows; first += kBlock) {
    const size_t size = lesser(kBlock, rows - first);
    eachVector(size, [&](size_t i, ptrdiff_t left, size_t) {
      __builtin_prefetch(out + first + i, 1);
      Doubles gradient;
      Doubles hessian;
      derive(first + i, left, gradient, hessian);
      const Doubles weight = weights != nullptr ? loadSome(weights + first + i, left) : splat(1);
      store(sums + i, toIntegers(gradient * weight * fixed.sumScale));
      const Int64s whole =
          toIntegers(greater(hessian * weight * fixed.weightScale + 0.5, splat(1)));
      store(packed + i, whole << fixed.countBits | 1);
    });
    for (size_t i = 0; i < size; ++i) out[first + i] = {sums[i], packed[i]};
  }
}

void squaredError(const double* scores, const double* targets, const double* weights, size_t rows,
                  const FixedPoint& fixed, Cell* out) {
  writeCells(weights, rows, fixed, out,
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
  return __builtin_convertvector(loaded, Int64s);
}

void logLoss(const double* predictions, bool areLogOdds, const int32_t* labels, int32_t label,
             const double* weights, size_t rows, const FixedPoint& fixed, Cell* out) {
  alignas(64) double odds[kBlock];
  for (size_t first = 0; first < rows; first += kBlock) {
    const size_t size = lesser(kBlock, rows - first);
    const double* block = predictions + first;
    // In a loop of their own, more of the exponentials' long chains overlap.
    eachVector(areLogOdds ? size : 0, [&](size_t i, ptrdiff_t left, size_t) {
      store(odds + i, lesserOdds(loadSome(block + i, left)));
    });
    writeCells(weights != nullptr ? weights + first : nullptr, size, fixed, out + first,
               [&](size_t i, ptrdiff_t left, Doubles& gradient, Doubles& hessian) {
                 const Doubles predicted = loadSome(block + i, left);
                 const Sigmoid p = areLogOdds ? sigmoid(predicted, load(odds + i))
                                              : Sigmoid{predicted, 1.0 - predicted};
                 gradient =
                     loadLabels(labels + first + i, left) == label ? -p.negative : p.positive;
                 hessian = p.positive * p.negative;
               });
  }
}

}  // namespace

const GradientKernels gradientKernels = {squaredError, logLoss};

}  // namespace foldrace::trees::FOLDRACE_PATH
