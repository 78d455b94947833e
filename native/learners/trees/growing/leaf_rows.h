#pragma once

// The rows of a best-first tree's leaves. A split often takes only a few rows off the largest leaf,
// so that one is a bit for each row of the fold, for as long as it holds a good share of them. It
// is split by reading the column in order, and only the rows that leave it are listed.

#include <span>
#include <utility>

#include "learners/trees/growing/row_partition.h"

namespace foldrace::trees {

class LeafRows {
 public:
  struct Range {
    size_t begin = 0;
    size_t end = 0;
  };

  explicit LeafRows(size_t foldRows);

  // Gives the root. `rows` are ascending.
  Range start(Context& context, std::span<const uint32_t> rows);
  // Gives the left child, and the right. The smaller may be that of all peers together.
  std::pair<Range, Range> split(Context& context, Range leaf, const uint8_t* column,
                                BinSet leftBins, bool leftIsSmaller);
  // Ascending.
  std::span<const uint32_t> list(Context& context, Range leaf);

  bool isUnlisted(Range leaf) const { return leaf.begin >= listed_ && leaf.begin < leaf.end; }
  // A bit for each row of the fold, set for those of that leaf.
  const uint64_t* unlisted() const { return unlisted_.data(); }

 private:
  // Lists the unlisted rows whose bin is one of `bins`: or all of them, without a column.
  void take(Context& context, const uint8_t* column, const BinSet& bins);

  size_t foldRows_;
  RowPartition partition_;
  // The leaf whose range starts at `listed_`, and is the last.
  Buffer<uint64_t> unlisted_;
  size_t listed_ = 0;
  Buffer<uint32_t> spare_;
};

}  // namespace foldrace::trees
