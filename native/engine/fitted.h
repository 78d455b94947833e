#pragma once

#include <map>
#include <memory>
#include <span>
#include <vector>

#include "engine/candidate.h"
#include "transforms/derived/derivation.h"

namespace foldrace {

// Spreads predictions over a fold's classes to all of the dataset's; those it lacked get 0.
void spreadClasses(std::span<const double> predictions, const std::vector<size_t>& classIds,
                   size_t classes, double* out);

class Fitted;

struct WeightedModel {
  std::shared_ptr<const Fitted> model;
  size_t weight;
};

// A model with what is needed to apply it safely to other tables.
class Fitted {
 public:
  Fitted(Context& context, const Dataset& data, const Candidate& candidate, uint64_t seed,
         size_t split = 0);
  // A model that was fitted over partitions, on `fold`. `sample` holds some of its rows. An
  // ensemble has no learner.
  Fitted(const Dataset& sample, const Fold& fold, const Learner* learner,
         std::shared_ptr<const Derivation> derivation, std::unique_ptr<Model> model);
  // Reads what `save` wrote. Other bytes throw INVALID_MODEL, here or in `predict`.
  Fitted(Context& context, Reader& reader, const TableShape& shape);

  void save(Writer& writer) const;
  // A copy that takes less room when saved. `table` is the one that it was fitted on.
  std::shared_ptr<const Fitted> rounded(Context& context, const Table& table) const;

  const Model& model() const { return *model_; }
  // The learner's, or that of an ensemble.
  const std::string& name() const { return name_; }
  // Null where nothing is derived.
  const Derivation* derivation() const { return derivation_.get(); }
  size_t memory() const { return model_->memory() + (derivation_ ? derivation_->memory() : 0); }
  size_t width() const { return std::max<size_t>(classes_, 1); }

  // Writes width() numbers for each row of the table.
  void predict(Context& context, const Table& table, double* out) const {
    predict(context, table, Rows(0, table.rows), out);
  }
  void predict(Context& context, const Table& table, Rows rows, double* out) const;
  // The same for one row, on the calling thread: a number or a category's code for each
  // feature, and the cell of each that is read as text.
  void predictRow(std::span<const double> row, const std::map<size_t, std::u16string>& texts,
                  double* out) const;

  // Contributions to each class's probability, or to the one value. If `mayGiveScores` and the
  // model is a sum on the scale of log odds, to those scores. `given` rows replace the model's
  // background.
  struct Explanation {
    Contributions contributions;
    bool areScores;
  };
  Explanation explain(Context& context, const Table& table, const Table* given,
                      bool mayGiveScores) const;
  // Doubles of the shape [rows, width()], from a column for each feature.
  onnx::Value toOnnx(std::vector<onnx::Column> columns) const;

  std::optional<LinearTerms> linearTerms() const;

  std::vector<double> decisionValues(Context& context, const Table& table) const;

 private:
  void average(std::vector<WeightedModel> members);
  Table inputsOf(Context& context, const Table& table, Rows rows) const;
  void predictOwnClasses(Context& context, const Table& table, Rows rows, double* out) const;
  void keepBackground(const Table& table);
  void checkFeatures(const Table& table) const;
  void checkResults(std::span<const double> results, bool probabilities) const;

  std::vector<bool> categorical_;
  size_t classes_ = 0;
  std::vector<size_t> classIds_;
  std::string name_;
  LearnerKind readBy_ = LearnerKind::kAll;
  bool loaded_ = false;
  bool averaged_ = false;
  std::shared_ptr<const Derivation> derivation_;
  std::unique_ptr<Model> model_;
  std::optional<Table> background_;
};

}  // namespace foldrace
