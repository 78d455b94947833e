#pragma once

#include "learners/learner.h"

namespace foldrace {

// Another learner, with columns made from pairs of the table's own beside those.
class WithPairs : public Learner {
 public:
  WithPairs(std::string name, std::string help, std::unique_ptr<const Learner> inner);

  std::unique_ptr<Model> fit(Fold& fold, const Settings& settings) const override;
  std::unique_ptr<Model> load(Context& context, Reader& reader,
                              const TableShape& shape) const override;
  void crossValidate(Fold& fold, std::span<const Settings> candidates,
                     Results& results) const override;
  double cost(const Fold& fold, const Settings& settings) const override;
  Footprint footprint(const TableSize& size, const Settings& settings) const override;

 private:
  std::unique_ptr<const Learner> inner_;
};

}  // namespace foldrace
