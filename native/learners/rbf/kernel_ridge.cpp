#include "learners/rbf/kernel_ridge.h"

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "algebra/cholesky.h"
#include "algebra/functions.h"
#include "learners/dense/linear_model.h"
#include "learners/inner_splits.h"

namespace foldrace::rbf {
namespace {

std::vector<double> similaritiesAmong(const Centres& centres, double gamma) {
  const size_t size = centres.size();
  const size_t columns = centres.columns();
  std::vector<double> all(size * size);
  Buffer<double> panel(columns * kPanelRows, 0.0);
  Buffer<double> found(size * kPanelRows);
  for (size_t first = 0; first < size; first += kPanelRows) {
    const size_t count = std::min(kPanelRows, size - first);
    for (size_t at = 0; at < count * columns; ++at)
      panel[at % columns * kPanelRows + at / columns] = centres.values()[first * columns + at];
    centres.similarities(panel.data(), gamma, found.data());
    for (size_t i = 0; i < size; ++i)
      std::copy_n(&found[i * kPanelRows], count, &all[i * size + first]);
  }
  return all;
}

std::span<const uint32_t> panelAt(std::span<const uint32_t> rows, size_t first) {
  return rows.subspan(first, std::min(kPanelRows, rows.size() - first));
}

}  // namespace

KernelRidge::KernelRidge(const Fold& fold, const DesignMatrix& matrix,
                         std::span<const double> weights, const Centres& centres, double gamma)
    : fold_(fold),
      matrix_(matrix),
      weights_(weights),
      centres_(centres),
      gamma_(gamma),
      outputs_(scoresPerRow(fold.classes)),
      penalty_(similaritiesAmong(centres, gamma)),
      rows_(kFolds),
      grams_(kFolds) {
  if (fold.classes == 0) {
    const auto [lowest, highest] = std::ranges::minmax(fold.values);
    mean_ = fold.meanValue();
    unit_ = std::max(highest / 2 - lowest / 2, DBL_MIN);
  }
  const std::vector<uint8_t> parts = innerFolds(fold, kFolds);
  for (uint32_t row = 0; row < parts.size(); ++row) rows_[parts[row]].push_back(row);
  fold.context.parallelFor(kFolds, [&](size_t part) {
    constexpr size_t kPanelsAtOnce = 2;
    grams_[part].resize(order() * order());
    Buffer<double> block(kPanelsAtOnce * kPanelRows * order());
    for (size_t first = 0; first < rows_[part].size();) {
      fold.context.poll();
      size_t panels = 0;
      for (; panels < kPanelsAtOnce && first < rows_[part].size(); ++panels, first += kPanelRows)
        writeWeightedTerms(panelAt(rows_[part], first), &block[panels * kPanelRows * order()]);
      panelKernels().crossProduct(block.data(), order(), block.data(), order(), panels,
                                  grams_[part].data(), order());
    }
  });
}

void KernelRidge::writeSimilarities(std::span<const uint32_t> rows, double* out) const {
  Buffer<double> panel(matrix_.columns() * kPanelRows);
  gatherPanel(matrix_, rows, panel.data());
  centres_.similarities(panel.data(), gamma_, out);
}

void KernelRidge::writeWeightedTerms(std::span<const uint32_t> rows, double* out) const {
  writeSimilarities(rows, out);
  double* roots = out + centres_.size() * kPanelRows;
  double* targets = roots + kPanelRows;
  std::fill_n(roots, (outputs_ + 1) * kPanelRows, 0.0);
  for (size_t i = 0; i < rows.size(); ++i) {
    roots[i] = std::sqrt(weights_[rows[i]]);
    if (fold_.classes == 0) {
      targets[i] = roots[i] * (fold_.values[rows[i]] / unit_ - mean_ / unit_);
    } else if (outputs_ == 1) {
      targets[i] = roots[i] * fold_.labels[rows[i]];
    } else {
      targets[fold_.labels[rows[i]] * kPanelRows + i] = roots[i];
    }
  }
  for (; out < roots; out += kPanelRows) {
    for (size_t i = 0; i < kPanelRows; ++i) out[i] *= roots[i];
  }
}

std::vector<double> KernelRidge::solve(double alpha, size_t without) const {
  // Centres that lie close together make the equations all but singular.
  constexpr double kJitter = 1e-10;
  const auto addScaled = panelKernels().addScaled;
  const size_t size = terms();
  std::vector<double> system(size * size);
  std::vector<double> model(outputs_ * size);
  for (size_t part = 0; part < kFolds; ++part) {
    if (part == without) continue;
    const double* gram = grams_[part].data();
    for (size_t i = 0; i < size; ++i) addScaled(&system[i * size], 1, gram + i * order(), i + 1);
    for (size_t k = 0; k < outputs_; ++k)
      addScaled(&model[k * size], 1, gram + (size + k) * order(), size);
  }
  for (size_t i = 0; i < centres_.size(); ++i) {
    addScaled(&system[i * size], alpha, &penalty_[i * centres_.size()], i + 1);
    system[i * size + i] *= 1 + kJitter;
  }
  const Cholesky factor(fold_.context, std::move(system), size);
  for (size_t k = 0; k < outputs_; ++k) factor.solve(&model[k * size]);
  if (fold_.classes > 0 || without < kFolds) return model;
  for (double& weight : model) weight *= unit_;
  model.back() += mean_;
  return model;
}

// The weighted squared error, but for the targets' own squares, which no model changes.
double KernelRidge::errorOn(size_t part, std::span<const double> model) const {
  const auto dot = panelKernels().dot;
  const double* gram = grams_[part].data();
  double error = 0;
  for (size_t k = 0; k < outputs_; ++k) {
    const double* own = &model[k * terms()];
    error -= 2 * dot(own, gram + (terms() + k) * order(), terms());
    for (size_t i = 0; i < terms(); ++i)
      error += own[i] * (2 * dot(own, gram + i * order(), i) + own[i] * gram[i * order() + i]);
  }
  return error;
}

KernelRidge::Validation KernelRidge::validate(double alpha) const {
  Validation validation{alpha, 0, std::vector<std::vector<double>>(kFolds)};
  fold_.context.parallelFor(kFolds,
                            [&](size_t part) { validation.models[part] = solve(alpha, part); });
  for (size_t part = 0; part < kFolds; ++part)
    validation.error += errorOn(part, validation.models[part]);
  return validation;
}

KernelRidge::Validation KernelRidge::validateBest() const {
  constexpr double kFirstAlpha = 0.1;
  constexpr size_t kMostSteps = 4;
  Validation best = validate(kFirstAlpha);
  for (const double factor : {0.1, 10.0}) {
    for (size_t step = 0; step < kMostSteps; ++step) {
      Validation next = validate(best.alpha * factor);
      if (!(next.error < best.error)) break;
      best = std::move(next);
    }
    if (best.alpha != kFirstAlpha) break;
  }
  return best;
}

std::vector<double> KernelRidge::heldOutScores(const Validation& validation) const {
  std::vector<double> scores(outputs_ * matrix_.rows());
  fold_.context.parallelFor(kFolds, [&](size_t part) {
    Buffer<double> similarities(centres_.size() * kPanelRows);
    Buffer<double> own(outputs_ * kPanelRows);
    for (size_t first = 0; first < rows_[part].size(); first += kPanelRows) {
      fold_.context.poll();
      const std::span<const uint32_t> rows = panelAt(rows_[part], first);
      writeSimilarities(rows, similarities.data());
      linearScores(similarities.data(), centres_.size(), validation.models[part], own.data());
      for (size_t k = 0; k < outputs_; ++k) {
        for (size_t i = 0; i < rows.size(); ++i)
          scores[k * matrix_.rows() + rows[i]] = own[k * kPanelRows + i];
      }
    }
  });
  return scores;
}

}  // namespace foldrace::rbf
