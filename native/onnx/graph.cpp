// Field numbers are those of onnx.proto.
#include "onnx/graph.h"

#include <algorithm>
#include <bit>

namespace foldrace::onnx {
namespace {

constexpr int64_t kIrVersion = 10;
constexpr int64_t kOpset = 21;
constexpr std::string_view kMlDomain = "ai.onnx.ml";
constexpr int64_t kMlOpset = 5;

template <class T>
constexpr Type kTypeOf = std::is_same_v<T, float>     ? Type::kFloat
                         : std::is_same_v<T, double>  ? Type::kDouble
                         : std::is_same_v<T, uint8_t> ? Type::kUint8
                         : std::is_same_v<T, int64_t> ? Type::kInt64
                                                      : Type::kString;

Message valueInfo(const std::string& name, Type type, size_t width) {
  Message shape;
  shape.message(1, Message().text(2, "rows"));
  if (width > 0) shape.message(1, Message().integer(1, static_cast<int64_t>(width)));
  const Message tensorType = Message().integer(1, static_cast<int64_t>(type)).message(2, shape);
  return Message().text(1, name).message(2, Message().message(1, tensorType));
}

}  // namespace

template <class T>
Message tensor(std::span<const T> values, const Shape& shape) {
  Message message;
  for (const size_t size : shape) message.integer(1, static_cast<int64_t>(size));
  message.integer(2, static_cast<int64_t>(kTypeOf<T>));
  if constexpr (std::is_same_v<T, std::string>) {
    for (const std::string& value : values) message.text(6, value);
  } else {
    static_assert(std::endian::native == std::endian::little);
    message.text(9, {reinterpret_cast<const char*>(values.data()), values.size_bytes()});
  }
  return message;
}

template Message tensor(std::span<const float>, const Shape&);
template Message tensor(std::span<const double>, const Shape&);
template Message tensor(std::span<const uint8_t>, const Shape&);
template Message tensor(std::span<const int64_t>, const Shape&);
template Message tensor(std::span<const std::string>, const Shape&);

Attribute::Attribute(std::string_view name, int64_t value) {
  message.text(1, name).integer(3, value).integer(20, 2);
}

Attribute::Attribute(std::string_view name, const std::vector<int64_t>& values) {
  message.text(1, name).integer(20, 7).packed(8, values);
}

Attribute::Attribute(std::string_view name, const std::string& value) {
  message.text(1, name).text(4, value).integer(20, 3);
}

Attribute::Attribute(std::string_view name, const Message& tensor) {
  message.text(1, name).message(5, tensor).integer(20, 4);
}

Value Value::op(std::string_view type, std::vector<Value> others,
                const std::vector<Attribute>& attributes) const {
  others.insert(others.begin(), *this);
  return graph->node(type, others, attributes)[0];
}

Value Value::scalar(double value) const { return graph->constant<double>({&value, 1}, {}); }

Value Value::row(std::span<const double> values) const {
  return graph->constant(values, {1, values.size()});
}

Value Value::slice(int64_t axis, size_t begin, size_t end) const {
  return op("Slice", {graph->integers({static_cast<int64_t>(begin)}),
                      graph->integers({static_cast<int64_t>(end)}), graph->integers({axis})});
}

Value Value::columnsAt(const std::vector<int64_t>& places) const {
  return op("Gather", {graph->integers(places)}, {{"axis", 1}});
}

Value Value::sumOfRow() const { return op("ReduceSum", {graph->integers({1})}); }

Value Value::timesTransposed(std::span<const double> matrix, size_t columns) const {
  const size_t rows = matrix.size() / columns;
  std::vector<double> transposed(matrix.size());
  for (size_t at = 0; at < matrix.size(); ++at)
    transposed[at % columns * rows + at / columns] = matrix[at];
  return op("MatMul", {graph->constant<double>(transposed, {columns, rows})});
}

Value concat(const std::vector<Value>& parts) {
  return parts.size() == 1 ? parts[0] : parts[0].graph->node("Concat", parts, {{"axis", 1}})[0];
}

Value predictionsOf(const Value& scores, size_t classes) {
  if (classes == 2) return concat({(scores * -1.0).sigmoid(), scores.sigmoid()});
  return classes > 2 ? scores.op("Softmax") : scores;
}

Value Column::zeros() const {
  return (categorical ? value : value.op("IsNaN")).cast(Type::kDouble) * 0.0;
}

Value Column::oneHot(std::span<const int32_t> levels) const {
  const std::vector<int64_t> codes(levels.begin(), levels.end());
  return value.op("Equal", {value.graph->constant<int64_t>(codes, {1, codes.size()})})
      .cast(Type::kDouble);
}

Value Column::map(std::span<const uint64_t> from, std::span<const int64_t> to,
                  int64_t absent) const {
  if (categorical)
    return value.map<int64_t>(std::vector<int64_t>(from.begin(), from.end()), to, absent);
  std::vector<double> numbers(from.size());
  std::ranges::transform(from, numbers.begin(),
                         [](uint64_t bits) { return std::bit_cast<double>(bits); });
  return value.map<double>(numbers, to, absent);
}

Value Graph::input(const std::string& name, Type type) {
  graph_.message(11, valueInfo(name, type, 1));
  return {this, name};
}

void Graph::output(const std::string& name, const Value& value, Type type, size_t width) {
  graph_.message(1, Message().text(1, value.name).text(2, name).text(4, "Identity"));
  graph_.message(12, valueInfo(name, type, width));
}

void Graph::addMetadata(std::string_view key, std::string_view value) {
  metadata_.message(14, Message().text(1, key).text(2, value));
}

std::vector<Value> Graph::node(std::string_view type, const std::vector<Value>& inputs,
                               const std::vector<Attribute>& attributes, size_t outputs) {
  context_.poll();
  Message node;
  for (const Value& input : inputs) node.text(1, input.name);
  std::vector<Value> made;
  while (made.size() < outputs) node.text(2, made.emplace_back(newValue()).name);
  node.text(4, type);
  for (const Attribute& attribute : attributes) node.message(5, attribute.message);
  if (type == "LabelEncoder" || type == "TreeEnsemble") node.text(7, kMlDomain);
  graph_.message(1, node);
  return made;
}

Value Graph::add(Message tensor) {
  constexpr size_t kSmallBytes = 32;
  const bool isSmall = tensor.bytes.size() <= kSmallBytes;
  if (isSmall && smallConstants_.contains(tensor.bytes)) return smallConstants_.at(tensor.bytes);
  Value value = newValue();
  if (isSmall) smallConstants_.emplace(tensor.bytes, value);
  graph_.message(5, tensor.text(8, value.name));
  return value;
}

std::string Graph::save(std::string_view version) && {
  Message model = metadata_;
  model.integer(1, kIrVersion).text(2, "foldrace").text(3, version);
  model.message(8, Message().text(1, "").integer(2, kOpset))
      .message(8, Message().text(1, kMlDomain).integer(2, kMlOpset));
  graph_.text(2, "foldrace");
  graph_.bytes.insert(0, model.open(7, graph_.bytes.size()).bytes);
  return std::move(graph_.bytes);
}

}  // namespace foldrace::onnx
