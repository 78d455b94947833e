#include "learners/fold.h"

#include <numeric>

#include "base/error.h"
#include "base/random.h"

namespace foldrace {

double drawFromKey(double key, uint64_t seed) {
  return Random(deriveSeed(seed, std::bit_cast<uint64_t>(key))).uniform();
}

Fold::Fold(Context& context, const Dataset& data, Rows trainRows, Rows testRows, uint64_t seed,
           const Partitioned* partitioned)
    : context(context),
      table(data),
      train(trainRows),
      test(testRows),
      seed(seed),
      link(data.link),
      partitioned(partitioned) {
  if (!data.weights.empty()) {
    for (size_t i = 0; i < trainRows.size(); ++i) {
      if (data.weights[trainRows[i]] > 0)
        weightedRows_.push_back(static_cast<uint32_t>(trainRows[i]));
    }
    train = Rows(weightedRows_);
  }
  allRows = partitioned != nullptr ? partitioned->peers.sum(train.size()) : train.size();
  if (allRows == 0) throw Error("INVALID_DATA", "No training row has a weight above 0.");
  labels = train.gather(data.labels);
  values = train.gather(data.values);
  weights = train.gather(data.weights);
  ranks = train.gather(data.ranks);
  renumberClasses(data.classes);
}

Fold::Fold(const Fold& source, const Table& table, const Partitioned* partitioned)
    : context(source.context),
      table(table),
      train(source.train),
      test(source.test),
      seed(source.seed),
      classes(source.classes),
      classIds(source.classIds),
      labels(source.labels),
      values(source.values),
      weights(source.weights),
      link(source.link),
      ranks(source.ranks),
      partitioned(partitioned),
      allRows(source.allRows) {}

void Fold::renumberClasses(size_t datasetClasses) {
  std::vector<int32_t> numbers(datasetClasses);
  for (const int32_t label : labels) numbers[label] = 1;
  if (partitioned != nullptr) partitioned->peers.sumEach(numbers);
  for (size_t id = 0; id < datasetClasses; ++id) {
    if (numbers[id] == 0) continue;
    numbers[id] = static_cast<int32_t>(classIds.size());
    classIds.push_back(id);
  }
  classes = classIds.size();
  if (classes == datasetClasses) return;
  for (int32_t& label : labels) label = numbers[label];
}

std::vector<double> Fold::classTotals(const std::vector<double>& rowWeights) const {
  if (partitioned != nullptr) {
    return partitioned->peers.exactSums(
        labels.size(), [&](size_t i) { return weightAt(rowWeights, i); }, classes,
        [&](size_t i) { return static_cast<size_t>(labels[i]); });
  }
  std::vector<double> totals(classes);
  for (size_t i = 0; i < labels.size(); ++i) totals[labels[i]] += weightAt(rowWeights, i);
  return totals;
}

double Fold::weightOf(std::span<const double> rowWeights) const {
  if (partitioned == nullptr) return totalWeight(rowWeights, train.size());
  return partitioned->peers.exactSum(train.size(),
                                     [&](size_t i) { return weightAt(rowWeights, i); });
}

double Fold::meanOf(std::span<const double> terms, std::span<const double> rowWeights) const {
  if (partitioned == nullptr) return weightedMean(terms, rowWeights);
  const double total = weightOf(rowWeights);
  return partitioned->peers.exactSum(
      terms.size(), [&](size_t i) { return terms[i] * (weightAt(rowWeights, i) / total); });
}

double Fold::lowestValue() const {
  const double lowest = values.empty() ? HUGE_VAL : std::ranges::min(values);
  return partitioned != nullptr ? -partitioned->peers.greatest(-lowest) : lowest;
}

std::vector<double> Fold::weightsFor(const Settings& settings) const {
  if (classes == 0) return weights;
  const SettingValue& setting = settings["classWeight"];
  std::vector<double> factors;
  if (const auto* given = std::get_if<std::vector<double>>(&setting)) {
    for (const size_t id : classIds) factors.push_back(given->at(id));
  } else if (setting == SettingValue("balanced")) {
    factors = classTotals(weights);
    const double share =
        std::accumulate(factors.begin(), factors.end(), 0.0) / static_cast<double>(classes);
    for (double& factor : factors) factor = share / factor;
  } else {
    return weights;
  }
  std::vector<double> result(labels.size());
  for (size_t i = 0; i < result.size(); ++i) {
    result[i] = factors[labels[i]] * weightAt(weights, i);
  }
  return result;
}

std::shared_ptr<const void> Fold::prepare(
    const std::string& key, const std::function<std::shared_ptr<const void>()>& make) {
  std::unique_lock lock(mutex_);
  Preparation& entry = preparations_[key];
  lock.unlock();
  if (entry.claimed.exchange(true)) {
    context.helpUntil(&entry.scope, [&] { return entry.done.load(); });
  } else {
    try {
      context.runAs(entry.scope, [&] { entry.value = make(); });
    } catch (...) {
      entry.error = std::current_exception();
    }
    entry.done = true;
    context.wake();
  }
  if (entry.error) std::rethrow_exception(entry.error);
  return entry.value;
}

}  // namespace foldrace
