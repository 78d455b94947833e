#include "engine/plan.h"

#include <algorithm>
#include <map>

#include "transforms/encoder.h"

namespace foldrace {
namespace {

// In Learner::cost's units, about a hundred preparations.
constexpr double kCostOfOwnRound = 2000;
constexpr size_t kGroupsPerHurriedRound = 4;

struct Costed {
  Group members;
  double cost = 0;
};

// How many times wider one-hot coding makes a table.
double encodedGrowth(const Table& table) {
  size_t columns = 0;
  for (const Feature& feature : table.features)
    columns += std::clamp<size_t>(feature.levels, 1, Encoder::kMostCategories);
  return static_cast<double>(columns) / static_cast<double>(table.features.size());
}

// Cheapest first.
std::vector<Costed> groupCandidates(Context& context, const Search& search) {
  std::map<std::vector<SettingValue>, Group> byKey;
  for (size_t index = 0; index < search.candidates.size(); ++index) {
    const Learner* learner = search.candidates[index].learner;
    const Settings& settings = search.candidates[index].settings;
    if (learner == nullptr) {
      byKey[{static_cast<double>(index)}] = {index};
      continue;
    }
    std::vector<SettingValue> key = {learner->declaration.name};
    for (const Setting& setting : learner->declaration.settings) {
      if (!setting.shared) key.push_back(settings[setting.name]);
    }
    byKey[std::move(key)].push_back(index);
  }
  std::vector<Costed> groups;
  groups.reserve(byKey.size());
  for (auto& [key, members] : byKey) groups.push_back({std::move(members)});
  if (groups.size() == 1) return groups;

  const SharedSpan<uint32_t> train = search.units[0].trainRows(search.data.rows);
  const Fold typical(context, search.data, Rows(train), Rows(search.units[0].test), 0);
  for (Costed& group : groups) {
    for (const size_t index : group.members)
      group.cost = std::max(group.cost, costOf(search.candidates[index], typical));
    const Learner* learner = search.candidates[group.members[0]].learner;
    if (search.cheapestFirst && learner != nullptr && learner->declaration.input == Input::kEncoded)
      group.cost *= encodedGrowth(search.data);
  }
  std::ranges::stable_sort(groups, {}, &Costed::cost);
  return groups;
}

}  // namespace

std::vector<FoldTask> planFoldTasks(Context& context, const Search& search) {
  if (search.units.empty()) return {};
  const std::vector<Costed> groups = groupCandidates(context, search);
  // Fitting text scores costs as much as most learners, so such a fold is prepared only once.
  const bool hasText = std::ranges::any_of(
      search.data.features, [](const Feature& each) { return each.texts != nullptr; });
  const double ownRound = hasText ? HUGE_VAL : kCostOfOwnRound;
  std::vector<size_t> groupOf(search.candidates.size());
  std::vector<size_t> roundOf(groups.size());
  for (size_t index = 0, first = 0, round = 0; index < groups.size(); ++index) {
    const double ceiling = std::max(2 * groups[first].cost, search.cheapestFirst ? 0 : ownRound);
    if (groups[index].cost > ceiling ||
        (search.cheapestFirst && index - first == kGroupsPerHurriedRound)) {
      first = index;
      ++round;
    }
    roundOf[index] = round;
    for (const size_t candidate : groups[index].members) groupOf[candidate] = index;
  }

  std::map<std::pair<size_t, const Unit*>, std::vector<Group>> byRound;
  for (const Unit& unit : search.units) {
    std::map<size_t, Group, std::greater<>> wanted;
    for (const size_t candidate : unit.candidates) wanted[groupOf[candidate]].push_back(candidate);
    for (auto& [index, members] : wanted)
      byRound[{roundOf[index], &unit}].push_back(std::move(members));
  }
  std::vector<FoldTask> tasks;
  tasks.reserve(byRound.size());
  for (auto& [key, own] : byRound) tasks.push_back({key.second, std::move(own)});
  return tasks;
}

}  // namespace foldrace
