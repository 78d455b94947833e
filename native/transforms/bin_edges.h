#pragma once

#include <cstddef>
#include <vector>

#include "data/table.h"

namespace foldrace {

// Bin 0 holds the missing values, so one byte leaves this many for values.
constexpr size_t kValueBins = 255;
constexpr int16_t kMissingPosition = INT16_MIN;

// A value's bin is 1 + the number of edges below it.
struct BinEdges {
  std::vector<double> edges;
  // Where each bin's middle value lies in the column's range, at 16 bits, for drawing a cut evenly.
  // They rise from bin 0, and are padded to 256.
  std::vector<int16_t> positions;
};

// Gives each distinct value of these rows its own bin where there are few enough. Otherwise
// `phase`, from 0 to 1, says where the first edge falls: the edges of different phases interleave.
BinEdges findBinEdges(const Feature& feature, Rows rows, double phase = 0.5);

}  // namespace foldrace
