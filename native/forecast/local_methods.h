#pragma once

// The methods that forecast each series from its own past alone.

#include <string>

#include "forecast/decomposition.h"
#include "forecast/panel.h"

namespace foldrace::forecast {

// Each fills `out` with the periods that follow `y`.
using LocalMethod = void (*)(Series y, size_t season, std::span<double> out);

// The error, trend and season with the lowest AICc (Hyndman et al., 2002).
void exponentialSmoothing(Series y, size_t season, std::span<double> out);
// The standard Theta method (Assimakopoulos and Nikolopoulos, 2000; Fiorucci et al., 2016).
void theta(Series y, size_t season, std::span<double> out);

// A forecast for each window, in the target's own units.
std::vector<double> forecastLocally(Context& context, const Panel& panel, const Windows& windows,
                                    const std::string& method);

}  // namespace foldrace::forecast
