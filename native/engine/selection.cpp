#include "engine/selection.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "algebra/functions.h"
#include "algebra/ordered_sum.h"
#include "base/random.h"
#include "data/table.h"
#include "engine/ensemble.h"

namespace foldrace {
namespace {

// Members are picked greedily (Caruana et al., 2004) on each of some parts of the rows, and the
// picks are added up. On all rows at once they would follow the noise of a small table.
constexpr size_t kRounds = 12;
constexpr size_t kPartsOfRows = 4;
constexpr size_t kSteps = 8;
// A member with a smaller share adds less than it costs to fit and to run.
constexpr double kLeastShare = 0.05;
constexpr size_t kMostRows = 60000;
// Of a long search, the first families and the best of the others take part.
constexpr size_t kFirstFamilies = 16;
constexpr size_t kMostFamilies = 48;
// How much worse new rows may be predicted, for the sake of those that repeat a training row.
constexpr double kMostCostOfRecall = 1.02;

// A row's place among a split's test rows.
struct Place {
  uint32_t split;
  uint32_t index;
};

std::vector<double> blendAt(const SelectionRequest& request, const Blend& blend,
                            std::span<const Place> places) {
  const size_t width = std::max<size_t>(request.truth.classes, 1);
  std::vector<double> blended(places.size() * width);
  for (size_t entrant = 0; entrant < blend.weights.size(); ++entrant) {
    const double weight = blend.weights[entrant];
    for (size_t i = 0; weight > 0 && i < places.size(); ++i) {
      const double* own =
          &request.entrants[entrant].predictions[places[i].split][places[i].index * width];
      for (size_t k = 0; k < width; ++k) blended[i * width + k] += weight * own[k];
    }
  }
  finishAverage(blended, request.truth.classes, blend.temperature);
  return blended;
}

// Chooses a blend on some of the out-of-fold predictions.
class Chooser {
 public:
  Chooser(const SelectionRequest& request, std::vector<Place> places)
      : request_(request), classes_(request.truth.classes), width_(std::max<size_t>(classes_, 1)) {
    const size_t step = places.size() / kMostRows + 1;
    for (size_t i = 0; i < places.size(); i += step) {
      places_.push_back(places[i]);
      weights_.push_back(weightAt(request.truth.weights, rowOf(places[i])) *
                         request.splitWeights[places[i].split]);
    }
  }

  Blend choose(Context& context) const {
    const std::vector<size_t> entrants = bestOfFamilies(context);
    Blend blend{weightsOf(context, entrants)};
    if (request_.repeatedShare > 0) favourRecall(entrants, blend.weights);
    if (classes_ > 0) blend.temperature = temperatureOf(blend.weights);
    return blend;
  }

 private:
  size_t rowOf(Place place) const { return request_.tests[place.split][place.index]; }

  // All that the loss needs of a prediction: the true class's probability, or the error.
  std::vector<double> essentialsOf(size_t entrant) const {
    std::vector<double> values;
    values.reserve(places_.size());
    for (const Place place : places_) {
      const double* own =
          &request_.entrants[entrant].predictions[place.split][place.index * width_];
      values.push_back(classes_ > 0 ? own[request_.truth.labels[rowOf(place)]]
                                    : *own - request_.truth.values[rowOf(place)]);
    }
    return values;
  }

  // Overwrites the essentials.
  double lossOf(std::vector<double>& values, std::span<const double> weights) const {
    if (classes_ > 0) {
      for (double& value : values) value += 1e-7;
      functionKernels().log(values.data(), values.size());
    }
    double loss = 0;
    for (size_t i = 0; i < values.size(); ++i) {
      const double value = values[i];
      loss += weights[i] * (classes_ > 0             ? -value
                            : request_.absoluteError ? std::abs(value)
                                                     : value * value);
    }
    return std::isnan(loss) ? HUGE_VAL : loss;
  }

  bool fits(const std::vector<double>& spent, size_t entrant) const {
    for (size_t k = 0; k < spent.size(); ++k) {
      if (spent[k] + request_.entrants[entrant].costs[k] > request_.limits[k]) return false;
    }
    return true;
  }

  std::vector<size_t> bestOfFamilies(Context& context) const {
    const std::vector<double> nothing(request_.limits.size());
    std::map<size_t, std::pair<double, size_t>> byFamily;
    for (size_t entrant = 0; entrant < request_.entrants.size(); ++entrant) {
      context.poll();
      if (!fits(nothing, entrant)) continue;
      std::vector<double> values = essentialsOf(entrant);
      const std::pair own(lossOf(values, weights_), entrant);
      auto& best = byFamily.try_emplace(request_.entrants[entrant].family, own).first->second;
      best = std::min(best, own);
    }
    std::vector<std::pair<double, size_t>> ranked;
    ranked.reserve(byFamily.size());
    for (const auto& [family, best] : byFamily) ranked.push_back(best);
    if (ranked.size() > kMostFamilies) std::sort(ranked.begin() + kFirstFamilies, ranked.end());
    std::vector<size_t> chosen(std::min(ranked.size(), kMostFamilies));
    for (size_t i = 0; i < chosen.size(); ++i) chosen[i] = ranked[i].second;
    return chosen;
  }

