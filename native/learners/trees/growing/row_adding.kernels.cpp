#include <array>
#include <type_traits>

#include "learners/trees/growing/row_adding.h"
#include "learners/trees/growing/unpacking.h"

namespace foldrace::trees::FOLDRACE_PATH {
namespace {

using namespace foldrace::FOLDRACE_PATH;

// A tally adds a row's cell to one feature's histogram, given eight features' bins as a word.
struct WholeTally {
  using RowCell = Cell;

  Cell* histograms;

  WholeTally from(size_t feature) const { return {histograms + feature * kHistogramStride}; }

  FOLDRACE_INLINE void add(size_t feature, uint64_t bins, Cell cell) const {
    // In bytes, so that a bin's place costs one rotation and one mask.
    const size_t turn = (8 * feature - 4) % 64;
    const size_t place = (bins >> turn | bins << (64 - turn)) & 0xff0;
    char* histogram = reinterpret_cast<char*>(histograms + feature * kHistogramStride);
    *reinterpret_cast<Cell*>(histogram + place) += cell;
  }
};

// Keeps a value in a general register, and has what depends on it worked out afresh.
template <class Value>
FOLDRACE_INLINE Value hiddenFromCompiler(Value value) {
  asm volatile("" : "+r"(value));
  return value;
}

// The loop over rows is bound by its number of instructions. Left to themselves, compilers spend
// six on a bin where x64 needs three and a half.
FOLDRACE_INLINE bool addCarries(uint64_t& sum, uint64_t value) {
#ifdef __x86_64__
  bool carried = false;
  asm("addq %2, %0" : "+m"(sum), "=@ccc"(carried) : "r"(value));
  return carried;
#else
  return __builtin_add_overflow(sum, value, &sum);
#endif
}

// Called for index 0, 1, 2 … in turn. Some registers of x64 name both of their two low bytes.
FOLDRACE_INLINE uint64_t nextByte(uint64_t& word, size_t index) {
#ifdef __x86_64__
  uint64_t byte = 0;
  if (index % 2 == 1) {
    asm("movzbl %h1, %k0" : "=c"(byte), "+d"(word));
  } else if (index % 8 == 0) {
    asm("movzbl %b1, %k0" : "=c"(byte), "+d"(word));
  } else {
    asm("shrq $16, %1\n\tmovzbl %b1, %k0" : "=c"(byte), "+d"(word));
  }
  return byte;
#else
  return word >> index % 8 * 8 & 0xff;
#endif
}

struct PackedTally {
  using RowCell = PackedCell;

  PackedCell* packed;
  Cell* histograms;
  int countBits;

  PackedTally from(size_t feature) const {
    const size_t first = feature * kHistogramStride;
    return {packed + first, histograms + first, countBits};
  }

  FOLDRACE_INLINE void add(size_t feature, uint64_t& bins, PackedCell cell) const {
    const size_t bin = nextByte(bins, feature);
    if (addCarries((packed + feature * kHistogramStride)[bin].bits, cell.bits)) [[unlikely]] {
      // A full cell is rare. Finding its place again then leaves the registers to the other adds.
      const size_t place = feature * kHistogramStride + hiddenFromCompiler(bin);
      moveTo(histograms[place], packed[place], PackedCell::kMostRows, countBits);
    }
  }
};

// Features whose histograms fit the first cache together.
constexpr size_t kMostGroupSize = 16;

// One row's bins for a group of features. The next row's are loaded before this row's stores, which
// they would otherwise have to wait for.
template <size_t kFeatures>
struct GroupBins {
  uint64_t low;
  uint64_t high = 0;

  FOLDRACE_INLINE explicit GroupBins(const uint8_t* bins)
      : low(hiddenFromCompiler(load<uint64_t>(bins))) {
    if (kFeatures > 8) high = hiddenFromCompiler(load<uint64_t>(bins + 8));
  }

