#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "learners/logistic/quantized_matrix.h"
#include "simd/dispatch.h"
#include "transforms/design_matrix.h"

namespace foldrace::logistic {

// Coefficients of zero, and the intercepts that predict each class's share.
std::vector<double> weightsAtClassShares(std::span<const double> classTotals, size_t columns);

// Weighted log loss, summed over the rows, as a function of weights laid out as LinearModel's.
class Objective {
 public:
  Objective(Context& context, const DesignMatrix& matrix, std::span<const int32_t> labels,
            std::span<const double> rowWeights, size_t classes, bool intercept);

  Context& context() const { return context_; }
  const DesignMatrix& matrix() const { return matrix_; }
  size_t outputs() const { return outputs_; }
  size_t size() const { return outputs_ * (matrix_.columns() + 1); }
  bool isIntercept(size_t index) const { return (index + 1) % (matrix_.columns() + 1) == 0; }
  // A weight that is not free stays zero: it has no slope, and no tie to others in the Hessian.
  bool isFree(size_t index) const { return intercept_ || !isIntercept(index); }

  using SeeScores = std::function<void(size_t panel, const double* scores)>;

  // The gradient, followed by the loss.
  std::vector<double> evaluate(std::span<const double> weights,
                               const SeeScores& see = nullptr) const;
  // The lower triangle of the Hessian, row-major. With a step above 1, only every step-th panel is
  // used, and stands for those between.
  std::vector<double> hessian(std::span<const double> weights, size_t panelStep = 1) const;
  // Its blocks on the diagonal, one output after another. They cost far less than the whole.
  std::vector<double> hessianBlocks(std::span<const double> weights, size_t panelStep) const;
  // Made on first use, and centred where there is an intercept.
  const QuantizedMatrix& quantized() const;
  // An intercept's entry in the Hessian, at the start.
  double startCurvature(size_t output) const;
  // The Hessian's diagonal, roughly, at the start.
  std::vector<double> roughDiagonal() const;
  // Whether every step-th panel shows each column's spread, and each class, much as all rows do.
  bool isFairSample(size_t panelStep) const;

  // The best weights with no coefficients.
  std::vector<double> initialWeights() const;

  // Writes a panel of probabilities; one output holds class 1's.
  void probabilities(std::span<const double> weights, const double* panel, double* out) const;
  // Turns a panel of scores into weighted residuals, and returns its loss.
  double residuals(size_t panel, double* scores) const;
  const double* rowWeights(size_t panel) const { return &rowWeights_[panel * kPanelRows]; }

 private:
  template <class Factor>
  std::vector<double> scaledGram(std::span<const double> weights, size_t panelStep, size_t blocks,
                                 const Factor& factorOf) const;
  std::vector<double> spreads(size_t panelStep) const;
  size_t sampledPanels(size_t panelStep) const {
    return (matrix_.panels() + panelStep - 1) / panelStep;
  }
  double sampleScale(size_t panelStep) const;

  Context& context_;
  const DesignMatrix& matrix_;
  size_t outputs_;
  bool intercept_;
  // Padded to whole panels, with rows that weigh nothing.
  Buffer<double> labels_;
  Buffer<double> rowWeights_;
  std::vector<double> classTotals_;
  mutable std::vector<double> fullSpreads_;
  mutable std::optional<QuantizedMatrix> quantized_;
};

struct LossKernels {
  // Turns a panel of scores into weighted residuals, and returns its loss.
  double (*residuals)(double* scores, size_t outputs, const double* labels, const double* weights);
};

FOLDRACE_KERNELS(LossKernels, lossKernels)

}  // namespace foldrace::logistic
