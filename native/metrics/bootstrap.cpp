#include "metrics/bootstrap.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "algebra/functions.h"
#include "base/random.h"

namespace foldrace::metrics {
namespace {

// Few and long, so that errors that last for many rows still fall within one block.
constexpr size_t kTimeBlocks = 10;

// Turns ranks of times into blocks of about as many rows each. No time is divided.
void joinIntoBlocks(std::vector<uint32_t>& ranks) {
  std::vector<size_t> rowsAt(ranks.size());
  for (const uint32_t rank : ranks) ++rowsAt[rank];
  std::vector<uint32_t> blockOf(ranks.size());
  size_t earlierRows = 0;
  for (size_t rank = 1; rank < ranks.size(); ++rank) {
    const size_t before = earlierRows * kTimeBlocks / ranks.size();
    earlierRows += rowsAt[rank - 1];
    blockOf[rank] = blockOf[rank - 1] + (earlierRows * kTimeBlocks / ranks.size() > before ? 1 : 0);
  }
  for (uint32_t& rank : ranks) rank = blockOf[rank];
}

double effectiveCount(const std::vector<double>& sizes) {
  const double total = std::accumulate(sizes.begin(), sizes.end(), 0.0);
  double squares = 0;
  for (const double size : sizes) squares += (size / total) * (size / total);
  const auto weighty = std::ranges::count_if(sizes, [](double size) { return size > 0; });
  return weighty < 2 ? 1 : std::max(1 / squares, 2.0);
}

// Between the two nearest values, as NumPy's default.
double quantile(const std::vector<double>& sorted, double share) {
  const double place = share * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<size_t>(place);
  const double low = sorted[below];
  const double high = sorted[std::min(below + 1, sorted.size() - 1)];
  return low == high ? low : low + (high - low) * (place - static_cast<double>(below));
}

// A percentile interval from n units is too narrow (Hesterberg, 2015): it divides by n for n - 1,
// and takes the normal's quantile for Student's. This is the factor that it lacks.
double widening(double units) {
  constexpr double kNormal = 1.959964;
  constexpr std::array kStudent = {12.706205, 4.302653, 3.182446, 2.776445};
  const double freedom = units - 1;
  // Beyond the table, Fisher's expansion in 1 / freedom.
  const double student =
      freedom <= kStudent.size()
          ? kStudent.at(static_cast<size_t>(freedom) - 1)
          : kNormal + (2.372272 + (2.822500 + 2.555851 / freedom) / freedom) / freedom;
  return std::sqrt(units / freedom) * student / kNormal;
}

// Moves one end of an interval `factor` times as far from the score, within the metric's range. An
// error is skewed and cannot be negative, so it moves on a logarithmic scale.
double widened(Metric metric, double score, double end, double factor) {
  const auto asError = [factor](double from, double to) {
    return to > 0 && from > 0 ? from * portableExp(factor * portableLog(to / from)) : to;
  };
  if (metric == kR2) return 1 - asError(1 - score, 1 - end);
  if (metric == kLogLoss || metric == kMse || metric == kRmse || metric == kMae)
    return asError(score, end);
  const double lowest = metric == kMcc || metric == kPearson ? -1 : 0;
  // The Brier score of more than two classes reaches 2.
  const double highest = metric == kBrier && end > 1 ? 2 : 1;
  return std::clamp(score + factor * (end - score), lowest, highest);
}

}  // namespace

Bootstrap::Bootstrap(size_t rows, std::span<const double> weights, const Resampling& resampling)
    : rows_(rows),
      weights_(weights),
      seed_(resampling.seed),
      clusterOf_(resampling.ranks.begin(), resampling.ranks.end()),
      clusters_(rows),
      effectiveClusters_(HUGE_VAL) {
  if (resampling.inTimeOrder) {
    if (clusterOf_.empty()) {
      clusterOf_.resize(rows);
      std::iota(clusterOf_.begin(), clusterOf_.end(), 0);
    }
    joinIntoBlocks(clusterOf_);
  }
  if (clusterOf_.empty()) return;
  clusters_ = std::ranges::max(clusterOf_) + 1;
  std::vector<double> sizes(clusters_);
  for (size_t row = 0; row < rows; ++row)
    sizes[clusterOf_[row]] += weights.empty() ? 1 : weights[row];
  effectiveClusters_ = effectiveCount(sizes);
}

Buffer<double> Bootstrap::drawWeights(size_t resample) const {
  Random random(deriveSeed(seed_, resample));
  // Counted in bytes, which stay in the cache. The odds of 256 draws of one are below 1e-500.
  std::vector<uint8_t> draws(clusters_);
  uint8_t* counts = draws.data();
  const auto clusters = static_cast<uint32_t>(clusters_);
  for (uint32_t draw = 0; draw < clusters; ++draw) ++counts[random.below(clusters)];
  Buffer<double> weights(rows_);
  if (clusterOf_.empty()) std::ranges::copy(draws, weights.begin());
  for (size_t row = 0; row < clusterOf_.size(); ++row) weights[row] = counts[clusterOf_[row]];
  for (size_t row = 0; row < weights_.size(); ++row) weights[row] *= weights_[row];
  return weights;
}

std::array<double, 2> Bootstrap::interval(std::optional<Metric> metric, double score,
                                          std::vector<double> resampled) const {
  const auto count = static_cast<double>(resampled.size());
  const auto undefined =
      static_cast<double>(std::erase_if(resampled, [](double each) { return std::isnan(each); }));
  // A score that needs one of n rare rows or clusters, such as those of a class, is undefined in a
  // share e^-n of the resamples. It then rests on those n, however many others there are.
  const double needed = undefined > 0 ? portableLog(count / undefined) : HUGE_VAL;
  const double units = std::round(std::min(effectiveClusters_, needed));
  if (resampled.empty() || units < 2) return {kUndefined, kUndefined};
  std::ranges::sort(resampled);
  std::array ends = {quantile(resampled, 0.025), quantile(resampled, 0.975)};
  if (std::isinf(units) || !std::isfinite(score)) return ends;
  for (double& end : ends)
    end = metric ? widened(*metric, score, end, widening(units))
                 : std::lerp(score, end, widening(units));
  return ends;
}

}  // namespace foldrace::metrics
