#include "engine/fitted.h"

#include <algorithm>

#include "algebra/functions.h"
#include "base/error.h"
#include "base/random.h"
#include "data/take_rows.h"
#include "engine/adjustments.h"
#include "engine/average.h"
#include "engine/ensemble.h"
#include "explain/summary.h"

namespace foldrace {
namespace {

// Stands before a saved model's learner, where a derivation comes first.
constexpr const char* kDerived = "derived";
// And before that, where it has a background.
constexpr const char* kBackground = "background";

std::shared_ptr<const Texts> oneText(const std::u16string& text) {
  Buffer<uint16_t> units(text.size());
  std::ranges::copy(text, units.begin());
  Buffer<uint32_t> offsets(2, 0);
  offsets[1] = static_cast<uint32_t>(text.size());
  return std::make_shared<const Texts>(Texts{SharedSpan(Buffer<int32_t>(1, 0)),
                                             SharedSpan(std::move(units)),
                                             SharedSpan(std::move(offsets))});
}

}  // namespace

void spreadClasses(std::span<const double> predictions, const std::vector<size_t>& classIds,
                   size_t classes, double* out) {
  const size_t rows = predictions.size() / classIds.size();
  std::fill_n(out, rows * classes, 0.0);
  for (size_t row = 0; row < rows; ++row) {
    for (size_t k = 0; k < classIds.size(); ++k) {
      out[row * classes + classIds[k]] = predictions[row * classIds.size() + k];
    }
  }
}

Fitted::Fitted(Context& context, const Dataset& data, const Candidate& candidate, uint64_t seed,
               size_t split)
    : classes_(data.classes) {
  for (const Feature& feature : data.features) categorical_.push_back(feature.categorical);
  const Corpora corpora = corporaOf(context, data);
  FoldInputs inputs(context, data, corpora, Rows(0, data.rows), Rows(), deriveSeed(seed, split));
  classIds_ = inputs.plain().classIds;
  const Learner* learner = learnerFor(inputs.plain(), candidate);
  if (learner == nullptr) {
    name_ = Ensemble::kName;
    derivation_ = inputs.derivation();
    model_ = std::make_unique<Ensemble>(inputs, candidate);
    keepBackground(data);
    return;
  }
  const Input input = learner->declaration.input;
  name_ = learner->declaration.name;
  readBy_ = learnerKindOf(input);
  if (input != Input::kNone) derivation_ = inputs.derivation();
  model_ = fitLearner(*learner, inputs, candidate.settings);
  keepBackground(data);
}

void Fitted::keepBackground(const Table& table) {
  if (model_->needsBackground()) background_ = summarize(table);
}

Fitted::Fitted(const Dataset& sample, const Fold& fold, const Learner* learner,
               std::shared_ptr<const Derivation> derivation, std::unique_ptr<Model> model)
    : classes_(sample.classes),
      classIds_(fold.classIds),
      name_(learner != nullptr ? learner->declaration.name : Ensemble::kName),
      readBy_(learner != nullptr ? learnerKindOf(learner->declaration.input) : LearnerKind::kAll),
      model_(std::move(model)) {
  for (const Feature& feature : sample.features) categorical_.push_back(feature.categorical);
  if (learner == nullptr || learner->declaration.input != Input::kNone)
    derivation_ = std::move(derivation);
  keepBackground(sample);
}

Fitted::Fitted(Context& context, Reader& reader, const TableShape& shape)
    : classes_(shape.classes), loaded_(true) {
  std::string name = reader.text();
  if (name == Average::kName) {
    average(Average::read(context, reader, shape));
    return;
  }
  if (name == kBackground) {
    background_ = loadSummary(reader, shape);
    name = reader.text();
  }
  if (name == kDerived) {
    derivation_ = std::make_shared<const Derivation>(reader, shape);
    name = reader.text();
  }
  const Adjustments adjustments = readAdjustments(reader, name, shape);
  name_ = name;
  expectSaved(reader.count() == shape.levels.size(), "its features do not match its columns");
  for (size_t feature = 0; feature < shape.levels.size(); ++feature) {
    categorical_.push_back(reader.flag());
    expectSaved(categorical_.back() == shape.categorical(feature),
                "a feature does not match its column's type");
  }
  expectSaved(reader.index(SIZE_MAX) == classes_, "its classes do not match its labels");
  for (size_t left = reader.count(classes_ > 0 ? 1 : 0); left > 0; --left) {
    const size_t id = reader.index(classes_);
    expectSaved(classIds_.empty() || classIds_.back() < id, "classes are out of order");
    classIds_.push_back(id);
  }
  const TableShape own{shape.levels, classIds_.size(), shape.format};
  if (name == Ensemble::kName) {
    model_ = std::make_unique<Ensemble>(context, reader, own, derivation_);
    return;
  }
  const Learner& learner = savedLearner(name, own.classes);
  readBy_ = learnerKindOf(learner.declaration.input);
  model_ = learner.load(context, reader, withDerived(own, derivation_.get(), readBy_));
  model_ = adjusted(std::move(model_), adjustments);
}

std::shared_ptr<const Fitted> Fitted::rounded(Context& context, const Table& table) const {
  Writer writer(true);
  save(writer);
  const std::vector<uint8_t> bytes = std::move(writer).take();
  TableShape shape{{}, classes_};
  for (const Feature& feature : table.features)
    shape.levels.push_back(feature.categorical ? static_cast<int32_t>(feature.levels)
                                               : TableShape::kNumeric);
  Reader reader(bytes);
  return std::make_shared<const Fitted>(context, reader, shape);
}

void Fitted::average(std::vector<WeightedModel> members) {
  categorical_ = members.at(0).model->categorical_;
  classes_ = members[0].model->classes_;
  for (size_t id = 0; id < classes_; ++id) classIds_.push_back(id);
  name_ = Average::kLearner;
  averaged_ = true;
  model_ = std::make_unique<Average>(std::move(members));
}

void Fitted::save(Writer& writer) const {
  if (averaged_) return model_->save(writer);
  if (background_) {
    writer.text(kBackground);
    saveSummary(*background_, writer);
  }
  if (derivation_) {
    writer.text(kDerived);
    derivation_->save(writer);
  }
  writeAdjustments(writer, *model_);
  writer.text(name_);
  writer.integer(categorical_.size());
  for (const bool categorical : categorical_) writer.integer(categorical ? 1 : 0);
  writer.integer(classes_);
  writer.integer(classIds_.size());
  for (const size_t id : classIds_) writer.integer(id);
  model_->save(writer);
}

// A file's numbers can each be in range, and yet overflow together.
void Fitted::checkResults(std::span<const double> results, bool probabilities) const {
  constexpr double kRounding = 1e-6;
  const auto sound = [&](double value) {
    return probabilities ? std::abs(value - 0.5) <= 0.5 + kRounding : !std::isnan(value);
  };
  if (loaded_ && !std::ranges::all_of(results, sound))
    throw Error("INVALID_MODEL", "The saved model is damaged: it gives impossible predictions.");
}

void Fitted::checkFeatures(const Table& table) const {
  if (!std::ranges::equal(table.features, categorical_, {}, &Feature::categorical)) {
    throw Error("INVALID_MODEL", "The model's features do not match its columns.");
  }
}

// These rows as the learner reads them, numbered from 0.
Table Fitted::inputsOf(Context& context, const Table& table, Rows rows) const {
  Table inputs = takeRows(table, rows);
  if (!derivation_) return inputs;
  std::vector<SharedSpan<double>> columns;
  for (Buffer<double>& column : derivation_->apply(context, table, rows))
    columns.emplace_back(std::move(column));
  derivation_->extend(inputs, columns, readBy_);
  return inputs;
}

void Fitted::predictOwnClasses(Context& context, const Table& table, Rows rows, double* out) const {
  // Bounds the memory of the derived columns.
  constexpr size_t kBlockRows = 8192;
  if (!derivation_) return model_->predict(context, table, rows, out);
  context.parallelRanges(rows.size(), kBlockRows, [&](size_t begin, size_t end) {
    model_->predict(context, inputsOf(context, table, rows.slice(begin, end)), Rows(0, end - begin),
                    out + begin * std::max<size_t>(classIds_.size(), 1));
  });
}

std::vector<double> Fitted::decisionValues(Context& context, const Table& table) const {
  checkFeatures(table);
  if (classIds_.size() != classes_)
    throw Error("INVALID_OPTION", "Decision values need training weight in every class.");
  const Rows rows(0, table.rows);
  auto values = model_->decisionValues(context, inputsOf(context, table, rows), rows);
  if (!values) throw Error("INVALID_OPTION", "Only `svm` and `nu-svm` have decision values.");
  checkResults(*values, false);
  return std::move(*values);
}

void Fitted::predict(Context& context, const Table& table, Rows rows, double* out) const {
  checkFeatures(table);
  if (classIds_.size() == classes_) {
    predictOwnClasses(context, table, rows, out);
  } else {
    std::vector<double> predictions(rows.size() * classIds_.size());
    predictOwnClasses(context, table, rows, predictions.data());
    spreadClasses(predictions, classIds_, classes_, out);
  }
  checkResults({out, rows.size() * width()}, classes_ > 0);
}

void Fitted::predictRow(std::span<const double> row, const std::map<size_t, std::u16string>& texts,
                        double* out) const {
  if (row.size() != categorical_.size())
    throw Error("INTERNAL", "Expected a value for each feature.");
  std::vector<int32_t> codes(row.size());
  Table table{1, std::vector<Feature>(row.size())};
  for (size_t j = 0; j < row.size(); ++j) {
    Feature& feature = table.features[j];
    feature.categorical = categorical_[j];
    if (feature.categorical) {
      codes[j] = row[j] >= 0 && row[j] < INT32_MAX ? static_cast<int32_t>(row[j]) : -1;
      feature.codes = {{&codes[j], 1}, nullptr};
    } else {
      feature.values = {row.subspan(j, 1), nullptr};
    }
  }
  for (const auto& [feature, text] : texts) table.features.at(feature).texts = oneText(text);
  Context alone(1);
  predict(alone, table, out);
}

Fitted::Explanation Fitted::explain(Context& context, const Table& table, const Table* given,
                                    bool mayGiveScores) const {
  constexpr size_t kBlockRows = 256;
  checkFeatures(table);
  const Table* rows = given != nullptr ? given : background_ ? &*background_ : nullptr;
  if (given != nullptr) checkFeatures(*given);
  const Table inputs = rows != nullptr ? inputsOf(context, *rows, Rows(0, rows->rows)) : Table();
  const auto explainer =
      model_->explainer(context, {rows != nullptr ? &inputs : nullptr, given != nullptr},
                        std::max<size_t>(classIds_.size(), 1));
  const bool areScores = mayGiveScores && explainer->givesScores() && classIds_.size() == classes_;
  Contributions all(table.rows, areScores ? scoresPerRow(classes_) : width(),
                    table.features.size());
  // Without rows, one of missing values gives the base.
  const Table standIn = table.rows == 0 ? missingRow(table) : Table();
  const Table& explained = table.rows == 0 ? standIn : table;
  context.parallelRanges(explained.rows, kBlockRows, [&](size_t begin, size_t end) {
    const Table block = inputsOf(context, explained, Rows(begin, end - begin));
    Contributions own = areScores
                            ? explainer->explain(context, block)
                            : explainPredictions(context, *explainer, block, classIds_.size());
    for (size_t k = 0; k < own.outputs(); ++k) {
      const size_t output = areScores || classes_ == 0 ? k : classIds_[k];
      if (begin == 0) all.base[output] = own.base[k];
      for (size_t row = begin; row < std::min(end, all.rows); ++row)
        std::ranges::copy(own.of(row - begin, k), all.of(row, output).begin());
    }
  });
  checkResults(all.values, false);
  return {std::move(all), areScores};
}

onnx::Value Fitted::toOnnx(std::vector<onnx::Column> columns) const {
  if (derivation_) derivation_->extend(columns, readBy_);
  onnx::Value own = model_->toOnnx(columns);
  if (classIds_.size() == classes_) return own;
  std::vector<int64_t> places(classes_, static_cast<int64_t>(classIds_.size()));
  for (size_t k = 0; k < classIds_.size(); ++k) places[classIds_[k]] = static_cast<int64_t>(k);
  return onnx::concat({own, columns[0].zeros()}).columnsAt(places);
}

std::optional<LinearTerms> Fitted::linearTerms() const {
  // A class without weight has no finite log odds.
  return classIds_.size() == classes_ ? model_->linearTerms() : std::nullopt;
}

}  // namespace foldrace
