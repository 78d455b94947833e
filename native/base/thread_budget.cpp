#include <cmath>
#include <cstdlib>
#include <string>
#include <thread>

#ifdef __linux__
#include <sched.h>

#include <fstream>
#endif

#include "base/context.h"

namespace foldrace {
namespace {

int allowedCores() {
#ifdef __linux__
  cpu_set_t mask;
  if (sched_getaffinity(0, sizeof mask, &mask) == 0) return CPU_COUNT(&mask);
#endif
  return static_cast<int>(std::thread::hardware_concurrency());
}

#ifdef __linux__
// The quota of one cgroup folder in cores, by version 2 or version 1; infinite where none is set.
double quotaOf(const std::string& folder) {
  double quota = 0;
  double period = 0;
  if (!(std::ifstream(folder + "/cpu.max") >> quota >> period)) {
    std::ifstream(folder + "/cpu.cfs_quota_us") >> quota;
    std::ifstream(folder + "/cpu.cfs_period_us") >> period;
  }
  return quota > 0 && period > 0 ? quota / period : HUGE_VAL;
}

// A quota on any ancestor of the process's cgroup binds it too.
double containerQuota() {
  double quota = HUGE_VAL;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const size_t slash = line.find('/');
    const bool unified = line.starts_with("0::");
    const bool cpu = line.find("cpu,") < slash || line.find("cpu:") < slash;
    if (slash == std::string::npos || !(unified || cpu)) continue;
    const std::string root = unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/cpu";
    for (std::string path = line.substr(slash);; path.erase(path.rfind('/'))) {
      quota = std::min(quota, quotaOf(root + path));
      if (path.empty()) break;
    }
  }
  return quota;
}
#else
double containerQuota() { return HUGE_VAL; }
#endif

}  // namespace

int threadBudget() {
  static const int budget = [] {
    double threads = std::min<double>(allowedCores(), std::ceil(containerQuota()));
    const char* variable = std::getenv("OMP_NUM_THREADS");
    const double asked = variable != nullptr ? std::strtod(variable, nullptr) : 0;
    if (asked >= 1) threads = std::min(threads, asked);
    return std::max(1, static_cast<int>(threads));
  }();
  return budget;
}

}  // namespace foldrace