  template <class Tally>
  FOLDRACE_INLINE void addAndMoveOn(const Tally& tally, typename Tally::RowCell cell,
                                    const uint8_t* nextBins) {
    uint64_t words[2] = {low, high};
    *this = GroupBins(nextBins);
    FOLDRACE_UNROLL
    for (size_t feature = 0; feature < kFeatures; ++feature)
      tally.add(feature, words[feature / 8], cell);
  }
};

// Only as far as the second cache, since the histograms need all of the first. One fetch goes with
// each row that is added: any faster, and they fill the core's miss buffers and hold up the adding.
FOLDRACE_INLINE void fetchForLater(const void* address) { __builtin_prefetch(address, 0, 2); }

constexpr size_t kBytesAhead = 2048;

// Rows that are neighbours in memory.
template <class Tally, size_t kFeatures>
[[gnu::noinline]] void addRun(const Tally tally, const uint8_t* bins, size_t stride,
                              const typename Tally::RowCell* cells, size_t count) {
  GroupBins<kFeatures> own(bins);
  for (const auto* end = cells + count; cells < end; ++cells) {
    bins += stride;
    __builtin_prefetch(bins + kBytesAhead);
    own.addAndMoveOn(tally, *cells, bins);
  }
}

constexpr size_t kBlockRows = 256;

// What the later groups need of a listed row. It is copied while the first group is added, so that
// the row is sought only once.
template <class RowCell, size_t kLaterGroups>
struct StagedRow {
  std::array<uint8_t, kLaterGroups * kMostGroupSize> bins;
  RowCell cell;
};

// The first group of a block of listed rows. Meanwhile the next block's bins come in from memory.
template <class Tally, size_t kFeatures, class Staged>
[[gnu::noinline]] void addListed(const Tally tally, const BinnedRows& block,
                                 const typename Tally::RowCell* cells, Staged* staged) {
  constexpr size_t kAhead = 16;
  const uint8_t* const bins = block.bins;
  const size_t stride = block.stride;
  const uint32_t* row = block.rows;
  const uint32_t* const end = row + block.count;
  const uint8_t* ownBins = bins + *row * stride;
  GroupBins<kFeatures> own(ownBins);
  const auto add = [&](const uint8_t* nextBins) __attribute__((always_inline)) {
    const auto cell = cells[*row];
    if constexpr (!std::is_void_v<Staged>) {
      std::memcpy(staged->bins.data(), ownBins + kFeatures, sizeof staged->bins);
      staged++->cell = cell;
    }
    ownBins = nextBins;
    own.addAndMoveOn(tally, cell, nextBins);
  };
  if (end[-1] - *row >= 2 * block.count) {
    const size_t toNextBlock = lesser(block.count, block.following);
    const size_t listed = block.count + lesser(block.following, kAhead);
    for (const uint32_t* last = row + (listed - lesser(listed, kAhead)); row < last; ++row) {
      fetchForLater(bins + row[toNextBlock] * stride);
      const size_t soon = row[kAhead];
      __builtin_prefetch(bins + soon * stride);
      __builtin_prefetch(cells + soon);
      add(bins + row[1] * stride);
    }
  }
  for (; row + 1 < end; ++row) {
    const uint8_t* nextBins = bins + row[1] * stride;
    __builtin_prefetch(nextBins + kBytesAhead);
    add(nextBins);
  }
  if (row < end) add(bins);
}

// A later group of that block, whose bins start at `offset`. Now the next block's cells come in.
template <class Tally, size_t kFeatures, class Staged>
[[gnu::noinline]] void addStaged(const Tally tally, const BinnedRows& block,
                                 const typename Tally::RowCell* cells, const Staged* staged,
                                 size_t offset) {
  const uint32_t* later = block.rows + lesser(block.count, block.following);
  GroupBins<kFeatures> own(staged->bins.data() + offset);
  for (const Staged* end = staged + block.count; staged < end; ++staged) {
    fetchForLater(cells + *later++);
    own.addAndMoveOn(tally, staged->cell, staged[1].bins.data() + offset);
  }
}

// Calls visit.operator()<size>() for a size that is known only at run time.
template <size_t kLeast, size_t kMost = kMostGroupSize>
FOLDRACE_INLINE void withSize(size_t size, const auto& visit) {
  if constexpr (kLeast == kMost) {
    visit.template operator()<kLeast>();
  } else if (constexpr size_t kMiddle = (kLeast + kMost) / 2; size <= kMiddle) {
    withSize<kLeast, kMiddle>(size, visit);
  } else {
    withSize<kMiddle + 1, kMost>(size, visit);
  }
}

// A block of rows is added to one group of features after another, so that both stay in the cache.
template <class Tally>
void addConsecutive(const BinnedRows& all, const typename Tally::RowCell* cells, Tally tally,
                    size_t groupSize) {
  const size_t blockRows = greater<size_t>(512, (64 << 10) / all.stride);
  const size_t end = all.rows[0] + all.count;
  for (size_t row = all.rows[0]; row < end; row += blockRows) {
    for (size_t first = 0; first < all.features; first += groupSize) {
      withSize<1>(lesser(groupSize, all.features - first), [&]<size_t kFeatures> {
        addRun<Tally, kFeatures>(tally.from(first), all.bins + row * all.stride + first, all.stride,
                                 cells + row, lesser(blockRows, end - row));
      });
    }
  }
}

BinnedRows blockOf(BinnedRows rows, size_t first) {
  const size_t count = lesser(kBlockRows, rows.count - first);
  rows.rows += first;
  rows.following += rows.count - first - count;
  rows.count = count;
  return rows;
}

// The same for rows with gaps between them. No group of several is smaller than half the most.
template <size_t kLaterGroups, class Tally>
void addInStages(const BinnedRows& all, const typename Tally::RowCell* cells, Tally tally,
                 size_t groupSize) {
  constexpr size_t kLeastSize = kMostGroupSize / 2;
  StagedRow<typename Tally::RowCell, kLaterGroups> staged[kBlockRows + 1];
  for (size_t done = 0; done < all.count; done += kBlockRows) {
    const BinnedRows block = blockOf(all, done);
    staged[block.count] = {};  // loaded as the row after the last
    withSize<kLeastSize + 1>(groupSize, [&]<size_t kFeatures> {
      addListed<Tally, kFeatures>(tally, block, cells, staged);
    });
    for (size_t first = groupSize; first < all.features; first += groupSize) {
      withSize<kLeastSize>(lesser(groupSize, all.features - first), [&]<size_t kFeatures> {
        addStaged<Tally, kFeatures>(tally.from(first), block, cells, staged, first - groupSize);
      });
    }
  }
}

template <class Tally>
void addRows(const BinnedRows& all, const typename Tally::RowCell* cells, Tally tally) {
  const size_t groups = (all.features + kMostGroupSize - 1) / kMostGroupSize;
  const size_t groupSize = (all.features + groups - 1) / groups;
  if (all.rows[all.count - 1] - all.rows[0] == all.count - 1)
    return addConsecutive(all, cells, tally, groupSize);
  if (groups > 2) return addInStages<3>(all, cells, tally, groupSize);
  if (groups == 2) return addInStages<1>(all, cells, tally, groupSize);
  withSize<1>(groupSize, [&]<size_t kFeatures> {
    for (size_t done = 0; done < all.count; done += kBlockRows)
      addListed<Tally, kFeatures, void>(tally, blockOf(all, done), cells, nullptr);
  });
}

void add(const BinnedRows& rows, const Cell* cells, Cell* histograms) {
  addRows(rows, cells, WholeTally{histograms});
}

void addPacked(const BinnedRows& rows, const PackedCell* cells, int countBits, PackedCell* packed,
               Cell* histograms) {
  addRows(rows, cells, PackedTally{packed, histograms, countBits});
}

}  // namespace

const RowAddingKernels rowAddingKernels = {add, addPacked};

}  // namespace foldrace::trees::FOLDRACE_PATH
