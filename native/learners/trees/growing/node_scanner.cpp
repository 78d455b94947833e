#include "learners/trees/growing/node_scanner.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace foldrace::trees {
namespace {

constexpr size_t kRowsAhead = 24;

// Whether the rows lie too far apart for the processor to foresee, in more than its cache holds.
bool isScattered(std::span<const uint32_t> rows) {
  return !rows.empty() && rows.back() - rows[0] > std::max<size_t>(1 << 16, 4 * rows.size());
}

// Reads what each row adds to a histogram.
template <class Sum>
struct RowSums {
  explicit RowSums(DrawnCells drawn) : cells(drawn.cells) {}
  const void* placeOf(size_t row) const { return cells + row; }
  Cell operator[](size_t row) const { return cells[row]; }

  const Cell* cells;
};

template <>
struct RowSums<Counts> {
  explicit RowSums(DrawnCells drawn) : kinds(drawn.kinds) {}
  const void* placeOf(size_t row) const { return kinds + row; }
  Counts operator[](size_t row) const { return kCountsOfKind[kinds[row]]; }

  const uint8_t* kinds;
};

void markOccupied(const Cell* histogram, size_t bins, BinSet& out) {
  histogramKernels().markOccupied(histogram, bins, out);
}
void markOccupied(const Counts* histogram, size_t bins, BinSet& out) {
  histogramKernels().markCounted(histogram, bins, out);
}

}  // namespace

template <class Sum, size_t kFeatures, bool kNoteBins>
void NodeScanner::accumulate(const NodeRows& node, const uint32_t* features) {
  const uint8_t* columns[kFeatures];
  for (size_t slot = 0; slot < kFeatures; ++slot) columns[slot] = bins_.column(features[slot]);
  const RowSums<Sum> sums(node.cells);
  const auto add = [&](size_t row) {
    const Sum sum = sums[row];
#pragma GCC unroll 8
    for (size_t slot = 0; slot < kFeatures; ++slot) {
      const uint8_t bin = columns[slot][row];
      histogramAt<Sum>(slot)[bin] += sum;
      if constexpr (kNoteBins) touched_[slot].add(bin);
    }
  };
  const std::span<const uint32_t> rows = node.rows;
  size_t i = 0;
  if (!kNoteBins && isScattered(rows)) {
    for (; i + kRowsAhead < rows.size(); ++i) {
      const size_t coming = rows[i + kRowsAhead];
      __builtin_prefetch(sums.placeOf(coming));
#pragma GCC unroll 8
      for (size_t slot = 0; slot < kFeatures; ++slot) __builtin_prefetch(columns[slot] + coming);
      add(rows[i]);
    }
  }
  for (; i < rows.size(); ++i) add(rows[i]);
}

// Where most rows share a bin, each add waits for the last. Taking turns between several histograms
// shortens the wait.
template <class Sum, size_t kFeatures>
void NodeScanner::accumulateInTurns(const NodeRows& node, const uint32_t* features) {
  constexpr size_t kTurns = kFeatures <= 2 ? 4 : 2;
  static_assert(kTurns * kFeatures <= 2 * kMostFeatures);
  const uint8_t* columns[kFeatures];
  for (size_t slot = 0; slot < kFeatures; ++slot) columns[slot] = bins_.column(features[slot]);
  const RowSums<Sum> sums(node.cells);
  const std::span<const uint32_t> rows = node.rows;
  const auto histogramOf = [&](size_t turn, size_t slot) {
    return histogramAt<Sum>(turn * kFeatures + slot);
  };
  for (size_t i = 0; i + kTurns <= rows.size(); i += kTurns) {
    Sum own[kTurns];
    size_t bins[kTurns][kFeatures];
#pragma GCC unroll 16
    for (size_t at = 0; at < kTurns * kFeatures; ++at) {
      const size_t row = rows[i + at / kFeatures];
      own[at / kFeatures] = sums[row];
      bins[at / kFeatures][at % kFeatures] = columns[at % kFeatures][row];
    }
#pragma GCC unroll 16
    for (size_t at = 0; at < kTurns * kFeatures; ++at)
      histogramOf(at / kFeatures, at % kFeatures)[bins[at / kFeatures][at % kFeatures]] +=
          own[at / kFeatures];
  }
  accumulate<Sum, kFeatures, false>({rows.last(rows.size() % kTurns), node.cells}, features);
  for (size_t slot = 0; slot < kFeatures; ++slot) {
    for (size_t bin = 0; bin < binner_[features[slot]].bins; ++bin) {
      for (size_t turn = 1; turn < kTurns; ++turn)
        histogramOf(0, slot)[bin] += std::exchange(histogramOf(turn, slot)[bin], {});
    }
  }
}

