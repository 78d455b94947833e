#include "learners/rbf/clustering.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <unordered_set>

#include "base/random.h"

namespace foldrace::rbf {
namespace {

// In random order, and without two that are equal.
std::vector<uint32_t> distinctRows(Context& context, const DesignMatrix& matrix, size_t most,
                                   uint64_t seed) {
  std::vector<uint32_t> order(matrix.rows());
  std::iota(order.begin(), order.end(), 0);
  Random(seed).shuffle(order);
  std::unordered_set<uint64_t> seen;
  std::vector<uint32_t> rows;
  for (size_t i = 0; i < order.size() && rows.size() < most; ++i) {
    if (i % 1024 == 0) context.poll();
    uint64_t hash = 0;
    for (size_t j = 0; j < matrix.columns(); ++j)
      hash = deriveSeed(hash, std::bit_cast<uint64_t>(matrix.at(order[i], j) + 0.0));
    if (seen.insert(hash).second) rows.push_back(order[i]);
  }
  return rows;
}

std::vector<uint32_t> nearestCentres(Context& context, const DesignMatrix& matrix,
                                     std::span<const uint32_t> rows, const Centres& centres) {
  std::vector<uint32_t> nearest(rows.size());
  context.parallelRanges(rows.size(), kPanelRows, [&](size_t begin, size_t end) {
    Buffer<double> panel(matrix.columns() * kPanelRows);
    Buffer<double> distances(centres.size() * kPanelRows);
    gatherPanel(matrix, rows.subspan(begin, end - begin), panel.data());
    centres.squaredDistances(panel.data(), distances.data());
    // The first centre's column keeps the least so far.
    for (uint32_t centre = 1; centre < centres.size(); ++centre) {
      for (size_t i = 0; i < end - begin; ++i) {
        if (distances[centre * kPanelRows + i] >= distances[i]) continue;
        distances[i] = distances[centre * kPanelRows + i];
        nearest[begin + i] = centre;
      }
    }
  });
  return nearest;
}

// Of the clusters that have at least `least` rows.
Centres meansOf(const DesignMatrix& matrix, std::span<const uint32_t> rows,
                std::span<const uint32_t> clusterOf, size_t clusters, size_t least) {
  const size_t columns = matrix.columns();
  std::vector<double> sums(clusters * columns);
  std::vector<size_t> sizes(clusters);
  for (size_t i = 0; i < clusterOf.size(); ++i) {
    ++sizes[clusterOf[i]];
    for (size_t j = 0; j < columns; ++j) sums[clusterOf[i] * columns + j] += matrix.at(rows[i], j);
  }
  std::vector<double> means;
  for (size_t at = 0; at < sums.size(); ++at) {
    const size_t size = sizes[at / columns];
    if (size >= least) means.push_back(sums[at] / static_cast<double>(size));
  }
  return {std::move(means), columns};
}

}  // namespace

Centres findCentres(Context& context, const DesignMatrix& matrix, size_t most, uint64_t seed) {
  const std::vector<uint32_t> rows =
      distinctRows(context, matrix, most * kMostMeanClusterRows, seed);
  std::vector<uint32_t> alone(std::min(most, rows.size() / kLeastMeanClusterRows));
  std::iota(alone.begin(), alone.end(), 0);
  Centres centres = meansOf(matrix, rows, alone, alone.size(), 1);
  for (size_t round = 1; round <= kClusteringRounds && centres.size() > 0; ++round) {
    // A small cluster may yet grow, until the last round.
    centres = meansOf(matrix, rows, nearestCentres(context, matrix, rows, centres), centres.size(),
                      round < kClusteringRounds ? 2 : kLeastClusterRows);
  }
  return centres;
}

}  // namespace foldrace::rbf
