#pragma once

#include <optional>
#include <vector>

#include "base/bytes.h"
#include "base/key_index.h"
#include "data/table.h"
#include "onnx/graph.h"

namespace foldrace {

// What makes two rows the same category.
struct CategoryKey {
  // Saved models hold these numbers.
  enum class Of : uint8_t { kValue, kPair, kHourOfWeek };

  uint32_t feature = 0;
  Of of = Of::kValue;
  uint32_t partner = 0;  // of a pair
  // Trees find for themselves how a large category goes with a small one.
  bool forTrees = true;

  static CategoryKey read(Reader& reader, uint32_t feature, const TableShape& shape);
  void save(Writer& writer) const;

  // Nothing where a value is missing.
  std::optional<uint64_t> at(const Table& table, size_t row) const;
  // In a graph: the place of each row's key among `keys`, or else their count.
  onnx::Value placeInOnnx(std::span<onnx::Column> sources, std::span<const uint64_t> keys) const;
};

// The categories of some rows.
struct RowCategories {
  RowCategories(const Table& table, Rows rows, const CategoryKey& key);

  // The rows of other categories then count as missing.
  void keepCommonest(size_t most);

  KeyIndex index;
  std::vector<uint32_t> ofRow;  // KeyIndex::kAbsent where a value is missing
};

}  // namespace foldrace
