#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "algebra/panels.h"
#include "base/context.h"
#include "data/table.h"
#include "onnx/graph.h"
#include "simd/dispatch.h"
#include "transforms/categories.h"
#include "transforms/transform.h"

namespace foldrace {

class DesignMatrix;

enum class Scaling : uint8_t { kStandard, kMinMax, kNone };
enum class Imputation : uint8_t { kMedian, kMean, kZero };

// Turns features into finite numeric columns, as learnt from some training rows: categories become
// one-hot columns (all zero for a missing value), missing values among numbers are filled, and
// every column is scaled.
class Encoder final : public Transform<DesignMatrix> {
 public:
  static constexpr size_t kMostCategories = 128;
  // Bounds an encoded value: far outside any training range, yet sums of its square are finite.
  static constexpr double kLargest = 1e140;
  // Past this, the columns are more streams than the processor fetches ahead.
  static constexpr size_t kMostStreams = 128;
  // Such a table is encoded this many columns at a time.
  static constexpr size_t kColumnGrain = 8;

  // An encoded value is (x - offset) × factor.
  struct Column {
    uint32_t feature = 0;
    int32_t level = -1;  // the category's code, for a one-hot column
    double offset = 0;
    double factor = 1;
    double fill = 0;     // stands in for a missing value
    double lowest = 0;   // for -infinity
    double highest = 0;  // for +infinity
    double mean = 0;     // of the encoded training rows
  };

  // Told of a column as soon as it is fitted, while its values in the training rows and in the
  // others are still in the cache. Only for a table of numbers, which has one column for each
  // feature.
  using AfterFit =
      std::function<void(const Column& column, const double* values, const double* others)>;

  // `weights` has one for each of `rows`, or is empty. `onlyOthers`, unless empty, are all the
  // other rows that it will encode: a column that misses no value in them needs no fill.
  Encoder(Context& context, const Table& table, Rows rows, std::span<const double> weights,
          Scaling scaling, Imputation imputation, Rows onlyOthers,
          const AfterFit& afterFit = nullptr);
  Encoder(Reader& reader, const TableShape& shape);
  explicit Encoder(std::vector<Column> columns) : columns_(std::move(columns)) {}

  void save(Writer& writer) const override;
  size_t memory() const override { return memoryOf(columns_); }

  size_t size() const override { return columns_.size(); }
  uint32_t source(size_t output) const override { return columns_[output].feature; }
  // False in format 1, whose columns have no `mean`.
  bool hasMeans() const { return hasMeans_; }
  // Doubles of the shape [rows, size()].
  onnx::Value toOnnx(std::span<const onnx::Column> inputs) const;
  const std::vector<Column>& columns() const { return columns_; }
  const Column& operator[](size_t column) const { return columns_[column]; }

  DesignMatrix apply(Context& context, const Table& table, Rows rows) const override;
  // Writes panelsFor(rows.size()) consecutive panels, or some of their columns.
  void encode(const Table& table, Rows rows, double* panels, size_t firstColumn = 0,
              size_t endColumn = SIZE_MAX) const;

 private:
  std::vector<Column> columns_;
  bool hasMeans_ = true;
};

struct ColumnSummary {
  double lowest;  // of the finite values
  double highest;
  size_t finite;
};

struct EncoderKernels {
  ColumnSummary (*summarize)(const double* values, size_t count);
  // Adds Σ w d and Σ w d² to `sums`, d being the encoded value. `weights` may be null.
  void (*moments)(const double* values, const double* weights, size_t count, bool hasMissing,
                  const Encoder::Column& column, double* sums);
  // Encodes one column of consecutive panels, which are `panelStep` apart.
  void (*encode)(const double* values, size_t count, const Encoder::Column& column, double* out,
                 size_t panelStep);
  // The same, for a matrix that is larger than the cache.
  decltype(encode) encodeUncached;
};

FOLDRACE_KERNELS(EncoderKernels, encoderKernels)

}  // namespace foldrace
