#include "transforms/derived/derivation.h"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "transforms/derived/calendar.h"
#include "transforms/derived/screening.h"
#include "transforms/derived/target_means.h"
#include "transforms/derived/text_scores.h"

namespace foldrace {
namespace {

using Kind = ColumnMaker::Kind;

// In a saved model, this follows the kinds of makers.
constexpr uint32_t kTimeRangeKind = 3;

bool ordersRows(const Feature& feature) {
  return feature.derive == Derive::kTime || feature.derive == Derive::kCounter;
}

// Nothing where the feature holds no dates.
std::optional<DateUnit> calendarUnit(const Feature& feature, Rows rows) {
  if (feature.derive == Derive::kCalendar || feature.derive == Derive::kTime)
    return DateUnit::kDate;
  const bool isNumber = feature.derive == Derive::kIfCodes || feature.derive == Derive::kCounter;
  return isNumber ? dateUnitOf(feature, rows) : std::nullopt;
}

std::optional<double> steadySlope(const Table& table, const CrossFit& all, uint32_t feature,
                                  double span) {
  constexpr double kYear = 365.25 * 24 * 3600 * 1000;
  std::vector<uint32_t> rows;
  const CrossFit training = sampleOf(all, Residuals::kMostRows / 2, rows);
  const Residuals residuals(table, training, feature);
  const std::vector<double> times = training.rows.gather(table.features[feature].values);
  const bool hasYears = table.features[feature].derive == Derive::kTime && span > 1.5 * kYear;
  const std::optional<double> slope = residuals.steadySlope(times, 0);
  return !slope && hasYears ? residuals.steadySlope(times, kYear) : slope;
}

// Where the target's level does not move with the time, the range is a single moment, and
// learners read a constant. So it is where other features tell the time: a linear model would set
// large weights against each other, which stop cancelling once only this feature is clamped.
TimeRange timeRangeOf(const Table& table, const CrossFit& training, uint32_t feature) {
  const Residuals residuals(table, training, feature);
  const std::vector<double> times = training.rows.gather(table.features[feature].values);
  const bool moves = residuals.varyWith(times, 3) || residuals.varyWith(times, 24);
  const bool isUsed = moves && !isRedundant(table, training.rows, feature);
  return {table, isUsed ? training.rows : training.rows.slice(0, 1), feature};
}

// A fitted maker, with its columns for the training rows.
struct Made {
  std::unique_ptr<const ColumnMaker> maker;
  Columns columns;
};

class MakerFitter {
 public:
  MakerFitter(Context& context, const Table& table, const CrossFit& training, size_t mostKeys)
      : context_(context), table_(table), training_(training), mostKeys_(mostKeys) {}

  Made means(const CategoryKey& key) const {
    Made made;
    made.maker =
        std::make_unique<TargetMeans>(context_, table_, training_, key, mostKeys_, made.columns);
    return made;
  }

  std::vector<Made> ofFeature(uint32_t index, const Corpus* corpus) const {
    const Feature& feature = table_.features[index];
    std::vector<Made> all;
    if (feature.derive == Derive::kTargetMeans ||
        (feature.derive == Derive::kIfCodes && mayBeCodes(feature, training_.rows) &&
         areCodes(table_, training_, index))) {
      all.push_back(means({index}));
    }
    if (const std::optional<DateUnit> unit = calendarUnit(feature, training_.rows)) {
      auto calendar = std::make_unique<Calendar>(table_, training_.rows, index, *unit);
      if (feature.derive != Derive::kCalendar)
        calendar->screen(table_, training_.rows, Residuals(table_, training_, index));
      if (unit == DateUnit::kDate && calendar->hasHourAndWeekday())
        all.push_back(means({index, CategoryKey::Of::kHourOfWeek}));
      Columns columns = calendar->apply(context_, table_, training_.rows);
      all.push_back({std::move(calendar), std::move(columns)});
    }
    if (corpus != nullptr) {
      Made& made = all.emplace_back();
      made.maker = std::make_unique<TextScores>(context_, table_, *corpus, training_, index,
                                                mostKeys_, made.columns);
    }
    return all;
  }

