#include "learners/logistic/rough_hessian.h"

#include "simd/vector.h"

namespace foldrace::logistic::FOLDRACE_PATH {
namespace {

using namespace foldrace::FOLDRACE_PATH;

constexpr size_t kSingles = kVectorBytes >= 32 ? kRoughLanes : kRoughLanes / 2;
constexpr size_t kParts = kRoughWords / kSingles;
using Singles = float __attribute__((vector_size(4 * kSingles)));
using Words = uint32_t __attribute__((vector_size(4 * kSingles)));

void pack(const double* panel, size_t columns, const double* factors, uint32_t* out) {
  for (size_t j = 0; j < columns; ++j, panel += kPanelRows, out += kRoughWords) {
    const double factor = factors[j];
    float singles[kPanelRows];
    for (size_t row = 0; row < kPanelRows; ++row)
      singles[row] = static_cast<float>(panel[row] * factor);
    for (size_t at = 0; at < kRoughWords; at += kSingles) {
      const Words low = (load<Words>(singles + at) + 0x8000) >> 16;
      // The upper half that brings the whole word nearest. A zero becomes 3e-20, which is not
      // subnormal.
      const Words whole = load<Words>(singles + kRoughWords + at);
      const Words size = greater(whole & 0x7fffffff, Words{} + 0x1f000000);
      store(out + at, (whole & 0x80000000) | ((size + 0x8000 - low) & 0xffff0000) | low);
    }
  }
}

void multiply(const uint32_t* panel, size_t columns, const float* weights, float* scores) {
  Singles low[kParts] = {};
  Singles high[kParts] = {};
  for (size_t j = 0; j < columns; ++j, panel += kRoughWords) {
    __builtin_prefetch(panel + 16 * kRoughWords);
    __builtin_prefetch(panel + 16 * kRoughWords + 16);
    FOLDRACE_UNROLL
    for (size_t part = 0; part < kParts; ++part) {
      const auto words = load<Words>(panel + part * kSingles);
      low[part] += bitCast<Singles>(words << 16) * weights[j];
      high[part] += bitCast<Singles>(words) * weights[j];
    }
  }
  for (size_t part = 0; part < kParts; ++part) {
    store(scores + part * kSingles, low[part]);
    store(scores + kRoughWords + part * kSingles, high[part]);
  }
}

void addColumnSums(const uint32_t* panel, size_t columns, const float* values, float* sums,
                   const uint32_t* next) {
  Singles own[2 * kParts];
  for (size_t part = 0; part < 2 * kParts; ++part)
    own[part] = load<Singles>(values + part * kSingles);
  for (size_t j = 0; j < columns; ++j, panel += kRoughWords, sums += kRoughLanes) {
    __builtin_prefetch(next + j * kRoughWords / 2, 0, 2);
    FOLDRACE_UNROLL
    for (size_t lane = 0; lane < kRoughLanes; lane += kSingles) {
      auto sum = load<Singles>(sums + lane);
      FOLDRACE_UNROLL
      for (size_t at = lane; at < kRoughWords; at += kRoughLanes) {
        const auto words = load<Words>(panel + at);
        sum += bitCast<Singles>(words << 16) * own[at / kSingles] +
               bitCast<Singles>(words) * own[kParts + at / kSingles];
      }
      store(sums + lane, sum);
    }
  }
}

}  // namespace

const RoughKernels roughKernels = {pack, multiply, addColumnSums};

}  // namespace foldrace::logistic::FOLDRACE_PATH
