#include "learners/boosting/booster.h"

#include <algorithm>

#include "algebra/functions.h"
#include "learners/boosting/gradients.h"

namespace foldrace::trees {
namespace {

constexpr size_t kRowGrain = 16384;

// A Newton step divides by the leaf's hessian, which is all but 0 where a class is rare: a tree
// would leap to certainty on a row or two. So the penalty grows as a class's share falls below a
// tenth. It is lower with many classes, each of which has less hessian to set against it.
double penaltyForRareClass(const Fold& fold, const std::vector<double>& weights) {
  if (fold.classes == 0) return 0;
  const double share =
      std::min(std::ranges::min(fold.classTotals({})) / static_cast<double>(fold.allRows),
               std::ranges::min(fold.classTotals(weights)) / fold.weightOf(weights));
  return std::clamp(0.1 / share - 1, 0.0, std::max(20 / static_cast<double>(fold.classes), 1.0));
}

BestFirstOptions optionsOf(const Fold& fold, const Settings& settings,
                           const std::vector<double>& weights, double meanWeight) {
  constexpr double kMostLogOddsStep = 2;
  const bool hasOwnPenalty = settings.isSet("l2");
  const auto* monotone = std::get_if<std::vector<double>>(&settings["monotone"]);
  return {
      .leaves = settings.count("leaves"),
      .maxDepth = settings.count("maxDepth"),
      .minLeaf = settings.count("minLeaf"),
      .featureFraction = settings.number("featureFraction"),
      .l2 = hasOwnPenalty ? settings.number("l2") : meanWeight * penaltyForRareClass(fold, weights),
      .learningRate = settings.number("learningRate"),
      .maxStep = hasOwnPenalty || fold.classes == 0 ? HUGE_VAL : kMostLogOddsStep,
      .meanWeight = meanWeight,
      .binCopies = Booster::binCopies(settings),
      .randomCuts = settings.flag("randomCuts"),
      .monotone = monotone != nullptr ? *monotone : std::vector<double>()};
}

}  // namespace

Booster::Booster(Fold& fold, const Settings& settings, std::span<const uint32_t> unseen)
    : fold_(fold),
      rows_(fold.train.size()),
      weights_(fold.weightsFor(settings)),
      totalWeight_(fold.weightOf(weights_)),
      regression_(fold.classes == 0 ? std::make_unique<RegressionLoss>(fold, settings, weights_)
                                    : nullptr),
      stopping_(fold, settings, weights_, regression_.get()),
      rowFraction_(settings.number("rowFraction")),
      binned_(BinnedFold::of(fold, binCopies(settings))),
      gradientStride_((rows_ + kGradientMultiple - 1) / kGradientMultiple * kGradientMultiple),
      workspaces_([this, options = optionsOf(fold, settings, weights_,
                                             totalWeight_ / static_cast<double>(fold.allRows))] {
        return std::make_unique<Workspace>(fold_, options);
      }) {
  fittingRows_.reserve(rows_);
  auto aside = stopping_.rows().begin();
  for (uint32_t row = 0; row < rows_; ++row) {
    if (aside != stopping_.rows().end() && *aside == row) {
      ++aside;
    } else {
      fittingRows_.push_back(row);
    }
  }
  std::erase_if(fittingRows_,
                [&](uint32_t row) { return std::ranges::binary_search(unseen, row); });
  startScores();
}

void Booster::startScores() {
  if (fold_.classes == 0) {
    initialScores_ = {regression_->initialScore()};
  } else {
    initialScores_ = fold_.classTotals(weights_);
    for (double& score : initialScores_)
      score = portableLog(std::max(score / totalWeight_, 1e-300));
    if (fold_.classes == 2) initialScores_ = {initialScores_[1] - initialScores_[0]};
  }
  scores_ = Buffer<double>(rows_ * initialScores_.size());
  if (fold_.classes > 0) gradients_ = Buffer<float>(gradientStride_ * initialScores_.size());
  for (size_t output = 0; output < initialScores_.size(); ++output) {
    std::fill_n(scores_.data() + output * rows_, rows_, initialScores_[output]);
  }
}

void Booster::drawRows() {
  const uint64_t seed = deriveSeed(~fold_.seed, round_ + 1);
  Random random(seed);
  drawnRows_.resize(fittingRows_.size());
  uint32_t* next = drawnRows_.data();
  const auto keepWhere = [&](const auto& isDrawn) {
    for (const uint32_t row : fittingRows_) {
      *next = row;
      next += isDrawn(row) ? 1 : 0;
    }
  };
  if (fold_.partitioned != nullptr) {
    keepWhere([&](uint32_t row) {
      return drawFromKey(fold_.partitioned->keys[row], seed) < rowFraction_;
    });
  } else {
    keepWhere([&, odds = Random::oddsOf(rowFraction_)](uint32_t) { return random.happens(odds); });
  }
  drawnRows_.resize(static_cast<size_t>(next - drawnRows_.data()));
}

FixedPoint Booster::fixedPoint() const {
  if (fold_.classes > 0) return {fold_.allRows, totalWeight_, totalWeight_ / 4};
  return regression_->fixedPoint(scores_);
}

void Booster::findGradients(size_t begin, size_t end) {
  gradientKernels().logLossGradients(&scores_[begin], initialScores_.size(), rows_,
                                     &fold_.labels[begin], end - begin, &gradients_[begin],
                                     gradientStride_);
}

void Booster::writeCells(size_t output, const FixedPoint& fixed, Cell* cells) {
  fold_.context.parallelRanges(rows_, kRowGrain, [&](size_t begin, size_t end) {
    if (regression_) return regression_->writeGradients(scores_, begin, end, fixed, cells);
    if (fold_.classes == 2) findGradients(begin, end);
    gradientKernels().logLoss(&gradients_[output * gradientStride_ + begin],
                              weights_.empty() ? nullptr : &weights_[begin], end - begin, fixed,
                              cells + begin);
  });
}

// The grower knows the leaf of each row that it was given. That serves if it was given them all.
void Booster::addToScores(const Tree& tree, BestFirstGrower& grower, double* scores) const {
  if (rowFraction_ == 1 && fittingRows_.size() == rows_) return grower.addLeafValues(tree, scores);
  eachBlock(fold_.context, binned_->train,
            [&](BinBlock block, size_t first) { tree.addTo(block, scores + first, 0); });
}

Tree Booster::growTree(size_t output, const FixedPoint& fixed, Workspace& workspace) {
  Cell* const cells = workspace.cells.data();
  writeCells(output, fixed, cells);
  Tree tree = workspace.grower.grow(cells, rowFraction_ < 1 ? drawnRows_ : fittingRows_, fixed,
                                    deriveSeed(deriveSeed(fold_.seed, round_), output),
                                    regression_ ? regression_->leafStep(scores_) : nullptr);
  addToScores(tree, workspace.grower, scores_.data() + output * rows_);
  return tree;
}

std::vector<Tree> Booster::next() {
  if (stopping_.shouldStop(scores_)) return {};
  if (rowFraction_ < 1) drawRows();
  std::vector<Tree> trees(initialScores_.size());
  if (fold_.classes > 2) {
    fold_.context.parallelRanges(rows_, 1024,
                                 [&](size_t begin, size_t end) { findGradients(begin, end); });
  }
  const FixedPoint fixed = fixedPoint();
  // Peers must grow a round's trees in the same order.
  const size_t inTurn = fold_.partitioned != nullptr ? trees.size() : 1;
  fold_.context.parallelRanges(trees.size(), inTurn, [&](size_t begin, size_t end) {
    workspaces_.with([&](Workspace& workspace) {
      for (size_t output = begin; output < end; ++output)
        trees[output] = growTree(output, fixed, workspace);
    });
  });
  ++round_;
  return trees;
}

}  // namespace foldrace::trees
