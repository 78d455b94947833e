#pragma once

// exp and log from plain arithmetic, to a few units in the last place. The C library's are scalar,
// and differ between systems.

#include "simd/vector.h"

namespace foldrace::FOLDRACE_PATH {

constexpr double kLn2High = 6.93147180369123816490e-01;
constexpr double kLn2Low = 1.90821492927058770002e-10;
// Adding it rounds a small double to an integer, which then stands in the low bits.
constexpr double kRounder = 6755399441055744.0;
constexpr float kSingleRounder = 12582912.0F;

// Cody and Waite's reduction, then Taylor's series by Estrin's scheme. 0 below -708.
FOLDRACE_INLINE Doubles exponential(Doubles argument) {
  const Doubles x = lesser(greater(argument, splat(-708)), splat(709));
  const Doubles shifted = x * 1.4426950408889634 + kRounder;
  const Doubles k = shifted - kRounder;
  const Doubles r = (x - k * kLn2High) - k * kLn2Low;
  const Doubles r2 = r * r;
  const Doubles r4 = r2 * r2;
  const Doubles low = (1.0 / 2 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));
  const Doubles middle = (1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
  const Doubles high = (1.0 / 3628800 + r * (1.0 / 39916800)) + r2 * (1.0 / 479001600);
  const Doubles series = 1.0 + (r + r2 * (low + r4 * (middle + r4 * high)));
  const auto power = bitCast<Doubles>((bitCast<Uint64s>(shifted) + 1023) << 52);
  return argument < -708 ? Doubles{} : series * power;
}

// e to the -x, for x of 0 or more. It levels off long before products would be subnormal and slow.
FOLDRACE_INLINE Floats decay(Floats argument) {
  const Floats x = -lesser(argument, Floats{} + 60.0F);
  const Floats shifted = x * 1.44269504F + kSingleRounder;
  const Floats k = shifted - kSingleRounder;
  const Floats r = (x - k * 0.693359375F) + k * 2.12194440e-4F;
  const Floats r2 = r * r;
  const Floats high = (1.0F / 24 + r * (1.0F / 120)) + r2 * (1.0F / 720 + r * (1.0F / 5040));
  const Floats series = 1.0F + (r + r2 * ((0.5F + r * (1.0F / 6)) + r2 * high));
  return series * bitCast<Floats>(((bitCast<Int32s>(shifted) + 127) & 255) << 23);
}

// For positive normal numbers: log(m 2^k) with m near 1, by the series of 2 atanh((m-1)/(m+1)).
FOLDRACE_INLINE Doubles logarithm(Doubles x) {
  constexpr uint64_t kRootHalf = 0x3fe6a09e667f3bcd;
  constexpr uint64_t kOne = 0x3ff0000000000000;
  const Uint64s moved = bitCast<Uint64s>(x) + (kOne - kRootHalf);
  const Doubles k =
      bitCast<Doubles>((moved >> 52) + bitCast<uint64_t>(kRounder)) - (kRounder + 1023);
  const auto m = bitCast<Doubles>((moved & 0x000fffffffffffff) + kRootHalf);
  const Doubles s = (m - 1.0) / (m + 1.0);
  const Doubles z = s * s;
  const Doubles z2 = z * z;
  const Doubles z4 = z2 * z2;
  const Doubles low = (2.0 / 3 + z * (2.0 / 5)) + z2 * (2.0 / 7 + z * (2.0 / 9));
  const Doubles high = (2.0 / 11 + z * (2.0 / 13)) + z2 * (2.0 / 15 + z * (2.0 / 17));
  return k * kLn2High + ((s + s) + (s * z * (low + z4 * (high + z4 * (2.0 / 19))) + k * kLn2Low));
}

// The logistic function of z and of -z, each to full relative precision.
struct Sigmoid {
  Doubles positive;
  Doubles negative;
};

FOLDRACE_INLINE Sigmoid sigmoid(Doubles z) {
  const Doubles odds = exponential(-magnitude(z));
  const Doubles large = 1.0 / (1.0 + odds);
  const Doubles small = odds * large;
  return {z >= 0 ? large : small, z >= 0 ? small : large};
}

}  // namespace foldrace::FOLDRACE_PATH
