#include "learners/mlp/network_kernels.h"
#include "simd/vector.h"

namespace foldrace::mlp::FOLDRACE_PATH {
namespace {

using namespace foldrace::FOLDRACE_PATH;

using Words = uint32_t __attribute__((vector_size(kVectorBytes)));

constexpr size_t kDepthBlock = 256;
constexpr size_t kTileRows = 6;

FOLDRACE_INLINE Floats spread(float value) { return value - Floats{}; }

#if (defined(__SSE2__) && !defined(__AVX2__)) || defined(__wasm__)
#define FOLDRACE_EMULATED_FMA
using TwoFloats = float __attribute__((vector_size(8)));

// SSE2 and WebAssembly have no fused multiply-add. The product is exact in double precision, and a
// sum rounded to odd there rounds correctly to single (Boldo and Melquiond, 2008).
template <int kFirst>
FOLDRACE_INLINE TwoFloats multiplyAddTwo(Floats a, Floats b, Floats c) {
  const auto widened = [](Floats x) -> Doubles {
#ifdef __SSE2__
    return _mm_cvtps_pd(kFirst == 0 ? x : _mm_movehl_ps(x, x));
#else
    return __builtin_convertvector(__builtin_shufflevector(x, x, kFirst, kFirst + 1), Doubles);
#endif
  };
  const Doubles product = widened(a) * widened(b);
  const Doubles addend = widened(c);
  const Doubles sum = product + addend;
  const Doubles part = sum - product;
  const Doubles error = (product - (sum - part)) + (addend - part);
  const auto inexact = bitCast<Uint64s>(error != Doubles{}) >> 63;
  const Uint64s tooFar = (bitCast<Uint64s>(sum) ^ bitCast<Uint64s>(error)) >> 63 & inexact;
  return __builtin_convertvector(bitCast<Doubles>((bitCast<Uint64s>(sum) - tooFar) | inexact),
                                 TwoFloats);
}
#endif

FOLDRACE_INLINE Floats multiplyAdd(Floats a, Floats b, Floats c) {
#if defined(__AVX512F__)
  return _mm512_fmadd_ps(a, b, c);
#elif defined(__AVX2__)
  return _mm256_fmadd_ps(a, b, c);
#elif defined(FOLDRACE_EMULATED_FMA)
  return __builtin_shufflevector(multiplyAddTwo<0>(a, b, c), multiplyAddTwo<2>(a, b, c), 0, 1, 2,
                                 3);
#else
  for (size_t lane = 0; lane < kFloats; ++lane) c[lane] = __builtin_fmaf(a[lane], b[lane], c[lane]);
  return c;
#endif
}

FOLDRACE_INLINE Floats squareRoot(Floats x) {
#if defined(__AVX512F__)
  return _mm512_maskz_sqrt_ps(0xffff, x);
#elif defined(__AVX2__)
  return _mm256_sqrt_ps(x);
#else
  for (size_t lane = 0; lane < kFloats; ++lane) x[lane] = __builtin_sqrtf(x[lane]);
  return x;
#endif
}

// A tile of the product stays in registers while a packed panel of b streams by.
template <size_t kRows, size_t kVectors>
FOLDRACE_INLINE void multiplyTile(const float* a, size_t aRowStep, size_t aDepthStep,
                                  const float* panel, size_t depth, const float* start,
                                  size_t startStride, float* out, size_t outStride) {
  Floats sums[kRows][kVectors];
  FOLDRACE_UNROLL
  for (size_t row = 0; row < kRows; ++row) {
    FOLDRACE_UNROLL
    for (size_t v = 0; v < kVectors; ++v)
      sums[row][v] = load<Floats>(start + row * startStride + v * kFloats);
  }
#pragma GCC unroll 4
  for (size_t k = 0; k < depth; ++k, a += aDepthStep, panel += kVectors * kFloats) {
    Floats b[kVectors];
    FOLDRACE_UNROLL
    for (size_t v = 0; v < kVectors; ++v) b[v] = load<Floats>(panel + v * kFloats);
    FOLDRACE_UNROLL
    for (size_t row = 0; row < kRows; ++row) {
      const Floats factor = spread(a[row * aRowStep]);
      FOLDRACE_UNROLL
      for (size_t v = 0; v < kVectors; ++v) sums[row][v] = multiplyAdd(factor, b[v], sums[row][v]);
    }
  }
  FOLDRACE_UNROLL
  for (size_t row = 0; row < kRows; ++row) {
    FOLDRACE_UNROLL
    for (size_t v = 0; v < kVectors; ++v) store(out + row * outStride + v * kFloats, sums[row][v]);
  }
}

template <size_t kVectors>
void multiplyColumns(const Product& given, size_t column) {
  constexpr size_t kColumns = kVectors * kFloats;
  static constexpr float kZeros[kColumns] = {};
  const Product p = given;
  alignas(64) float panel[kDepthBlock * kColumns];
  for (size_t first = 0; first == 0 || first < p.depth; first += kDepthBlock) {
    const size_t depth = lesser(kDepthBlock, p.depth - first);
    for (size_t k = 0; k < depth; ++k) {
      FOLDRACE_UNROLL
      for (size_t at = 0; at < kColumns; at += kFloats)
        store(panel + k * kColumns + at, load<Floats>(p.b + (first + k) * p.bStride + column + at));
    }
    const float* bias = p.bias != nullptr ? p.bias + column : kZeros;
    size_t row = 0;
    const auto tiles = [&]<size_t kRows>() {
      for (; row + kRows <= p.rows; row += kRows) {
        float* out = p.out + row * p.outStride + column;
        multiplyTile<kRows, kVectors>(p.a + row * p.aRowStep + first * p.aDepthStep, p.aRowStep,
                                      p.aDepthStep, panel, depth, first > 0 ? out : bias,
                                      first > 0 ? p.outStride : 0, out, p.outStride);
      }
    };
    tiles.template operator()<kTileRows>();
    tiles.template operator()<4>();
    tiles.template operator()<2>();
    tiles.template operator()<1>();
  }
}

void multiply(const Product& product) {
  size_t column = 0;
  for (; column + 2 * kFloats <= product.columns; column += 2 * kFloats)
    multiplyColumns<2>(product, column);
  if constexpr (2 * kFloats > kRowMultiple) {
    if (column < product.columns) multiplyColumns<1>(product, column);
  }
}

// Random bits from each value's place, by Wellons's lowbias32.
FOLDRACE_INLINE Words mixed(Words x) {
  x = (x ^ x >> 16) * 0x7feb352dU;
  x = (x ^ x >> 15) * 0x846ca68bU;
  return x ^ x >> 16;
}

void activate(float* values, float* slopes, size_t count, float dropout, uint32_t seed) {
  const auto least = static_cast<uint32_t>(static_cast<double>(dropout) * 0x1p32);
  const Floats kept = spread(1 / (1 - dropout));
  Words places = {};
  for (uint32_t lane = 0; lane < kFloats; ++lane) places[lane] = seed + lane;
  for (size_t i = 0; i < count; i += kFloats, places += static_cast<uint32_t>(kFloats)) {
    const auto x = load<Floats>(values + i);
    const Floats inverse = 1.0F / squareRoot(1.0F + x * x);
    const Floats gate = 0.5F + 0.5F * x * inverse;
    if (slopes == nullptr) {
      store(values + i, x * gate);
      continue;
    }
    const Floats factor = least == 0 ? kept : mixed(places) >= least ? kept : Floats{};
    store(values + i, x * gate * factor);
    store(slopes + i, (gate + 0.5F * x * inverse * inverse * inverse) * factor);
  }
}

struct Wave {
  FOLDRACE_INLINE explicit Wave(Floats turns) {
    constexpr float kRounding = 0x1.8p23F;
    const Floats near = turns - ((turns + kRounding) - kRounding);
    value = kWaveHeight * near * (1.0F - 4.0F * near * near);
    slope = kWaveHeight * (1.0F - 12.0F * near * near);
  }

