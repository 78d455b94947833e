#pragma once

#include "learners/rbf/centres.h"

namespace foldrace::rbf {

// A centre is the mean of at least this many different rows, so that it gives none of them away.
constexpr size_t kLeastClusterRows = 3;
// Clusters start with at least this many rows on average, and at most the second number.
constexpr size_t kLeastMeanClusterRows = 4;
constexpr size_t kMostMeanClusterRows = 16;
constexpr size_t kClusteringRounds = 3;

// The centres of at most `most` clusters, by k-means (Lloyd, 1982) on a sample of distinct rows.
Centres findCentres(Context& context, const DesignMatrix& matrix, size_t most, uint64_t seed);

}  // namespace foldrace::rbf
