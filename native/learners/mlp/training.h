#pragma once

#include <span>
#include <vector>

#include "learners/fold.h"
#include "learners/mlp/network.h"
#include "transforms/embedding.h"

namespace foldrace::mlp {

// What the networks of one fit learn from. Rows are places among the fold's training rows.
struct Examples {
  const Embedding* embedding;
  const CompactRows* inputs;
  size_t classes;
  std::span<const int32_t> labels;
  std::vector<double> values;   // in regression, with a mean of 0 and a variance of 1
  std::vector<double> weights;  // with a mean of 1
  bool isAbsolute = false;      // Huber's loss then takes the place of the squared error

  // Replaces the outputs of a batch by the derivatives of its mean loss, the log loss or half the
  // squared error. Returns the sum of the losses.
  double takeErrors(Batch& batch, std::span<const uint32_t> rows) const;
};

size_t epochsFor(double rows, const Settings& settings);
size_t batchSizeFor(double rows, const Settings& settings);

// AdamW (Loshchilov and Hutter, 2019), with a learning rate that rises briefly and then falls in a
// line to 0. With `validation` rows, they are left out, and the epoch that does best on them is
// kept.
Network trainNetwork(Context& context, const Examples& examples, const NetworkShape& shape,
                     const Settings& settings, std::span<const uint32_t> validation, uint64_t seed);

}  // namespace foldrace::mlp
