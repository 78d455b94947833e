#include "algebra/panels.h"

#include <algorithm>

namespace foldrace {

// Strips of rows are tasks, the longest first. Each goes through blocks of columns that stay in the
// cache.
void addGramMatrix(Context& context, const double* panels, size_t columns, size_t count,
                   double* out, size_t outStride) {
  constexpr size_t kStrip = 128;
  const size_t block = std::max<size_t>(4, 64 / count / 4 * 4);
  const size_t step = columns * kPanelRows;
  const size_t strips = (columns + kStrip - 1) / kStrip;
  context.parallelFor(strips, [&](size_t task) {
    const size_t first = (strips - 1 - task) * kStrip;
    const size_t end = std::min(columns, first + kStrip);
    for (size_t from = 0; from < end; from += block) {
      const size_t top = std::max(first, from);
      panelKernels().crossBlock({panels + top * kPanelRows, end - top, step},
                                {panels + from * kPanelRows, std::min(block, end - from), step},
                                count, out + top * outStride + from, outStride);
    }
  });
}

}  // namespace foldrace