  Floats value;
  Floats slope;
};

void adaptInputs(const InputLayer& given, float* out) {
  const InputLayer layer = given;
  for (size_t i = 0; i < layer.columns; i += kFloats) {
    const auto isWave = load<Floats>(layer.isWave + i) > 0;
    const auto scale = load<Floats>(layer.weights + i);
    const auto frequency = load<Floats>(layer.weights + layer.columns + i);
    const auto phase = load<Floats>(layer.weights + 2 * layer.columns + i);
    for (size_t at = i; at < layer.rows * layer.stride; at += layer.stride) {
      const auto x = load<Floats>(layer.inputs + at);
      store(out + at, scale * (isWave ? Wave(frequency * x + phase).value : x));
    }
  }
}

void inputGradients(const InputLayer& given, const float* errors, float* gradients) {
  const InputLayer layer = given;
  for (size_t i = 0; i < layer.columns; i += kFloats) {
    const auto isWave = load<Floats>(layer.isWave + i) > 0;
    const auto scale = isWave ? load<Floats>(layer.weights + i) : Floats{};
    const auto frequency = load<Floats>(layer.weights + layer.columns + i);
    const auto phase = load<Floats>(layer.weights + 2 * layer.columns + i);
    Floats ofScale = {}, ofFrequency = {}, ofPhase = {};
    for (size_t at = i; at < layer.rows * layer.stride; at += layer.stride) {
      const auto x = load<Floats>(layer.inputs + at), error = load<Floats>(errors + at);
      const Wave wave(frequency * x + phase);
      ofScale += error * (isWave ? wave.value : x);
      ofFrequency += error * wave.slope * x;
      ofPhase += error * wave.slope;
    }
    store(gradients + i, ofScale);
    store(gradients + layer.columns + i, ofFrequency * scale);
    store(gradients + 2 * layer.columns + i, ofPhase * scale);
  }
}

void scale(float* values, const float* factors, size_t count) {
  for (size_t i = 0; i < count; i += kFloats)
    store(values + i, load<Floats>(values + i) * load<Floats>(factors + i));
}

void sumRows(const float* matrix, size_t rows, size_t columns, size_t stride, float* sums) {
  for (size_t i = 0; i < columns; i += kFloats) store(sums + i, Floats{});
  for (size_t row = 0; row < rows; ++row, matrix += stride) {
    for (size_t i = 0; i < columns; i += kFloats)
      store(sums + i, load<Floats>(sums + i) + load<Floats>(matrix + i));
  }
}

void transpose(const float* matrix, size_t rows, size_t columns, size_t stride, float* out,
               size_t outStride) {
  using Four = float __attribute__((vector_size(16)));
  // A strip is a cache line wide.
  for (size_t first = 0; first < columns; first += kRowMultiple) {
    const size_t end = lesser(columns, first + kRowMultiple);
    size_t row = 0;
    for (; end % 4 == 0 && row + 4 <= rows; row += 4) {
      for (size_t column = first; column < end; column += 4) {
        Four tile[4];
        for (size_t i = 0; i < 4; ++i) tile[i] = load<Four>(matrix + (row + i) * stride + column);
        for (int turn = 0; turn < 2; ++turn) {
          const auto [a, b, c, d] = tile;
          tile[0] = __builtin_shufflevector(a, c, 0, 4, 1, 5);
          tile[1] = __builtin_shufflevector(a, c, 2, 6, 3, 7);
          tile[2] = __builtin_shufflevector(b, d, 0, 4, 1, 5);
          tile[3] = __builtin_shufflevector(b, d, 2, 6, 3, 7);
        }
        for (size_t i = 0; i < 4; ++i) store(out + (column + i) * outStride + row, tile[i]);
      }
    }
    for (; row < rows; ++row) {
      for (size_t column = first; column < end; ++column)
        out[column * outStride + row] = matrix[row * stride + column];
    }
  }
}

void adam(const AdamStep& given, const float* gradients, size_t count, float* first, float* second,
          float* weights) {
  // Both floors keep the moments of idle weights from decaying into slow subnormal numbers.
  constexpr float kTiny = 1e-25F;
  const AdamStep step = given;
  for (size_t i = 0; i < count; i += kFloats) {
    const auto gradient = load<Floats>(gradients + i);
    Floats mean = step.firstDecay * load<Floats>(first + i) + (1 - step.firstDecay) * gradient;
    mean = greater(mean, -mean) > kTiny ? mean : Floats{};
    const Floats square = step.secondDecay * load<Floats>(second + i) +
                          (1 - step.secondDecay) * (gradient * gradient + kTiny);
    store(first + i, mean);
    store(second + i, square);
    store(weights + i, step.kept * load<Floats>(weights + i) -
                           step.rate * mean / (squareRoot(square * step.secondCorrection) + 1e-8F));
  }
}

}  // namespace

const NetworkKernels networkKernels = {adaptInputs, inputGradients, multiply,  activate,
                                       scale,       sumRows,        transpose, adam};

}  // namespace foldrace::mlp::FOLDRACE_PATH
