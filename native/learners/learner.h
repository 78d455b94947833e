#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "learners/declaration.h"
#include "learners/fold.h"
#include "learners/model.h"
#include "learners/settings.h"

namespace foldrace {

// Takes each candidate's result on a fold, from any thread.
class Results {
 public:
  virtual ~Results() = default;
  // `predictions` are for the fold's test rows, as Model::predict writes them.
  virtual void add(size_t candidate, std::span<const double> predictions,
                   const std::string& warning) = 0;
  // In regression, for many candidates whose predictions are cheapest to make together. They are
  // scored a block of rows at a time, while still in the cache. predict(begin, end, out, stride)
  // writes out[k * stride + row - begin] for the k-th of them, and may fill whole panels.
  using PredictBlock = std::function<void(size_t begin, size_t end, double* out, size_t stride)>;
  virtual void addTogether(std::span<const size_t> candidates,
                           std::span<const std::string> warnings, const PredictBlock& predict) = 0;
  virtual void fail(size_t candidate, const std::string& cause) = 0;
};

struct TableSize {
  double rows;
  double features;
  double columns;  // after one-hot coding
  double outputs;  // one, or with more than two classes one for each
};

// What a model takes on one core of a usual machine. It is worked out from sizes, not measured, so
// that choices which rest on it are the same everywhere.
struct Footprint {
  double fitNanoseconds;
  double rowNanoseconds;  // to predict one row alone
  double bytes;
};

// A learner only meets folds with at least one training row and, in classification, two classes.
class Learner {
 public:
  explicit Learner(Declaration declaration) : declaration(std::move(declaration)) {}
  virtual ~Learner() = default;

  virtual std::unique_ptr<Model> fit(Fold& fold, const Settings& settings) const = 0;

  // Reads what Model::save wrote. Whatever the bytes, it throws or gives a model that is safe to
  // apply to tables of that shape, whose classes are the fold's.
  virtual std::unique_ptr<Model> load(Context& context, Reader& reader,
                                      const TableShape& shape) const = 0;

  // Predicts the test rows for candidates that differ only in shared settings. Each must get what
  // it would get alone. Unless overridden, each is fitted alone.
  virtual void crossValidate(Fold& fold, std::span<const Settings> candidates,
                             Results& results) const;

  // Rough operations for each cell of the training table. The costliest work starts first.
  virtual double cost(const Fold& fold, const Settings& settings) const = 0;

  // Whether one fold keeps several threads busy and fills much memory, so that folds are better
  // taken fewer at a time.
  virtual bool wantsFewFoldsAtOnce(const Dataset& /*data*/, const Settings& /*settings*/) const {
    return false;
  }

  // Unless overridden, that of a linear model.
  virtual Footprint footprint(const TableSize& size, const Settings& settings) const;

  const Declaration declaration;
};

// Every learner, by name.
const std::vector<const Learner*>& learners();
const Learner& findLearner(const std::string& name);
void addLearner(const Learner* learner);

// A static Registration makes a learner known. It is never freed: jobs may outlive static objects.
template <class Kind>
struct Registration {
  template <class... Arguments>
  explicit Registration(const Arguments&... arguments) noexcept {
    addLearner(std::make_unique<Kind>(arguments...).release());
  }
};

}  // namespace foldrace
