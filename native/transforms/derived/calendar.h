#pragma once

#include <vector>

#include "transforms/derived/column_maker.h"
#include "transforms/derived/date_units.h"
#include "transforms/derived/residuals.h"

namespace foldrace {

// The parts of a date, in UTC, that vary among the training rows and come round again within them.
// Trees get each as a number; the other learners get its sines and cosines, in which December lies
// beside January.
class Calendar final : public ColumnMaker {
 public:
  Calendar(const Table& table, Rows rows, uint32_t feature, DateUnit unit);
  Calendar(Reader& reader, uint32_t feature, const TableShape& shape);

  Columns apply(Context& context, const Table& table, Rows rows) const override;
  size_t size() const override { return outputs_.size(); }
  Kind kind() const override { return Kind::kCalendar; }
  DerivedColumn describe(size_t output) const override;
  onnx::Value toOnnx(std::span<onnx::Column> sources) const override;
  void save(Writer& writer) const override;
  size_t memory() const override { return memoryOf(outputs_); }

  bool hasHourAndWeekday() const;
  // Drops the sines and cosines of each part that the residuals do not vary with. Trees keep it,
  // since they pass over what is of no use, and may find that it acts together with another column.
  void screen(const Table& table, Rows rows, Residuals residuals);

 private:
  struct Output {
    uint8_t part;
    uint8_t harmonic;  // 0 for the part itself
    bool cosine;
  };

  void listOutputs();

  DateUnit unit_ = DateUnit::kDate;
  uint32_t parts_ = 0;      // a bit for each
  uint32_t treesOnly_ = 0;  // likewise
  std::vector<Output> outputs_;
};

}  // namespace foldrace
