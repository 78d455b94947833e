#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "base/buffer.h"
#include "learners/logistic/objective.h"
#include "simd/dispatch.h"

namespace foldrace::logistic {

// A rough panel has half as many words in a column as a panel has rows. A word's low half is the
// upper half of one row's single; the whole word, as a single, stands for the row 32 further on.
constexpr size_t kRoughWords = kPanelRows / 2;
// Sums have this many lanes on every path.
constexpr size_t kRoughLanes = 8;

struct RoughKernels {
  // Of each column times its factor.
  void (*pack)(const double* panel, size_t columns, const double* factors, uint32_t* out);
  // scores[row] = Σ_j x(row, j) × weights[j]
  void (*multiply)(const uint32_t* panel, size_t columns, const float* weights, float* scores);
  // Column j's lanes of `sums` gain Σ_row x(row, j) × values[row]. The panel is in the cache, so
  // meanwhile the `next` one is fetched.
  void (*addColumnSums)(const uint32_t* panel, size_t columns, const float* values, float* sums,
                        const uint32_t* next);
};

FOLDRACE_KERNELS(RoughKernels, roughKernels)

// Newton steps for two classes and many columns, by conjugate gradients, so that no Hessian is ever
// formed (Lin, Weng and Keerthi, 2008). Its products come from a copy of the table at 16 bits a
// cell: a quarter of the memory traffic. The last steps take exact gradients, so the optimum is
// exact.
class RoughHessian {
 public:
  // `diagonal` preconditions, and includes `l2`.
  RoughHessian(const Objective& objective, std::span<const double> l2,
               std::span<const double> diagonal);

  // As Objective::evaluate, but of the copy: to two or three digits.
  std::vector<double> evaluate(std::span<const double> weights) const;

  // Nothing where the residual does not soon fall to `share` of the gradient.
  std::optional<std::vector<double>> step(std::span<const double> weights,
                                          std::span<const double> gradient, double share);

 private:
  void setCurvatures(std::span<const double> weights);
  double unitOf(std::span<const double> vector) const;
  template <class Change>
  std::vector<double> thereAndBack(std::span<const double> vector, double unit,
                                   const Change& change) const;
  std::vector<double> times(std::span<const double> vector) const;
  size_t inTurn(size_t turn) const {
    return backwards_ ? objective_.matrix().panels() - 1 - turn : turn;
  }
  const uint32_t* panel(size_t index) const { return &words_[index * columns_ * kRoughWords]; }

  const Objective& objective_;
  std::span<const double> l2_;
  std::span<const double> diagonal_;
  size_t columns_;
  // These bring columns and row weights near 1, whatever their units.
  std::vector<double> factors_;
  double heaviest_ = 0;
  Buffer<uint32_t> words_;
  std::vector<float> curvatures_;
  // Each pass starts where the last one ended, with what is still in the cache.
  mutable bool backwards_ = false;
};

}  // namespace foldrace::logistic
