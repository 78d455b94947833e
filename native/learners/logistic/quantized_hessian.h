#pragma once

#include <optional>
#include <span>
#include <vector>

#include "learners/logistic/objective.h"
#include "learners/logistic/quantized_matrix.h"

namespace foldrace::logistic {

// Newton steps for two classes and many columns, by conjugate gradients, so that no Hessian is ever
// formed (Lin, Weng and Keerthi, 2008). Its products come from a quantized copy of the table. The
// last steps take exact gradients, so the optimum is exact.
class QuantizedHessian {
 public:
  QuantizedHessian(const Objective& objective, std::span<const double> l2);

  // As Objective::evaluate, or else of the copy: to two digits. The Hessian moves to these weights.
  std::vector<double> evaluate(std::span<const double> weights, bool exactly);

  // Nothing where the residual does not soon fall to `share` of the gradient. A step that gains no
  // more than `smallGain` is solved on, until flat directions could hide only a tenth of that.
  std::optional<std::vector<double>> step(std::span<const double> gradient, double share,
                                          double smallGain);
  // Divides by the diagonal, in place.
  void precondition(std::span<double> residual) const;

 private:
  // A vector for the copy's columns, over a unit that brings it into the range of singles.
  struct Scaled {
    double unit;
    float intercept;
    std::vector<float> weights;
  };

  Scaled scale(std::span<const double> vector) const;
  void setCurvatures(size_t panel, const double* scores);
  template <class Change>
  std::vector<double> thereAndBack(const Scaled& vector, const Change& change) const;
  std::vector<double> times(std::span<const double> vector) const;
  size_t inTurn(size_t turn) const {
    return backwards_ ? objective_.matrix().panels() - 1 - turn : turn;
  }

  const Objective& objective_;
  std::span<const double> l2_;
  size_t columns_;
  const QuantizedMatrix& quantized_;
  std::vector<double> diagonal_;  // at the start, and for centred columns
  // No direction has less curvature than this share of the diagonal, as far as the penalty shows.
  double flatness_ = 1;
  // Brings row weights near 1, whatever their units.
  double heaviest_ = 0;
  std::vector<float> curvatures_;
  // Each pass starts where the last one ended, with what is still in the cache.
  mutable bool backwards_ = false;
};

}  // namespace foldrace::logistic
