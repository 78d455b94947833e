#pragma once

#include <memory>
#include <vector>

#include "base/pool.h"
#include "learners/boosting/early_stopping.h"
#include "learners/trees/growing/best_first.h"
#include "learners/trees/staged.h"

namespace foldrace::trees {

// Gradient boosting (Friedman, 2001) with Newton steps, one round at a time. Scores are values in
// regression, the log odds of class 1 with two classes, and one for each class otherwise.
class Booster final : public Rounds {
 public:
  // The places among the training rows that are `unseen`, ascending, are only scored.
  Booster(Fold& fold, const Settings& settings, std::span<const uint32_t> unseen = {});

  std::vector<double> initialScores() const override { return initialScores_; }
  std::shared_ptr<const BinnedFold> binned() const override { return binned_; }
  TargetScale scale() const override { return regression_ ? regression_->scale() : TargetScale(); }
  std::vector<Tree> next() override;
  // Of the training rows, output after output.
  std::span<const double> scores() const { return scores_; }

  // The Binner's copies of each fine number.
  static size_t binCopies(const Settings& settings) {
    return (settings.count("bins") + kValueBins - 1) / kValueBins;
  }

 private:
  // What growing one score's tree needs to itself.
  struct Workspace {
    Workspace(Fold& fold, const BestFirstOptions& options)
        : grower(fold, options), cells(fold.train.size()) {}

    BestFirstGrower grower;
    Buffer<Cell> cells;
  };

  void startScores();
  void drawRows();
  FixedPoint fixedPoint() const;
  void findGradients(size_t begin, size_t end);
  void writeCells(size_t output, const FixedPoint& fixed, Cell* cells);
  void addToScores(const Tree& tree, BestFirstGrower& grower, double* scores) const;
  Tree growTree(size_t output, const FixedPoint& fixed, Workspace& workspace);

  Fold& fold_;
  size_t rows_;
  std::vector<double> weights_;
  double totalWeight_;
  std::unique_ptr<const RegressionLoss> regression_;  // null in classification
  EarlyStopping stopping_;
  double rowFraction_;
  std::vector<uint32_t> fittingRows_;  // those that are neither unseen nor set aside
  std::vector<uint32_t> drawnRows_;
  std::shared_ptr<const BinnedFold> binned_;
  std::vector<double> initialScores_;
  Buffer<double> scores_;  // output after output
  size_t gradientStride_;
  Buffer<float> gradients_;  // in classification
  Pool<Workspace> workspaces_;
  size_t round_ = 0;
};

}  // namespace foldrace::trees
