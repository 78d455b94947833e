#include "learners/trees/growing/node_classes.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace foldrace::trees {

void NodeClasses::tally(std::span<const uint32_t> rows, const Cell* cells, const int32_t* labels,
                        size_t classes, const FixedPoint& fixed) {
  if (allLabels_.size() != classes) {
    allLabels_.resize(classes);
    std::iota(allLabels_.begin(), allLabels_.end(), 0);
    byLabel_.resize(classes);
    places_.resize(classes);
    shares_.resize(classes + 1);
    totals_.resize(classes + kMultiple);
  }
  if (labels_.size() < rows.size()) {
    labels_.resize(rows.size());
    weightsAndCounts_.resize(rows.size());
  }
  int64_t* const byLabel = byLabel_.data();
  uint32_t* const ownLabels = labels_.data();
  int64_t* const weightsAndCounts = weightsAndCounts_.data();
  int64_t total = 0;
  for (size_t i = 0; i < rows.size(); ++i) {
    const auto label = static_cast<uint32_t>(labels[rows[i]]);
    const int64_t added = cells[rows[i]].weightAndCount;
    ownLabels[i] = label;
    weightsAndCounts[i] = added;
    byLabel[label] += added;
    total += added;
  }

  const int countBits = fixed.countBits;
  const auto candidates = rows.size() < classes ? std::span(ownLabels, rows.size()) : allLabels_;
  size_t size = 0;
  for (const uint32_t label : candidates) {
    const int64_t sum = std::exchange(byLabel[label], 0);
    shares_[size].label = label;
    totals_[size] = static_cast<double>(sum >> countBits);
    size += static_cast<size_t>(sum != 0);
  }
  std::fill_n(&totals_[size], kMultiple, 0.0);
  for (size_t k = 0; k < size; ++k) {
    places_[shares_[k].label] = static_cast<uint32_t>(k);
    shares_[k].share = totals_[k] / static_cast<double>(total >> countBits);
  }
  size_ = size;
}

}  // namespace foldrace::trees
