#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "engine/candidate.h"
#include "engine/fold_inputs.h"

namespace foldrace {

// Raises row-major probabilities to the power 1 / temperature, and makes each row sum to 1 again.
// Below 1 that makes a model surer, and above 1 less sure (Guo et al., 2017).
void applyTemperature(std::span<double> probabilities, size_t classes, double temperature);

// Turns a weighted sum of the members' predictions into the ensemble's.
void finishAverage(std::span<double> sums, size_t classes, double temperature);

// A weighted average of models of one fold. It reads a table with every derived column, and gives
// each member those that it was fitted on.
class Ensemble final : public Model {
 public:
  // Stands where a saved model has its learner's name.
  static constexpr const char* kName = "ensemble";

  Ensemble(FoldInputs& inputs, const Candidate& candidate);
  // Fits the members one after another, as peers must.
  Ensemble(size_t classes, std::shared_ptr<const Derivation> derivation, const Candidate& candidate,
           const std::function<std::unique_ptr<Model>(const Candidate&)>& fitMember);
  // `shape` is of the table's own features.
  Ensemble(Context& context, Reader& reader, const TableShape& shape,
           std::shared_ptr<const Derivation> derivation);

  void predict(Context& context, const Table& table, Rows rows, double* out) const override;
  void save(Writer& writer) const override;
  size_t memory() const override;
  bool needsBackground() const override;
  std::unique_ptr<Explainer> explainer(Context& context, const Background& background,
                                       size_t width) const override;
  onnx::Value toOnnx(std::span<const onnx::Column> inputs) const override;

 private:
  struct Member {
    const Learner* learner = nullptr;
    double share = 0;
    std::unique_ptr<Model> model;
  };

  class MembersExplainer;

  // Those of a table's features, or of a graph's columns, that a member reads.
  template <class Column>
  std::vector<Column> columnsFor(std::span<const Column> all, const Member& member) const;
  Table inputsOf(const Table& table, const Member& member) const;

  size_t classes_;
  double temperature_;
  std::shared_ptr<const Derivation> derivation_;
  std::vector<Member> members_;
};

std::unique_ptr<Model> fitLearner(const Learner& learner, FoldInputs& inputs,
                                  const Settings& settings);
// The learner that a saved model names, checked against the model's classes.
const Learner& savedLearner(const std::string& name, size_t classes);
// A table's shape with the derived columns of an readBy. `derivation` may be null.
TableShape withDerived(TableShape shape, const Derivation* derivation, LearnerKind readBy);

}  // namespace foldrace
