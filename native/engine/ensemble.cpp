#include "engine/ensemble.h"

#include <algorithm>
#include <numeric>

#include "algebra/functions.h"
#include "engine/adjustments.h"

namespace foldrace {

constexpr double kLeastProbability = 1e-15;

void applyTemperature(std::span<double> probabilities, size_t classes, double temperature) {
  if (temperature == 1 || classes == 0) return;
  for (double& value : probabilities) value = std::max(value, kLeastProbability);
  functionKernels().log(probabilities.data(), probabilities.size());
  for (double& value : probabilities) value /= temperature;
  functionKernels().exp(probabilities.data(), probabilities.size());
  for (size_t first = 0; first < probabilities.size(); first += classes) {
    const std::span<double> row = probabilities.subspan(first, classes);
    const double total = std::accumulate(row.begin(), row.end(), 0.0);
    for (double& value : row) value /= total;
  }
}

void finishAverage(std::span<double> sums, size_t classes, double temperature) {
  if (classes == 0) return;
  // The shares may sum to a rounding more than 1.
  for (double& sum : sums) sum = std::min(sum, 1.0);
  applyTemperature(sums, classes, temperature);
}

std::unique_ptr<Model> fitLearner(const Learner& learner, FoldInputs& inputs,
                                  const Settings& settings) {
  Fold& fold = inputs.foldFor(learner.declaration.input);
  return adjusted(learner.fit(fold, settings), adjustmentsFor(learner, fold, settings));
}

const Learner& savedLearner(const std::string& name, size_t classes) {
  const auto found = std::ranges::find(learners(), name,
                                       [](const Learner* each) { return each->declaration.name; });
  expectSaved(found != learners().end(), "its learner is unknown");
  const auto unsuited =
      classes > 0 ? Declaration::Tasks::kRegression : Declaration::Tasks::kClassification;
  expectSaved((*found)->declaration.tasks != unsuited && (classes != 1 || name == "baseline"),
              "its learner does not suit its task");
  return **found;
}

TableShape withDerived(TableShape shape, const Derivation* derivation, LearnerKind readBy) {
  if (derivation != nullptr)
    shape.levels.insert(shape.levels.end(), derivation->outputsFor(readBy).size(),
                        TableShape::kNumeric);
  return shape;
}

Ensemble::Ensemble(FoldInputs& inputs, const Candidate& candidate)
    : classes_(inputs.plain().classes),
      temperature_(candidate.temperature),
      derivation_(inputs.derivation()),
      members_(candidate.members.size()) {
  const Fold& plain = inputs.plain();
  double total = 0;
  for (const Candidate& member : candidate.members) total += member.weight;
  std::vector<size_t> costliestFirst(members_.size());
  std::iota(costliestFirst.begin(), costliestFirst.end(), 0);
  std::ranges::stable_sort(costliestFirst, std::greater(),
                           [&](size_t index) { return costOf(candidate.members[index], plain); });
  plain.context.parallelFor(members_.size(), [&](size_t turn) {
    const Candidate& own = candidate.members[costliestFirst[turn]];
    members_[costliestFirst[turn]] = {own.learner, own.weight / total,
                                      fitLearner(*own.learner, inputs, own.settings)};
  });
  for (const Member& member : members_) {
    if (warning.empty()) warning = member.model->warning;
  }
}

Ensemble::Ensemble(size_t classes, std::shared_ptr<const Derivation> derivation,
                   const Candidate& candidate,
                   const std::function<std::unique_ptr<Model>(const Candidate&)>& fitMember)
    : classes_(classes), temperature_(candidate.temperature), derivation_(std::move(derivation)) {
  double total = 0;
  for (const Candidate& member : candidate.members) total += member.weight;
  for (const Candidate& member : candidate.members) {
    members_.push_back({member.learner, member.weight / total, fitMember(member)});
    if (warning.empty()) warning = members_.back().model->warning;
  }
}

Ensemble::Ensemble(Context& context, Reader& reader, const TableShape& shape,
                   std::shared_ptr<const Derivation> derivation)
    : classes_(shape.classes), temperature_(reader.number()), derivation_(std::move(derivation)) {
  expectSaved(temperature_ >= 0.1 && temperature_ <= 10, "a temperature is out of range");
  for (size_t left = reader.count(1); left > 0; --left) {
    context.poll();
    Member& member = members_.emplace_back();
    std::string name = reader.text();
    const Adjustments adjustments = readAdjustments(reader, name, shape);
    member.learner = &savedLearner(name, classes_);
    member.share = reader.number(1);
    const LearnerKind readBy = learnerKindOf(member.learner->declaration.input);
    member.model =
        member.learner->load(context, reader, withDerived(shape, derivation_.get(), readBy));
    member.model = adjusted(std::move(member.model), adjustments);
  }
}

void Ensemble::save(Writer& writer) const {
  writer.number(temperature_);
  writer.integer(members_.size());
  for (const Member& member : members_) {
    writeAdjustments(writer, *member.model);
    writer.text(member.learner->declaration.name);
    writer.number(member.share);
    member.model->save(writer);
  }
}

size_t Ensemble::memory() const {
  size_t bytes = memoryOf(members_);
  for (const Member& member : members_) bytes += member.model->memory();
  return bytes;
}

template <class Column>
std::vector<Column> Ensemble::columnsFor(std::span<const Column> all, const Member& member) const {
  const std::span<const Column> own =
      all.first(all.size() - (derivation_ ? derivation_->size() : 0));
  std::vector<Column> columns(own.begin(), own.end());
  if (!derivation_) return columns;
  for (const size_t place :
       derivation_->outputsFor(learnerKindOf(member.learner->declaration.input)))
    columns.push_back(all[own.size() + place]);
  return columns;
}

Table Ensemble::inputsOf(const Table& table, const Member& member) const {
  return {table.rows, columnsFor<Feature>(table.features, member)};
}

bool Ensemble::needsBackground() const {
  return std::ranges::any_of(members_,
                             [](const Member& member) { return member.model->needsBackground(); });
}

// Shapley values are linear, so an average's are the average of its members'.
class Ensemble::MembersExplainer final : public Explainer {
 public:
  MembersExplainer(Context& context, const Ensemble& ensemble, const Background& background,
                   size_t width)
      : ensemble_(ensemble), width_(width) {
    for (const Member& member : ensemble.members_) {
      const Table own =
          background.rows != nullptr ? ensemble.inputsOf(*background.rows, member) : Table();
      explainers_.push_back(member.model->explainer(
          context, {background.rows != nullptr ? &own : nullptr, background.isGiven}, width));
    }
  }

