#pragma once

#include <cstdint>
#include <span>

#include "base/context.h"
#include "metrics/rank_kernels.h"
#include "metrics/ranking.h"

namespace foldrace::metrics {

// Ranks other scores among many sorted ones, usually with one read from memory.
//
// The range of scores is cut into cells of about two sorted scores each, and a cell into 128 steps.
// A cell records how many come before it, and the steps of its first four. That settles the rank of
// a score unless it shares a step with one of them, or lies past all four. Then it is searched for.
class RankTable {
 public:
  // False where a sample shows scores that are tied or crowded, which would mean many searches.
  static bool tellsApart(const RankedRows& rows);

  // `sorted` is not empty, starts with the highest score, and outlives the table.
  RankTable(Context& context, std::span<const double> sorted);

  // Whether many scores share a few cells, as a cluster does beside outliers that no sample showed.
  bool isCrowded() const;

  // Over at most RankKernels::kMostScores scores, the sum of two for each sorted score that is
  // higher, and one for each that is equal.
  uint64_t doubledRanks(std::span<const double> scores) const;

 private:
  // For the number of sorted scores whose key is below `key`: from `first` to `first + count`.
  struct Search {
    uint64_t key;
    uint32_t first;
    uint32_t count;
  };

  void fill(size_t begin, size_t end);
  uint64_t sumOfRanks(std::span<Search> searches) const;

  std::span<const double> sorted_;
  Buffer<RankCell> cells_;  // and one more, which ends the last
  CellMap map_;
};

}  // namespace foldrace::metrics