  // Adds to `picks` those of one round. `ofAllRows` has the essentials of each of `entrants`.
  void pickOn(size_t round, const std::vector<size_t>& entrants,
              const std::vector<std::vector<double>>& ofAllRows, double* picks) const {
    // A very small table has no rows to spare.
    const size_t parts = std::clamp<size_t>(places_.size() / 64, 1, kPartsOfRows);
    std::vector<size_t> kept;
    for (size_t i = 0; i < places_.size(); ++i) {
      if (deriveSeed(round / parts, rowOf(places_[i])) % parts == round % parts) kept.push_back(i);
    }
    const auto ofKept = [&](const std::vector<double>& all) {
      std::vector<double> values(kept.size());
      for (size_t i = 0; i < kept.size(); ++i) values[i] = all[kept[i]];
      return values;
    };
    const std::vector<double> weights = ofKept(weights_);
    std::vector<std::vector<double>> essentials(entrants.size());
    std::ranges::transform(ofAllRows, essentials.begin(), ofKept);
    std::vector<double> sums(kept.size());
    std::vector<double> trial(kept.size());
    for (size_t step = 1; step <= kSteps && !kept.empty(); ++step) {
      std::pair<double, size_t> best(HUGE_VAL, SIZE_MAX);
      const double share = 1 / static_cast<double>(step);
      for (size_t at = 0; at < entrants.size(); ++at) {
        for (size_t i = 0; i < sums.size(); ++i) trial[i] = (sums[i] + essentials[at][i]) * share;
        best = std::min(best, std::pair(lossOf(trial, weights), at));
      }
      for (size_t i = 0; i < sums.size(); ++i) sums[i] += essentials[best.second][i];
      ++picks[entrants[best.second]];
    }
  }

  std::vector<double> weightsOf(Context& context, std::vector<size_t> entrants) const {
    std::vector<std::vector<double>> essentials(entrants.size());
    std::ranges::transform(entrants, essentials.begin(),
                           [&](size_t each) { return essentialsOf(each); });
    const std::vector<double> picks =
        orderedSum(context, entrants.empty() ? 0 : kRounds, 1, request_.entrants.size(),
                   [&](size_t first, size_t end, double* own) {
                     for (size_t round = first; round < end; ++round)
                       pickOn(round, entrants, essentials, own);
                   });
    // The most picked come first, for as long as the limits allow.
    std::ranges::stable_sort(entrants, std::greater(), [&](size_t each) { return picks[each]; });
    std::vector<double> weights(picks.size());
    std::vector<double> spent(request_.limits.size());
    double total = 0;
    for (const size_t entrant : entrants) {
      const bool isMinor = total > 0 && picks[entrant] < kLeastShare * kRounds * kSteps;
      if (isMinor || !fits(spent, entrant)) continue;
      total += weights[entrant] = std::max(picks[entrant], 1.0);
      for (size_t k = 0; k < spent.size(); ++k) spent[k] += request_.entrants[entrant].costs[k];
    }
    for (double& weight : weights) weight /= std::max(total, 1.0);
    if (request_.thrift > 0) dropWhatAddsLittle(entrants, weights);
    return weights;
  }

  // `entrants` has the heaviest first. The lightest go, for as long as the loss stays within
  // `thrift`.
  void dropWhatAddsLittle(const std::vector<size_t>& entrants, std::vector<double>& weights) const {
    std::vector<double> sums(places_.size());
    std::vector<std::pair<size_t, double>> membersAndLosses;
    double total = 0;
    for (const size_t entrant : entrants) {
      if (weights[entrant] == 0) continue;
      std::vector<double> values = essentialsOf(entrant);
      total += weights[entrant];
      for (size_t i = 0; i < sums.size(); ++i)
        values[i] = (sums[i] += weights[entrant] * values[i]) / total;
      membersAndLosses.emplace_back(entrant, lossOf(values, weights_));
    }
    for (size_t last = membersAndLosses.size(); last-- > 1;) {
      if (membersAndLosses[last - 1].second >
          (1 + request_.thrift) * membersAndLosses.back().second)
        break;
      total -= std::exchange(weights[membersAndLosses[last].first], 0);
    }
    for (double& weight : weights) weight = weight > 0 ? weight / total : 0;
  }

