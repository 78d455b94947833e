#include "csv/plain_row.h"

#include "simd/vector.h"

namespace foldrace::csv::FOLDRACE_PATH {

#ifdef __AVX2__
namespace {

using namespace foldrace::FOLDRACE_PATH;

using Uint32s = uint32_t __attribute__((vector_size(kVectorBytes)));

// Exact up to 1e22. Cells with more decimals are left unread.
constexpr uint32_t kMaxDecimals = 22;
constexpr double kPowers[32] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

// `Places` has a bit for each byte of a vector.
#ifdef __AVX512BW__
#define FOLDRACE_INTRINSIC(name) _mm512_##name
using Integers = __m512i;
using Places = uint64_t;

FOLDRACE_INLINE Places placesOf(Bytes bytes, char byte) {
  return _mm512_cmpeq_epi8_mask(bitCast<Integers>(bytes), _mm512_set1_epi8(byte));
}

FOLDRACE_INLINE Places placesAbove(Bytes bytes, Bytes limits) {
  return _mm512_cmpgt_epu8_mask(bitCast<Integers>(bytes), bitCast<Integers>(limits));
}

FOLDRACE_INLINE Bytes choose(Places places, Bytes there, Bytes elsewhere) {
  return bitCast<Bytes>(
      _mm512_mask_blend_epi8(places, bitCast<Integers>(elsewhere), bitCast<Integers>(there)));
}

FOLDRACE_INLINE uint32_t lanesOf(Int64s truth) {
  return _mm512_movepi64_mask(bitCast<Integers>(truth));
}
FOLDRACE_INLINE uint32_t lanesOf(Int32s truth) {
  return _mm512_movepi32_mask(bitCast<Integers>(truth));
}

FOLDRACE_INLINE Uint64s tops(Uint64s a, Uint64s b) {
  return __builtin_shufflevector(a, b, 0, 4, 1, 5, 8, 12, 9, 13);
}

FOLDRACE_INLINE Uint64s bottoms(Uint64s a, Uint64s b) {
  return __builtin_shufflevector(a, b, 2, 6, 3, 7, 10, 14, 11, 15);
}

FOLDRACE_INLINE Uint64s widen(const uint32_t* from) {
  return bitCast<Uint64s>(_mm512_maskz_cvtepu32_epi64(0xff, load<__m256i>(from)));
}

FOLDRACE_INLINE Bytes loadWindows(const char* text, const int32_t* offsets) {
  return bitCast<Bytes>(_mm512_inserti32x8(_mm512_castsi256_si512(load<__m256i>(text + offsets[0])),
                                           load<__m256i>(text + offsets[1]), 1));
}

FOLDRACE_INLINE Doubles powersOfTen(const uint32_t* exponents) {
  const Uint64s places = widen(exponents);
  const Doubles low =
      _mm512_permutex2var_pd(load(kPowers), bitCast<Integers>(places), load(kPowers + 8));
  return places > 15 ? low * 1e16 : low;
}
#else
#define FOLDRACE_INTRINSIC(name) _mm256_##name
using Integers = __m256i;
using Places = uint32_t;

FOLDRACE_INLINE Places placesOf(Bytes bytes, char byte) {
  return _mm256_movemask_epi8(_mm256_cmpeq_epi8(bitCast<Integers>(bytes), _mm256_set1_epi8(byte)));
}

FOLDRACE_INLINE Places placesAbove(Bytes bytes, Bytes limits) {
  return _mm256_movemask_epi8(
      _mm256_adds_epu8(bitCast<Integers>(bytes), bitCast<Integers>(127 - limits)));
}

FOLDRACE_INLINE Bytes choose(Places places, Bytes there, Bytes elsewhere) {
  constexpr int64_t kOnes = 0x0101010101010101;
  const Integers spread = _mm256_shuffle_epi8(_mm256_set1_epi32(static_cast<int>(places)),
                                              _mm256_setr_epi64x(0, kOnes, 2 * kOnes, 3 * kOnes));
  const auto bits = bitCast<Bytes>(Uint64s{} + 0x8040201008040201);
  return (bitCast<Bytes>(spread) & bits) == 0 ? elsewhere : there;
}

FOLDRACE_INLINE uint32_t lanesOf(Int64s truth) {
  return _mm256_movemask_pd(bitCast<__m256d>(truth));
}
FOLDRACE_INLINE uint32_t lanesOf(Int32s truth) {
  return _mm256_movemask_ps(bitCast<__m256>(truth));
}

FOLDRACE_INLINE Uint64s tops(Uint64s a, Uint64s b) {
  return __builtin_shufflevector(a, b, 0, 1, 4, 5);
}
FOLDRACE_INLINE Uint64s bottoms(Uint64s a, Uint64s b) {
  return __builtin_shufflevector(a, b, 2, 3, 6, 7);
}

FOLDRACE_INLINE Uint64s widen(const uint32_t* from) {
  return bitCast<Uint64s>(_mm256_cvtepu32_epi64(load<__m128i>(from)));
}

FOLDRACE_INLINE Bytes loadWindows(const char* text, const int32_t* offsets) {
  return load<Bytes>(text + offsets[0]);
}

FOLDRACE_INLINE Doubles powersOfTen(const uint32_t* exponents) {
  return Doubles{kPowers[exponents[0]], kPowers[exponents[1]], kPowers[exponents[2]],
                 kPowers[exponents[3]]};
}
#endif

FOLDRACE_INLINE uint64_t placesIn64(const char* at, char byte) {
  uint64_t places = 0;
  for (size_t first = 0; first < 64; first += kVectorBytes)
    places |= uint64_t{placesOf(load<Bytes>(at + first), byte)} << first;
  return places;
}

bool findCells(const char* text, const char* begin, const char* end, char separator, size_t width,
               int32_t* bounds) {
  size_t count = 1;
  bounds[0] = static_cast<int32_t>(begin - text - 1);
  for (const char* at = begin; at < end; at += 64) {
    const uint64_t inRow =
        _bzhi_u64(UINT64_MAX, static_cast<uint32_t>(lesser<ptrdiff_t>(end - at, 64)));
    uint64_t places = placesIn64(at, separator) & inRow;
    const auto found = static_cast<size_t>(__builtin_popcountll(places));
    if (count + found > width || (placesIn64(at, '"') & inRow) != 0) return false;
    // Four at a time, wanted or not, so that the loop's length is easy to predict.
    for (size_t done = 0; done < found; done += 4) {
      FOLDRACE_UNROLL
      for (size_t i = 0; i < 4; ++i, places = _blsr_u64(places))
        bounds[(count + done + i) * kRunRows] =
            static_cast<int32_t>(at - text + _tzcnt_u64(places));
    }
    count += found;
  }
  bounds[count * kRunRows] = static_cast<int32_t>(end - text);
  return count == width;
}

// A cell is seen through the 32 bytes that end with it, so that each digit's weight is fixed once
// the mark is squeezed out. A cell's masks have a bit for each of those bytes.
constexpr size_t kWindow = 32;
constexpr size_t kWindowsPerVector = kVectorBytes / kWindow;
constexpr size_t kMasksPerVector = kVectorBytes / sizeof(uint32_t);
constexpr size_t kMaxDigits = 19;

struct alignas(64) Run {
  // One vector ahead of the windows, for reading them a byte early.
  char bytes[kVectorBytes + kRunRows * kWindow];
  uint32_t marks[kRunRows];
  uint32_t minuses[kRunRows];
  // The bytes that move up into the mark's place, and those that are digits afterwards.
  uint32_t moved[kRunRows];
  uint32_t digits[kRunRows];
  uint32_t decimals[kRunRows];
  uint32_t faults[kRunRows];
  // The digits as a number, in parts of eight digits.
  uint64_t tops[kRunRows];
  uint64_t bottoms[kRunRows];
  double values[kRunRows];

