#include "algebra/panels.h"

#include "simd/vector.h"

namespace foldrace::FOLDRACE_PATH {
namespace {

// Tiles are sized to the registers: 32 with AVX-512, 16 otherwise.
constexpr bool kManyRegisters = kVectorBytes == 64;

// Lasso paths and triangular factors are mostly zeros.
template <size_t kOutputs>
FOLDRACE_INLINE bool anyWeight(const double* own, size_t step) {
  uint64_t bits = 0;
  FOLDRACE_UNROLL
  for (size_t k = 0; k < kOutputs; ++k) bits |= load<uint64_t>(own + k * step);
  return bits << 1 != 0;
}

struct Product {
  const double* panel;
  size_t columns;
  size_t weightStride;
  size_t outStride;
};

// `ahead` is where in the next panel to prefetch, a line for each column.
template <size_t kOutputs, size_t kVectors>
void multiplyTile(const Product shape, const double* weights, double* out, size_t& ahead) {
  const auto [panel, columns, weightStride, outStride] = shape;
  for (size_t row = 0; row < kPanelRows; row += kVectors * kWidth) {
    const double* coming = panel + columns * kPanelRows + ahead++ % 8 * 8;
    Doubles sums[kOutputs][kVectors] = {};
    for (size_t j = 0; j < columns; ++j) {
      if constexpr (kOutputs > 1) {
        __builtin_prefetch(coming + j * kPanelRows, 0, 2);
        if (!anyWeight<kOutputs>(weights + j, weightStride)) continue;
      }
      FOLDRACE_UNROLL
      for (size_t k = 0; k < kOutputs; ++k) {
        const Doubles weight = splat(weights[k * weightStride + j]);
        FOLDRACE_UNROLL
        for (size_t v = 0; v < kVectors; ++v)
          sums[k][v] += load(panel + j * kPanelRows + row + v * kWidth) * weight;
      }
    }
    FOLDRACE_UNROLL
    for (size_t k = 0; k < kOutputs; ++k) {
      const double intercept = weightStride > columns ? weights[k * weightStride + columns] : 0;
      FOLDRACE_UNROLL
      for (size_t v = 0; v < kVectors; ++v)
        store(out + k * outStride + row + v * kWidth, sums[k][v] + intercept);
    }
  }
}

void multiply(const double* panel, size_t columns, const double* weights, bool intercepts,
              size_t outputs, double* out, size_t outStride) {
  constexpr size_t kOutputs = 4;
  constexpr size_t kVectors = kManyRegisters ? 4 : 2;
  const Product shape{panel, columns, columns + (intercepts ? 1 : 0), outStride};
  size_t ahead = 0;
  size_t k = 0;
  for (; k + kOutputs <= outputs; k += kOutputs)
    multiplyTile<kOutputs, kVectors>(shape, weights + k * shape.weightStride, out + k * outStride,
                                     ahead);
  for (; k < outputs; ++k)
    multiplyTile<1, 8>(shape, weights + k * shape.weightStride, out + k * outStride, ahead);
}

struct Operands {
  size_t aStep;
  size_t bStep;
  size_t panels;
  size_t outStride;
};

template <size_t kAs, size_t kBs>
void crossTile(const double* a, const double* b, const Operands& shape, double* out) {
  LaneSum sums[kAs][kBs];
  FOLDRACE_UNROLL
  for (size_t part = 0; part < LaneSum::kParts; ++part) {
    Doubles tile[kAs][kBs] = {};
    for (size_t panel = 0; panel < shape.panels; ++panel) {
      for (size_t row = part * kWidth; row < kPanelRows; row += LaneSum::kLanes) {
        FOLDRACE_UNROLL
        for (size_t i = 0; i < kAs; ++i) {
          const Doubles left = load(a + panel * shape.aStep + i * kPanelRows + row);
          FOLDRACE_UNROLL
          for (size_t j = 0; j < kBs; ++j) {
            tile[i][j] += left * load(b + panel * shape.bStep + j * kPanelRows + row);
          }
        }
      }
    }
    FOLDRACE_UNROLL
    for (size_t i = 0; i < kAs * kBs; ++i)
      sums[i / kBs][i % kBs].part[part] = tile[i / kBs][i % kBs];
  }
  FOLDRACE_UNROLL
  for (size_t i = 0; i < kAs * kBs; ++i)
    out[i / kBs * shape.outStride + i % kBs] += sums[i / kBs][i % kBs].total();
}

template <size_t kAs>
void crossStrip(const double* a, const double* b, size_t bColumns, const Operands& shape,
                double* out) {
  size_t j = 0;
  for (; j + 4 <= bColumns; j += 4) crossTile<kAs, 4>(a, b + j * kPanelRows, shape, out + j);
  for (; j < bColumns; ++j) crossTile<kAs, 1>(a, b + j * kPanelRows, shape, out + j);
}

void crossBlock(PanelColumns a, PanelColumns b, size_t panels, double* out, size_t outStride) {
  constexpr size_t kAs = kManyRegisters ? 4 : 2;
  const Operands shape{a.step, b.step, panels, outStride};
  const auto reach = [&](size_t rows) {
    return a.first == b.first ? lesser(rows, b.count) : b.count;
  };
  size_t i = 0;
  for (; i + kAs <= a.count; i += kAs)
    crossStrip<kAs>(a.first + i * kPanelRows, b.first, reach(i + kAs), shape, out + i * outStride);
  for (; i < a.count; ++i)
    crossStrip<1>(a.first + i * kPanelRows, b.first, reach(i + 1), shape, out + i * outStride);
}

void crossProduct(const double* a, size_t aColumns, const double* b, size_t bColumns, size_t panels,
                  double* out, size_t outStride) {
  crossBlock({a, aColumns, aColumns * kPanelRows}, {b, bColumns, bColumns * kPanelRows}, panels,
             out, outStride);
}

double dot(const double* a, const double* b, size_t count) {
  LaneSum sum;
  eachVector(count, [&](size_t i, ptrdiff_t left, size_t part) {
    sum.part[part] += loadSome(a + i, left) * loadSome(b + i, left);
  });
  return sum.total();
}

void addScaled(double* y, double factor, const double* x, size_t count) {
  for (size_t i = 0; i < count; ++i) y[i] += factor * x[i];
}

}  // namespace

const PanelKernels panelKernels = {multiply, crossProduct, crossBlock, dot, addScaled};

}  // namespace foldrace::FOLDRACE_PATH
