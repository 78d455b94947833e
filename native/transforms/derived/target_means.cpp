#include "transforms/derived/target_means.h"

#include <algorithm>
#include <array>

#include "algebra/functions.h"

namespace foldrace {
namespace {

// The weight, rows and summed targets of each category, among the rows that one fit learns from.
struct CategorySums {
  CategorySums(const CrossFit& training, const RowCategories& categories, size_t fit)
      : outputs(training.outputs),
        weights(categories.index.size()),
        counts(weights.size()),
        sums(weights.size() * outputs) {
    for (size_t i = 0; i < categories.ofRow.size(); ++i) {
      if (!training.learnsFrom(fit, training.folds[i])) continue;
      ++rows;
      const uint32_t category = categories.ofRow[i];
      if (category == KeyIndex::kAbsent) continue;
      weights[category] += training.weights[i];
      ++counts[category];
      for (size_t k = 0; k < outputs; ++k)
        sums[category * outputs + k] += training.weights[i] * training.targetsOf(i)[k];
    }
  }

  // As if `shrinkage` more rows held the overall mean, which is 0.
  float mean(size_t category, size_t output, double shrinkage) const {
    return static_cast<float>(sums[category * outputs + output] / (weights[category] + shrinkage));
  }

  size_t outputs;
  size_t rows = 0;
  std::vector<double> weights;
  std::vector<uint32_t> counts;
  std::vector<double> sums;
};

// Empirical Bayes: the variance within categories over the variance between them, both by
// one-way analysis of variance. Categories that differ much are shrunk little.
double shrinkageOf(const CrossFit& training, const RowCategories& categories,
                   const CategorySums& all) {
  constexpr double kLeast = 3;
  constexpr double kMost = 50;
  double squares = 0;
  double rows = 0;
  for (size_t i = 0; i < categories.ofRow.size(); ++i) {
    if (categories.ofRow[i] == KeyIndex::kAbsent) continue;
    ++rows;
    for (size_t k = 0; k < all.outputs; ++k)
      squares += training.weights[i] * training.targetsOf(i)[k] * training.targetsOf(i)[k];
  }
  double explained = 0;
  for (size_t at = 0; at < all.sums.size(); ++at)
    explained += all.sums[at] * all.sums[at] / all.weights[at / all.outputs];
  const auto count = static_cast<double>(all.weights.size());
  const double within = (squares - explained) / (rows - count);
  const double between = (explained - count * within) / rows;
  return rows > count && between > 0 ? std::clamp(within / between, kLeast, kMost) : kMost;
}

float logCount(double count) { return static_cast<float>(portableLog(1 + count)); }

}  // namespace

TargetMeans::TargetMeans(Context& context, const Table& table, const CrossFit& training,
                         const CategoryKey& key, size_t mostKeys, Columns& crossFitted)
    : ColumnMaker(key.feature), key_(key), outputs_(training.outputs) {
  RowCategories categories(table, training.rows, key);
  categories.keepCommonest(mostKeys);
  const CategorySums all(training, categories, CrossFit::kFolds);
  const double shrinkage = shrinkageOf(training, categories, all);
  for (size_t category = 0; category < all.counts.size(); ++category) {
    for (size_t k = 0; k < outputs_; ++k) values_.push_back(all.mean(category, k, shrinkage));
    values_.push_back(logCount(all.counts[category]));
  }

  crossFitted = newColumns(size(), training.rows.size());
  context.parallelFor(CrossFit::kFolds, [&](size_t fit) {
    const CategorySums others(training, categories, fit);
    const double toAll = static_cast<double>(all.rows) / std::max<double>(others.rows, 1);
    for (size_t i = 0; i < training.rows.size(); ++i) {
      if (training.folds[i] != fit) continue;
      const uint32_t category = categories.ofRow[i];
      if (category == KeyIndex::kAbsent) {
        for (Buffer<double>& column : crossFitted) column[i] = 0;
        continue;
      }
      for (size_t k = 0; k < outputs_; ++k) crossFitted[k][i] = others.mean(category, k, shrinkage);
      // A new row is not among those counted, so neither is a training row, nor its group.
      crossFitted[outputs_][i] =
          logCount(training.link == RowLink::kNone ? all.counts[category] - 1
                                                   : others.counts[category] * toAll);
    }
  });
  index_ = std::move(categories.index);
}

TargetMeans::TargetMeans(Reader& reader, uint32_t feature, const TableShape& shape)
    : ColumnMaker(feature),
      key_(CategoryKey::read(reader, feature, shape)),
      outputs_(reader.index(CrossFit::kMostOutputs + 1)) {
  const size_t categories = reader.count();
  for (size_t category = 0; category < categories; ++category)
    expectSaved(index_.add(reader.word<uint64_t>()) == category, "a category comes twice");
  values_ = reader.numbers<float>(categories, size());
}

void TargetMeans::save(Writer& writer) const {
  key_.save(writer);
  writer.integer(outputs_);
  writer.integer(index_.size());
  for (const uint64_t key : index_.keys()) writer.word(key);
  writer.numbers(values_);
}

DerivedColumn TargetMeans::describe(size_t output) const {
  constexpr std::array kPrefixes = {"", "", "hour of week's "};
  std::string name = kPrefixes.at(static_cast<size_t>(key_.of));
  name += output == outputs_ ? "count" : "target mean";
  if (output < outputs_ && outputs_ > 1) name.append(" ").append(std::to_string(output + 1));
  const bool isPair = key_.of == CategoryKey::Of::kPair;
  return {name, key_.forTrees ? LearnerKind::kAll : LearnerKind::kOthers,
          isPair ? static_cast<int32_t>(key_.partner) : -1};
}

onnx::Value TargetMeans::toOnnx(std::span<onnx::Column> sources) const {
  std::vector<float> table = values_;
  table.resize(table.size() + size());
  const onnx::Value category = key_.placeInOnnx(sources, index_.keys())
                                   .op("Squeeze", {sources[0].value.graph->integers({1})});
  return category.graph->constant<float>(table, {index_.size() + 1, size()})
      .op("Gather", {category})
      .cast(onnx::Type::kDouble);
}

Columns TargetMeans::apply(Context& context, const Table& table, Rows rows) const {
  Columns columns = newColumns(size(), rows.size());
  context.parallelRanges(rows.size(), 16384, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) {
      const std::optional<uint64_t> key = key_.at(table, rows[i]);
      const uint32_t category = key ? index_.find(*key) : KeyIndex::kAbsent;
      for (size_t j = 0; j < size(); ++j)
        columns[j][i] = category == KeyIndex::kAbsent ? 0 : values_[category * size() + j];
    }
  });
  return columns;
}

}  // namespace foldrace
