#pragma once

#include <span>
#include <vector>

#include "base/peers.h"
#include "data/table.h"

namespace foldrace::partitions {

// Some rows of a partition. Its `ranks` hold each row's bucket, and a split says what each bucket
// is for.
struct Block : Dataset {
  SharedSpan<double> keys;  // see Partitioned
};

struct RowPlace {
  const Block* block;
  uint32_t row;
};

// The rows at `places`, in a block with the features of `layout`.
Block gatherRows(const Block& layout, std::span<const RowPlace> places);

// Appends a block's cells to `packet`.
void packBlock(const Block& block, Packet& packet);
// Reads blocks back, which share the packet's memory.
std::vector<Block> unpackBlocks(const Block& layout, Packet packet);

}  // namespace foldrace::partitions
