#pragma once

#include <functional>

namespace foldrace {

// Runs `lead` on this thread and `follow` on up to threads - 1 others, and waits for them all.
// Neither may throw. The threads are OpenMP's where the build has it, and else the engine's own.
void formTeam(int threads, const std::function<void()>& lead, const std::function<void()>& follow);

}  // namespace foldrace
