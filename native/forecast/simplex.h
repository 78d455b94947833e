#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

namespace foldrace::forecast {

// Nelder and Mead's search for the least of `loss`, which is infinite out of bounds. Coordinates
// whose step is 0 stay as they are. Returns the least loss, and leaves its point in `point`.
template <size_t kSize, class Loss>
double minimise(std::array<double, kSize>& point, const std::array<double, kSize>& steps,
                double tolerance, const Loss& loss) {
  using Point = std::array<double, kSize>;
  struct Vertex {
    Point at;
    double loss;
  };
  const auto vertexAt = [&](const Point& at) {
    const double value = loss(at);
    return Vertex{at, std::isnan(value) ? HUGE_VAL : value};
  };
  const auto towards = [&](const Point& from, const Point& to, double share) {
    Point at;
    for (size_t j = 0; j < kSize; ++j) at[j] = from[j] + share * (to[j] - from[j]);
    return vertexAt(at);
  };
  std::array<Vertex, kSize + 1> all = {vertexAt(point)};
  size_t last = 0;
  for (size_t j = 0; j < kSize; ++j) {
    Point at = point;
    at[j] += steps[j];
    if (steps[j] != 0) all[++last] = vertexAt(at);
  }
  for (size_t left = 60 * last;; --left) {
    // By insertion, which keeps ties in the same order everywhere.
    for (size_t i = 1; i <= last; ++i) {
      for (size_t k = i; k > 0 && all[k].loss < all[k - 1].loss; --k) std::swap(all[k], all[k - 1]);
    }
    Vertex& worst = all[last];
    if (left == 0 || !(worst.loss - all[0].loss > tolerance)) break;
    Point centre = {};
    for (size_t i = 0; i < last; ++i) {
      for (size_t j = 0; j < kSize; ++j) centre[j] += all[i].at[j] / static_cast<double>(last);
    }
    const Vertex reflected = towards(centre, worst.at, -1);
    if (reflected.loss < all[last - 1].loss) {
      const Vertex further =
          reflected.loss < all[0].loss ? towards(centre, worst.at, -2) : reflected;
      worst = further.loss < reflected.loss ? further : reflected;
      continue;
    }
    const Vertex inner = towards(centre, worst.at, reflected.loss < worst.loss ? -0.5 : 0.5);
    if (inner.loss < std::min(worst.loss, reflected.loss)) {
      worst = inner;
      continue;
    }
    for (size_t i = 1; i <= last; ++i) all[i] = towards(all[0].at, all[i].at, 0.5);
  }
  point = all[0].at;
  return all[0].loss;
}

}  // namespace foldrace::forecast
