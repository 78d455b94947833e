#include "engine/partitions/partitioned_search.h"

#include <chrono>

#include "algebra/functions.h"
#include "base/error.h"
#include "engine/non_negative.h"
#include "engine/partitions/statistics_fit.h"
#include "metrics/across_peers.h"
#include "metrics/hard_labels.h"

namespace foldrace::partitions {
namespace {

std::unique_ptr<Model> fitModel(Fold& fold, const Learner& learner, const Settings& settings) {
  const bool fitsItself =
      learner.declaration.overPartitions.method == OverPartitions::Method::kOwnFit;
  return keepNonNegative(
      fitsItself ? learner.fit(fold, settings) : fitFromStatistics(fold, learner, settings),
      learner, fold, settings);
}

class PooledResults final : public Results {
 public:
  PooledResults(PartitionedSplit& split, const Scoring& scoring, std::span<Outcome> outcomes)
      : fold_(split.foldFor(Input::kNone)),
        scoring_(scoring),
        outcomes_(outcomes),
        truth_{split.sample().classes, scoring.positive, split.tested().labels,
               split.tested().values, split.tested().weights} {}

  void add(size_t candidate, std::span<const double> own, const std::string& warning) override {
    Peers& peers = fold_.partitioned->peers;
    if (peers.sum(functionKernels().allFinite(own.data(), own.size()) ? 0 : 1) > 0)
      return fail(candidate, "The model's predictions are not finite.");
    std::vector<double> predictions(own.begin(), own.end());
    Buffer<int32_t> decisions;
    if (truth_.classes > 0) {
      predictions.resize(fold_.test.size() * truth_.classes);
      spreadClasses(own, fold_.classIds, truth_.classes, predictions.data());
      decisions = metrics::likeliestClasses(predictions, truth_.classes);
    }
    const metrics::Scores scores =
        metrics::scoreAcross(fold_.context, peers, truth_, {predictions, decisions}).scores;
    Outcome& outcome = outcomes_[candidate];
    for (const std::string& name : scoring_.metrics)
      outcome.scores.push_back(scores[metrics::metricNamed(name)]);
    outcome.warning = warning;
    if (scoring_.keepPredictions) outcome.predictions = std::move(predictions);
  }

  void addTogether(std::span<const size_t>, std::span<const std::string>,
                   const PredictBlock&) override {
    throw Error("INTERNAL", "Over partitions, candidates are scored one at a time.");
  }

  void fail(size_t candidate, const std::string& cause) override {
    outcomes_[candidate].error = cause;
  }

 private:
  const Fold& fold_;
  const Scoring& scoring_;
  std::span<Outcome> outcomes_;
  Truth truth_;
};

// Runs `work`, and gives a failure to the outcomes that have no score. Every peer meets the same
// faults of data or fit. Any other, such as want of memory, is this peer's alone, and ends the job.
template <class Work>
void attempt(std::span<Outcome> outcomes, const Work& work) {
  try {
    work();
  } catch (const Error& error) {
    const std::string code = error.code();
    if (code != "FIT_FAILED" && code != "INVALID_DATA") throw;
    for (Outcome& outcome : outcomes) {
      if (outcome.scores.empty()) outcome.error = error.what();
    }
  }
}

}  // namespace

std::shared_ptr<const Fitted> fitAcross(PartitionedSplit& split, const Candidate& candidate) {
  const Learner& learner = *learnerFor(split.foldFor(Input::kNone), candidate);
  Fold& fold = split.foldFor(learner.declaration.input);
  return std::make_shared<const Fitted>(split.sample(), fold, learner, split.derivation(),
                                        fitModel(fold, learner, candidate.settings));
}

std::vector<Outcome> crossValidateAcross(PartitionedSplit& split, std::span<const Candidate> family,
                                         const Scoring& scoring) {
  const auto start = std::chrono::steady_clock::now();
  std::vector<Outcome> outcomes(family.size());
  std::vector<Settings> settings;
  for (const Candidate& candidate : family) settings.push_back(candidate.settings);
  const Learner& learner = *learnerFor(split.foldFor(Input::kNone), family[0]);
  Fold& fold = split.foldFor(learner.declaration.input);
  PooledResults results(split, scoring, outcomes);
  if (learner.declaration.input == Input::kBins) {
    attempt(outcomes, [&] { crossValidateNonNegative(learner, fold, settings, results); });
  } else {
    std::vector<double> predictions(fold.test.size() * fold.width());
    for (size_t index = 0; index < family.size(); ++index) {
      attempt({&outcomes[index], 1}, [&] {
        const std::unique_ptr<Model> model = fitModel(fold, learner, settings[index]);
        fold.partitioned->eachBlock(Side::kTest, [&](const Table& block, size_t firstRow) {
          model->predict(fold.context, block, Rows(0, block.rows),
                         &predictions[firstRow * fold.width()]);
        });
        results.add(index, predictions, model->warning);
      });
    }
  }
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  for (Outcome& outcome : outcomes)
    outcome.seconds = elapsed.count() / static_cast<double>(outcomes.size());
  return outcomes;
}

}  // namespace foldrace::partitions
