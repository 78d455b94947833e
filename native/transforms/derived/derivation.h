#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "data/trend.h"
#include "transforms/derived/column_maker.h"
#include "transforms/derived/cross_fit.h"
#include "transforms/derived/terms.h"
#include "transforms/derived/time_range.h"

namespace foldrace {

// All the columns that are derived from a table's dates, large categories and text.
class Derivation final : public Transform<Columns> {
 public:
  // False where the training rows surely give nothing, which spares preparing a CrossFit.
  static bool mayApply(const Table& table, Rows rows);

  // `crossFitted` gets the columns of the training rows themselves. To stay within about
  // `mostBytes` when saved, it keeps only the commonest categories and terms.
  Derivation(Context& context, const Table& table, const Corpora& corpora, const CrossFit& training,
             Columns& crossFitted, size_t mostBytes = SIZE_MAX);
  Derivation(Reader& reader, const TableShape& shape);

  Columns apply(Context& context, const Table& table, Rows rows) const override;
  size_t size() const override { return outputs_.size(); }
  // Whether it leaves a table as it is.
  bool empty() const { return outputs_.empty() && timeRanges_.empty(); }
  uint32_t source(size_t output) const override { return outputs_[output].source; }
  void save(Writer& writer) const override;
  size_t memory() const override;

  struct Output : DerivedColumn {
    uint32_t source;
    ColumnMaker::Kind kind;
  };
  const std::vector<Output>& outputs() const { return outputs_; }

  // Known only where it was fitted. The models that need it save it themselves.
  const std::optional<Trend>& trend() const { return trend_; }

  // The places of the columns that trees are given, or that the other learners are, or of all.
  std::vector<size_t> outputsFor(LearnerKind readBy) const;
  // Appends those of `columns`, which has one for each output, to a table's features, and
  // clamps the times that order its rows.
  void extend(Table& table, std::span<const SharedSpan<double>> columns, LearnerKind readBy) const;

  // The same in a graph.
  void extend(std::vector<onnx::Column>& columns, LearnerKind readBy) const;

 private:
  void add(std::unique_ptr<const ColumnMaker> maker);

  std::vector<std::unique_ptr<const ColumnMaker>> makers_;
  std::vector<Output> outputs_;
  std::vector<TimeRange> timeRanges_;
  std::optional<Trend> trend_;
};

}  // namespace foldrace