  // Where rows repeat, new rows will repeat them too, but splits that keep copies together cannot
  // show what a member gains by recalling them. So its weight is raised for the loss that is
  // expected over both kinds of row.
  void favourRecall(const std::vector<size_t>& entrants, std::vector<double>& weights) const {
    const auto found = std::ranges::find_if(
        entrants, [&](size_t each) { return request_.entrants[each].recallsTargets; });
    if (found == entrants.end()) return;
    std::vector<double> blended(places_.size()), spent(request_.limits.size());
    for (size_t entrant = 0; entrant < weights.size(); ++entrant) {
      if (weights[entrant] == 0) continue;
      const std::vector<double> own = essentialsOf(entrant);
      for (size_t i = 0; i < own.size(); ++i) blended[i] += weights[entrant] * own[i];
      for (size_t k = 0; entrant != *found && k < spent.size(); ++k)
        spent[k] += request_.entrants[entrant].costs[k];
    }
    if (!fits(spent, *found)) return;
    const std::vector<double> own = essentialsOf(*found);
    const double perfect = classes_ > 0 ? 1 : 0;
    const auto lossAt = [&](double added, bool isRepeated) {
      std::vector<double> trial(own.size());
      const double share = added + (1 - added) * weights[*found];
      for (size_t i = 0; i < trial.size(); ++i) {
        trial[i] = (1 - added) * blended[i] + added * own[i];
        if (isRepeated) trial[i] += share * (perfect - own[i]);
      }
      return lossOf(trial, weights_);
    };
    const double most = kMostCostOfRecall * lossAt(0, false);
    std::pair best(HUGE_VAL, 0.0);
    for (const double added : {0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7}) {
      const double onNew = lossAt(added, false);
      if (onNew > most) break;
      best = std::min(best, {std::lerp(onNew, lossAt(added, true), request_.repeatedShare), added});
    }
    for (double& weight : weights) weight *= 1 - best.second;
    weights[*found] += best.second;
  }

  // 1, unless another lowers the log loss by more than chance would.
  double temperatureOf(const std::vector<double>& weights) const {
    const std::vector<double> blended = blendAt(request_, {weights}, places_);
    const auto lossAt = [&](double temperature) {
      std::vector<double> all = blended;
      applyTemperature(all, classes_, temperature);
      std::vector<double> own(places_.size());
      for (size_t i = 0; i < own.size(); ++i)
        own[i] = all[i * classes_ + request_.truth.labels[rowOf(places_[i])]];
      return lossOf(own, weights_);
    };
    std::pair best(lossAt(1) - weightedMean(weights_, {}), 1.0);
    for (const double temperature :
         {0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 1.05, 1.1, 1.2, 1.35, 1.5, 2.0})
      best = std::min(best, std::pair(lossAt(temperature), temperature));
    return best.second;
  }

  const SelectionRequest& request_;
  size_t classes_;
  size_t width_;
  std::vector<Place> places_;
  std::vector<double> weights_;
};

// The rows that are scored together, and apart from those that chose their blend: each split's,
// or the even and the odd rows of a single split.
std::vector<std::vector<Place>> partsOf(const SelectionRequest& request) {
  const size_t splits = request.tests.size();
  std::vector<std::vector<Place>> parts(std::max<size_t>(splits, 2));
  for (uint32_t split = 0; split < splits; ++split) {
    for (uint32_t index = 0; index < request.tests[split].size(); ++index)
      parts[splits > 1 ? split : index % 2].push_back({split, index});
  }
  return parts;
}

}  // namespace

Selection selectEnsemble(Context& context, const SelectionRequest& request) {
  const Truth& truth = request.truth;
  const size_t width = std::max<size_t>(truth.classes, 1);
  const std::vector<std::vector<Place>> parts = partsOf(request);
  Selection selection;
  selection.heldOut.resize(parts.size());
  for (const auto& test : request.tests) selection.predictions.emplace_back(test.size() * width);

  context.parallelFor(parts.size() + 1, [&](size_t scored) {
    // Repeated and shuffled splits test a row more than once.
    std::vector<bool> isScored(truth.labels.size() + truth.values.size());
    const std::span<const Place> own =
        scored < parts.size() ? parts[scored] : std::span<const Place>();
    for (const auto [split, index] : own) isScored[request.tests[split][index]] = true;
    std::vector<Place> others;
    for (const std::vector<Place>& part : parts) {
      for (const Place place : part) {
        if (!isScored[request.tests[place.split][place.index]]) others.push_back(place);
      }
    }
    const Blend blend = Chooser(request, std::move(others)).choose(context);
    (scored < parts.size() ? selection.heldOut[scored] : selection.blend) = blend;
    const std::vector<double> blended = blendAt(request, blend, own);
    for (size_t i = 0; i < own.size(); ++i)
      std::copy_n(&blended[i * width], width,
                  &selection.predictions[own[i].split][own[i].index * width]);
  });
  return selection;
}

}  // namespace foldrace
