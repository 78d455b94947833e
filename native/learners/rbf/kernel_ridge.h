#pragma once

#include <span>
#include <vector>

#include "learners/fold.h"
#include "learners/rbf/centres.h"

namespace foldrace::rbf {

// Kernel ridge regression, restricted to the span of some centres (the Nyström method: Williams and
// Seeger, 2001). It fits the target, or an indicator for each class. The normal equations are
// summed by inner fold, so that a model without one fold costs no further pass over the rows.
class KernelRidge {
 public:
  static constexpr size_t kFolds = 4;

  // `weights` has one for each training row. The arguments must outlive it.
  KernelRidge(const Fold& fold, const DesignMatrix& matrix, std::span<const double> weights,
              const Centres& centres, double gamma);

  // The models that each leave one inner fold out, with weights laid out as RbfModel's.
  struct Validation {
    double alpha;
    double error;
    std::vector<std::vector<double>> models;
  };

  Validation validate(double alpha) const;
  // At the power of ten whose neighbours both do worse.
  Validation validateBest() const;
  // Each training row's scores from the model that left it out, output after output.
  std::vector<double> heldOutScores(const Validation& validation) const;
  // Fits all rows, but for those of the inner fold `without`.
  std::vector<double> solve(double alpha, size_t without = kFolds) const;

 private:
  // A row has a term for each centre, a 1, and its targets. This counts the first two kinds.
  size_t terms() const { return centres_.size() + 1; }
  size_t order() const { return terms() + outputs_; }
  void writeSimilarities(std::span<const uint32_t> rows, double* out) const;
  void writeWeightedTerms(std::span<const uint32_t> rows, double* out) const;
  double errorOn(size_t part, std::span<const double> model) const;

  const Fold& fold_;
  const DesignMatrix& matrix_;
  std::span<const double> weights_;
  const Centres& centres_;
  double gamma_;
  size_t outputs_;
  // A regression target is fitted as (value - mean) / unit, whose squares are finite.
  double mean_ = 0;
  double unit_ = 1;
  std::vector<double> penalty_;              // the centres' similarities to each other
  std::vector<std::vector<uint32_t>> rows_;  // of each inner fold
  std::vector<std::vector<double>> grams_;   // and the lower triangle of its terms' products
};

}  // namespace foldrace::rbf
