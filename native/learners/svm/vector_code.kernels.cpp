#include "learners/svm/vector_code.h"

#include "simd/elementary.h"

namespace foldrace::svm::FOLDRACE_PATH {
namespace {

using namespace foldrace::FOLDRACE_PATH;

constexpr float kInfinity = __builtin_inff();

template <bool kLinear>
void rowOf(float gamma, const float* point, const float* blocks, size_t columns, size_t count,
           float* out) {
  constexpr size_t kParts = 4;
  for (size_t start = 0; start < count; start += kParts * kFloats) {
    const size_t within = start % kBlockRows;
    const float* values = blocks + (start - within) * columns + within;
    Floats sums[kParts] = {};
    for (size_t j = 0; j < columns; ++j, values += kBlockRows) {
      FOLDRACE_UNROLL
      for (size_t i = 0; i < kParts; ++i) {
        const auto x = load<Floats>(values + i * kFloats);
        sums[i] += kLinear ? x * point[j] : (x - point[j]) * (x - point[j]);
      }
    }
    FOLDRACE_UNROLL
    for (size_t i = 0; i < kParts; ++i)
      store(out + start + i * kFloats, kLinear ? sums[i] : decay(sums[i] * gamma));
  }
}

void kernelRow(Kernel kernel, const float* point, const float* blocks, size_t columns, size_t count,
               float* out) {
  (kernel.linear ? rowOf<true> : rowOf<false>)(kernel.gamma, point, blocks, columns, count, out);
}

void products(const float* point, const float* blocks, size_t columns, size_t count, float* out) {
  for (size_t start = 0; start < count; start += kBlockRows) {
    double sums[kBlockRows] = {};
    for (size_t j = 0; j < columns; ++j, blocks += kBlockRows) {
      for (size_t i = 0; i < kBlockRows; ++i) sums[i] += double{blocks[i]} * point[j];
    }
    for (size_t i = 0; i < kBlockRows; ++i) out[start + i] = static_cast<float>(sums[i]);
  }
}

void subtract(double* gradient, double step, const float* row, size_t count) {
  for (size_t i = 0; i < count; ++i) gradient[i] -= step * row[i];
}

// The first place of the highest value, whatever the vector width.
struct Highest {
  Floats values = Floats{} - kInfinity;
  Int32s starts = {};

  FOLDRACE_INLINE void see(Floats next, size_t start) {
    starts = next > values ? Int32s{} + static_cast<int32_t>(start) : starts;
    values = greater(next, values);
  }

  FOLDRACE_INLINE Violation result() const {
    const float top = greatestLane(values);
    Int32s rows = starts;
    FOLDRACE_UNROLL
    for (size_t lane = 0; lane < kFloats; ++lane) rows[lane] += static_cast<int32_t>(lane);
    const int32_t first = leastLane(values == top ? rows : Int32s{} + INT32_MAX);
    return {static_cast<size_t>(first), top, kInfinity};
  }
};

// gradient -= step × change, and the result as singles.
FOLDRACE_INLINE Floats descend(double* gradient, double step, Floats change) {
#if defined(__AVX2__) && !defined(__AVX512F__)
  // GCC would pass the halves of a double-width vector through memory.
  const Doubles low = load(gradient) - _mm256_cvtps_pd(_mm256_castps256_ps128(change)) * step;
  const Doubles high =
      load(gradient + kWidth) - _mm256_cvtps_pd(_mm256_extractf128_ps(change, 1)) * step;
  store(gradient, low);
  store(gradient + kWidth, high);
  return _mm256_set_m128(_mm256_cvtpd_ps(high), _mm256_cvtpd_ps(low));
#else
  using Wide = double __attribute__((vector_size(2 * kVectorBytes), aligned(8), may_alias));
  const Wide product = __builtin_convertvector(change, Wide) * step;
  Wide moved;
  FOLDRACE_UNROLL
  for (size_t half = 0; half < 2; ++half) {
    double* const place = gradient + half * kWidth;
    const Doubles next =
        load(place) - load(reinterpret_cast<const double*>(&product) + half * kWidth);
    store(place, next);
    store(reinterpret_cast<double*>(&moved) + half * kWidth, next);
  }
  return __builtin_convertvector(moved, Floats);
#endif
}

Violation advance(Slopes slopes, double step, const float* rose, const float* fell, size_t begin,
                  size_t end) {
  Highest highest;
  Floats lowest = Floats{} + kInfinity;
  for (size_t i = begin; i < end; i += kFloats) {
    const Floats change = load<Floats>(rose + i) - load<Floats>(fell + i);
    const Floats gradient = descend(slopes.gradient + i, step, change);
    const Floats falling = gradient + load<Floats>(slopes.fallBar + i);
    store(slopes.falling + i, falling);
    lowest = lesser(falling, lowest);
    highest.see(gradient - load<Floats>(slopes.riseBar + i), i);
  }
  Violation worst = highest.result();
  worst.lowest = leastLane(lowest);
  return worst;
}

size_t partner(Violation rising, const float* falling, const float* row, const float* diagonal,
               size_t begin, size_t end) {
  const float own = diagonal[rising.row];
  Highest highest;
  for (size_t i = begin; i < end; i += kFloats) {
    const Floats gap = rising.highest - load<Floats>(falling + i);
    const auto shared = load<Floats>(row + i);
    const Floats curvature = (own - shared) + (load<Floats>(diagonal + i) - shared);
    const Floats gain = gap * gap / greater(curvature, Floats{} + kLeastCurvature);
    highest.see(gap > 0.0F ? gain : Floats{} - 1.0F, i);
  }
  return highest.result().row;
}

}  // namespace

const SvmKernels svmKernels = {kernelRow, products, subtract, advance, partner};

}  // namespace foldrace::svm::FOLDRACE_PATH
