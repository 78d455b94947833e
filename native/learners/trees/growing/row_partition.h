#pragma once

// The rows of a growing tree are one list of row numbers, in which each node has a range. A split
// moves the rows that go left to the front of the node's range. It keeps their order, so that
// columns are always read forwards.

#include <span>

#include "base/buffer.h"
#include "base/context.h"
#include "learners/trees/model/rule.h"
#include "simd/dispatch.h"

namespace foldrace::trees {

class RowPartition {
 public:
  explicit RowPartition(size_t capacity) : rows_(capacity), spare_(capacity) {}

  uint32_t* data() { return rows_.data(); }
  std::span<const uint32_t> range(size_t begin, size_t end) const {
    return {rows_.data() + begin, end - begin};
  }

  // Moves the rows that go left to the front of the range, and returns how many they are.
  size_t split(Context& context, size_t begin, size_t end, const uint8_t* column,
               const BinSet& leftBins);

 private:
  Buffer<uint32_t> rows_;
  Buffer<uint32_t> spare_;
  Buffer<uint32_t> secondSpare_;
};

// How many places after its last row takeRows may write to.
constexpr size_t kTakenPastEnd = 8;

struct PartitionKernels {
  // Splits rows without changing their order, and returns how many went left. `left` may be
  // `rows`; both outputs need room for all of them.
  size_t (*partition)(const uint32_t* rows, size_t count, const uint8_t* column,
                      const BinSet& leftBins, uint32_t* left, uint32_t* right);

  // These two are for leaf_rows.h.
  // Of the rows whose bits are set, lists and clears those whose bin is one of `bins`: or all of
  // them, without a column. Returns how many. Null on a path where lists are always faster.
  size_t (*takeRows)(uint64_t* bits, size_t firstWord, size_t endWord, const uint8_t* column,
                     const BinSet& bins, uint32_t* out);
  // Adds `value` to the sums of those of the first `rows` whose bits are set.
  void (*addWhereSet)(const uint64_t* bits, size_t rows, double value, double* sums);
};

FOLDRACE_KERNELS(PartitionKernels, partitionKernels)

}  // namespace foldrace::trees
