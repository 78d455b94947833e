#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <numeric>
#include <span>
#include <vector>

#include "base/buffer.h"

namespace foldrace {

// The cells of a text column, as UTF-16. Unlike categories, they need not be known to a model.
struct Texts {
  SharedSpan<int32_t> codes;  // for each row, an index into the texts, or -1
  SharedSpan<uint16_t> units;
  SharedSpan<uint32_t> offsets;  // text i is units[offsets[i], offsets[i + 1])

  size_t size() const { return offsets.size() - 1; }
  std::span<const uint16_t> operator[](size_t i) const {
    return units.subspan(offsets[i], offsets[i + 1] - offsets[i]);
  }
};

// What is to be derived from a feature's values. kIfCodes is kTargetMeans, if the training rows
// show its whole numbers to be codes rather than quantities. kIfPaired is a small category, which
// only joins in pairs. kTime is a date, and kCounter a number, that orders the rows.
enum class Derive : uint8_t {
  kNothing,
  kCalendar,
  kTargetMeans,
  kIfCodes,
  kIfPaired,
  kTime,
  kCounter
};

struct Feature {
  bool categorical = false;
  SharedSpan<double> values;  // NaN is a missing value
  SharedSpan<int32_t> codes;  // anything outside 0 … levels - 1 is a missing value
  uint32_t levels = 0;
  Derive derive = Derive::kNothing;
  std::shared_ptr<const Texts> texts;          // where n-grams are to be derived
  std::array<int32_t, 2> madeFrom = {-1, -1};  // of a derived feature: its one or two sources
};

struct Table {
  size_t rows = 0;
  std::vector<Feature> features;
};

// The features and classes that a saved model must agree with.
struct TableShape {
  static constexpr int32_t kNumeric = -1;

  std::vector<int32_t> levels;  // each feature's number of categories, or kNumeric
  size_t classes = 0;           // 0 in regression
  size_t format = 3;            // of the model file

  bool categorical(size_t feature) const { return levels[feature] >= 0; }
};

// How the outer splits tie rows together. Every inner split follows it.
enum class RowLink : uint8_t { kNone, kGroups, kTime };

struct Dataset : Table {
  size_t classes = 0;          // 0 in regression
  SharedSpan<int32_t> labels;  // classification
  SharedSpan<double> values;   // regression
  SharedSpan<double> weights;  // empty where all are 1
  RowLink link = RowLink::kNone;
  SharedSpan<uint32_t> ranks;      // each row's group, or its place in time; all below `rows`
  size_t derivedBytes = SIZE_MAX;  // about the most that a saved derivation may take
};

// An empty list of weights stands for all ones.
inline double weightAt(std::span<const double> weights, size_t row) {
  return weights.empty() ? 1 : weights[row];
}

inline double totalWeight(std::span<const double> weights, size_t rows) {
  return weights.empty() ? static_cast<double>(rows)
                         : std::accumulate(weights.begin(), weights.end(), 0.0);
}

inline double weightedMean(std::span<const double> values, std::span<const double> weights) {
  const double total = totalWeight(weights, values.size());
  double mean = 0;
  // The second pass takes out the first one's rounding.
  for (int pass = 0; pass < 2; ++pass) {
    double shift = 0;
    for (size_t i = 0; i < values.size(); ++i)
      shift += (values[i] - mean) * (weightAt(weights, i) / total);
    mean += shift;
  }
  return mean;
}

// Some rows of a table, in order: a run of them, or a list that must outlive this view.
class Rows {
 public:
  Rows() = default;
  Rows(size_t first, size_t count) : first_(first), count_(count) {}
  explicit Rows(std::span<const uint32_t> list) : list_(list.data()), count_(list.size()) {}

  size_t size() const { return count_; }
  bool isRun() const { return list_ == nullptr; }
  size_t operator[](size_t i) const { return list_ != nullptr ? list_[i] : first_ + i; }

  Rows slice(size_t begin, size_t end) const {
    return list_ != nullptr ? Rows({list_ + begin, end - begin})
                            : Rows(first_ + begin, end - begin);
  }

  // These rows of `column` side by side: in place for a run, or else copied to `scratch`.
  template <class T>
  const T* read(const SharedSpan<T>& column, T* scratch) const {
    if (list_ == nullptr) return column.data() + first_;
    const T* source = column.data();
    const uint32_t* list = list_;
    const size_t count = count_;
    if (count > 0 && list[count - 1] - list[0] == count - 1 && isConsecutive())
      return source + list[0];
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
      // Most lists ascend, so what lies a little further on comes next.
      __builtin_prefetch(source + list[i] + 256);
      for (size_t at = i; at < i + 8; ++at) scratch[at] = source[list[at]];
    }
    for (; i < count; ++i) scratch[i] = source[list[i]];
    return scratch;
  }

  // A copy of these rows of `column`; empty where the column is.
  template <class T>
  std::vector<T> gather(const SharedSpan<T>& column) const {
    std::vector<T> values(column.empty() ? 0 : count_);
    for (size_t i = 0; i < values.size(); ++i) values[i] = column[(*this)[i]];
    return values;
  }

 private:
  bool isConsecutive() const {
    uint32_t strays = 0;
    for (size_t i = 1; i < count_; ++i) strays |= list_[i] - list_[i - 1] - 1;
    return strays == 0;
  }

  const uint32_t* list_ = nullptr;
  size_t first_ = 0;
  size_t count_ = 0;
};

}  // namespace foldrace
