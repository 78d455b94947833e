#include "learners/svm/kernel_cache.h"

#include <numeric>

namespace foldrace::svm {
namespace {

constexpr size_t kCacheBytes = size_t{256} << 20;
constexpr size_t kCellsPerTask = size_t{1} << 18;
// Fewer cells than this stay in the processor's own cache from one row to the next.
constexpr size_t kLeastBatchedCells = size_t{1} << 16;

}  // namespace

KernelCache::KernelCache(Context& context, Kernel kernel, Points points)
    : context_(context),
      kernel_(kernel),
      points_(std::move(points)),
      capacity_(std::clamp<size_t>(kCacheBytes / sizeof(float) / size(), 2, size())),
      values_(capacity_ * size()),
      diagonal_(size(), 1),
      point_(kRowsAtOnce * points_.columns()),
      slotOfRow_(size(), kAbsent) {
  for (size_t i = 0; kernel.linear && i < size(); ++i) {
    points_.get(i, point_.data());
    diagonal_[i] =
        std::inner_product(point_.data(), point_.data() + points_.columns(), point_.data(), 0.0F);
  }
}

void KernelCache::compute(std::span<const size_t> indices, size_t firstSlot) {
  for (size_t i = 0; i < indices.size(); ++i)
    points_.get(indices[i], point_.data() + i * points_.columns());
  const size_t grain = wholeBlocks(kCellsPerTask / (points_.columns() + 8) + 1);
  context_.parallelRanges(size(), grain, [&](size_t begin, size_t end) {
    points_.compare(kernel_, point_.data(), begin, end, values_.data() + firstSlot * size(),
                    indices.size());
  });
}

bool KernelCache::favoursBatches() const {
  return size() * points_.columns() >= kLeastBatchedCells &&
         slots_.size() + kRowsAtOnce <= capacity_;
}

void KernelCache::addBatch(const std::array<size_t, kRowsAtOnce>& indices) {
  compute(indices, slots_.size());
  for (const size_t index : indices) {
    slotOfRow_[index] = slots_.size();
    slots_.push_back({index, 0});
  }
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
    compute({&index, 1}, slot);
  }
  slots_[slot] = {index, ++clock_};
  return values_.data() + slot * size();
}

}  // namespace foldrace::svm
