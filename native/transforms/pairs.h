#pragma once

// Columns made from two of a table's numbers. A tree cuts along one column at a time, so it needs
// many cuts for what a difference or a ratio says in one.

#include <vector>

#include "transforms/derived/column_maker.h"
#include "transforms/derived/cross_fit.h"

namespace foldrace {

struct Pair {
  // Saved models hold these numbers.
  enum class Operation : uint8_t { kSum, kRatio, kProduct };

  Operation operation;
  uint32_t first;
  uint32_t second;
  double factor = 1;  // of the second number

  // A result that is not finite is a missing value.
  void apply(const Table& table, Rows rows, double* out) const;
};

class Pairs final : public Transform<Columns> {
 public:
  static constexpr size_t kMostColumns = 30;

  // Chooses the pairs that say the most about the target beyond what their numbers say alone.
  Pairs(Context& context, const Table& table, const CrossFit& training);
  Pairs(Reader& reader, const TableShape& shape);

  Columns apply(Context& context, const Table& table, Rows rows) const override;
  size_t size() const override { return pairs_.size(); }
  uint32_t source(size_t output) const override { return pairs_[output].first; }
  void save(Writer& writer) const override;
  size_t memory() const override { return memoryOf(pairs_); }

  // The table, with the pairs after its own features.
  Table extend(Context& context, Table table) const;
  // The same in a graph.
  std::vector<onnx::Column> extend(std::span<const onnx::Column> inputs) const;

 private:
  std::vector<Pair> pairs_;
};

}  // namespace foldrace
