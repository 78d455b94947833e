#include "metrics/probability.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "algebra/functions.h"

namespace foldrace::metrics {
namespace {

// scikit-learn's clipping, which keeps a sure mistake finite.
constexpr double kLeast = std::numeric_limits<double>::epsilon();
// Rows that share one logarithm. kLeast to this power is still a normal number.
constexpr size_t kBlock = 16;

struct RowLoss {
  double likelihood;  // the probability given to the true class
  double squaredError;
};

RowLoss lossOfShare(double share, bool isPositive) {
  const double shares[2] = {1 - share, share};
  return {shares[isPositive], shares[!isPositive] * shares[!isPositive]};
}

template <class LossOf>
void average(std::span<const double> weights, size_t rows, Scores& scores, const LossOf& lossOf) {
  const bool weighted = !weights.empty();
  double logLikelihood = 0;
  double squaredError = 0;
  double totalWeight = weighted ? 0 : static_cast<double>(rows);
  for (size_t begin = 0; begin < rows; begin += kBlock) {
    double product = 1;
    double blockError = 0;
    for (size_t row = begin; row < std::min(rows, begin + kBlock); ++row) {
      const RowLoss loss = lossOf(row);
      const double likelihood = std::min(std::max(loss.likelihood, kLeast), 1 - kLeast);
      if (weighted) {
        logLikelihood += weights[row] * portableLog(likelihood);
        blockError += weights[row] * loss.squaredError;
        totalWeight += weights[row];
      } else {
        product *= likelihood;
        blockError += loss.squaredError;
      }
    }
    logLikelihood += portableLog(product);
    squaredError += blockError;
  }
  scores[kLogLoss] = -logLikelihood / totalWeight;
  scores[kBrier] = squaredError / totalWeight;
}

}  // namespace

void scoreProbabilities(const Truth& truth, std::span<const double> probabilities, Scores& scores) {
  const size_t width = probabilities.size() / truth.labels.size();
  if (truth.classes != 2) {
    average(truth.weights, truth.labels.size(), scores, [&](size_t row) {
      const auto label = static_cast<size_t>(truth.labels[row]);
      const double* shares = &probabilities[row * width];
      double squaredError = 0;
      for (size_t column = 0; column < width; ++column) {
        const double error = shares[column] - static_cast<int>(column == label);
        squaredError += error * error;
      }
      return RowLoss{shares[label], squaredError};
    });
  } else {
    average(truth.weights, truth.labels.size(), scores, [&](size_t row) {
      const auto label = static_cast<size_t>(truth.labels[row]);
      RowLoss loss = lossOfShare(probabilities[row * width + (width == 2 ? truth.positive : 0)],
                                 label == truth.positive);
      if (width == 2) loss.likelihood = probabilities[row * 2 + label];
      return loss;
    });
  }
  if (std::isnan(scores[kLogLoss] + scores[kBrier])) refuseNaN(probabilities, width);
}

void scoreProbabilities(const RankedRows& rows, Scores& scores) {
  std::vector<uint8_t> marks(rows.size());
  rows.mark(0, marks);
  average(rows.weights, rows.size(), scores,
          [&](size_t row) { return lossOfShare(rows.score(row), marks[row] != 0); });
}

}  // namespace foldrace::metrics
