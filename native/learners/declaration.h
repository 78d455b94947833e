#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "learners/settings.h"

namespace foldrace {

// The transform that a learner reads its features through.
enum class Input : uint8_t { kNone, kBins, kEncoded, kEmbedded };

// Orders candidates from simple to complex, for the one-standard-error rule.
struct Complexity {
  // A setting, and +1 where a larger value is more complex or -1 where it is simpler.
  struct Direction {
    std::string setting;
    int sign;
  };

  int rank = 1000;                       // among learners: the baseline is 0, and boosting 140
  std::vector<Direction> settings = {};  // within the learner, the most telling first
};

// The tables on which a learner runs by default. Columns are counted after one-hot coding.
struct DefaultUse {
  double mostRows = HUGE_VAL;
  double mostColumns = HUGE_VAL;
  double mostPairwiseWork = HUGE_VAL;  // rows² × columns
  std::string never = {};              // if not empty, why it only runs when named
  bool inQuickSet = true;              // false where only the portfolio runs it unasked
};

// How a learner is fitted where no one process holds all of the rows.
enum class OverPartitions : uint8_t {
  kNone,
  kVariances,    // each class's means and variances
  kCovariances,  // and its covariances
  kGradients,    // the loss's gradient and Hessian, once for each Newton step
  kOwnFit,       // `fit` and `crossValidate` take a partitioned fold
};

// All that the rest of foldrace knows about a learner. Options, types, help and docs follow from
// it.
struct Declaration {
  enum class Tasks : uint8_t { kBoth, kClassification, kRegression };

  std::string name;
  std::string help;
  Tasks tasks;
  std::vector<Setting> settings;
  Input input;
  Complexity complexity = {};
  DefaultUse byDefault = {};
  OverPartitions overPartitions = OverPartitions::kNone;
  bool holdsRows = false;  // whether its saved model has copies of training rows

  bool hasSetting(std::string_view wanted) const {
    return std::ranges::find(settings, wanted, &Setting::name) != settings.end();
  }
};

}  // namespace foldrace