  FOLDRACE_INLINE char* window(size_t cell) { return bytes + kVectorBytes + cell * kWindow; }
};

// Returns the cells that are too long or hold no digit. Of the minuses only a leading one is kept.
FOLDRACE_INLINE uint32_t findShapes(Run& run, const int32_t* bounds, size_t first) {
  const Uint32s none{};
  const Uint32s lengths =
      load<Uint32s>(bounds + kRunRows + first) - load<Uint32s>(bounds + first) - 1;
  const Uint32s cell = ~(~none >> lesser(lengths, none + 31));
  const Uint32s minus = load<Uint32s>(run.minuses + first) & cell & -cell;
  const Uint32s body = cell ^ minus;
  const Uint32s marks = load<Uint32s>(run.marks + first) & body;
  const Uint32s mark = marks & -marks;
  const auto exponent =
      bitCast<Uint32s>(__builtin_convertvector(bitCast<Int32s>(mark), Floats)) >> 23 & 0xff;
  const Uint32s decimals = mark != 0 ? 127 + 31 - exponent : none;
  const Uint32s digits = mark != 0 ? body << 1 : body;
  store(run.minuses + first, minus);
  store(run.moved + first, mark != 0 ? (mark << 1) - 1 : none);
  store(run.digits + first, digits);
  store(run.decimals + first, decimals);
  return lanesOf(bitCast<Int32s>((lengths > 31) | (digits == 0) | (decimals > kMaxDecimals)));
}

// Each four digits of a vector's windows, as a number.
FOLDRACE_INLINE Integers readFours(Run& run, size_t cell, Bytes limits) {
  const Bytes joined = choose(load<Places>(run.moved + cell), load<Bytes>(run.window(cell) - 1),
                              load<Bytes>(run.window(cell)));
  const Bytes digits = choose(load<Places>(run.digits + cell), joined - '0', Bytes{});
  store(run.faults + cell, placesAbove(digits, limits));
  const Integers twos = FOLDRACE_INTRINSIC(maddubs_epi16)(bitCast<Integers>(digits),
                                                          FOLDRACE_INTRINSIC(set1_epi16)(0x010a));
  return FOLDRACE_INTRINSIC(madd_epi16)(twos, FOLDRACE_INTRINSIC(set1_epi32)(0x00010064));
}

// The same for eight digits and two vectors. `tops` and `bottoms` restore the order of the cells.
FOLDRACE_INLINE Uint64s readEights(Run& run, size_t cell, Bytes limits) {
  const Integers fours = FOLDRACE_INTRINSIC(packus_epi32)(
      readFours(run, cell, limits), readFours(run, cell + kWindowsPerVector, limits));
  return bitCast<Uint64s>(
      FOLDRACE_INTRINSIC(madd_epi16)(fours, FOLDRACE_INTRINSIC(set1_epi32)(0x00012710)));
}

FOLDRACE_INLINE Doubles toDoubles(Uint64s small) {
  return bitCast<Doubles>(small | bitCast<uint64_t>(0x1p52)) - 0x1p52;
}

FOLDRACE_INLINE Doubles fused(Doubles a, Doubles b, Doubles c) {
  return FOLDRACE_INTRINSIC(fmadd_pd)(a, b, c);
}

// Where the mantissa is an exact double, one division rounds correctly (Clinger 1990). Otherwise
// the exact remainder corrects the quotient. Returns the cells too near a tie for that to be sure.
FOLDRACE_INLINE uint32_t readValues(Run& run, size_t first) {
  const auto bottom = load<Uint64s>(run.bottoms + first);
  const Doubles upper = fused(toDoubles(load<Uint64s>(run.tops + first) >> 32), splat(1e8),
                              toDoubles(bottom & UINT32_MAX));
  const Doubles lower = toDoubles(bottom >> 32);
  const Doubles mantissa = fused(upper, splat(1e8), lower);
  const Doubles lost = fused(upper, splat(1e8), -mantissa) + lower;
  const Doubles power = powersOfTen(run.decimals + first);
  const Doubles divisor = widen(run.minuses + first) != 0 ? -power : power;
  Doubles value = mantissa / divisor;
  uint32_t unsure = lanesOf(bitCast<Int64s>(lost != 0));
  if (unsure != 0) {
    const Doubles correction = (fused(-value, divisor, mantissa) + lost) / divisor;
    const Doubles corrected = value + correction * (1 + 0x1p-30);
    unsure &= lanesOf(bitCast<Int64s>(corrected != value + correction * (1 - 0x1p-30)));
    value = lost != 0 ? corrected : value;
  }
  store(run.values + first, value);
  return unsure;
}

// A pass for each step, since one pass would be a chain of latencies too long to overlap.
uint32_t readDecimals(const char* text, const int32_t* bounds, size_t count, char mark,
                      double* values) {
  // The next run's place was cleared long ago, and has left the cache.
  for (size_t cell = kRunRows; cell < 2 * kRunRows; cell += 8) __builtin_prefetch(values + cell, 1);
  Run run;
  store(run.bytes, Bytes{});
  FOLDRACE_UNROLL
  for (size_t cell = 0; cell < kRunRows; cell += kWindowsPerVector) {
    const Bytes windows = loadWindows(text - kWindow, bounds + kRunRows + cell);
    store(run.window(cell), windows);
    store(run.marks + cell, placesOf(windows, mark));
    store(run.minuses + cell, placesOf(windows, '-'));
  }
  uint32_t unread = 0;
  for (size_t first = 0; first < kRunRows; first += kMasksPerVector)
    unread |= findShapes(run, bounds, first) << first;

  // Digits before the last nineteen must be zeros.
  Bytes limits{};
  _Pragma("GCC unroll 64") for (size_t byte = 0; byte < kVectorBytes; ++byte) limits[byte] =
      byte % kWindow < kWindow - kMaxDigits ? 0 : 9;
  FOLDRACE_UNROLL
  for (size_t first = 0; first < kRunRows; first += kWidth) {
    const Uint64s a = readEights(run, first, limits);
    const Uint64s b = readEights(run, first + kWidth / 2, limits);
    store(run.tops + first, tops(a, b));
    store(run.bottoms + first, bottoms(a, b));
  }
  FOLDRACE_UNROLL
  for (size_t first = 0; first < kRunRows; first += kWidth)
    unread |= readValues(run, first) << first;
  for (size_t first = 0; first < kRunRows; first += kMasksPerVector)
    unread |= lanesOf(bitCast<Int32s>(load<Uint32s>(run.faults + first) != 0)) << first;

  if (count == kRunRows) {
    std::memcpy(values, run.values, sizeof run.values);
  } else {
    std::memcpy(values, run.values, count * sizeof(double));
  }
  return _bzhi_u32(unread, static_cast<uint32_t>(count));
}

}  // namespace

const PlainRowKernels plainRowKernels = {findCells, readDecimals};
#else
const PlainRowKernels plainRowKernels = {};
#endif

}  // namespace foldrace::csv::FOLDRACE_PATH
