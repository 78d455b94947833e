#include "algebra/cholesky.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "algebra/panels.h"
#include "base/buffer.h"

namespace foldrace {
namespace {

constexpr size_t kBlockPanels = 2;
constexpr size_t kBlock = kBlockPanels * kPanelRows;

}  // namespace

// What the finished blocks have left of the matrix: the lower triangle of the rows that remain.
// It is kept negated, because products are added.
class Cholesky::Remainder {
 public:
  Remainder(std::vector<double> matrix, size_t size)
      : rows(size), negated_(std::move(matrix)), stride_(size) {
    std::iota(rows.begin(), rows.end(), 0);
    for (double& entry : negated_) entry = -entry;
  }

  double at(size_t a, size_t b) const {
    return -negated_[std::max(a, b) * stride_ + std::min(a, b)];
  }

  // Keeps the rows at these places, and takes from them the block of L that begins at `first`.
  void reduce(Context& context, const std::vector<size_t>& kept, const Cholesky& factor,
              size_t first) {
    const size_t count = kept.size();
    Buffer<double> panels(kBlock * count);
    for (size_t a = 0; a < count; ++a) {
      rows[a] = rows[kept[a]];
      for (size_t b = 0; b <= a; ++b)
        negated_[a * stride_ + b] = negated_[kept[a] * stride_ + kept[b]];
      for (size_t panel = 0; panel < kBlockPanels; ++panel) {
        std::copy_n(factor.row(rows[a]) + first + panel * kPanelRows, kPanelRows,
                    &panels[(panel * count + a) * kPanelRows]);
      }
    }
    rows.resize(count);
    addGramMatrix(context, panels.data(), count, kBlockPanels, negated_.data(), stride_);
  }

  std::vector<size_t> rows;

 private:
  std::vector<double> negated_;
  size_t stride_;
};

Cholesky::Cholesky(Context& context, std::vector<double> matrix, size_t size, double leastPivot)
    : lower_(size * size), size_(size) {
  constexpr double kLeastPivotShare = 1e-11;
  const auto dot = panelKernels().dot;
  std::vector<double> diagonal(size);
  for (size_t i = 0; i < size; ++i) diagonal[i] = matrix[i * size + i];
  // What the pivots so far leave of each diagonal entry, by which the next one is chosen.
  std::vector<double> left = diagonal;
  Remainder rest(std::move(matrix), size);
  for (size_t first = 0; first < size; first += kBlock) {
    std::vector<size_t> open(rest.rows.size());
    std::iota(open.begin(), open.end(), 0);
    for (size_t step = 0; step < kBlock; ++step) {
      context.poll();
      const auto leftAt = [&](size_t place) { return left[rest.rows[place]]; };
      const auto chosen =
          leastPivot > 0 ? std::ranges::max_element(open, {}, leftAt) : open.begin();
      if (open.empty() || (leastPivot > 0 && !(leftAt(*chosen) > leastPivot))) return;
      const size_t place = *chosen;
      const size_t pivot = pivots_.emplace_back(rest.rows[place]);
      open.erase(chosen);
      double* own = &lower_[pivot * size + first];
      const double square =
          std::max(rest.at(place, place) - dot(own, own, step), diagonal[pivot] * kLeastPivotShare);
      const double root = own[step] = square > 0 ? std::sqrt(square) : 1;
      for (const size_t other : open) {
        double* entries = &lower_[rest.rows[other] * size + first];
        const double entry = entries[step] =
            (rest.at(other, place) - dot(entries, own, step)) / root;
        left[rest.rows[other]] -= entry * entry;
      }
    }
    rest.reduce(context, open, *this, first);
  }
}

void Cholesky::solve(double* vector) const {
  const PanelKernels& kernels = panelKernels();
  std::vector<double> x(pivots_.size());
  for (size_t i = 0; i < x.size(); ++i) {
    const double* own = row(pivots_[i]);
    x[i] = (vector[pivots_[i]] - kernels.dot(own, x.data(), i)) / own[i];
  }
  for (size_t i = x.size(); i-- > 0;) {
    const double* own = row(pivots_[i]);
    vector[pivots_[i]] = x[i] / own[i];
    kernels.addScaled(x.data(), -vector[pivots_[i]], own, i);
  }
}

}  // namespace foldrace
