#pragma once

#include <memory>

#include "learners/declaration.h"
#include "learners/fold.h"
#include "transforms/derived/derivation.h"

namespace foldrace {

inline LearnerKind learnerKindOf(Input input) {
  return input == Input::kBins ? LearnerKind::kTrees : LearnerKind::kOthers;
}

// One split, with the derived columns that its learners are given beside the table's own. They
// are fitted when first asked for, once for all candidates.
class FoldInputs {
 public:
  FoldInputs(Context& context, const Dataset& data, const Corpora& corpora, Rows train, Rows test,
             uint64_t seed)
      : data_(data), corpora_(corpora), plain_(context, data, train, test, seed) {}

  // The fold over the table's own features.
  Fold& plain() { return plain_; }
  Fold& foldFor(Input input) {
    return input == Input::kNone ? plain_ : foldFor(learnerKindOf(input));
  }
  Fold& foldFor(LearnerKind readBy);
  // Null where nothing is derived.
  std::shared_ptr<const Derivation> derivation();

 private:
  struct Derived;

  std::shared_ptr<const Derived> derived();

  const Dataset& data_;
  const Corpora& corpora_;
  Fold plain_;
};

}  // namespace foldrace
