#pragma once

#include <cstddef>
#include <cstdint>

#include "learners/trees/growing/cell.h"
#include "simd/dispatch.h"

namespace foldrace::trees {

// Gradients are written a vector at a time, so their arrays have room for a multiple of this.
constexpr size_t kGradientMultiple = 16;

struct GradientKernels {
  // The gradients of log loss: each probability, less 1 for the row's own class. They are singles,
  // as in scikit-learn, LightGBM and XGBoost. One output is the log odds of class 1; with more,
  // each one's rows are a stride after the last one's.
  void (*logLossGradients)(const double* scores, size_t outputs, size_t stride,
                           const int32_t* labels, size_t rows, float* out, size_t outStride);

  // Each of these writes the weighted gradient and hessian of some rows as cells. `weights` may be
  // null.
  void (*logLoss)(const float* gradients, const double* weights, size_t rows,
                  const FixedPoint& fixed, Cell* out);
  void (*squaredError)(const double* scores, const double* targets, const double* weights,
                       size_t rows, const FixedPoint& fixed, Cell* out);
};

FOLDRACE_KERNELS(GradientKernels, gradientKernels)

}  // namespace foldrace::trees
