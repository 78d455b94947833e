#include "learners/trees/model/tree.h"

#include "learners/trees/model/membership.h"

namespace foldrace::trees::FOLDRACE_PATH {
namespace {

template <bool kSets>
FOLDRACE_INLINE uint32_t childOf(const Node& node, const BinSet* sets, uint8_t bin) {
  if constexpr (kSets)
    return node.left + 1 - static_cast<uint32_t>(binsOfRule(node.rule, sets).has(bin));
  // Subtracting one wraps the missing values round to the top.
  const uint32_t shift = node.rule / kMissingRight;
  return node.left + static_cast<uint32_t>(static_cast<uint8_t>(node.rule - shift) <
                                           static_cast<uint8_t>(bin - shift));
}

// Many rows step together, without branches, to hide the latency of each one's loads. Those that
// have arrived drop out, so that they do not wait for the deepest.
template <bool kSets>
void walkBlock(const Node* nodes, const BinSet* sets, BinBlock block, uint32_t* reached) {
  constexpr size_t kRows = 512;
  constexpr size_t kSteps = 2;
  for (size_t first = 0; first < block.rows; first += kRows, reached += kRows) {
    size_t count = lesser(kRows, block.rows - first);
    const uint8_t* bins = block.bins + first;
    uint32_t rows[kRows];
    for (uint32_t i = 0; i < count; ++i) rows[i] = i;
    while (count > 0) {
      size_t kept = 0;
      for (size_t i = 0; i < count; ++i) {
        const uint32_t row = rows[kept] = rows[i];
        kept += nodes[reached[row]].left != reached[row] ? 1 : 0;
      }
      count = kept;
      for (size_t step = 0; step < kSteps; ++step) {
        _Pragma("GCC unroll 2") for (size_t i = 0; i < count; ++i) {
          const size_t row = rows[i];
          const Node& node = nodes[reached[row]];
          reached[row] = childOf<kSets>(node, sets, bins[node.feature * block.stride + row]);
        }
      }
    }
  }
}

void walk(const Node* nodes, std::span<const BinSet> sets, BinBlock block, uint32_t* reached) {
  (sets.empty() ? walkBlock<false> : walkBlock<true>)(nodes, sets.data(), block, reached);
}

using SignedBytes = int8_t __attribute__((vector_size(kVectorBytes)));

// Sets need so many registers that the leaves would be kept in memory, even for other steps.
template <size_t kVectors, bool kSets>
FOLDRACE_INLINE void stepRows(const Step* steps, size_t count, const BinSet* sets,
                              const uint8_t* bins, size_t stride, uint8_t* out) {
  Bytes leaf[kVectors] = {};
  for (const Step* step = steps; step != steps + count; ++step) {
    const uint8_t* column = bins + step->feature * stride;
    const Bytes first = Bytes{} + step->first;
    const Bytes jump = Bytes{} + static_cast<uint8_t>(step->next - step->first);
    if (!kSets || step->rule < kFirstSetRule) {
      // Subtracting one wraps the missing values round to the top. Subtracting 128 more allows a
      // signed comparison, the only kind that AVX2 has.
      const auto shift = static_cast<uint8_t>(step->rule / kMissingRight + 128);
      const auto last = bitCast<SignedBytes>(Bytes{} + static_cast<uint8_t>(step->rule - shift));
      FOLDRACE_UNROLL
      for (size_t v = 0; v < kVectors; ++v) {
        const auto moved = bitCast<SignedBytes>(load<Bytes>(column + v * kVectorBytes) - shift);
        leaf[v] += bitCast<Bytes>((leaf[v] == first) & (moved > last)) & jump;
      }
    } else {
      FOLDRACE_UNROLL
      for (size_t v = 0; v < kVectors; ++v) {
        const Bytes member =
            membership(sets[step->rule - kFirstSetRule], load<Bytes>(column + v * kVectorBytes));
        leaf[v] += bitCast<Bytes>((leaf[v] == first) & (member == 0)) & jump;
      }
    }
  }
  FOLDRACE_UNROLL
  for (size_t v = 0; v < kVectors; ++v) store(out + v * kVectorBytes, leaf[v]);
}

template <bool kSets>
void stepBlock(const Step* steps, size_t count, const BinSet* sets, BinBlock block,
               uint8_t* leaves) {
  size_t row = 0;
  for (; row + 8 * kVectorBytes <= block.rows; row += 8 * kVectorBytes) {
    stepRows<8, kSets>(steps, count, sets, block.bins + row, block.stride, leaves + row);
  }
  for (; row < block.rows; row += kVectorBytes)
    stepRows<1, kSets>(steps, count, sets, block.bins + row, block.stride, leaves + row);
}

void step(const Step* steps, size_t count, const BinSet* sets, BinBlock block, uint8_t* leaves) {
  bool anySet = false;
  for (size_t i = 0; i < count; ++i) anySet |= steps[i].rule >= kFirstSetRule;
  (anySet ? stepBlock<true> : stepBlock<false>)(steps, count, sets, block, leaves);
}

void addValues(const double* values, [[maybe_unused]] size_t count, const uint8_t* leaves,
               size_t rows, double* sums) {
  size_t row = 0;
#ifdef __AVX512F__
  if (count <= 32) {
    const __m512d table[4] = {load<__m512d>(values), load<__m512d>(values + 8),
                              load<__m512d>(values + 16), load<__m512d>(values + 24)};
    for (; row + 8 <= rows; row += 8) {
      const __m512i leaf = _mm512_maskz_cvtepu8_epi64(0xff, _mm_loadu_si64(leaves + row));
      const __m512d value =
          _mm512_mask_blend_pd(_mm512_test_epi64_mask(leaf, _mm512_set1_epi64(16)),
                               _mm512_permutex2var_pd(table[0], leaf, table[1]),
                               _mm512_permutex2var_pd(table[2], leaf, table[3]));
      store(sums + row, load<__m512d>(sums + row) + value);
    }
  }
#endif
  for (; row + kWidth <= rows; row += kWidth) {
    Doubles found = {};
    FOLDRACE_UNROLL
    for (size_t lane = 0; lane < kWidth; ++lane) found[lane] = values[leaves[row + lane]];
    store(sums + row, load(sums + row) + found);
  }
  for (; row < rows; ++row) sums[row] += values[leaves[row]];
}

}  // namespace

const PredictKernels predictKernels = {4 * kVectorBytes, walk, step, addValues};

}  // namespace foldrace::trees::FOLDRACE_PATH
