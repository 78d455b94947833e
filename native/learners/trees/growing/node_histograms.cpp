#include "learners/trees/growing/node_histograms.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace foldrace::trees {
namespace {

// What differs between the two kinds of sum.
Cell sumOfRow(DrawnCells drawn, size_t row, Cell) { return drawn.cells[row]; }
Counts sumOfRow(DrawnCells drawn, size_t row, Counts) { return kCountsOfKind[drawn.kinds[row]]; }

Cell toCell(Cell sum, const FixedPoint&) { return sum; }
Cell toCell(Counts sum, const FixedPoint& fixed) { return sum.toCell(fixed); }

BinSet occupiedBins(const Cell* histogram, size_t bins) {
  return histogramKernels().occupiedBins(histogram, bins);
}
BinSet occupiedBins(const Counts* histogram, size_t bins) {
  return histogramKernels().countedBins(histogram, bins);
}

}  // namespace

template <class Sum, size_t kFeatures>
void HistogramScanner::accumulate(const NodeRows& node, const uint32_t* features) {
  const uint8_t* columns[kFeatures];
  for (size_t slot = 0; slot < kFeatures; ++slot) columns[slot] = bins_.column(features[slot]);
  const DrawnCells cells = node.cells;
  Sum* const histograms = std::get<Slots<Sum>>(histograms_).data();
  for (const size_t row : node.rows) {
    const Sum sum = sumOfRow(cells, row, Sum{});
#pragma GCC unroll 8
    for (size_t slot = 0; slot < kFeatures; ++slot)
      histograms[slot * kHistogramStride + columns[slot][row]] += sum;
  }
}

// The features' sums by class follow one another.
template <size_t kFeatures>
void HistogramScanner::accumulateClasses(const NodeRows& node, const uint32_t* features) {
  const size_t classes = node.classes->paddedSize();
  size_t size = 0;
  for (size_t slot = 0; slot < kFeatures; ++slot) size += binner_[features[slot]].bins * classes;
  if (classSums_.size() < size) classSums_.resize(size);
  const uint8_t* columns[kFeatures];
  int64_t* sums[kFeatures];
  for (size_t slot = 0, first = 0; slot < kFeatures; ++slot) {
    columns[slot] = bins_.column(features[slot]);
    sums[slot] = &classSums_[first];
    first += binner_[features[slot]].bins * classes;
  }
  Cell* const histograms = std::get<Slots<Cell>>(histograms_).data();
  const std::span<const uint32_t> rows = node.rows;
  const uint32_t* const places = node.classes->places();
  const uint32_t* const labels = node.classes->labels();
  const int64_t* const weightsAndCounts = node.classes->weightsAndCounts();
  for (size_t i = 0; i < rows.size(); ++i) {
    const size_t place = places[labels[i]];
    const int64_t added = weightsAndCounts[i];
    size_t bins[kFeatures];
#pragma GCC unroll 8
    for (size_t slot = 0; slot < kFeatures; ++slot) bins[slot] = columns[slot][rows[i]];
#pragma GCC unroll 8
    for (size_t slot = 0; slot < kFeatures; ++slot) {
      histograms[slot * kHistogramStride + bins[slot]].weightAndCount += added;
      sums[slot][bins[slot] * classes + place] += added;
    }
  }
}

FeatureSet HistogramScanner::scan(const NodeRows& node, std::span<const uint32_t> features,
                                  SplitSearch& search) {
  return node.cells.kinds != nullptr ? scanAs<Counts>(node, features, search)
                                     : scanAs<Cell>(node, features, search);
}

template <class Sum>
FeatureSet HistogramScanner::scanAs(const NodeRows& node, std::span<const uint32_t> features,
                                    SplitSearch& search) {
  using Self = HistogramScanner;
  static constexpr std::array kByCount = {&Self::accumulate<Sum, 1>, &Self::accumulate<Sum, 2>,
                                          &Self::accumulate<Sum, 3>, &Self::accumulate<Sum, 4>,
                                          &Self::accumulate<Sum, 5>};
  const std::array withClasses = {&Self::accumulateClasses<1>, &Self::accumulateClasses<2>,
                                  &Self::accumulateClasses<3>, &Self::accumulateClasses<4>,
                                  &Self::accumulateClasses<5>};
  const size_t classes = node.classes != nullptr ? node.classes->paddedSize() : 0;
  (this->*(classes > 0 ? withClasses : kByCount)[features.size() - 1])(node, features.data());
  FeatureSet constant = 0;
  int64_t* classSums = classSums_.data();
  for (size_t slot = 0; slot < features.size(); ++slot) {
    if (!offer(&std::get<Slots<Sum>>(histograms_)[slot * kHistogramStride], features[slot],
               classSums, classes, search))
      constant |= bitOf(features[slot]);
    classSums += binner_[features[slot]].bins * classes;
  }
  return constant;
}

// Packs the occupied bins of one histogram, and leaves it zero. Returns whether there are several.
template <class Sum>
bool HistogramScanner::offer(Sum* histogram, uint32_t feature, int64_t* classSums, size_t classes,
                             SplitSearch& search) {
  Cell cells[kValueBins + 1];
  uint8_t bins[kValueBins + 1];
  size_t size = 0;
  const size_t binCount = binner_[feature].bins;
  // Finding the bins first spares each load a wait for the place of the store before it.
  BinSet occupied = occupiedBins(histogram, binCount);
  occupied.words[0] &= ~uint64_t{1};
  const FixedPoint fixed = fixed_;
  const Cell missing = toCell(std::exchange(histogram[0], {}), fixed);
  for (size_t first = 0; first < binCount; first += 64) {
    for (uint64_t word = occupied.words[first / 64]; word != 0; word &= word - 1, ++size) {
      const size_t bin = first + static_cast<size_t>(std::countr_zero(word));
      cells[size] = toCell(std::exchange(histogram[bin], {}), fixed);
      bins[size] = static_cast<uint8_t>(bin);
    }
  }
  search.consider({feature, cells, bins, size, missing, classSums});
  for (size_t first = 0; first < classes; first += NodeClasses::kMultiple) {
    std::fill_n(classSums + first, NodeClasses::kMultiple, 0);
    for (size_t i = 0; i < size; ++i)
      std::fill_n(classSums + bins[i] * classes + first, NodeClasses::kMultiple, 0);
  }
  return size + (missing.empty() ? 0 : 1) > 1;
}

}  // namespace foldrace::trees
