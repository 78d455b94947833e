#pragma once

#include <cstddef>
#include <cstdint>

#include "simd/dispatch.h"

namespace foldrace::mlp {

// Rows of every matrix but the inputs are padded to a multiple of this many floats.
constexpr size_t kRowMultiple = 16;

// A wave is this times t (1 - 4t²), where t is the distance to the nearest whole turn. It repeats
// smoothly like the sine, and needs no approximation to be the same bits everywhere.
constexpr float kWaveHeight = 5.196152F;

// out = bias + a b. Each entry is one chain of fused multiply-adds, in order of depth, so it is
// the same bits at every vector width.
struct Product {
  size_t rows;
  size_t columns;
  size_t depth;
  const float* a;  // entry (row, k) is a[row * aRowStep + k * aDepthStep]
  size_t aRowStep;
  size_t aDepthStep;
  const float* b;
  size_t bStride;
  const float* bias;  // one for each column, or null
  float* out;
  size_t outStride;
};

struct AdamStep {
  float rate;
  float kept;  // what weight decay leaves of a weight
  float firstDecay;
  float secondDecay;
  float secondCorrection;
};

// What a network does to each input before its first layer: it may turn it into a wave of a learnt
// frequency and phase, and it scales it (Holzmüller et al., 2024). Rows are `stride` apart.
struct InputLayer {
  size_t rows;
  size_t columns;
  size_t stride;
  const float* isWave;   // 1 or 0
  const float* weights;  // the scales, then the frequencies, then the phases
  const float* inputs;
};

struct NetworkKernels {
  void (*adaptInputs)(const InputLayer& layer, float* out);
  void (*inputGradients)(const InputLayer& layer, const float* errors, float* gradients);
  void (*multiply)(const Product& product);
  // Applies x (1 + x / √(1 + x²)) / 2 in place, a smooth ramp like GELU that needs no exponential.
  // Unless `slopes` is null, it also drops that share of the values, and writes the derivatives.
  void (*activate)(float* values, float* slopes, size_t count, float dropout, uint32_t seed);
  void (*scale)(float* values, const float* factors, size_t count);
  void (*sumRows)(const float* matrix, size_t rows, size_t columns, size_t stride, float* sums);
  void (*transpose)(const float* matrix, size_t rows, size_t columns, size_t stride, float* out,
                    size_t outStride);
  void (*adam)(const AdamStep& step, const float* gradients, size_t count, float* first,
               float* second, float* weights);
};

FOLDRACE_KERNELS(NetworkKernels, networkKernels)

}  // namespace foldrace::mlp
