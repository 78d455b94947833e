#pragma once

// What a local fit and a partitioned one have in common, before and after the solver.

#include <memory>
#include <span>
#include <vector>

#include "algebra/coordinate_descent.h"
#include "learners/dense/linear_model.h"
#include "learners/settings.h"

namespace foldrace::logistic {

// From `C` and `l1Ratio`. `factors` are those of linear::Design.
Penalty penaltyOf(const Settings& settings, std::span<const double> factors, size_t classes);

std::unique_ptr<LinearModel> modelOf(std::shared_ptr<const Encoder> encoder, size_t classes,
                                     std::vector<double> weights, bool converged);

}  // namespace foldrace::logistic
