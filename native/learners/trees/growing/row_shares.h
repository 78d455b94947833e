#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <span>
#include <vector>

namespace foldrace::trees {

// Deals a node's rows to some threads, once for each group of features. The shares shrink, so that
// the threads end together even if one is slower (Polychronopoulos and Kuck, 1987).
class RowShares {
 public:
  RowShares(std::span<const uint32_t> rows, size_t threads, size_t groups)
      : rows_(rows), threads_(threads), dealt_(isOneShare() ? 0 : groups) {}

  // Calls visit(rows) for each share that falls to the calling thread.
  template <class Visit>
  void each(size_t group, const Visit& visit) {
    if (isOneShare()) return visit(rows_);
    for (size_t first = dealt_[group]; first < rows_.size();) {
      const size_t left = rows_.size() - first;
      const size_t size = std::min(left, std::clamp(left / (threads_ + 1), kLeastRows, kMostRows));
      if (!dealt_[group].compare_exchange_weak(first, first + size)) continue;
      visit(rows_.subspan(first, size));
      first = dealt_[group];
    }
  }

 private:
  static constexpr size_t kLeastRows = 1024;
  // So that a job can be stopped between shares.
  static constexpr size_t kMostRows = 1 << 18;

  bool isOneShare() const { return threads_ == 1 && rows_.size() <= kMostRows; }

  std::span<const uint32_t> rows_;
  size_t threads_;
  std::vector<std::atomic<size_t>> dealt_;
};

}  // namespace foldrace::trees
