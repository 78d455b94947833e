#pragma once

#include "learners/trees/growing/histogram_kernels.h"

namespace foldrace::trees {

// One or more ascending rows, with the bins of up to 64 features at bins[row * stride]. Each row
// may be read to the end of its stride or of 64 bytes, and so may the row after the last.
struct BinnedRows {
  const uint8_t* bins;
  size_t stride;
  size_t features;
  const uint32_t* rows;
  size_t count;
  size_t following;  // how many more are listed after these, to be fetched ahead
};

struct RowAddingKernels {
  void (*add)(const BinnedRows& rows, const Cell* cells, Cell* histograms);
  // Adds to `packed`, which has the layout of `histograms`. A cell that fills up is moved there.
  void (*addPacked)(const BinnedRows& rows, const PackedCell* cells, int countBits,
                    PackedCell* packed, Cell* histograms);
};

FOLDRACE_KERNELS(RowAddingKernels, rowAddingKernels)

}  // namespace foldrace::trees
