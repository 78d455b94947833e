#include "learners/svm/kernel_cache.h"

namespace foldrace::svm {
namespace {

constexpr size_t kCacheBytes = size_t{256} << 20;
constexpr size_t kCellsPerTask = size_t{1} << 18;

}  // namespace

KernelCache::KernelCache(Context& context, Kernel kernel, Points points)
    : KernelCache(context, kernel, std::move(points), kCacheBytes / sizeof(float)) {}

KernelCache::KernelCache(Context& context, Kernel kernel, Points points, size_t cells)
    : context_(context),
      kernel_(kernel),
      points_(std::move(points)),
      capacity_(std::clamp<size_t>(cells / size(), 2, size())),
      values_(capacity_ * size()),
      diagonal_(size(), 1),
      point_(points_.columns()),
      slotOfRow_(size(), kAbsent) {
  for (size_t i = 0; kernel.linear && i < size(); ++i) {
    points_.get(i, point_.data());
    double square = 0;
    for (const double x : point_) square += x * x;
    diagonal_[i] = static_cast<float>(square);
  }
}

KernelCache KernelCache::among(std::span<const size_t> rows) const {
  Points points(rows.size(), points_.columns());
  std::vector<float> point(points_.columns());
  for (size_t place = 0; place < rows.size(); ++place) {
    points_.get(rows[place], point.data());
    points.set(place, point.data());
  }
  return {context_, kernel_, std::move(points), values_.size() / 4};
}

void KernelCache::compute(size_t index, float* row) {
  points_.get(index, point_.data());
  const size_t grain = wholeBlocks(kCellsPerTask / (points_.columns() + 8) + 1);
  context_.parallelRanges(size(), grain, [&](size_t begin, size_t end) {
    // The linear kernel's matrix has low rank. Sums in singles would hide that, and the solver
    // would chase their noise for millions of steps.
    if (kernel_.linear) return points_.multiply(point_.data(), begin, end, row);
    points_.compare(kernel_, point_.data(), begin, end, row);
  });
}

const float* KernelCache::row(size_t index) {
  size_t& slot = slotOfRow_[index];
  if (slot == kAbsent) {
    if (slots_.size() < capacity_) {
      slot = slots_.size();
      slots_.emplace_back();
    } else {
      slot = std::ranges::min_element(slots_, {}, &Slot::lastUse) - slots_.begin();
      slotOfRow_[slots_[slot].row] = kAbsent;
    }
    compute(index, values_.data() + slot * size());
  }
  slots_[slot] = {index, ++clock_};
  return values_.data() + slot * size();
}

}  // namespace foldrace::svm
