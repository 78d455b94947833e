// One pass over each class's rows, measured from a point near the class's mean so that nothing
// cancels: the shifted-data algorithm of Chan, Golub and LeVeque (1983).

#include "learners/gaussian/class_moments.h"

#include <cmath>
#include <numeric>
#include <string>

#include "algebra/ordered_sum.h"
#include "base/error.h"

namespace foldrace::gaussian {
namespace {

using Shape = ClassMoments::Shape;

constexpr size_t kBlockPanels = 4;
constexpr size_t kBlockRows = kBlockPanels * kPanelRows;

struct ClassRows {
  const DesignMatrix& matrix;
  std::span<const double> weights;
  std::span<const uint32_t> members;

  double weight() const {
    double total = 0;
    for (const uint32_t row : members) total += weightAt(weights, row);
    return total;
  }

  // Adds Σ s d and then Σ s d dᵀ (its lower triangle, or its diagonal) to `sums`, where d is a row
  // less `origin` and s is its weight over `total`.
  void addSums(Context& context, const double* origin, double total, Shape shape,
               double* sums) const {
    const PanelKernels& kernels = panelKernels();
    const size_t columns = matrix.columns();
    Buffer<double> block(kBlockRows * columns);
    for (size_t first = 0; first < members.size(); first += kBlockRows) {
      context.poll();
      const size_t panels = std::min(kBlockPanels, panelsFor(members.size() - first));
      for (size_t panel = 0; panel < panels; ++panel) {
        const double* sources[kPanelRows];
        double roots[kPanelRows];
        for (size_t i = 0; i < kPanelRows; ++i) {
          const size_t member = first + panel * kPanelRows + i;
          const size_t row = members[std::min(member, members.size() - 1)];
          sources[i] = matrix.panel(row / kPanelRows) + row % kPanelRows;
          roots[i] = member < members.size() ? std::sqrt(weightAt(weights, row) / total) : 0;
        }
        for (size_t j = 0; j < columns; ++j) {
          double* column = block.data() + (panel * columns + j) * kPanelRows;
          const double centre = origin[j];
          for (size_t i = 0; i < kPanelRows; ++i)
            column[i] = (sources[i][j * kPanelRows] - centre) * roots[i];
          sums[j] += kernels.dot(column, roots, kPanelRows);
          if (shape == Shape::kDiagonal)
            sums[columns + j] += kernels.dot(column, column, kPanelRows);
        }
      }
      if (shape == Shape::kFull) {
        addGramMatrix(context, block.data(), columns, panels, sums + columns, columns);
      }
    }
  }

  ClassRows slice(size_t begin, size_t end) const {
    return {matrix, weights, members.subspan(begin, end - begin)};
  }

  // The mean of the first few rows; exactly their value in a constant column.
  void roughMean(Context& context, double* mean) const {
    const size_t columns = matrix.columns();
    for (size_t j = 0; j < columns; ++j) mean[j] = matrix.at(members[0], j);
    const ClassRows few = slice(0, std::min(kPanelRows, members.size()));
    std::vector<double> sums(2 * columns);
    few.addSums(context, mean, few.weight(), Shape::kDiagonal, sums.data());
    for (size_t j = 0; j < columns; ++j) mean[j] += sums[j];
  }
};

void measureClass(Context& context, const ClassRows& rows, size_t k, ClassMoments& moments) {
  const size_t columns = moments.columns;
  double* mean = &moments.means[k * columns];
  double* covariance = &moments.covariances[k * moments.covarianceSize()];
  const double total = moments.weights[k] = rows.weight();
  rows.roughMean(context, mean);
  const std::vector<double> sums =
      orderedSum(context, rows.members.size(), 16 * kBlockRows, columns + moments.covarianceSize(),
                 [&](size_t begin, size_t end, double* part) {
                   rows.slice(begin, end).addSums(context, mean, total, moments.shape, part);
                 });
  const double* products = &sums[columns];
  for (size_t i = 0; i < columns; ++i) {
    mean[i] += sums[i];
    const size_t diagonal = moments.shape == Shape::kFull ? i * columns + i : i;
    covariance[diagonal] = std::max(products[diagonal] - sums[i] * sums[i], 0.0);
    if (moments.shape == Shape::kDiagonal) continue;
    for (size_t j = 0; j < i; ++j) {
      covariance[i * columns + j] = covariance[j * columns + i] =
          products[i * columns + j] - sums[i] * sums[j];
    }
  }
}

void checkWidth(size_t columns, size_t classes) {
  constexpr size_t kMostColumns = 4096;
  constexpr size_t kMostValues = size_t{1} << 27;
  if (columns <= kMostColumns && classes * columns * columns <= kMostValues) return;
  throw Error("LIMIT_EXCEEDED",
              "lda and qda take at most 4096 encoded columns and 1 GiB of covariances, found " +
                  std::to_string(columns) + " columns and " + std::to_string(classes) +
                  " classes. Use fewer features, or naive-bayes or logistic.");
}

}  // namespace

std::vector<double> ClassMoments::priors() const {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  std::vector<double> shares = weights;
  for (double& share : shares) share /= total;
  return shares;
}

std::vector<double> ClassMoments::overallMeans() const {
  const std::vector<double> shares = priors();
  std::vector<double> overall(mean(0), mean(0) + columns);
  for (size_t k = 1; k < classes(); ++k) {
    for (size_t j = 0; j < columns; ++j) overall[j] += shares[k] * (mean(k)[j] - mean(0)[j]);
  }
  return overall;
}

std::vector<double> ClassMoments::overallVariances() const {
  const std::vector<double> shares = priors();
  const std::vector<double> centre = overallMeans();
  std::vector<double> overall(columns);
  for (size_t k = 0; k < classes(); ++k) {
    for (size_t j = 0; j < columns; ++j) {
      const double gap = mean(k)[j] - centre[j];
      overall[j] += shares[k] * (variance(k, j) + gap * gap);
    }
  }
  return overall;
}

ClassMoments accumulateMoments(Context& context, const DesignMatrix& rows,
                               std::span<const int32_t> labels, std::span<const double> weights,
                               size_t classes, Shape shape) {
  if (shape == Shape::kFull) checkWidth(rows.columns(), classes);
  ClassMoments moments{shape, rows.columns(), std::vector<double>(classes), {}, {}};
  moments.means.resize(classes * moments.columns);
  moments.covariances.resize(classes * moments.covarianceSize());
  std::vector<std::vector<uint32_t>> members(classes);
  for (uint32_t row = 0; row < labels.size(); ++row) members[labels[row]].push_back(row);
  context.parallelFor(classes, [&](size_t k) {
    if (!members[k].empty()) measureClass(context, {rows, weights, members[k]}, k, moments);
  });
  return moments;
}

}  // namespace foldrace::gaussian
