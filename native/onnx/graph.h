#pragma once

// Builds an ONNX model from expressions. Arithmetic is in doubles, as the engine's is.

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "base/context.h"
#include "onnx/proto.h"

namespace foldrace::onnx {

// As TensorProto.DataType.
enum class Type : uint8_t {
  kFloat = 1,
  kUint8 = 2,
  kInt64 = 7,
  kString = 8,
  kBool = 9,
  kDouble = 11
};

using Shape = std::vector<size_t>;

// A TensorProto. T is float, double, uint8_t, int64_t or std::string.
template <class T>
Message tensor(std::span<const T> values, const Shape& shape);

struct Attribute {
  Attribute(std::string_view name, int64_t value);
  Attribute(std::string_view name, const std::vector<int64_t>& values);
  Attribute(std::string_view name, const std::string& value);
  Attribute(std::string_view name, const Message& tensor);

  Message message;
};

class Graph;

// A tensor in a graph. Its first axis is the rows, unless it is a constant.
struct Value {
  // An operator with this as its first input.
  Value op(std::string_view type, std::vector<Value> others = {},
           const std::vector<Attribute>& attributes = {}) const;

  // Constants in the same graph. A row has the shape [1, size].
  Value scalar(double value) const;
  Value row(std::span<const double> values) const;

  Value cast(Type type) const { return op("Cast", {}, {{"to", static_cast<int64_t>(type)}}); }
  Value clip(double lowest, double highest) const {
    return op("Clip", {scalar(lowest), scalar(highest)});
  }
  Value floorOver(double divisor) const { return (*this / divisor).op("Floor"); }
  Value modulo(double period) const { return *this - floorOver(period) * period; }
  Value sigmoid() const { return scalar(1) / ((*this * -1.0).op("Exp") + 1.0); }
  Value slice(int64_t axis, size_t begin, size_t end) const;
  Value columnsAt(const std::vector<int64_t>& places) const;
  Value sumOfRow() const;
  // Times the transpose of a row-major matrix of so many columns.
  Value timesTransposed(std::span<const double> matrix, size_t columns) const;
  // table[i] for each of these indices.
  template <class T>
  Value lookUp(std::span<const T> table) const;
  // The value of each of these that is among `keys`, or else `absent`.
  template <class Key>
  Value map(std::span<const Key> keys, std::span<const int64_t> values, int64_t absent) const;

  Value operator+(const Value& other) const { return op("Add", {other}); }
  Value operator-(const Value& other) const { return op("Sub", {other}); }
  Value operator*(const Value& other) const { return op("Mul", {other}); }
  Value operator/(const Value& other) const { return op("Div", {other}); }
  Value operator+(double other) const { return *this + scalar(other); }
  Value operator-(double other) const { return *this - scalar(other); }
  Value operator*(double other) const { return *this * scalar(other); }
  Value operator/(double other) const { return *this / scalar(other); }
  Value operator>(double other) const { return op("Greater", {scalar(other)}); }
  Value operator<(double other) const { return op("Less", {scalar(other)}); }

  Graph* graph = nullptr;
  std::string name;
};

// Side by side.
Value concat(const std::vector<Value>& parts);
inline Value where(const Value& condition, const Value& then, const Value& otherwise) {
  return condition.op("Where", {then, otherwise});
}
// As scoresToPredictions.
Value predictionsOf(const Value& scores, size_t classes);

// One feature, of the shape [rows, 1]: doubles with NaN for a missing value, or int64 codes with
// -1.
struct Column {
  // Doubles of the shape [rows, 1].
  Value zeros() const;
  // A column of doubles for each of these codes.
  Value oneHot(std::span<const int32_t> levels) const;
  // As Value::map. A key is a code, or the bits of a number.
  Value map(std::span<const uint64_t> from, std::span<const int64_t> to, int64_t absent) const;

  Value value;
  bool categorical = false;
  std::vector<uint64_t> keys = {};  // those that it is known to take
};

class Graph {
 public:
  // The names of its own values begin with `prefix`. Adding a node polls `context`.
  Graph(Context& context, std::string prefix) : context_(context), prefix_(std::move(prefix)) {}

  // Of the shape [rows, 1].
  Value input(const std::string& name, Type type);
  // Of the shape [rows, width], or [rows] where that is 0.
  void output(const std::string& name, const Value& value, Type type, size_t width);
  void addMetadata(std::string_view key, std::string_view value);

  std::vector<Value> node(std::string_view type, const std::vector<Value>& inputs,
                          const std::vector<Attribute>& attributes, size_t outputs = 1);

  template <class T>
  Value constant(std::span<const T> values, const Shape& shape) {
    return add(tensor(values, shape));
  }
  Value integers(const std::vector<int64_t>& values) {
    return constant<int64_t>(values, {values.size()});
  }

  // The ModelProto, which takes over the graph's memory.
  std::string save(std::string_view version) &&;

 private:
  Value newValue() { return {this, prefix_ + std::to_string(values_++)}; }
  Value add(Message tensor);

  Context& context_;
  std::string prefix_;
  size_t values_ = 0;
  std::map<std::string, Value> smallConstants_;
  Message graph_;
  Message metadata_;
};

template <class T>
Value Value::lookUp(std::span<const T> table) const {
  return graph->constant(table, {table.size()}).op("Gather", {*this});
}

template <class Key>
Value Value::map(std::span<const Key> keys, std::span<const int64_t> values, int64_t absent) const {
  // The operator takes no empty table.
  const Key unused{};
  if (keys.empty()) return map<Key>({&unused, 1}, {&absent, 1}, absent);
  return op("LabelEncoder", {},
            {{"keys_tensor", tensor(keys, {keys.size()})},
             {"values_tensor", tensor(values, {values.size()})},
             {"default_tensor", tensor<int64_t>({&absent, 1}, {1})}});
}

}  // namespace foldrace::onnx
