#include "engine/fold_inputs.h"

#include "learners/inner_splits.h"

namespace foldrace {
namespace {

struct ExtendedFold {
  std::unique_ptr<Table> table;
  std::unique_ptr<Fold> fold;
};

}  // namespace

struct FoldInputs::Derived {
  std::shared_ptr<const Derivation> derivation;
  // As long as the table, but set only at the fold's rows.
  std::vector<SharedSpan<double>> columns;
};

std::shared_ptr<const FoldInputs::Derived> FoldInputs::derived() {
  Fold& fold = plain_;
  return fold.prepared<Derived>("derived", [&]() -> Derived {
    if (fold.classes == 1 || !Derivation::mayApply(data_, fold.train)) return {};
    const CrossFit training(fold.train, fold.classes, fold.labels, fold.values, fold.weights,
                            innerFolds(fold, CrossFit::kFolds), fold.link);
    Columns train;
    auto derivation = std::make_shared<const Derivation>(fold.context, data_, corpora_, training,
                                                         train, data_.derivedBytes);
    if (derivation->empty()) return {};
    const Columns test = derivation->apply(fold.context, data_, fold.test);
    std::vector<SharedSpan<double>> columns;
    for (size_t j = 0; j < train.size(); ++j) {
      Buffer<double> column(data_.rows, 0.0);
      for (size_t i = 0; i < fold.test.size(); ++i) column[fold.test[i]] = test[j][i];
      for (size_t i = 0; i < fold.train.size(); ++i) column[fold.train[i]] = train[j][i];
      train[j] = {};
      columns.emplace_back(std::move(column));
    }
    return {std::move(derivation), std::move(columns)};
  });
}

std::shared_ptr<const Derivation> FoldInputs::derivation() { return derived()->derivation; }

Fold& FoldInputs::foldFor(LearnerKind readBy) {
  if (!derivation()) return plain_;
  const auto extend = [&] {
    auto table = std::make_unique<Table>(plain_.table);
    derivation()->extend(*table, derived()->columns, readBy);
    auto fold = std::make_unique<Fold>(plain_, *table, nullptr);
    fold->trend = derivation()->trend();
    return ExtendedFold{std::move(table), std::move(fold)};
  };
  const std::string key = std::to_string(static_cast<int>(readBy)).append(" derived");
  return *plain_.prepared<ExtendedFold>(key, extend)->fold;
}

}  // namespace foldrace
