#pragma once

#include <vector>

#include "engine/search.h"

namespace foldrace {

// Candidates of one learner that differ only in shared settings.
using Group = std::vector<size_t>;

// A fold prepared once for some groups, the costliest first.
struct FoldTask {
  const Unit* unit;
  std::vector<Group> groups;
};

// The order of a search's work. Most searches prepare each fold once, for all candidates. Very
// costly candidates run in later passes over the folds, where preparing a fold again adds little,
// so that a search that is stopped early has finished its cheap candidates.
std::vector<FoldTask> planFoldTasks(Context& context, const Search& search);

}  // namespace foldrace
