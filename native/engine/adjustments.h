#pragma once

#include <memory>
#include <optional>
#include <span>

#include "data/trend.h"
#include "learners/learner.h"

namespace foldrace {

// What the engine does to a regressor's predictions, in this order.
struct Adjustments {
  // Trees stay at their last level, so a steady trend is added to them.
  std::optional<Trend> trend;
  // Where no training target is below 0, as with counts and prices, no prediction is. A learner
  // that declares the setting `nonNegative` leaves that to the candidate.
  bool hasFloor = false;
};

// Those that are due to a model that is fitted on `fold`.
Adjustments adjustmentsFor(const Learner& learner, const Fold& fold, const Settings& settings);

std::unique_ptr<Model> adjusted(std::unique_ptr<Model> model, const Adjustments& adjustments);

// In a saved model, they are marked just before the learner's name.
void writeAdjustments(Writer& writer, const Model& model);
// If `name` is such a mark, it is replaced by the name that follows.
Adjustments readAdjustments(Reader& reader, std::string& name, const TableShape& shape);

// Learner::crossValidate, with the adjustments that are due.
void crossValidateAdjusted(const Learner& learner, Fold& fold, std::span<const Settings> candidates,
                           Results& results);

}  // namespace foldrace
