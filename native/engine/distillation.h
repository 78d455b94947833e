#pragma once

// A small model learns more from a large one's predictions than from the rows alone, since there
// can be any number of those (Buciluǎ et al., 2006). Each made-up row mixes a real row with a near
// one.

#include "engine/fitted.h"

namespace foldrace {

// The rows, followed by made-up ones whose targets are the teacher's predictions.
Dataset withTaughtRows(Context& context, const Dataset& data, const Fitted& teacher, uint64_t seed);

}  // namespace foldrace
