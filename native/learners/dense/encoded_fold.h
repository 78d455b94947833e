#pragma once

#include <memory>
#include <string>
#include <vector>

#include "learners/fold.h"
#include "transforms/design_matrix.h"

namespace foldrace {

// How a learner reads the training matrix. Any but kRandom promises to use a PanelReader.
enum class Access : uint8_t { kRandom, kPasses, kOnce };

// A fold's rows as numeric columns, made once for every learner with the same `scale` and `impute`.
struct EncodedFold {
  static std::shared_ptr<const EncodedFold> of(Fold& fold, const Settings& settings,
                                               Access access = Access::kRandom);

  // Tells encodings apart, for work that is prepared from one (see Fold::prepared).
  std::string key;
  std::shared_ptr<const Encoder> encoder;
  DesignMatrix train;
  DesignMatrix test;
};

// `scale` and `impute` are the values of those settings.
std::shared_ptr<const Encoder> fitEncoder(const Fold& fold, const std::string& scale,
                                          const std::string& impute,
                                          const Encoder::AfterFit& afterFit = nullptr);

// A learner's own settings, followed by `scale` and `impute`.
std::vector<Setting> withEncodingSettings(std::vector<Setting> settings);

}  // namespace foldrace