  Contributions explain(Context& context, const Table& inputs) const override {
    const size_t classes = ensemble_.classes_;
    Contributions sum(inputs.rows, width_, Players(inputs).sources());
    for (size_t index = 0; index < explainers_.size(); ++index) {
      const Member& member = ensemble_.members_[index];
      const Contributions own = explainPredictions(context, *explainers_[index],
                                                   ensemble_.inputsOf(inputs, member), classes);
      const auto addShare = [&](double total, double value) {
        return total + member.share * value;
      };
      std::ranges::transform(sum.base, own.base, sum.base.begin(), addShare);
      std::ranges::transform(sum.values, own.values, sum.values.begin(), addShare);
    }
    if (ensemble_.temperature_ == 1) return sum;
    return throughLink(std::move(sum), [&](std::vector<double> probabilities) {
      applyTemperature(probabilities, classes, ensemble_.temperature_);
      return probabilities;
    });
  }

 private:
  const Ensemble& ensemble_;
  size_t width_;
  std::vector<std::unique_ptr<Explainer>> explainers_;
};

std::unique_ptr<Explainer> Ensemble::explainer(Context& context, const Background& background,
                                               size_t width) const {
  return std::make_unique<MembersExplainer>(context, *this, background, width);
}

onnx::Value Ensemble::toOnnx(std::span<const onnx::Column> inputs) const {
  onnx::Value sum = inputs[0].value.scalar(0);
  for (const Member& member : members_)
    sum = sum + member.model->toOnnx(columnsFor(inputs, member)) * member.share;
  if (classes_ == 0) return sum;
  return temperature_ == 1
             ? sum.clip(0, 1)
             : (sum.clip(kLeastProbability, 1).op("Log") / temperature_).op("Softmax");
}

void Ensemble::predict(Context& context, const Table& table, Rows rows, double* out) const {
  const std::span sums(out, rows.size() * std::max<size_t>(classes_, 1));
  std::ranges::fill(sums, 0);
  std::vector<double> own(sums.size());
  for (const Member& member : members_) {
    member.model->predict(context, inputsOf(table, member), rows, own.data());
    for (size_t i = 0; i < own.size(); ++i) sums[i] += member.share * own[i];
  }
  finishAverage(sums, classes_, temperature_);
}

}  // namespace foldrace
