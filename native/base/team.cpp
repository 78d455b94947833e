#include "base/team.h"

#include <exception>
#include <vector>

#include "base/thread.h"

#ifdef FOLDRACE_BUNDLED_GOMP
// Clang would turn the pragma into calls to LLVM's runtime. These are the ones that GCC makes.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" void GOMP_parallel(void (*body)(void*), void* data, unsigned threads, unsigned flags);
extern "C" int omp_get_thread_num();
// NOLINTEND(readability-identifier-naming)
#define FOLDRACE_OPENMP_TEAMS
#elif defined(_OPENMP) && defined(__GLIBC__)  // Elsewhere its threads would get small stacks.
#include <omp.h>
#define FOLDRACE_OPENMP_TEAMS
#endif

#ifdef FOLDRACE_OPENMP_TEAMS
#include <sys/resource.h>
#endif

namespace foldrace {
namespace {

#ifdef FOLDRACE_OPENMP_TEAMS
bool memoryIsCapped() {
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) return true;
  }
  return false;
}

template <class Body>
void inParallel(int threads, Body body) {
#ifdef FOLDRACE_BUNDLED_GOMP
  const auto call = [](void* data) { (*static_cast<Body*>(data))(); };
  GOMP_parallel(call, &body, static_cast<unsigned>(threads), 0);
#else
#pragma omp parallel num_threads(threads)
  body();
#endif
}
#endif

}  // namespace

void formTeam(int threads, const std::function<void()>& lead, const std::function<void()>& follow) {
#ifdef FOLDRACE_OPENMP_TEAMS
  // OpenMP ends the process when it finds no room for a thread's stack.
  if (!memoryIsCapped())
    return inParallel(threads, [&] { (omp_get_thread_num() == 0 ? lead : follow)(); });
#endif
  std::vector<Thread> followers;
  try {
    followers.reserve(static_cast<size_t>(threads));
    for (int i = 1; i < threads; ++i) followers.emplace_back(follow);
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): a smaller team gives the same
                                     // results
  }
  lead();
}

}  // namespace foldrace
