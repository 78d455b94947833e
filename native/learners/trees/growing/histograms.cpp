#include "learners/trees/growing/histograms.h"

#include <algorithm>
#include <bit>
#include <cstring>

namespace foldrace::trees {

namespace {

// write(column, begin, end, out, stride) adds a column's bytes of some rows to out[row * stride].
template <class Write>
ByteRows byteRows(Context& context, size_t rows, size_t columns, const Write& write) {
  // Rounded so that no row's group of features straddles a cache line.
  const size_t stride =
      columns <= 64 ? std::max<size_t>(8, std::bit_ceil(columns)) : (columns + 63) / 64 * 64;
  ByteRows result{stride, Buffer<uint8_t>((rows + 1) * stride)};
  std::fill_n(&result.bytes[rows * stride], stride, 0);  // bins are read a word at a time
  context.parallelRanges(rows, 512, [&](size_t begin, size_t end) {
    uint8_t* out = result.bytes.data();
    std::fill(out + begin * stride, out + end * stride, 0);
    for (size_t column = 0; column < columns; ++column)
      write(column, begin, end, out + column, stride);
  });
  return result;
}

}  // namespace

std::shared_ptr<const RowMajorBins> RowMajorBins::of(Fold& fold, size_t copies) {
  return fold.prepared<RowMajorBins>(std::to_string(copies).append(" row-major bins"), [&] {
    const BinMatrix& bins = BinnedFold::of(fold, copies)->train;
    const size_t columns = BinnedFold::of(fold, copies)->binner->size();
    const auto copy = [&](size_t column, size_t begin, size_t end, uint8_t* out, size_t stride) {
      const uint8_t* own = bins.column(column);
      for (size_t row = begin; row < end; ++row) out[row * stride] = own[row];
    };
    RowMajorBins result{byteRows(fold.context, bins.rows(), columns, copy), {bins, columns}, {}};
    const Bundles& bundles = result.bundles;
    // Over partitions memory is dearer, and a second copy of the bins is done without.
    if (fold.partitioned == nullptr && bundles.size() * 5 <= columns * 4) {
      result.bundled =
          byteRows(fold.context, bins.rows(), bundles.size(),
                   [&](size_t bundle, auto... rest) { bundles.write(bundle, bins, rest...); });
    }
    return result;
  });
}

HistogramBuilder::HistogramBuilder(Fold& fold, size_t copies)
    : context_(fold.context),
      partitioned_(fold.partitioned),
      binner_(*BinnedFold::of(fold, copies)->binner),
      bins_(RowMajorBins::of(fold, copies)),
      joints_([cells = std::min(bins_->bundles.size(), kTaskFeatures) * kHistogramStride] {
        return std::make_unique<Histograms>(cells, Cell{});
      }) {}

Histograms HistogramBuilder::take() {
  ++inUse_;
  if (free_.empty()) return Histograms(binner_.size() * kHistogramStride);
  Histograms histograms = std::move(free_.back());
  free_.pop_back();
  return histograms;
}

void HistogramBuilder::recycle(Histograms histograms) {
  if (histograms.empty()) return;
  --inUse_;
  free_.push_back(std::move(histograms));
}

bool HistogramBuilder::crowded() const {
  constexpr size_t kMostBytes = size_t{512} << 20;
  return inUse_ * binner_.size() * kHistogramStride * sizeof(Cell) > kMostBytes;
}

// This is all that peers exchange while a tree grows. Cells are integers, so their sums are those
// of one process that holds every row.
Histograms HistogramBuilder::build(const Cell* cells, std::span<const uint32_t> rows) {
  Histograms histograms = buildOwn(cells, rows);
  if (partitioned_ == nullptr) return histograms;
  std::vector<Cell> used;
  used.reserve(histograms.size());
  for (size_t f = 0; f < binner_.size(); ++f) {
    const Cell* first = &histograms[f * kHistogramStride];
    used.insert(used.end(), first, first + binner_[f].bins);
  }
  partitioned_->peers.sumEach(used);
  for (size_t f = 0, at = 0; f < binner_.size(); at += binner_[f++].bins)
    std::copy_n(&used[at], binner_[f].bins, &histograms[f * kHistogramStride]);
  return histograms;
}

// `out` has the histogram of the column `first`.
void HistogramBuilder::addRows(const ByteRows& source, size_t first, size_t last, const Cell* cells,
                               RowShares& shares, Cell* out) const {
  const RowBins bins{source.bytes.data() + first, source.stride, last - first};
  shares.each(first / kTaskFeatures, [&](std::span<const uint32_t> rows) {
    context_.poll();
    histogramKernels().addRows(bins, rows, cells, out);
  });
}

void HistogramBuilder::fill(const Cell* cells, RowShares& shares, bool bundled, Cell* out) const {
  const Bundles& bundles = bins_->bundles;
  context_.parallelRanges(binner_.size(), kTaskFeatures, [&](size_t first, size_t last) {
    for (size_t f = first; f < last; ++f)
      std::memset(out + f * kHistogramStride, 0, binner_[f].bins * sizeof(Cell));
    if (!bundled) addRows(bins_->plain, first, last, cells, shares, out + first * kHistogramStride);
  });
  if (!bundled) return;
  context_.parallelRanges(bundles.size(), kTaskFeatures, [&](size_t first, size_t last) {
    joints_.with([&](Histograms& joint) {
      addRows(bins_->bundled, first, last, cells, shares, joint.data());
      for (size_t at = first; at < last; ++at)
        bundles.addMargins(at, &joint[(at - first) * kHistogramStride], out);
    });
  });
}

Histograms HistogramBuilder::buildOwn(const Cell* cells, std::span<const uint32_t> rows) {
  constexpr size_t kLeastShare = 2048;
  const size_t tasks = (binner_.size() + kTaskFeatures - 1) / kTaskFeatures;
  const size_t parts =
      std::max<size_t>(1, std::min(context_.freeThreads() / tasks, rows.size() / kLeastShare));
  std::vector<Histograms> partial(parts);
  for (Histograms& histograms : partial) histograms = take();
  const bool bundled = !bins_->bundled.bytes.empty() && bins_->bundles.paysFor(rows.size() / parts);
  RowShares shares(rows, parts, tasks);
  context_.parallelFor(parts,
                       [&](size_t part) { fill(cells, shares, bundled, partial[part].data()); });
  if (parts == 1) return std::move(partial[0]);

  context_.parallelRanges(
      binner_.size(), std::max<size_t>(1, kTaskFeatures / parts), [&](size_t first, size_t last) {
        for (size_t part = 1; part < parts; ++part) {
          for (size_t f = first; f < last; ++f) {
            Cell* sum = &partial[0][f * kHistogramStride];
            std::transform(sum, sum + binner_[f].bins, &partial[part][f * kHistogramStride], sum,
                           std::plus());
          }
        }
      });
  for (size_t part = 1; part < parts; ++part) recycle(std::move(partial[part]));
  return std::move(partial[0]);
}

void HistogramBuilder::subtract(Histograms& whole, const Histograms& part) const {
  context_.parallelRanges(binner_.size(), kTaskFeatures, [&](size_t first, size_t last) {
    for (size_t f = first; f < last; ++f)
      histogramKernels().subtract(&whole[f * kHistogramStride], &part[f * kHistogramStride],
                                  binner_[f].bins);
  });
}

}  // namespace foldrace::trees
