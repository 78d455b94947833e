#pragma once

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
  Histograms build(RowCells cells, std::span<const uint32_t> rows);
  void subtract(Histograms& whole, const Histograms& part) const;
  void recycle(Histograms histograms);

  // Whether so many are in use that no more should be kept for a later subtraction.
  bool crowded() const;

  // Calls visit(firstFeature, endFeature) for groups of features, in parallel.
  template <class Visit>
  void eachGroup(const Visit& visit) const {
    context_.parallelRanges(binner_.size(), kGroupFeatures, visit);
  }

  static constexpr size_t kGroupFeatures = 64;

 private:
  Histograms take();
  template <class BinsOf>
  void addRows(const ByteRows& source, size_t first, size_t last, const BinsOf& binsOf,
               RowCells cells, RowShares& shares, Cell* out) const;
  void addBundled(RowCells cells, RowShares& shares, Cell* out) const;
  Histograms buildOwn(RowCells cells, std::span<const uint32_t> rows);

  Context& context_;
  const Partitioned* partitioned_;
  const Binner& binner_;
  std::shared_ptr<const RowMajorBins> bins_;
  // These two are all zero between uses.
  mutable Pool<Histograms> joints_;
  mutable Pool<Buffer<PackedCell>> packed_;
  std::vector<Histograms> free_;
  size_t inUse_ = 0;
};

}  // namespace foldrace::trees
