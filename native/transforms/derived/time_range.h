#pragma once

#include <algorithm>
#include <cfloat>

#include "base/bytes.h"
#include "data/table.h"
#include "onnx/graph.h"

namespace foldrace {

// Every new row lies beyond the training rows in time. There a line or a network would run away,
// and a kernel fade to the mean. So learners read a later time as the last that they were fitted
// on, and an earlier one as the first. Only a steady trend is followed further.
class TimeRange {
 public:
  TimeRange(const Table& table, Rows rows, uint32_t feature);
  TimeRange(Reader& reader, uint32_t feature, const TableShape& shape);

  uint32_t feature() const { return feature_; }
  double last() const { return last_; }
  double span() const { return last_ - first_; }
  // Lets a trend go on for as long again.
  void extend() { last_ = std::min(last_ + span(), DBL_MAX); }
  void save(Writer& writer) const;

  void clamp(Table& table) const;
  void clamp(std::span<onnx::Column> columns) const;

 private:
  uint32_t feature_;
  double first_;
  double last_;
};

}  // namespace foldrace