void NodeScanner::accumulateClasses(const NodeRows& node, uint32_t feature) {
  classWeights_.resize(std::max(classWeights_.size(), binner_[feature].bins * node.classes));
  const uint8_t* column = bins_.column(feature);
  for (size_t i = 0; i < node.rows.size(); ++i) {
    const uint32_t row = node.rows[i];
    classWeights_[column[row] * node.classes + node.labels[i]] +=
        static_cast<double>(fixed_.weight(node.cells[row]));
  }
}

FeatureSet NodeScanner::scan(const NodeRows& node, std::span<const uint32_t> features,
                             SplitSearch& search, KeptHistograms* kept) {
  return node.cells.kinds != nullptr ? scanAs<Counts>(node, features, search, kept)
                                     : scanAs<Cell>(node, features, search, kept);
}

template <class Sum>
FeatureSet NodeScanner::scanAs(const NodeRows& node, std::span<const uint32_t> features,
                               SplitSearch& search, KeptHistograms* kept) {
  using Self = NodeScanner;
  static constexpr std::array kPlain = {
      &Self::accumulate<Sum, 1, false>, &Self::accumulate<Sum, 2, false>,
      &Self::accumulate<Sum, 3, false>, &Self::accumulate<Sum, 4, false>,
      &Self::accumulate<Sum, 5, false>};
  static constexpr std::array kNoting = {
      &Self::accumulate<Sum, 1, true>, &Self::accumulate<Sum, 2, true>,
      &Self::accumulate<Sum, 3, true>, &Self::accumulate<Sum, 4, true>,
      &Self::accumulate<Sum, 5, true>};
  static constexpr std::array kInTurns = {
      &Self::accumulateInTurns<Sum, 1>, &Self::accumulateInTurns<Sum, 2>,
      &Self::accumulateInTurns<Sum, 3>, &Self::accumulateInTurns<Sum, 4>,
      &Self::accumulateInTurns<Sum, 5>};
  size_t bins = 0;
  for (const uint32_t feature : features) bins += binner_[feature].bins;
  const bool noted = kept == nullptr && node.rows.size() * features.size() < bins;
  const auto add = [&](std::span<const uint32_t> rows) {
    const bool inTurns = rows.size() > 2 * bins && bins < 200 * features.size();
    (this->*(noted     ? kNoting
             : inTurns ? kInTurns
                       : kPlain)[features.size() - 1])({rows, node.cells}, features.data());
  };
  const auto ancestor =
      kept != nullptr ? kept->ancestorOf(features[0], node.rows) : KeptHistograms::Range();
  if (ancestor.empty()) {
    add(node.rows);
  } else {
    const auto before = static_cast<size_t>(node.rows.data() - ancestor.data());
    add(ancestor.first(before));
    add(ancestor.subspan(before + node.rows.size()));
  }
  FeatureSet constant = 0;
  for (size_t slot = 0; slot < features.size(); ++slot) {
    if (kept != nullptr) {
      kept->keep(features[slot], node.rows,
                 std::span{histogramAt<Sum>(slot), binner_[features[slot]].bins});
    }
    if (node.classes > 0) accumulateClasses(node, features[slot]);
    if (!offer<Sum>(slot, features[slot], noted, node.classes, search))
      constant |= bitOf(features[slot]);
  }
  return constant;
}

// Packs the occupied bins of one histogram, and leaves it zero. Returns whether there are several.
template <class Sum>
bool NodeScanner::offer(size_t slot, uint32_t feature, bool noted, size_t classes,
                        SplitSearch& search) {
  Sum* histogram = histogramAt<Sum>(slot);
  const auto take = [histogram, fixed = fixed_](size_t bin) {
    const Sum sum = std::exchange(histogram[bin], {});
    if constexpr (std::is_same_v<Sum, Counts>) {
      return sum.toCell(fixed);
    } else {
      return sum;
    }
  };
  Cell cells[kValueBins + 1];
  uint8_t bins[kValueBins + 1];
  size_t size = 0;
  const Cell missing = take(0);
  const size_t binCount = binner_[feature].bins;
  auto& words = touched_[slot].words;
  // Finding the bins first spares each load a wait for the place of the store before it.
  if (!noted) markOccupied(histogram, binCount, touched_[slot]);
  words[0] &= ~uint64_t{1};
  for (size_t first = 0; first < binCount; first += 64) {
    for (uint64_t word = std::exchange(words[first / 64], 0); word != 0; word &= word - 1, ++size) {
      const size_t bin = first + static_cast<size_t>(std::countr_zero(word));
      cells[size] = take(bin);
      bins[size] = static_cast<uint8_t>(bin);
    }
  }
  search.consider({feature, cells, bins, size, missing, classWeights_.data()});
  if (classes > 0) {
    std::fill_n(classWeights_.data(), classes, 0.0);
    for (size_t i = 0; i < size; ++i) std::fill_n(&classWeights_[bins[i] * classes], classes, 0.0);
  }
  return size + (missing.empty() ? 0 : 1) > 1;
}

}  // namespace foldrace::trees
