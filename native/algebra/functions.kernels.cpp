#include "algebra/functions.h"

#include "simd/elementary.h"

namespace foldrace::FOLDRACE_PATH {
namespace {

void expInPlace(double* values, size_t count) {
  eachVector(count, [&](size_t i, ptrdiff_t left, size_t) {
    storeSome(values + i, left, exponential(loadSome(values + i, left)));
  });
}

void logInPlace(double* values, size_t count) {
  eachVector(count, [&](size_t i, ptrdiff_t left, size_t) {
    storeSome(values + i, left, logarithm(loadSome(values + i, left, 1)));
  });
}

void softmax(const double* scores, size_t classes, size_t stride, size_t rows, double* out) {
  eachVector(rows, [&](size_t i, ptrdiff_t left, size_t) {
    const size_t end = i + classes * stride;
    Doubles top = loadSome(scores + i, left);
    for (size_t at = i + stride; at < end; at += stride)
      top = greater(top, loadSome(scores + at, left));
    Doubles total = {};
    for (size_t at = i; at < end; at += stride) {
      const Doubles odds = exponential(loadSome(scores + at, left) - top);
      storeSome(out + at, left, odds);
      total += odds;
    }
    const Doubles inverse = 1.0 / total;
    for (size_t at = i; at < end; at += stride)
      storeSome(out + at, left, loadSome(out + at, left) * inverse);
  });
}

void bothProbabilities(const double* logOdds, size_t rows, double* out) {
  eachVector(rows, [&](size_t i, ptrdiff_t left, size_t) {
    const Sigmoid p = sigmoid(loadSome(logOdds + i, left));
    for (size_t lane = 0; lane < kWidth && static_cast<ptrdiff_t>(lane) < left; ++lane) {
      out[2 * (i + lane)] = p.negative[lane];
      out[2 * (i + lane) + 1] = p.positive[lane];
    }
  });
}

// Only NaN and infinity carry into the sign bit. On integers, the loop vectorises.
bool allFinite(const double* values, size_t count) {
  uint64_t carries = 0;
  for (size_t i = 0; i < count; ++i)
    carries |= (bitCast<uint64_t>(values[i]) & 0x7ff0000000000000) + 0x0010000000000000;
  return carries >> 63 == 0;
}

}  // namespace

const FunctionKernels functionKernels = {expInPlace, logInPlace, softmax, bothProbabilities,
                                         allFinite};

}  // namespace foldrace::FOLDRACE_PATH
