#include "algebra/functions.h"

#include <algorithm>

namespace foldrace {

double portableExp(double x) {
  functionKernels().exp(&x, 1);
  return x;
}

double portableLog(double x) {
  functionKernels().log(&x, 1);
  return x;
}

void scoresToPredictions(double* scores, size_t outputs, size_t stride, size_t rows, size_t classes,
                         double* out) {
  if (classes == 0) {
    std::copy_n(scores, rows, out);
  } else if (outputs == 1) {
    functionKernels().bothProbabilities(scores, rows, out);
  } else {
    functionKernels().softmax(scores, outputs, stride, rows);
    for (size_t row = 0; row < rows; ++row) {
      for (size_t k = 0; k < outputs; ++k) out[row * outputs + k] = scores[k * stride + row];
    }
  }
}

}  // namespace foldrace
