#pragma once

// Greedy ensemble selection with replacement, over out-of-fold predictions (Caruana et al., 2004).

#include <vector>

#include "base/buffer.h"
#include "base/context.h"
#include "metrics/truth.h"

namespace foldrace {

struct Entrant {
  // Entrants of one family differ only in shared settings, such as the number of trees. Only the
  // best of each may join.
  size_t family;
  std::vector<SharedSpan<double>> predictions;  // for each split's test rows
  std::vector<double> costs;                    // one for each of the request's limits
  bool recallsTargets = false;                  // whether it gives a training row its own target
};

struct SelectionRequest {
  Truth truth;
  std::vector<SharedSpan<uint32_t>> tests;  // each split's rows
  std::vector<double> splitWeights;         // how much those rows count
  std::vector<Entrant> entrants;
  bool absoluteError = false;  // in regression, in place of the squared error; else the log loss
  std::vector<double> limits;  // on the members' summed costs
  double repeatedShare = 0;    // of the table's rows, where the splits keep copies together
  double thrift = 0;
};

struct Blend {
  std::vector<double> weights;  // for each entrant; all 0 where none fits the limits
  double temperature = 1;
};

struct Selection {
  Blend blend;  // chosen on all splits
  // For each split, a blend that was chosen without its rows, and its predictions for them. A
  // single split has a blend for each half.
  std::vector<Blend> heldOut;
  std::vector<std::vector<double>> predictions;
};

Selection selectEnsemble(Context& context, const SelectionRequest& request);

}  // namespace foldrace
