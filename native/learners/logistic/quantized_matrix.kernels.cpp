#include "learners/logistic/quantized_matrix.h"

#include <utility>

#include "simd/elementary.h"

#ifdef __aarch64__
#include <arm_neon.h>
#endif

namespace foldrace::logistic::FOLDRACE_PATH {
namespace {

using namespace foldrace::FOLDRACE_PATH;

// Rows fill whole vectors. Columns come at most kColumnMultiple at a time.
constexpr size_t kParts = kColumnWords / kFloats;
constexpr size_t kSingles = kFloats < kColumnMultiple ? kFloats : kColumnMultiple;
using Singles = float __attribute__((vector_size(4 * kSingles)));
using Words = int32_t __attribute__((vector_size(4 * kSingles)));
using Shorts = uint16_t __attribute__((vector_size(kVectorBytes)));
using HalfWords = uint32_t __attribute__((vector_size(4 * kWidth)));

// The low (0) or high (1) byte of each half of a word.
FOLDRACE_INLINE Int32s bytesOf(Int32s words, size_t byte) {
  return byte == 0 ? words & 0x00ff00ff : bitCast<Int32s>(bitCast<Shorts>(words) >> 8);
}

// In each word, the sum of the products of its signed halves.
FOLDRACE_INLINE Int32s multiplyHalves(Int32s a, Int32s b) {
#if defined(__AVX512BW__)
  return bitCast<Int32s>(_mm512_madd_epi16(bitCast<__m512i>(a), bitCast<__m512i>(b)));
#elif defined(__AVX2__)
  return bitCast<Int32s>(_mm256_madd_epi16(bitCast<__m256i>(a), bitCast<__m256i>(b)));
#elif defined(__SSE2__)
  return bitCast<Int32s>(_mm_madd_epi16(bitCast<__m128i>(a), bitCast<__m128i>(b)));
#elif defined(__aarch64__)
  const auto x = bitCast<int16x8_t>(a);
  const auto y = bitCast<int16x8_t>(b);
  return bitCast<Int32s>(
      vpaddq_s32(vmull_s16(vget_low_s16(x), vget_low_s16(y)), vmull_high_s16(x, y)));
#else
  return (a << 16 >> 16) * (b << 16 >> 16) + (a >> 16) * (b >> 16);
#endif
}

// Which half of each operand a word of `zipHalves` has. No value leaves its 16 bytes.
constexpr size_t halfIn(size_t word, size_t side) { return word / 4 * 8 + side * 4 + word % 4; }

template <size_t kSide, size_t... kLane>
FOLDRACE_INLINE Int32s zipHalves(Int32s a, Int32s b, std::index_sequence<kLane...>) {
  return bitCast<Int32s>(
      __builtin_shufflevector(bitCast<Shorts>(a), bitCast<Shorts>(b),
                              (halfIn(kLane / 2, kSide) + kLane % 2 * 2 * kFloats)...));
}

// Fewer lanes with the same total.
FOLDRACE_INLINE Words narrowed(Int32s wide) {
#ifdef __AVX512F__
  return __builtin_shufflevector(wide, wide, 0, 1, 2, 3, 4, 5, 6, 7) +
         __builtin_shufflevector(wide, wide, 8, 9, 10, 11, 12, 13, 14, 15);
#else
  return wide;
#endif
}

// Lane i is the total of vectorAt(i).
template <class VectorAt>
FOLDRACE_INLINE Words totalsOf(const VectorAt& vectorAt) {
#ifdef __AVX2__
  const auto pairs = [](Words a, Words b) {
    return __builtin_shufflevector(a, b, 0, 2, 8, 10, 4, 6, 12, 14) +
           __builtin_shufflevector(a, b, 1, 3, 9, 11, 5, 7, 13, 15);
  };
#else
  const auto pairs = [](Words a, Words b) {
    return __builtin_shufflevector(a, b, 0, 2, 4, 6) + __builtin_shufflevector(a, b, 1, 3, 5, 7);
  };
#endif
  const Words low = pairs(pairs(vectorAt(0), vectorAt(1)), pairs(vectorAt(2), vectorAt(3)));
#ifdef __AVX2__
  const Words high = pairs(pairs(vectorAt(4), vectorAt(5)), pairs(vectorAt(6), vectorAt(7)));
  return __builtin_shufflevector(low, high, 0, 1, 2, 3, 8, 9, 10, 11) +
         __builtin_shufflevector(low, high, 4, 5, 6, 7, 12, 13, 14, 15);
#else
  return low;
#endif
}

// Rounds whole vectors of values to 16 bits, and returns what 1 then stands for.
FOLDRACE_INLINE float toShorts(const float* values, size_t count, int16_t* out) {
  Words sizes = {};
  for (size_t i = 0; i < count; i += kSingles)
    sizes = greater(sizes, load<Words>(values + i) & INT32_MAX);
  float largest = 1e-25F;
  for (size_t lane = 0; lane < kSingles; ++lane)
    largest = greater(largest, bitCast<Singles>(sizes)[lane]);
  const float factor = INT16_MAX / largest;
  for (size_t i = 0; i < count; ++i)
    out[i] = static_cast<int16_t>(bitCast<int32_t>(values[i] * factor + kSingleRounder));
  return largest / INT16_MAX;
}

void pack(const double* panel, size_t columns, uint32_t* words, double* lows, double* steps,
          double* sums, double* squares) {
  for (size_t j = 0; j < columns; ++j) {
    const double* column = panel + j * kPanelRows;
    Doubles lowest = load(column);
    Doubles highest = lowest;
    LaneSum sum;
    LaneSum square;
    FOLDRACE_UNROLL
    for (size_t row = 0; row < kPanelRows; row += LaneSum::kLanes) {
      __builtin_prefetch(column + row + 8 * kPanelRows);
      FOLDRACE_UNROLL
      for (size_t part = 0; part < LaneSum::kParts; ++part) {
        const Doubles x = load(column + row + part * kWidth);
        lowest = lesser(lowest, x);
        highest = greater(highest, x);
        sum.part[part] += x;
        square.part[part] += x * x;
      }
    }
    const double low = leastLane(lowest);
    const double high = greatestLane(highest);
    sums[j] += sum.total();
    squares[j] += square.total();
    lows[j] = low;
    steps[j] = (high - low) * (1.0 / 255);
    const double factor = 255 / greater(high - low, 1e-300);
    FOLDRACE_UNROLL
    for (size_t at = 0; at < kColumnWords; at += kWidth) {
      Uint64s some = {};
      FOLDRACE_UNROLL
      for (size_t byte = 0; byte < 4; ++byte) {
        const Doubles level = (load(column + byte * kColumnWords + at) - low) * factor;
        some |= bitCast<Uint64s>(level + kRounder) << 8 * byte;
      }
      store(words + j * kColumnWords + at, __builtin_convertvector(some, HalfWords));
    }
  }
}

void multiply(QuantizedPanel panel, const float* weights, float* scores) {
  // So many products of a byte and a short fit in a word.
  constexpr size_t kStretch = 256;
  constexpr auto kHalves = std::make_index_sequence<2 * kFloats>();
  Floats totals[4 * kParts] = {};
  float bases[kColumnMultiple] = {};
  for (size_t first = 0; first < panel.columns; first += kStretch) {
    const size_t size = lesser(kStretch, panel.columns - first);
    float scaled[kStretch];
    for (size_t j = 0; j < size; j += kSingles) {
      const auto some = load<Singles>(weights + first + j);
      float* base = bases + j % kColumnMultiple;
      store(scaled + j, some * load<Singles>(panel.steps + first + j));
      store(base, load<Singles>(base) + some * load<Singles>(panel.lows + first + j));
    }
    int16_t shorts[kStretch];
    const float unit = toShorts(scaled, size, shorts);
    Int32s sums[4 * kParts] = {};
    const uint32_t* words = panel.words + first * kColumnWords;
    for (size_t j = 0; j < size; j += 2, words += 2 * kColumnWords) {
      const Int32s pair = Int32s{} + load<int32_t>(shorts + j);
      FOLDRACE_UNROLL
      for (size_t part = 0; part < kParts; ++part) {
        const auto a = load<Int32s>(words + part * kFloats);
        const auto b = load<Int32s>(words + kColumnWords + part * kFloats);
        const Int32s sides[2] = {zipHalves<0>(a, b, kHalves), zipHalves<1>(a, b, kHalves)};
        FOLDRACE_UNROLL
        for (size_t at = 0; at < 4; ++at)
          sums[4 * part + at] += multiplyHalves(bytesOf(sides[at / 2], at % 2), pair);
      }
    }
    FOLDRACE_UNROLL
    for (size_t at = 0; at < 4 * kParts; ++at)
      totals[at] += __builtin_convertvector(sums[at], Floats) * unit;
  }
  float base = 0;
  for (const float lane : bases) base += lane;
  for (size_t at = 0; at < 4 * kParts; ++at) {
    for (size_t lane = 0; lane < kFloats; ++lane) {
      const size_t half = halfIn(lane, at / 2 % 2);
      const size_t byte = half % 2 * 2 + at % 2;
      scores[byte * kColumnWords + at / 4 * kFloats + half / 2] = totals[at][lane] + base;
    }
  }
}

void addColumnSums(QuantizedPanel panel, const float* values, float* sums, const uint32_t* next) {
  int16_t shorts[kPanelRows];
  const float unit = toShorts(values, kPanelRows, shorts);
  int16_t paired[2][2 * kColumnWords];
  int32_t total = 0;
  for (size_t row = 0; row < kPanelRows; ++row) {
    const size_t byte = row / kColumnWords;
    total += paired[byte % 2][row % kColumnWords * 2 + byte / 2] = shorts[row];
  }
  Int32s own[2 * kParts];
  std::memcpy(own, paired, sizeof own);
  const auto sumOf = [&](size_t column) {
    __builtin_prefetch(next + column * kColumnWords, 0, 2);
    Int32s sum = {};
    FOLDRACE_UNROLL
    for (size_t part = 0; part < kParts; ++part) {
      const auto some = load<Int32s>(panel.words + column * kColumnWords + part * kFloats);
      sum += multiplyHalves(bytesOf(some, 0), own[part]) +
             multiplyHalves(bytesOf(some, 1), own[kParts + part]);
    }
    return narrowed(sum);
  };
  for (size_t j = 0; j < panel.columns; j += kSingles) {
    const Singles some =
        __builtin_convertvector(totalsOf([&](size_t i) { return sumOf(j + i); }), Singles);
    store(sums + j,
          load<Singles>(sums + j) + (some * load<Singles>(panel.steps + j) +
                                     static_cast<float>(total) * load<Singles>(panel.lows + j)) *
                                        unit);
  }
}

}  // namespace

const QuantizedKernels quantizedKernels = {pack, multiply, addColumnSums};

}  // namespace foldrace::logistic::FOLDRACE_PATH
