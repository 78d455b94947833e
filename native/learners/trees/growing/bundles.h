#pragma once

// Columns with few bins can share a byte, as the digits of one number. One add to the byte's joint
// histogram then serves them all, and each one's own histogram is a margin of it. A table of
// categories and small counts then takes about half the adds.

#include <cstdint>
#include <vector>

#include "learners/trees/growing/histogram_kernels.h"
#include "transforms/binner.h"

namespace foldrace::trees {

class Bundles {
 public:
  Bundles(const BinMatrix& bins, size_t columns);

  size_t size() const { return bundles_.size(); }
  // Whether a node of so many rows saves more in adds than its margins cost.
  bool paysFor(size_t rows) const { return rows * savedAdds_ > allCells_; }

  // Adds a bundle's bytes of some rows to out[row * stride].
  void write(size_t bundle, const BinMatrix& bins, size_t begin, size_t end, uint8_t* out,
             size_t stride) const;
  // Adds the margins of a joint histogram to its columns' histograms, and clears it.
  void addMargins(size_t bundle, Cell* joint, Cell* histograms) const;

 private:
  // The training rows' bins are `first` and the next `count` - 1.
  struct Digit {
    uint32_t column;
    size_t first;
    size_t count;
  };
  struct Bundle {
    std::vector<Digit> digits;  // the lowest first
    size_t cells = 1;
  };

  std::vector<Bundle> bundles_;
  size_t savedAdds_ = 0;
  size_t allCells_ = 0;
};

}  // namespace foldrace::trees
