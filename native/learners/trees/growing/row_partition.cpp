#include "learners/trees/growing/row_partition.h"

#include <algorithm>
#include <numeric>
#include <vector>

namespace foldrace::trees {

size_t RowPartition::split(Context& context, size_t begin, size_t end, const uint8_t* column,
                           const BinSet& leftBins) {
  constexpr size_t kLeastShare = 8192;
  const auto partition = partitionKernels().partition;
  uint32_t* rows = rows_.data() + begin;
  const size_t count = end - begin;
  const size_t parts =
      count < 2 * kLeastShare ? 1 : std::min(context.freeThreads(), count / kLeastShare);
  if (parts == 1) {
    const size_t lefts = partition(rows, count, column, leftBins, rows, spare_.data());
    std::copy_n(spare_.data(), count - lefts, rows + lefts);
    return lefts;
  }

  if (secondSpare_.empty()) secondSpare_ = Buffer<uint32_t>(rows_.size());
  const auto startOf = [&](size_t part) { return count * part / parts; };
  std::vector<size_t> leftsBefore(parts + 1);
  context.parallelFor(parts, [&](size_t part) {
    const size_t start = startOf(part);
    leftsBefore[part + 1] = partition(rows + start, startOf(part + 1) - start, column, leftBins,
                                      secondSpare_.data() + start, spare_.data() + start);
  });
  std::partial_sum(leftsBefore.begin(), leftsBefore.end(), leftsBefore.begin());
  context.parallelFor(parts, [&](size_t part) {
    const size_t start = startOf(part);
    const size_t lefts = leftsBefore[part + 1] - leftsBefore[part];
    std::copy_n(secondSpare_.data() + start, lefts, rows + leftsBefore[part]);
    std::copy_n(spare_.data() + start, startOf(part + 1) - start - lefts,
                rows + leftsBefore[parts] + start - leftsBefore[part]);
  });
  return leftsBefore[parts];
}

}  // namespace foldrace::trees
