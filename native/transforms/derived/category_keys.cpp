#include "transforms/derived/category_keys.h"

#include <algorithm>
#include <numeric>

#include <bit>
#include <cmath>
#include <numeric>

#include "base/random.h"
#include "transforms/derived/date_units.h"

namespace foldrace {
namespace {

std::optional<uint64_t> keyOfNumber(double value) {
  if (!std::isfinite(value)) return std::nullopt;
  return std::bit_cast<uint64_t>(value + 0.0);
}

std::optional<uint64_t> keyOfCell(const Feature& feature, size_t row) {
  if (!feature.categorical) return keyOfNumber(feature.values[row]);
  const int32_t code = feature.codes[row];
  return code < 0 ? std::nullopt : std::optional<uint64_t>(code);
}

}  // namespace

CategoryKey CategoryKey::read(Reader& reader, uint32_t feature, const TableShape& shape) {
  CategoryKey key{feature, static_cast<Of>(reader.index(3))};
  key.forTrees = reader.flag();
  if (key.of == Of::kPair) key.partner = reader.index(shape.levels.size());
  expectSaved(key.of <= Of::kPair || !shape.categorical(feature), "a date is no number");
  return key;
}

void CategoryKey::save(Writer& writer) const {
  writer.integer(static_cast<uint8_t>(of));
  writer.integer(forTrees ? 1 : 0);
  if (of == Of::kPair) writer.integer(partner);
}

std::optional<uint64_t> CategoryKey::at(const Table& table, size_t row) const {
  const Feature& source = table.features[feature];
  if (of == Of::kHourOfWeek) {
    const double hours = std::floor(source.values[row] / kHourMilliseconds);
    return keyOfNumber(hours - 168 * std::floor(hours / 168));
  }
  const std::optional<uint64_t> own = keyOfCell(source, row);
  if (of == Of::kValue || !own) return own;
  const std::optional<uint64_t> other = keyOfCell(table.features[partner], row);
  // Two pairs share a key about once in 2^64.
  return other ? std::optional(Random(*own).next() ^ *other) : std::nullopt;
}

onnx::Value CategoryKey::placeInOnnx(std::span<onnx::Column> sources,
                                     std::span<const uint64_t> keys) const {
  std::vector<int64_t> places(keys.size());
  std::iota(places.begin(), places.end(), 0);
  const auto absent = static_cast<int64_t>(keys.size());
  onnx::Column& source = sources[feature];
  if (of == Of::kHourOfWeek)
    return onnx::Column{source.value.floorOver(kHourMilliseconds).modulo(168)}.map(keys, places,
                                                                                   absent);
  if (of == Of::kValue) {
    source.keys.assign(keys.begin(), keys.end());
    return source.map(keys, places, absent);
  }
  // A pair's key cannot be undone, so it is made again from each side's known values.
  const auto side = [](const onnx::Column& column, bool isFirst) {
    std::vector<int64_t> halves;
    halves.reserve(column.keys.size());
    for (const uint64_t key : column.keys)
      halves.push_back(static_cast<int64_t>(isFirst ? Random(key).next() : key));
    return column.map(column.keys, halves, isFirst ? 0 : INT64_MAX);
  };
  const onnx::Value pair = side(source, true).op("BitwiseXor", {side(sources[partner], false)});
  return onnx::Column{pair, true}.map(keys, places, absent);
}

RowCategories::RowCategories(const Table& table, Rows rows, const CategoryKey& key)
    : ofRow(rows.size()) {
  for (size_t i = 0; i < rows.size(); ++i) {
    const std::optional<uint64_t> own = key.at(table, rows[i]);
    ofRow[i] = own ? index.add(*own) : KeyIndex::kAbsent;
  }
}

void RowCategories::keepCommonest(size_t most) {
  if (index.size() <= most) return;
  std::vector<uint32_t> counts(index.size());
  for (const uint32_t category : ofRow) {
    if (category != KeyIndex::kAbsent) ++counts[category];
  }
  std::vector<uint32_t> order(index.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, [&](uint32_t a, uint32_t b) { return counts[a] > counts[b]; });
  KeyIndex kept;
  for (const uint32_t category : std::span(order).first(most)) kept.add(index.keys()[category]);
  for (uint32_t& category : ofRow) {
    if (category != KeyIndex::kAbsent) category = kept.find(index.keys()[category]);
  }
  index = std::move(kept);
}

}  // namespace foldrace
