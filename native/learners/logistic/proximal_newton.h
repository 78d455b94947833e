#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "algebra/coordinate_descent.h"
#include "learners/logistic/objective.h"

namespace foldrace::logistic {

// What the solver needs of a loss. The rows may be in this process, or spread over peers.
struct SmoothLoss {
  using Vector = std::vector<double>;

  // The gradient, followed by the loss.
  std::function<Vector(const Vector& weights)> evaluate;
  // Is only asked about the weights that were evaluated last.
  std::function<std::unique_ptr<Quadratic>(const Vector& weights, const Vector& gradient)>
      quadraticAt;
};

SmoothLoss smoothLossOf(const Objective& objective);

// Minimises loss + penalty from `weights`, and returns whether it converged.
bool minimizeByNewton(Context& context, const SmoothLoss& loss, const Penalty& penalty,
                      std::vector<double>& weights);

}  // namespace foldrace::logistic
