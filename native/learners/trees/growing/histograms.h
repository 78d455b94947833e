#pragma once

// A booster's histograms. For one node and one feature, a histogram holds the sum of the cells of
// the node's rows in each bin, and that is all a split search needs. A booster searches every
// feature of every node, so the bins are stored row after row, and one visit to a row serves all
// features. Threads divide the features, or the rows where features are few. Cells are integers, so
// the sums do not depend on how the work is divided, between threads or between peers.

#include <memory>
#include <span>
#include <vector>

#include "base/pool.h"
#include "learners/trees/binned_fold.h"
#include "learners/trees/growing/bundles.h"
#include "learners/trees/growing/histogram_kernels.h"
#include "learners/trees/growing/row_shares.h"

namespace foldrace::trees {

// Bytes row after row, so that one cache line serves many histograms.
struct ByteRows {
  size_t stride = 0;
  Buffer<uint8_t> bytes;
};

// A fold's training bins, as they are and in bundles.
struct RowMajorBins {
  static std::shared_ptr<const RowMajorBins> of(Fold& fold, size_t copies);

  ByteRows plain;
  Bundles bundles;
  ByteRows bundled;  // empty where bundles would save little
};

// Every feature's histogram for one node, kHistogramStride cells apart.
using Histograms = Buffer<Cell>;

// Builds and subtracts histograms, and recycles their memory.
class HistogramBuilder {
 public:
  HistogramBuilder(Fold& fold, size_t copies);

  // Over these rows of every peer.
  Histograms build(const Cell* cells, std::span<const uint32_t> rows);
  void subtract(Histograms& whole, const Histograms& part) const;
  void recycle(Histograms histograms);

  // Whether so many are in use that no more should be kept for a later subtraction.
  bool crowded() const;

 private:
  // The features that are one thread's task.
  static constexpr size_t kTaskFeatures = 64;

  Histograms take();
  void addRows(const ByteRows& source, size_t first, size_t last, const Cell* cells,
               RowShares& shares, Cell* out) const;
  void fill(const Cell* cells, RowShares& shares, bool bundled, Cell* out) const;
  Histograms buildOwn(const Cell* cells, std::span<const uint32_t> rows);

  Context& context_;
  const Partitioned* partitioned_;
  const Binner& binner_;
  std::shared_ptr<const RowMajorBins> bins_;
  mutable Pool<Histograms> joints_;  // of bundles; all zero between uses
  std::vector<Histograms> free_;
  size_t inUse_ = 0;
};

}  // namespace foldrace::trees
