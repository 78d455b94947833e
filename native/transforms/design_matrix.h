#pragma once

#include "algebra/panels.h"
#include "base/buffer.h"
#include "base/context.h"
#include "transforms/encoder.h"

namespace foldrace {

// Encoded rows, as consecutive panels (see algebra/panels.h).
class DesignMatrix {
 public:
  // A streamed matrix stores nothing, and can only be read through a PanelReader.
  DesignMatrix(Context& context, const Encoder& encoder, const Table& table, Rows rows,
               bool streamed = false)
      : encoder_(&encoder),
        table_(&table),
        source_(rows),
        rows_(rows.size()),
        columns_(encoder.size()) {
    if (streamed) return;
    values_ = Buffer<double>(panels() * kPanelRows * columns_);
    if (columns_ > Encoder::kMostStreams && rows_ > kPanelRows) {
      context.parallelRanges(columns_, Encoder::kColumnGrain, [&](size_t first, size_t end) {
        encoder.encode(table, rows, values_.data(), first, end);
      });
      return;
    }
    context.parallelRanges(rows_, 64 * kPanelRows, [&](size_t begin, size_t end) {
      encoder.encode(table, rows.slice(begin, end), values_.data() + begin * columns_);
    });
  }

  // Every column is then to be written by `encode`.
  DesignMatrix(const Table& table, Rows rows, size_t columns)
      : table_(&table),
        source_(rows),
        rows_(rows.size()),
        columns_(columns),
        values_(panels() * kPanelRows * columns_) {}

  // A numeric feature's column, from its value in each of the rows.
  void encode(const Encoder::Column& column, const double* values) {
    constexpr size_t kMostCachedCells = 1 << 20;
    const EncoderKernels& kernels = encoderKernels();
    const auto write = values_.size() > kMostCachedCells ? kernels.encodeUncached : kernels.encode;
    write(values, rows_, column, values_.data() + column.feature * kPanelRows,
          columns_ * kPanelRows);
  }

  size_t rows() const { return rows_; }
  size_t columns() const { return columns_; }
  size_t panels() const { return panelsFor(rows_); }
  const double* panel(size_t index) const { return values_.data() + index * kPanelRows * columns_; }
  size_t rowsIn(size_t panel) const { return std::min(kPanelRows, rows_ - panel * kPanelRows); }

  double at(size_t row, size_t column) const {
    return panel(row / kPanelRows)[column * kPanelRows + row % kPanelRows];
  }

 private:
  friend class PanelReader;

  const Encoder* encoder_ = nullptr;
  const Table* table_;
  Rows source_;
  size_t rows_;
  size_t columns_;
  Buffer<double> values_;
};

// Reads the panels of a stored or a streamed matrix, on one thread.
class PanelReader {
 public:
  explicit PanelReader(const DesignMatrix& matrix) : matrix_(matrix) {}

  // Some consecutive panels, valid until the next call.
  const double* read(size_t first, size_t count = 1) {
    if (!matrix_.values_.empty()) return matrix_.panel(first);
    const size_t size = count * kPanelRows * matrix_.columns();
    if (scratch_.size() < size) scratch_ = Buffer<double>(size);
    const Rows rows = matrix_.source_.slice(first * kPanelRows,
                                            std::min(matrix_.rows(), (first + count) * kPanelRows));
    matrix_.encoder_->encode(*matrix_.table_, rows, scratch_.data());
    return scratch_.data();
  }

 private:
  const DesignMatrix& matrix_;
  Buffer<double> scratch_;
};

}  // namespace foldrace
