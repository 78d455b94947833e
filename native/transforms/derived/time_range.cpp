#include "transforms/derived/time_range.h"

#include <algorithm>
#include <cfloat>
#include <cmath>

namespace foldrace {

TimeRange::TimeRange(const Table& table, Rows rows, uint32_t feature)
    : feature_(feature), first_(DBL_MAX), last_(-DBL_MAX) {
  for (size_t i = 0; i < rows.size(); ++i) {
    const double time = table.features[feature].values[rows[i]];
    if (!std::isfinite(time)) continue;
    first_ = std::min(first_, time);
    last_ = std::max(last_, time);
  }
  if (first_ > last_) std::swap(first_, last_);
}

TimeRange::TimeRange(Reader& reader, uint32_t feature, const TableShape& shape)
    : feature_(feature), first_(reader.number()), last_(reader.number()) {
  expectSaved(!shape.categorical(feature), "a time is no number");
  expectSaved(first_ <= last_, "a range of times is empty");
}

void TimeRange::save(Writer& writer) const {
  writer.number(first_);
  writer.number(last_);
}

void TimeRange::clamp(Table& table) const {
  SharedSpan<double>& times = table.features[feature_].values;
  Buffer<double> clamped(times.size());
  std::ranges::transform(times, clamped.begin(),
                         [&](double time) { return std::clamp(time, first_, last_); });
  times = SharedSpan(std::move(clamped));
}

// Not by Clip, which need not keep a missing value.
void TimeRange::clamp(std::span<onnx::Column> columns) const {
  onnx::Value& time = columns[feature_].value;
  time = onnx::where(time > last_, time.scalar(last_),
                     onnx::where(time < first_, time.scalar(first_), time));
}

}  // namespace foldrace
