#include "engine/search.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <optional>

#include "algebra/functions.h"
#include "base/error.h"
#include "base/random.h"
#include "engine/adjustments.h"
#include "engine/block_scores.h"
#include "engine/ensemble.h"
#include "engine/plan.h"
#include "engine/test_targets.h"

namespace foldrace {
namespace {

class GroupRun final : public Results {
 public:
  GroupRun(const Search& search, const Unit& unit, const Group& group, FoldInputs& inputs,
           const Scorer& scorer)
      : search_(search),
        unit_(unit),
        group_(group),
        inputs_(inputs),
        fold_(inputs.plain()),
        scorer_(scorer),
        outcomes_(group.size()) {}

  void run(const Report& report) {
    const auto start = std::chrono::steady_clock::now();
    std::vector<Settings> settings;
    settings.reserve(group_.size());
    for (const size_t index : group_) settings.push_back(search_.candidates[index].settings);
    try {
      crossValidate(settings);
      failRest("The learner gave no prediction.");
    } catch (const Cancelled&) {
      report(finished(start));
      throw;
    } catch (const std::bad_alloc&) {
      failRest("Out of memory. Use fewer rows, columns or threads.");
    } catch (const std::exception& error) {
      failRest(error.what());
    }
    report(finished(start));
  }

  void add(size_t candidate, std::span<const double> predictions,
           const std::string& warning) override {
    if (!functionKernels().allFinite(predictions.data(), predictions.size()))
      return fail(candidate, "The model's predictions are not finite.");
    Outcome outcome;
    const size_t classes = search_.data.classes;
    std::vector<double> spread;
    if (fold_.classes != classes) {
      spread.resize(fold_.test.size() * classes);
      spreadClasses(predictions, fold_.classIds, classes, spread.data());
      predictions = spread;
    }
    outcome.scores = scorer_.score(fold_.context, predictions);
    outcome.warning = warning;
    if (search_.keepPredictions) outcome.predictions.assign(predictions.begin(), predictions.end());
    outcomes_[candidate] = std::move(outcome);
  }

  void addTogether(std::span<const size_t> candidates, std::span<const std::string> warnings,
                   const PredictBlock& predict) override {
    BlockScores blocks(fold_.context, scorer_, fold_.test.size(), candidates.size(), predict);
    for (size_t k = 0; k < candidates.size(); ++k) {
      std::optional<std::vector<double>> scores = blocks.scoresOf(k);
      if (!scores) {
        add(candidates[k], blocks.predictionsOf(k), warnings[k]);
        continue;
      }
      Outcome& outcome = outcomes_[candidates[k]].emplace(Outcome());
      outcome.scores = std::move(*scores);
      outcome.warning = warnings[k];
      if (!search_.keepPredictions) continue;
      const std::span<const double> predictions = blocks.predictionsOf(k);
      outcome.predictions.assign(predictions.begin(), predictions.end());
    }
  }

  void fail(size_t candidate, const std::string& cause) override {
    outcomes_[candidate].emplace(Outcome()).error = cause;
  }

 private:
  void crossValidate(std::span<const Settings> settings) {
    const Candidate& first = search_.candidates[group_[0]];
    if (const Learner* learner = learnerFor(fold_, first))
      return crossValidateAdjusted(*learner, inputs_.foldFor(learner->declaration.input), settings,
                                   *this);
    const Ensemble ensemble(inputs_, first);
    std::vector<double> predictions(fold_.test.size() * fold_.width());
    ensemble.predict(fold_.context, inputs_.foldFor(LearnerKind::kAll).table, fold_.test,
                     predictions.data());
    add(0, predictions, ensemble.warning);
  }

  void failRest(const std::string& cause) {
    for (size_t i = 0; i < outcomes_.size(); ++i) {
      if (!outcomes_[i]) fail(i, cause);
    }
  }

  std::vector<Outcome> finished(std::chrono::steady_clock::time_point start) {
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    std::vector<Outcome> done;
    for (size_t i = 0; i < outcomes_.size(); ++i) {
      std::optional<Outcome>& outcome = outcomes_[i];
      if (!outcome) continue;
      outcome->split = unit_.split;
      outcome->candidate = group_[i];
      outcome->seconds = elapsed.count() / static_cast<double>(outcomes_.size());
      done.push_back(std::move(*outcome));
    }
    return done;
  }

  const Search& search_;
  const Unit& unit_;
  const Group& group_;
  FoldInputs& inputs_;
  Fold& fold_;
  const Scorer& scorer_;
  std::vector<std::optional<Outcome>> outcomes_;
};

size_t tasksAtOnce(const Context& context, const Search& search) {
  const bool few = std::ranges::all_of(search.candidates, [&](const Candidate& each) {
    return each.learner != nullptr && each.learner->wantsFewFoldsAtOnce(search.data, each.settings);
  });
  const auto threads = static_cast<size_t>(context.threads());
  return few ? (threads + 1) / 2 : threads;
}

}  // namespace

SharedSpan<uint32_t> Unit::trainRows(size_t rows) const {
  if (!train.empty()) return train;
  Buffer<uint8_t> trains(rows, 1);
  for (const uint32_t row : test) trains[row] = 0;
  const auto list = std::make_shared<Buffer<uint32_t>>(rows);
  uint32_t* end = list->data();
  for (uint32_t row = 0; row < rows; end += trains[row++]) *end = row;
  return {{list->data(), end}, list};
}

void runSearch(Context& context, const Search& search, const Report& report) {
  const std::vector<FoldTask> tasks = planFoldTasks(context, search);
  const Corpora corpora = corporaOf(context, search.data);
  const auto runTask = [&](const FoldTask& task) {
    const Unit& unit = *task.unit;
    const std::vector<Group>& groups = task.groups;
    const SharedSpan<uint32_t> train = unit.trainRows(search.data.rows);
    FoldInputs inputs(context, search.data, corpora, Rows(train), Rows(unit.test),
                      deriveSeed(search.seed, unit.split));
    const TestTargets testTargets(search.data, Rows(unit.test), search.positive, search.metrics);
    context.parallelFor(groups.size(), [&](size_t group) {
      GroupRun(search, unit, groups[group], inputs, testTargets.scorer()).run(report);
    });
  };
  std::atomic<size_t> next{0};
  context.parallelFor(tasksAtOnce(context, search), [&](size_t) {
    try {
      for (size_t index = next++; index < tasks.size(); index = next++) {
        context.poll();
        runTask(tasks[index]);
      }
    } catch (...) {
      next = tasks.size();
      throw;
    }
  });
}

}  // namespace foldrace