 private:
  Context& context_;
  const Table& table_;
  const CrossFit& training_;
  size_t mostKeys_;
};

// For each feature, and last for the pairs.
using AllMade = std::vector<std::vector<Made>>;

AllMade fitMakers(Context& context, const Table& table, const Corpora& corpora,
                  const CrossFit& training, size_t mostKeys) {
  const MakerFitter fitter(context, table, training, mostKeys);
  AllMade byFeature(table.features.size());
  context.parallelFor(byFeature.size(), [&](size_t index) {
    byFeature[index] = fitter.ofFeature(static_cast<uint32_t>(index), corpora[index].get());
  });

  std::vector<uint32_t> large;
  std::vector<uint32_t> small;
  for (uint32_t index = 0; index < byFeature.size(); ++index) {
    const Feature& feature = table.features[index];
    if (feature.derive == Derive::kCalendar || ordersRows(feature)) continue;
    if (!byFeature[index].empty() && byFeature[index][0].maker->kind() == Kind::kTargetMeans) {
      large.push_back(index);
    } else if (feature.derive == Derive::kIfPaired) {
      small.push_back(index);
    }
  }
  const std::vector<CategoryKey> pairs = tellingPairs(context, table, training, large, small);
  std::vector<Made>& ofPairs = byFeature.emplace_back(pairs.size());
  context.parallelFor(pairs.size(),
                      [&](size_t index) { ofPairs[index] = fitter.means(pairs[index]); });
  return byFeature;
}

// The most keys that any one maker may hold for all to fit, or SIZE_MAX where they do already.
size_t keysThatFit(const AllMade& byFeature, size_t mostBytes) {
  std::vector<std::pair<size_t, double>> keysAndBytesEach;
  size_t largest = 0;
  for (const std::vector<Made>& all : byFeature) {
    for (const Made& made : all) {
      const size_t keys = made.maker->keys();
      if (keys == 0) continue;
      Writer writer;
      made.maker->save(writer);
      keysAndBytesEach.emplace_back(keys,
                                    static_cast<double>(std::move(writer).take().size()) / keys);
      largest = std::max(largest, keys);
    }
  }
  const auto bytesWith = [&](size_t most) {
    double bytes = 0;
    for (const auto& [keys, each] : keysAndBytesEach) bytes += each * std::min(keys, most);
    return bytes;
  };
  size_t most = largest;
  while (most > 1 && bytesWith(most) > static_cast<double>(mostBytes)) most -= most / 32 + 1;
  return most < largest ? most : SIZE_MAX;
}

}  // namespace

bool Derivation::mayApply(const Table& table, Rows rows) {
  return std::ranges::any_of(table.features, [&](const Feature& feature) {
    if (feature.derive == Derive::kIfCodes)
      return mayBeCodes(feature, rows) || dateUnitOf(feature, rows).has_value();
    return feature.derive != Derive::kNothing || feature.texts != nullptr;
  });
}

Derivation::Derivation(Context& context, const Table& table, const Corpora& corpora,
                       const CrossFit& training, Columns& crossFitted, size_t mostBytes) {
  AllMade byFeature = fitMakers(context, table, corpora, training, SIZE_MAX);
  const size_t mostKeys = mostBytes < SIZE_MAX ? keysThatFit(byFeature, mostBytes) : SIZE_MAX;
  if (mostKeys < SIZE_MAX) byFeature = fitMakers(context, table, corpora, training, mostKeys);
  for (uint32_t index = 0; index < table.features.size(); ++index) {
    if (!ordersRows(table.features[index])) continue;
    TimeRange& range = timeRanges_.emplace_back(timeRangeOf(table, training, index));
    if (!(range.span() > 0)) continue;
    const std::optional<double> slope = steadySlope(table, training, index, range.span());
    if (!slope) continue;
    const double perTime = *slope * training.unit;
    if (std::isfinite(perTime)) trend_ = Trend{index, range.last(), perTime};
    range.extend();
  }
  for (std::vector<Made>& all : byFeature) {
    for (Made& made : all) {
      add(std::move(made.maker));
      std::ranges::move(made.columns, std::back_inserter(crossFitted));
    }
  }
}

Derivation::Derivation(Reader& reader, const TableShape& shape) {
  for (size_t left = reader.count(1); left > 0; --left) {
    const uint32_t number = reader.index(kTimeRangeKind + 1);
    const auto kind = static_cast<Kind>(number);
    const uint32_t feature = reader.index(shape.levels.size());
    if (number == kTimeRangeKind) timeRanges_.emplace_back(reader, feature, shape);
    if (kind == Kind::kCalendar) add(std::make_unique<Calendar>(reader, feature, shape));
    if (kind == Kind::kTargetMeans) add(std::make_unique<TargetMeans>(reader, feature, shape));
    if (kind == Kind::kText) add(std::make_unique<TextScores>(reader, feature));
  }
}

void Derivation::add(std::unique_ptr<const ColumnMaker> maker) {
  if (maker->size() == 0) return;
  for (size_t output = 0; output < maker->size(); ++output)
    outputs_.push_back({maker->describe(output), maker->source(output), maker->kind()});
  makers_.push_back(std::move(maker));
}

void Derivation::save(Writer& writer) const {
  writer.integer(timeRanges_.size() + makers_.size());
  for (const TimeRange& range : timeRanges_) {
    writer.integer(kTimeRangeKind);
    writer.integer(range.feature());
    range.save(writer);
  }
  for (const auto& maker : makers_) {
    writer.integer(static_cast<uint8_t>(maker->kind()));
    writer.integer(maker->source(0));
    maker->save(writer);
  }
}

size_t Derivation::memory() const {
  size_t bytes = memoryOf(makers_, outputs_, timeRanges_);
  for (const auto& maker : makers_) bytes += maker->memory();
  return bytes;
}

Columns Derivation::apply(Context& context, const Table& table, Rows rows) const {
  Columns all;
  for (const auto& maker : makers_)
    std::ranges::move(maker->apply(context, table, rows), std::back_inserter(all));
  return all;
}

std::vector<size_t> Derivation::outputsFor(LearnerKind readBy) const {
  std::vector<size_t> places;
  for (size_t place = 0; place < size(); ++place) {
    const LearnerKind own = outputs_[place].readBy;
    if (own == LearnerKind::kAll || own == readBy || readBy == LearnerKind::kAll)
      places.push_back(place);
  }
  return places;
}

void Derivation::extend(std::vector<onnx::Column>& columns, LearnerKind readBy) const {
  std::vector<onnx::Value> made;
  made.reserve(makers_.size());
  for (const auto& maker : makers_) made.push_back(maker->toOnnx(columns));
  for (const TimeRange& range : timeRanges_) range.clamp(columns);
  if (made.empty()) return;
  const onnx::Value all = onnx::concat(made);
  for (const size_t place : outputsFor(readBy)) columns.push_back({all.slice(1, place, place + 1)});
}

void Derivation::extend(Table& table, std::span<const SharedSpan<double>> columns,
                        LearnerKind readBy) const {
  for (const TimeRange& range : timeRanges_) range.clamp(table);
  for (const size_t place : outputsFor(readBy)) {
    Feature& feature = table.features.emplace_back();
    feature.values = columns[place];
    feature.madeFrom = {static_cast<int32_t>(source(place)), outputs_[place].partner};
  }
}

}  // namespace foldrace
