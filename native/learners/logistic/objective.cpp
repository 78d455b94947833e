#include "learners/logistic/objective.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "algebra/functions.h"
#include "algebra/ordered_sum.h"
#include "learners/dense/linear_model.h"

namespace foldrace::logistic {
namespace {

constexpr size_t kPanelGrain = 32;
// From here a few panels are work enough for a thread.
constexpr size_t kWideColumns = 256;

constexpr auto kOnes = [] {
  std::array<double, kPanelRows> ones = {};
  ones.fill(1);
  return ones;
}();

// Writes a panel with its intercept column, each row times its factor.
void scaleRows(const double* panel, size_t columns, const double* factors, double* out) {
  for (size_t j = 0; j < columns; ++j) {
    for (size_t row = 0; row < kPanelRows; ++row)
      out[j * kPanelRows + row] = panel[j * kPanelRows + row] * factors[row];
  }
  std::copy_n(factors, kPanelRows, out + columns * kPanelRows);
}

}  // namespace

Objective::Objective(Context& context, const DesignMatrix& matrix, std::span<const int32_t> labels,
                     std::span<const double> rowWeights, size_t classes, bool intercept)
    : context_(context),
      matrix_(matrix),
      outputs_(classes == 2 ? 1 : classes),
      intercept_(intercept),
      labels_(matrix.panels() * kPanelRows),
      rowWeights_(labels_.size()) {
  classTotals_ = orderedSum(
      context, labels_.size(), 1 << 16, classes, [&](size_t begin, size_t end, double* totals) {
        for (size_t row = begin; row < end; ++row) {
          const int32_t label = row < labels.size() ? labels[row] : 0;
          labels_[row] = label;
          totals[label] += rowWeights_[row] = row < labels.size() ? weightAt(rowWeights, row) : 0;
        }
      });
}

double Objective::sampleScale(size_t panelStep) const {
  return static_cast<double>(matrix_.panels()) / static_cast<double>(sampledPanels(panelStep));
}

std::vector<double> weightsAtClassShares(std::span<const double> classTotals, size_t columns) {
  const size_t outputs = scoresPerRow(classTotals.size());
  std::vector<double> logs(classTotals.begin(), classTotals.end());
  for (double& total : logs) total = portableLog(std::max(total, 1e-300));
  const double base =
      outputs == 1 ? logs[0]
                   : std::accumulate(logs.begin(), logs.end(), 0.0) / static_cast<double>(outputs);
  std::vector<double> weights(outputs * (columns + 1));
  for (size_t k = 0; k < outputs; ++k)
    weights[(k + 1) * (columns + 1) - 1] = logs[outputs == 1 ? 1 : k] - base;
  return weights;
}

std::vector<double> Objective::initialWeights() const {
  if (!intercept_) return std::vector<double>(size());
  return weightsAtClassShares(classTotals_, matrix_.columns());
}

double Objective::residuals(size_t panel, double* scores) const {
  return lossKernels().residuals(scores, outputs_, &labels_[panel * kPanelRows], rowWeights(panel));
}

std::vector<double> Objective::evaluate(std::span<const double> weights,
                                        const SeeScores& see) const {
  const size_t columns = matrix_.columns();
  const PanelKernels& kernels = panelKernels();
  // With many outputs the products dominate, and pay less for each sum when they span panels.
  const size_t batch = outputs_ > 1 ? 4 : 1;
  std::vector<double> result = orderedSum(
      context_, matrix_.panels(), columns > kWideColumns ? 4 : kPanelGrain, size() + 1,
      [&](size_t begin, size_t end, double* sums) {
        PanelReader reader(matrix_);
        Buffer<double> batchScores(batch * outputs_ * kPanelRows);
        for (size_t first = begin; first < end; first += batch) {
          const size_t count = std::min(batch, end - first);
          const double* panels = reader.read(first, count);
          for (size_t i = 0; i < count; ++i) {
            const size_t panel = first + i;
            double* scores = &batchScores[i * outputs_ * kPanelRows];
            linearScores(panels + i * columns * kPanelRows, columns, weights, scores);
            if (see) see(panel, scores);
            sums[size()] += residuals(panel, scores);
            kernels.crossProduct(scores, outputs_, kOnes.data(), 1, 1, sums + columns, columns + 1);
          }
          kernels.crossProduct(batchScores.data(), outputs_, panels, columns, count, sums,
                               columns + 1);
        }
      });
  for (size_t i = columns; !intercept_ && i < size(); i += columns + 1) result[i] = 0;
  return result;
}

void Objective::probabilities(std::span<const double> weights, const double* panel,
                              double* out) const {
  linearScores(panel, matrix_.columns(), weights, out);
  if (outputs_ > 1) return functionKernels().softmax(out, outputs_, kPanelRows, kPanelRows);
  double both[2 * kPanelRows];
  functionKernels().bothProbabilities(out, kPanelRows, both);
  for (size_t row = 0; row < kPanelRows; ++row) out[row] = both[2 * row + 1];
}

// The Gram matrix of each output's columns factorOf(w, p) × x: all of it, or with `blocks` equal to
// the outputs, their own blocks.
template <class Factor>
std::vector<double> Objective::scaledGram(std::span<const double> weights, size_t panelStep,
                                          size_t blocks, const Factor& factorOf) const {
  constexpr size_t kBatch = 4;
  const size_t terms = matrix_.columns() + 1;
  const size_t width = size() / blocks;
  std::vector<double> sums = orderedSum(
      context_, sampledPanels(panelStep), kPanelGrain, size() * width,
      [&](size_t begin, size_t end, double* out) {
        PanelReader reader(matrix_);
        Buffer<double> p(outputs_ * kPanelRows);
        Buffer<double> scaled(kBatch * size() * kPanelRows);
        double factors[kPanelRows];
        for (size_t first = begin; first < end; first += kBatch) {
          context_.poll();
          const size_t count = std::min(kBatch, end - first);
          for (size_t i = 0; i < count; ++i) {
            const size_t panel = (first + i) * panelStep;
            const double* w = rowWeights(panel);
            const double* values = reader.read(panel);
            probabilities(weights, values, p.data());
            for (size_t k = 0; k < outputs_; ++k) {
              for (size_t row = 0; row < kPanelRows; ++row)
                factors[row] = factorOf(w[row], p[k * kPanelRows + row]);
              scaleRows(values, terms - 1, factors, &scaled[(i * size() + k * terms) * kPanelRows]);
            }
          }
          for (size_t block = 0; block < blocks; ++block) {
            const PanelColumns own{&scaled[block * width * kPanelRows], width, size() * kPanelRows};
            panelKernels().crossBlock(own, own, count, out + block * width * width, width);
          }
        }
      });
  const double scale = sampleScale(panelStep);
  for (size_t i = 0; i < size(); ++i) {
    for (size_t j = 0; j <= i % width; ++j) {
      const bool isTied = j == i % width || (isFree(i) && isFree(j));
      sums[i * width + j] = isTied ? scale * sums[i * width + j] : 0;
    }
  }
  return sums;
}

std::vector<double> Objective::hessianBlocks(std::span<const double> weights,
                                             size_t panelStep) const {
  return scaledGram(weights, panelStep, outputs_,
                    [](double w, double p) { return std::sqrt(w * p * (1 - p)); });
}

// Block (k, l) is Xᵀ diag(w p_k (δ_kl - p_l)) X. Off the diagonal that is minus the Gram matrix of
// the columns √w p_k x; the diagonal blocks are summed apart, where that would cancel.
std::vector<double> Objective::hessian(std::span<const double> weights, size_t panelStep) const {
  std::vector<double> blocks = hessianBlocks(weights, panelStep);
  if (outputs_ == 1) return blocks;
  std::vector<double> sums =
      scaledGram(weights, panelStep, 1, [](double w, double p) { return std::sqrt(w) * p; });
  const size_t terms = matrix_.columns() + 1;
  for (size_t i = 0; i < size(); ++i) {
    for (size_t j = 0; j <= i; ++j) {
      double& entry = sums[i * size() + j];
      entry = i / terms == j / terms ? blocks[i * terms + j % terms] : -entry;
    }
  }
  return sums;
}

// Each column's sum of squares about zero, then each class's weight, scaled up to all rows.
std::vector<double> Objective::spreads(size_t panelStep) const {
  const size_t columns = matrix_.columns();
  std::vector<double> sums = orderedSum(
      context_, sampledPanels(panelStep), kPanelGrain, columns + classTotals_.size(),
      [&](size_t begin, size_t end, double* out) {
        PanelReader reader(matrix_);
        for (size_t panel = begin * panelStep; panel < end * panelStep; panel += panelStep) {
          const double* values = reader.read(panel);
          for (size_t j = 0; j < columns; ++j) {
            const double* column = values + j * kPanelRows;
            out[j] += panelKernels().dot(column, column, kPanelRows);
          }
          for (size_t row = panel * kPanelRows; row < (panel + 1) * kPanelRows; ++row)
            out[columns + static_cast<size_t>(labels_[row])] += rowWeights_[row];
        }
      });
  for (double& sum : sums) sum *= sampleScale(panelStep);
  return sums;
}

bool Objective::isFairSample(size_t panelStep) const {
  if (fullSpreads_.empty()) fullSpreads_ = spreads(1);
  return std::ranges::equal(spreads(panelStep), fullSpreads_, [](double part, double whole) {
    return part >= whole / 2 && part <= whole * 2;
  });
}

const QuantizedMatrix& Objective::quantized() const {
  if (!quantized_) quantized_.emplace(context_, matrix_, intercept_);
  return *quantized_;
}

double Objective::startCurvature(size_t output) const {
  const double total = std::accumulate(classTotals_.begin(), classTotals_.end(), 0.0);
  return classTotals_[output] * (1 - classTotals_[output] / total);
}

std::vector<double> Objective::roughDiagonal() const {
  if (fullSpreads_.empty()) fullSpreads_ = spreads(1);
  std::vector<double> diagonal;
  for (size_t k = 0; k < outputs_; ++k) {
    const double curvature = startCurvature(k);
    for (size_t j = 0; j < matrix_.columns(); ++j)
      diagonal.push_back(curvature * fullSpreads_[j] / static_cast<double>(matrix_.rows()));
    diagonal.push_back(curvature);
  }
  return diagonal;
}

}  // namespace foldrace::logistic
