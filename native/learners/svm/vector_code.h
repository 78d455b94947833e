#pragma once

#include <cstddef>

#include "simd/dispatch.h"

namespace foldrace::svm {

// Points are stored in blocks of this many, column after column. Every count below is a multiple.
constexpr size_t kBlockRows = 64;

struct Kernel {
  bool linear;
  float gamma;
};

// The solver's arrays. A bar is 0 where a coefficient can move that way, and infinite where not.
struct Slopes {
  double* gradient;
  const float* riseBar;
  const float* fallBar;
  float* falling;  // written: the gradient, or infinity where the coefficient cannot fall
};

struct Violation {
  size_t row;     // the first with the highest gradient among those that can rise
  float highest;  // that gradient
  float lowest;   // the lowest among those that can fall
};

struct SvmKernels {
  // A row of the kernel matrix: `point` against `count` others.
  void (*kernelRow)(Kernel kernel, const float* point, const float* blocks, size_t columns,
                    size_t count, float* out);
  // A row of the linear kernel, summed in doubles.
  void (*products)(const float* point, const float* blocks, size_t columns, size_t count,
                   float* out);
  // gradient -= step × row
  void (*subtract)(double* gradient, double step, const float* row, size_t count);
  // gradient -= step × (rose - fell), and the worst violation that is left.
  Violation (*advance)(Slopes slopes, double step, const float* rose, const float* fell,
                       size_t begin, size_t end);
  // The row whose fall gains most, to second order, as `rising.row` rises.
  size_t (*partner)(Violation rising, const float* falling, const float* row, const float* diagonal,
                    size_t begin, size_t end);
};

// Stands in for the curvature between two rows that are the same.
constexpr float kLeastCurvature = 1e-12F;

FOLDRACE_KERNELS(SvmKernels, svmKernels)

}  // namespace foldrace::svm
