#include "engine/partitions/partitioned_search.h"

#include <chrono>

#include "algebra/functions.h"
#include "base/error.h"
#include "engine/adjustments.h"
#include "engine/ensemble.h"
#include "engine/partitions/statistics_fit.h"
#include "metrics/across_peers.h"
#include "metrics/hard_labels.h"

namespace foldrace::partitions {
namespace {

using Method = OverPartitions;

std::unique_ptr<Model> fitSingle(Fold& fold, const Learner& learner, const Settings& settings) {
  const Method method = learner.declaration.overPartitions;
  if (method == Method::kOwnFit) return learner.fit(fold, settings);
  if (method != Method::kNone) return fitFromStatistics(fold, learner, settings);
  if (fold.partitioned->sample.classIds != fold.classIds)
    throw Error("FIT_FAILED", "Over partitions it learns from a sample, which lacks a class.");
  return learner.fit(fold.partitioned->sample, settings);
}

// The fold whose blocks have the columns that a model reads. An ensemble has no learner.
Fold& foldOf(PartitionedSplit& split, const Learner* learner) {
  return learner != nullptr ? split.foldFor(learner->declaration.input)
                            : split.foldFor(LearnerKind::kAll);
}

std::unique_ptr<Model> fitModel(PartitionedSplit& split, const Candidate& candidate) {
  const Learner* learner = learnerFor(split.foldFor(Input::kNone), candidate);
  Fold& fold = foldOf(split, learner);
  if (learner == nullptr) {
    return std::make_unique<Ensemble>(
        fold.classes, split.derivation(), candidate,
        [&](const Candidate& member) { return fitModel(split, member); });
  }
  std::unique_ptr<Model> model = fitSingle(fold, *learner, candidate.settings);
  return adjusted(std::move(model), adjustmentsFor(*learner, fold, candidate.settings));
}

class PooledResults final : public Results {
 public:
  PooledResults(PartitionedSplit& split, const Scoring& scoring, std::span<PooledOutcome> outcomes)
      : split_(split),
        fold_(split.foldFor(Input::kNone)),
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
    PooledOutcome& outcome = outcomes_[candidate];
    for (const std::string& name : scoring_.metrics)
      outcome.scores.push_back(scores[metrics::metricNamed(name)]);
    outcome.warning = warning;
    if (scoring_.predictionShare > 0)
      outcome.predictions = split_.gatherSampled(predictions, scoring_.predictionShare);
    if (scoring_.keepOwn) outcome.own = std::move(predictions);
  }

  void addTogether(std::span<const size_t>, std::span<const std::string>,
                   const PredictBlock&) override {
    throw Error("INTERNAL", "Over partitions, candidates are scored one at a time.");
  }

  void fail(size_t candidate, const std::string& cause) override {
    outcomes_[candidate].error = cause;
  }

 private:
  PartitionedSplit& split_;
  const Fold& fold_;
  const Scoring& scoring_;
  std::span<PooledOutcome> outcomes_;
  Truth truth_;
};

// Runs `work`, and gives a failure to the outcomes that have no score. Every peer meets the same
// faults of data or fit. Any other, such as want of memory, is this peer's alone, and ends the job.
template <class Work>
void attempt(std::span<PooledOutcome> outcomes, const Work& work) {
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
  Fold& plain = split.foldFor(Input::kNone);
  return std::make_shared<const Fitted>(split.sample(), plain, learnerFor(plain, candidate),
                                        split.derivation(), fitModel(split, candidate));
}

std::vector<PooledOutcome> crossValidateAcross(PartitionedSplit& split,
                                               std::span<const Candidate> family,
                                               const Scoring& scoring) {
  const auto start = std::chrono::steady_clock::now();
  std::vector<PooledOutcome> outcomes(family.size());
  std::vector<Settings> settings;
  for (const Candidate& candidate : family) settings.push_back(candidate.settings);
  const Learner* learner = learnerFor(split.foldFor(Input::kNone), family[0]);
  Fold& fold = foldOf(split, learner);
  PooledResults results(split, scoring, outcomes);
  if (learner != nullptr && learner->declaration.input == Input::kBins &&
      learner->declaration.overPartitions == Method::kOwnFit) {
    attempt(outcomes, [&] { crossValidateAdjusted(*learner, fold, settings, results); });
  } else {
    std::vector<double> predictions(fold.test.size() * fold.width());
    for (size_t index = 0; index < family.size(); ++index) {
      attempt({&outcomes[index], 1}, [&] {
        const std::unique_ptr<Model> model = fitModel(split, family[index]);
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
