#include "learners/dense/encoded_fold.h"

#include <algorithm>

namespace foldrace {

std::shared_ptr<const Encoder> fitEncoder(const Fold& fold, const std::string& scale,
                                          const std::string& impute) {
  const Scaling scaling = scale == "standard" ? Scaling::kStandard
                          : scale == "minmax" ? Scaling::kMinMax
                                              : Scaling::kNone;
  const Imputation imputation = impute == "median" ? Imputation::kMedian
                                : impute == "mean" ? Imputation::kMean
                                                   : Imputation::kZero;
  return std::make_shared<const Encoder>(fold.context, fold.table, fold.train, fold.weights,
                                         scaling, imputation, fold.test);
}

std::shared_ptr<const EncodedFold> EncodedFold::of(Fold& fold, const Settings& settings,
                                                   Access access) {
  const std::string& scale = settings.choice("scale");
  const std::string& impute = settings.choice("impute");
  // Encoding large plain columns anew costs less than fresh memory to store them in.
  constexpr size_t kMostStoredCells = size_t{1} << 21;
  const auto& features = fold.table.features;
  const bool streamed =
      (access == Access::kOnce || (access == Access::kPasses && fold.train.isRun() &&
                                   features.size() <= Encoder::kMostStreams)) &&
      fold.train.size() * features.size() > kMostStoredCells &&
      std::ranges::none_of(features, &Feature::categorical);
  const std::string key = (streamed ? "streamed " : "encoded ") + scale + " " + impute;
  return fold.prepared<EncodedFold>(key, [&] {
    const auto encoder = fitEncoder(fold, scale, impute);
    return EncodedFold{key, encoder,
                       DesignMatrix(fold.context, *encoder, fold.table, fold.train, streamed),
                       encoder->apply(fold.context, fold.table, fold.test)};
  });
}

std::vector<Setting> withEncodingSettings(std::vector<Setting> settings) {
  settings.push_back(Setting::choice("scale", {"standard", "minmax", "none"},
                                     "How each column is scaled, one-hot columns too."));
  settings.push_back(Setting::choice("impute", {"median", "mean", "zero"},
                                     "What fills a missing value in a numeric column."));
  return settings;
}

}  // namespace foldrace
