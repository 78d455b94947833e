#pragma once

// Where no training target is below 0, as with counts and prices, no prediction is. A learner that
// declares the setting `nonNegative` leaves that to the candidate.

#include <memory>
#include <span>

#include "learners/learner.h"

namespace foldrace {

std::unique_ptr<Model> withFloorAtZero(std::unique_ptr<Model> model);

// In a saved model, a floor is marked just before the learner's name.
void writeFloor(Writer& writer, const Model& model);
// If `name` is that mark, replaces it by the name that follows, and returns true.
bool readFloor(Reader& reader, std::string& name, size_t classes);

// `model` was fitted on `fold`. It gets the floor if that is due.
std::unique_ptr<Model> keepNonNegative(std::unique_ptr<Model> model, const Learner& learner,
                                       const Fold& fold, const Settings& settings);

// Learner::crossValidate, with the floor if that is due.
void crossValidateNonNegative(const Learner& learner, Fold& fold,
                              std::span<const Settings> candidates, Results& results);

}  // namespace foldrace
