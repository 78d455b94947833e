#pragma once

#include <bitset>
#include <cstdint>
#include <vector>

#include "base/buffer.h"
#include "base/context.h"
#include "data/table.h"
#include "simd/dispatch.h"
#include "transforms/bin_edges.h"
#include "transforms/categories.h"
#include "transforms/transform.h"

namespace foldrace {

// One byte a cell, column after column. Each column may be read up to its stride.
class BinMatrix {
 public:
  static constexpr size_t kRowMultiple = 64;

  BinMatrix(size_t rows, size_t columns)
      : rows_(rows),
        stride_((rows + kRowMultiple - 1) / kRowMultiple * kRowMultiple),
        bins_(stride_ * columns) {}

  size_t rows() const { return rows_; }
  size_t stride() const { return stride_; }
  uint8_t* column(size_t feature) { return bins_.data() + feature * stride_; }
  const uint8_t* column(size_t feature) const { return bins_.data() + feature * stride_; }

 private:
  size_t rows_;
  size_t stride_;
  Buffer<uint8_t> bins_;
};

// Maps each feature to at most 256 bins, as learnt from some training rows. Bin 0 is the missing
// values.
class Binner final : public Transform<BinMatrix> {
 public:
  struct Column {
    uint32_t feature = 0;
    bool categorical = false;
    size_t bins = 1;                 // bin 0 included
    std::vector<double> edges;       // padded with infinity for BinKernels::assign
    std::vector<int16_t> positions;  // see BinEdges
    CategoryMap categories;
  };

  // A number with more values than bins gets `copies` columns, whose edges interleave. The further
  // ones follow those of the features.
  Binner(Context& context, const Table& table, Rows rows, size_t copies = 1);
  // A loaded binner has no `positions`, which only growing a tree needs.
  Binner(Reader& reader, const TableShape& shape);

  // For each column, the edges that some rule compares with. No other changes a prediction.
  using UsedEdges = std::vector<std::bitset<256>>;
  void save(Writer& writer, const UsedEdges& used) const;
  void save(Writer& writer) const override { save(writer, UsedEdges(size(), ~std::bitset<256>())); }
  size_t memory() const override;

  size_t size() const override { return columns_.size(); }
  uint32_t source(size_t output) const override { return columns_[output].feature; }
  const Column& operator[](size_t feature) const { return columns_[feature]; }

  BinMatrix apply(Context& context, const Table& table, Rows rows) const override;
  void applyColumn(const Table& table, Rows rows, size_t feature, uint8_t* out) const;

 private:
  std::vector<Column> columns_;
  size_t features_;
};

struct BinKernels {
  // out[i] = 1 + the number of edges below values[i], or 0 for NaN. `edges` is ascending, has
  // fewer than 255 real entries, and is padded to 256 with infinity.
  void (*assign)(const double* values, size_t count, const double* edges, size_t edgeCount,
                 uint8_t* out);
};

FOLDRACE_KERNELS(BinKernels, binKernels)

}  // namespace foldrace
