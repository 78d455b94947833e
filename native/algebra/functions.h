#pragma once

#include <cstddef>

#include "simd/dispatch.h"

namespace foldrace {

// Elementwise functions, in place.
struct FunctionKernels {
  void (*exp)(double* values, size_t count);
  void (*log)(double* values, size_t count);
  // Turns scores[k * stride + row] into probabilities over k.
  void (*softmax)(double* scores, size_t classes, size_t stride, size_t rows);
  // Writes 1 - p and p side by side for each log odds.
  void (*bothProbabilities)(const double* logOdds, size_t rows, double* out);
  bool (*allFinite)(const double* values, size_t count);
};

FOLDRACE_KERNELS(FunctionKernels, functionKernels)

// Unlike std::exp and std::log, these give the same bits on every system.
double portableExp(double x);
double portableLog(double x);

inline size_t scoresPerRow(size_t classes) { return classes > 2 ? classes : 1; }

// Writes row-major predictions from scores[k * stride + row], which it may overwrite. One score a
// row is a value in regression (`classes` 0) and the log odds of class 1 otherwise; several scores
// go through softmax.
void scoresToPredictions(double* scores, size_t outputs, size_t stride, size_t rows, size_t classes,
                         double* out);

}  // namespace foldrace
