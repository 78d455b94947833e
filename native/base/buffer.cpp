#include "base/buffer.h"

#include <array>
#include <atomic>
#include <mutex>

#if defined(__linux__) && !defined(FOLDRACE_SANITIZED)
#include <sys/mman.h>
#define FOLDRACE_HUGE_PAGES
#endif

namespace foldrace {
namespace {

constexpr size_t kCacheLine = 64;

#ifdef FOLDRACE_SANITIZED
void* allocateAligned(size_t bytes) { return ::operator new(bytes, std::align_val_t{kCacheLine}); }
void releaseAligned(void* memory) { ::operator delete(memory, std::align_val_t{kCacheLine}); }
#else
// glibc trims an aligned block to its size, so that once freed it is too small for the same
// request, and a loop's scratch creeps through fresh memory. The byte before ours holds its lead.
void* allocateAligned(size_t bytes) {
  auto* block = static_cast<uint8_t*>(::operator new(bytes + kCacheLine));
  const size_t lead = kCacheLine - reinterpret_cast<uintptr_t>(block) % kCacheLine;
  block[lead - 1] = static_cast<uint8_t>(lead);
  return block + lead;
}

void releaseAligned(void* memory) {
  auto* start = static_cast<uint8_t*>(memory);
  if (start != nullptr) ::operator delete(start - start[-1]);
}
#endif

#ifdef FOLDRACE_HUGE_PAGES
constexpr size_t kHugePage = size_t{2} << 20;
// A huge page that must first be compacted, or fetched back from a hypervisor, costs several times
// its small pages. Blocks below this gain too little to take that risk.
constexpr size_t kWorthHugePages = 2 * kHugePage;
constexpr size_t kPage = size_t{64} << 10;  // the largest base page of any supported system

// Blocks freed while a job runs, for its next fold: the kernel would clear new ones page by page.
class Spares {
 public:
  void* take(size_t length) {
    const std::lock_guard lock(mutex_);
    for (Block& block : blocks_) {
      if (block.memory != nullptr && block.length == length)
        return std::exchange(block.memory, nullptr);
    }
    // As much is given back as is about to be taken, so spares never raise the peak.
    for (size_t index = 0, freed = 0; index < blocks_.size() && freed < length; ++index)
      freed += drop(blocks_[index]);
    return nullptr;
  }

  bool keep(void* memory, size_t length) {
    const std::lock_guard lock(mutex_);
    const auto slot = std::ranges::find(blocks_, nullptr, &Block::memory);
    if (users_ == 0 || slot == blocks_.end()) return false;
    *slot = {memory, length};
    return true;
  }

  void addUsers(int change) {
    const std::lock_guard lock(mutex_);
    users_ += change;
    for (Block& block : blocks_) drop(block);
  }

 private:
  struct Block {
    void* memory = nullptr;
    size_t length = 0;
  };

  static size_t drop(Block& block) {
    if (block.memory == nullptr) return 0;
    munmap(std::exchange(block.memory, nullptr), block.length);
    return block.length;
  }

  std::mutex mutex_;
  std::array<Block, 64> blocks_;
  int users_ = 0;
};

Spares spares;

// Blocks start at different places in their first page, or the same row of every column would
// compete for one cache set.
constexpr size_t kStagger = 17 * size_t{64};
constexpr size_t kStaggers = 59;
std::atomic<size_t> blocksMade{0};

size_t wholePages(size_t bytes) {
  return (bytes + kStagger * kStaggers + kPage - 1) / kPage * kPage;
}

void* mapAligned(size_t bytes) {
  const size_t length = wholePages(bytes);
  if (void* spare = spares.take(length)) return spare;
  void* mapped =
      mmap(nullptr, length + kHugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) throw std::bad_alloc();
  const size_t lead = (kHugePage - reinterpret_cast<uintptr_t>(mapped) % kHugePage) % kHugePage;
  char* start = static_cast<char*>(mapped) + lead;
  if (lead > 0) munmap(mapped, lead);
  munmap(start + length, kHugePage - lead);
  if (bytes >= kWorthHugePages) madvise(start, length, MADV_HUGEPAGE);
  return start;
}
#endif

}  // namespace

void reuseLargeBlocks([[maybe_unused]] bool begin) noexcept {
#ifdef FOLDRACE_HUGE_PAGES
  spares.addUsers(begin ? 1 : -1);
#endif
}

void* allocateBytes(size_t bytes) {
#ifdef FOLDRACE_HUGE_PAGES
  if (bytes >= kHugePage)
    return static_cast<char*>(mapAligned(bytes)) + blocksMade++ % kStaggers * kStagger;
#endif
  return allocateAligned(bytes);
}

void releaseBytes(void* memory, [[maybe_unused]] size_t bytes) noexcept {
#ifdef FOLDRACE_HUGE_PAGES
  if (bytes >= kHugePage) {
    void* start = static_cast<char*>(memory) - reinterpret_cast<uintptr_t>(memory) % kHugePage;
    if (!spares.keep(start, wholePages(bytes))) munmap(start, wholePages(bytes));
    return;
  }
#endif
  releaseAligned(memory);
}

}  // namespace foldrace
