#include "transforms/pairs.h"

#include <cmath>

namespace foldrace {

void Pair::apply(const Table& table, Rows rows, double* out) const {
  for (size_t i = 0; i < rows.size(); ++i) {
    const double own = table.features[first].values[rows[i]];
    const double other = factor * table.features[second].values[rows[i]];
    const double value = operation == Operation::kSum     ? own + other
                         : operation == Operation::kRatio ? own / other
                                                          : own * other;
    out[i] = std::isfinite(value) ? value : NAN;
  }
}

Pairs::Pairs(Reader& reader, const TableShape& shape) {
  for (size_t left = reader.index(kMostColumns + 1); left > 0; --left) {
    const Pair pair{static_cast<Pair::Operation>(reader.index(3)),
                    reader.index(shape.levels.size()), reader.index(shape.levels.size()),
                    reader.number()};
    expectSaved(!shape.categorical(pair.first) && !shape.categorical(pair.second),
                "a pair is not of numbers");
    pairs_.push_back(pair);
  }
}

void Pairs::save(Writer& writer) const {
  writer.integer(pairs_.size());
  for (const Pair& pair : pairs_) {
    writer.integer(static_cast<uint8_t>(pair.operation));
    writer.integer(pair.first);
    writer.integer(pair.second);
    writer.number(pair.factor);
  }
}

Columns Pairs::apply(Context& context, const Table& table, Rows rows) const {
  Columns columns = newColumns(size(), rows.size());
  context.poll();
  for (size_t j = 0; j < size(); ++j) pairs_[j].apply(table, rows, columns[j].data());
  return columns;
}

Table Pairs::extend(Context& context, Table table) const {
  Columns columns = apply(context, table, Rows(0, table.rows));
  for (size_t j = 0; j < size(); ++j) {
    Feature& feature = table.features.emplace_back();
    feature.values = SharedSpan<double>(std::move(columns[j]));
    feature.madeFrom = {static_cast<int32_t>(pairs_[j].first),
                        static_cast<int32_t>(pairs_[j].second)};
  }
  return table;
}

std::vector<onnx::Column> Pairs::extend(std::span<const onnx::Column> inputs) const {
  constexpr std::array kOperators = {"Add", "Div", "Mul"};
  std::vector<onnx::Column> columns(inputs.begin(), inputs.end());
  for (const auto& [operation, first, second, factor] : pairs_) {
    const onnx::Value value = inputs[first].value.op(kOperators.at(static_cast<size_t>(operation)),
                                                     {inputs[second].value * factor});
    columns.push_back({onnx::where(value.op("Abs") > DBL_MAX, value.scalar(NAN), value)});
  }
  return columns;
}

}  // namespace foldrace
