#pragma once

#include <string>
#include <vector>

#include "base/buffer.h"
#include "onnx/graph.h"
#include "transforms/transform.h"

namespace foldrace {

// A number for each of some rows, column by column.
using Columns = std::vector<Buffer<double>>;

inline Columns newColumns(size_t count, size_t rows) {
  Columns columns;
  columns.reserve(count);
  while (columns.size() < count) columns.emplace_back(rows);
  return columns;
}

// Which learners are given a derived column.
enum class LearnerKind : uint8_t { kAll, kTrees, kOthers };

struct DerivedColumn {
  std::string name;  // such as "weekday"
  LearnerKind readBy = LearnerKind::kAll;
  int32_t partner = -1;  // the second source of a pair
};

// A transform that makes new numeric columns from one feature, or from a pair.
class ColumnMaker : public Transform<Columns> {
 public:
  // Saved models hold these numbers.
  enum class Kind : uint8_t { kCalendar, kTargetMeans, kText };

  explicit ColumnMaker(uint32_t feature) : feature_(feature) {}

  virtual Kind kind() const = 0;
  virtual DerivedColumn describe(size_t output) const = 0;
  // Doubles of the shape [rows, size()]. It may note in `sources` what later makers need.
  virtual onnx::Value toOnnx(std::span<onnx::Column> sources) const = 0;
  // How many categories or terms it holds values for.
  virtual size_t keys() const { return 0; }
  uint32_t source(size_t) const final { return feature_; }

 protected:
  uint32_t feature_;
};

}  // namespace foldrace
