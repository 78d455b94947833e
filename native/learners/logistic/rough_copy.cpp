#include "learners/logistic/rough_copy.h"

#include <algorithm>
#include <cmath>

#include "algebra/ordered_sum.h"

namespace foldrace::logistic {

RoughCopy::RoughCopy(Context& context, const DesignMatrix& matrix)
    : columns_((matrix.columns() + kRoughMultiple - 1) / kRoughMultiple * kRoughMultiple),
      words_(matrix.panels() * columns_ * kRoughWords),
      lows_(matrix.panels() * columns_),
      steps_(lows_.size()) {
  Buffer<double> lows(lows_.size(), 0);
  Buffer<double> steps(lows_.size(), 0);
  squares_ = orderedSum(
      context, matrix.panels(), 4, columns_, [&](size_t begin, size_t end, double* sums) {
        PanelReader reader(matrix);
        for (size_t index = begin; index < end; ++index) {
          const size_t first = index * columns_;
          uint32_t* words = &words_[first * kRoughWords];
          roughKernels().pack(reader.read(index), matrix.columns(), words, &lows[first],
                              &steps[first], sums);
          std::fill(words + matrix.columns() * kRoughWords, words + columns_ * kRoughWords, 0);
        }
      });
  std::vector<double> factors;
  for (const double squares : squares_) {
    units_.push_back(squares > 0 ? std::sqrt(squares / static_cast<double>(matrix.rows())) : 1);
    factors.push_back(1 / units_.back());
  }
  context.parallelFor(matrix.panels(), [&](size_t index) {
    for (size_t j = 0, at = index * columns_; j < columns_; ++j, ++at) {
      lows_[at] = toSingle(lows[at] * factors[j]);
      steps_[at] = toSingle(steps[at] * factors[j]);
    }
  });
}

}  // namespace foldrace::logistic
