#pragma once

#include <vector>

#include "transforms/derived/category_keys.h"
#include "transforms/derived/column_maker.h"
#include "transforms/derived/cross_fit.h"

namespace foldrace {

// Each category's mean target, shrunk toward the overall mean, and then the log of its count.
// Missing and unseen categories get the overall mean and a count of 0.
class TargetMeans final : public ColumnMaker {
 public:
  // `crossFitted` gets the columns of the training rows themselves.
  TargetMeans(Context& context, const Table& table, const CrossFit& training,
              const CategoryKey& key, size_t mostKeys, Columns& crossFitted);
  TargetMeans(Reader& reader, uint32_t feature, const TableShape& shape);

  Columns apply(Context& context, const Table& table, Rows rows) const override;
  size_t size() const override { return outputs_ + 1; }
  Kind kind() const override { return Kind::kTargetMeans; }
  DerivedColumn describe(size_t output) const override;
  onnx::Value toOnnx(std::span<onnx::Column> sources) const override;
  size_t keys() const override { return index_.size(); }
  void save(Writer& writer) const override;
  size_t memory() const override { return index_.memory() + memoryOf(values_); }

 private:
  CategoryKey key_;
  size_t outputs_;
  KeyIndex index_;
  std::vector<float> values_;  // size() for each category
};

}  // namespace foldrace
