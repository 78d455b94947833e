#pragma once

#include <algorithm>
#include <functional>
#include <span>
#include <vector>

#include "base/buffer.h"
#include "learners/trees/growing/histogram_kernels.h"

namespace foldrace::trees {

// Each feature's latest histogram in a growing tree. A node that holds most of an ancestor's rows
// gets its histogram by taking the others out of the ancestor's. Nodes are named by their ranges of
// one RowPartition, where an ancestor's range holds those of its descendants.
class KeptHistograms {
 public:
  using Range = std::span<const uint32_t>;

  // Smaller nodes spend more on keeping a histogram than on building one.
  static constexpr size_t kLeastRows = 512;

  explicit KeptHistograms(size_t features)
      : ranges_(features), cells_(features * kHistogramStride) {}

  void clear() { std::ranges::fill(ranges_, Range()); }

  // Empty where none is worth starting from.
  Range ancestorOf(uint32_t feature, Range node) const {
    const Range kept = ranges_[feature];
    const bool holds = !kept.empty() && kept.data() <= node.data() &&
                       node.data() + node.size() <= kept.data() + kept.size();
    return holds && kept.size() < 2 * node.size() ? kept : Range();
  }

  // `histogram` is of the node, or else of the other rows of its ancestor. It becomes the node's.
  // Those of one tree are all of Cells, or all of Counts.
  template <class Sum>
  void keep(uint32_t feature, Range node, std::span<Sum> histogram) {
    auto* kept = reinterpret_cast<Sum*>(&cells_[feature * kHistogramStride]);
    if (!ancestorOf(feature, node).empty())
      std::transform(kept, kept + histogram.size(), histogram.begin(), histogram.begin(),
                     std::minus());
    std::ranges::copy(histogram, kept);
    ranges_[feature] = node;
  }

 private:
  std::vector<Range> ranges_;
  Buffer<Cell> cells_;
};

}  // namespace foldrace::trees
