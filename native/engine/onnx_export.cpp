#include "engine/onnx_export.h"

#include <bit>
#include <numeric>

#include "base/error.h"

namespace foldrace {
namespace {

using onnx::Type;
using onnx::Value;

// The place of the pattern that each text matches, or else -1.
Value matchOf(const Value& texts, std::span<const std::string> patterns) {
  Value place = texts.scalar(-1);
  for (size_t at = 0; at < patterns.size(); ++at) {
    place = onnx::where(texts.op("RegexFullMatch", {}, {{"pattern", patterns[at]}}),
                        texts.scalar(static_cast<double>(at)), place);
  }
  return place.cast(Type::kInt64);
}

onnx::Column addInput(onnx::Graph& graph, const ExportSchema::Input& input) {
  // Of the numbers, only booleans join in pairs without target means of their own, which note more
  // keys.
  if (!input.levels)
    return {graph.input(input.name, Type::kDouble), false, {0, std::bit_cast<uint64_t>(1.0)}};
  std::vector<int64_t> codes(input.levels->size());
  std::iota(codes.begin(), codes.end(), 0);
  const Value texts = graph.input(input.name, Type::kString);
  return {input.patterns.empty() ? texts.map<std::string>(*input.levels, codes, -1)
                                 : matchOf(texts, input.patterns),
          true,
          {codes.begin(), codes.end()}};
}

// The index of each row's class, of the shape [rows].
Value decide(const Value& probabilities, const ExportSchema& schema) {
  if (!schema.threshold) return probabilities.op("ArgMax", {}, {{"axis", 1}, {"keepdims", 0}});
  const Value own = probabilities.slice(1, schema.positive, schema.positive + 1)
                        .op("Squeeze", {probabilities.graph->integers({1})});
  return own.op(schema.positive == 1 ? "GreaterOrEqual" : "Less", {own.scalar(*schema.threshold)})
      .cast(Type::kInt64);
}

}  // namespace

std::string exportOnnx(Context& context, const Fitted& model, const ExportSchema& schema) {
  onnx::Graph graph(context, schema.prefix);
  for (const auto& [key, value] : schema.metadata) graph.addMetadata(key, value);
  std::vector<onnx::Column> columns;
  columns.reserve(schema.inputs.size());
  for (const ExportSchema::Input& input : schema.inputs) columns.push_back(addInput(graph, input));
  const Value values = model.toOnnx(std::move(columns));
  std::visit(
      [&]<class Label>(const std::vector<Label>& labels) {
        if (labels.empty())
          return graph.output("prediction", values.op("Squeeze", {graph.integers({1})}),
                              Type::kDouble, 0);
        const Value label = decide(values, schema).template lookUp<Label>(labels);
        constexpr std::array kTypes = {Type::kString, Type::kInt64, Type::kDouble, Type::kBool};
        const Type type = kTypes.at(schema.labels.index());
        graph.output("prediction", type == Type::kBool ? label.cast(type) : label, type, 0);
        graph.output("probabilities", values, Type::kDouble, labels.size());
      },
      schema.labels);
  std::string bytes = std::move(graph).save(schema.version);
  if (bytes.size() > INT32_MAX)
    throw Error(
        "LIMIT_EXCEEDED",
        "The model is larger than the 2 GB that an ONNX file holds. Use fewer or smaller trees.");
  return bytes;
}

}  // namespace foldrace
