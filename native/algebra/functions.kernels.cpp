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

void softmax(double* scores, size_t classes, size_t stride, size_t rows) {
  eachVector(rows, [&](size_t i, ptrdiff_t left, size_t) {
    double* const first = scores + i;
    Doubles top = loadSome(first, left);
    for (size_t k = 1; k < classes; ++k) top = greater(top, loadSome(first + k * stride, left));
    Doubles total = {};
    for (size_t k = 0; k < classes; ++k) {
      const Doubles odds = exponential(loadSome(first + k * stride, left) - top);
      storeSome(first + k * stride, left, odds);
      total += odds;
    }
    const Doubles inverse = 1.0 / total;
    for (size_t k = 0; k < classes; ++k) {
      storeSome(first + k * stride, left, loadSome(first + k * stride, left) * inverse);
    }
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
