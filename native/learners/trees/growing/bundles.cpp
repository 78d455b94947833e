#include "learners/trees/growing/bundles.h"

#include <algorithm>
#include <functional>
#include <utility>

namespace foldrace::trees {

// First fit, in decreasing order.
Bundles::Bundles(const BinMatrix& bins, size_t columns) {
  std::vector<Digit> digits;
  for (uint32_t column = 0; column < columns; ++column) {
    uint8_t lowest = UINT8_MAX;
    uint8_t highest = 0;
    for (const uint8_t bin : std::span(bins.column(column), bins.rows())) {
      lowest = std::min(lowest, bin);
      highest = std::max(highest, bin);
    }
    lowest = std::min(lowest, highest);
    digits.push_back({column, lowest, size_t{highest} - lowest + 1});
  }
  std::ranges::stable_sort(digits, std::greater(), &Digit::count);
  size_t open = 0;
  for (const Digit& digit : digits) {
    while (open < bundles_.size() && bundles_[open].cells > 128) ++open;
    size_t place = open;
    while (place < bundles_.size() && bundles_[place].cells * digit.count > 256) ++place;
    if (place == bundles_.size()) bundles_.emplace_back();
    bundles_[place].digits.push_back(digit);
    bundles_[place].cells *= digit.count;
  }
  // Histograms are filled a group at a time. Those left over should have many bins: where row after
  // row adds to one cell, each add waits for the last.
  std::ranges::reverse(bundles_);
  savedAdds_ = columns - bundles_.size();
  for (const Bundle& bundle : bundles_) allCells_ += bundle.cells;
}

void Bundles::write(size_t bundle, const BinMatrix& bins, size_t begin, size_t end, uint8_t* out,
                    size_t stride) const {
  size_t unit = 1;
  for (const Digit& digit : bundles_[bundle].digits) {
    const uint8_t* column = bins.column(digit.column);
    for (size_t row = begin; row < end; ++row)
      out[row * stride] += static_cast<uint8_t>((column[row] - digit.first) * unit);
    unit *= digit.count;
  }
}

// The highest digit is summed out in place, and then the next.
void Bundles::addMargins(size_t bundle, Cell* joint, Cell* histograms) const {
  const std::vector<Digit>& digits = bundles_[bundle].digits;
  size_t unit = bundles_[bundle].cells;
  for (size_t place = digits.size(); place-- > 0;) {
    const Digit& digit = digits[place];
    Cell* margin = histograms + digit.column * kHistogramStride + digit.first;
    if (place == 0) {
      for (size_t value = 0; value < digit.count; ++value)
        margin[value] += std::exchange(joint[value], {});
      return;
    }
    unit /= digit.count;
    histogramKernels().sumOut(joint, digit.count, unit, margin);
  }
}

}  // namespace foldrace::trees
