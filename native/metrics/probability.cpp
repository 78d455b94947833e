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

template <class LossOf>
void average(const Truth& truth, Scores& scores, const LossOf& lossOf) {
  const size_t rows = truth.labels.size();
  const bool weighted = !truth.weights.empty();
  double logLikelihood = 0;
  double squaredError = 0;
  double totalWeight = weighted ? 0 : static_cast<double>(rows);
  for (size_t begin = 0; begin < rows; begin += kBlock) {
    double product = 1;
    double blockError = 0;
    for (size_t row = begin; row < std::min(rows, begin + kBlock); ++row) {
      const RowLoss loss = lossOf(row, static_cast<size_t>(truth.labels[row]));
      const double likelihood = std::min(std::max(loss.likelihood, kLeast), 1 - kLeast);
      if (weighted) {
        logLikelihood += truth.weights[row] * portableLog(likelihood);
        blockError += truth.weights[row] * loss.squaredError;
        totalWeight += truth.weights[row];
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
    average(truth, scores, [&](size_t row, size_t label) {
      const double* shares = &probabilities[row * width];
      double squaredError = 0;
      for (size_t column = 0; column < width; ++column) {
        const double error = shares[column] - static_cast<int>(column == label);
        squaredError += error * error;
      }
      return RowLoss{shares[label], squaredError};
    });
  } else {
    const size_t column = width == 2 ? truth.positive : 0;
    average(truth, scores, [&](size_t row, size_t label) {
      const double share = probabilities[row * width + column];
      const double shares[2] = {1 - share, share};
      const bool isPositive = label == truth.positive;
      const double error = shares[!isPositive];
      return RowLoss{width == 2 ? probabilities[row * 2 + label] : shares[isPositive],
                     error * error};
    });
  }
  if (std::isnan(scores[kLogLoss] + scores[kBrier])) refuseNaN(probabilities, width);
}

}  // namespace foldrace::metrics
