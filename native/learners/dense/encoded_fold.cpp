#include "learners/dense/encoded_fold.h"

#include <algorithm>

namespace foldrace {

std::shared_ptr<const Encoder> fitEncoder(const Fold& fold, const std::string& scale,
                                          const std::string& impute,
                                          const Encoder::AfterFit& afterFit) {
  const Scaling scaling = scale == "standard" ? Scaling::kStandard
                          : scale == "minmax" ? Scaling::kMinMax
                                              : Scaling::kNone;
  const Imputation imputation = impute == "median" ? Imputation::kMedian
                                : impute == "mean" ? Imputation::kMean
                                                   : Imputation::kZero;
  return std::make_shared<const Encoder>(fold.context, fold.table, fold.train, fold.weights,
                                         scaling, imputation, fold.test, afterFit);
}

std::shared_ptr<const EncodedFold> EncodedFold::of(Fold& fold, const Settings& settings,
                                                   Access access) {
  const std::string& scale = settings.choice("scale");
  const std::string& impute = settings.choice("impute");
  // Encoding large plain columns anew costs less than fresh memory to store them in.
  constexpr size_t kMostStoredCells = size_t{1} << 21;
  const auto& features = fold.table.features;
  const bool isNumeric = std::ranges::none_of(features, &Feature::categorical);
  const bool streamed =
      (access == Access::kOnce || (access == Access::kPasses && fold.train.isRun() &&
                                   features.size() <= Encoder::kMostStreams)) &&
      fold.train.size() * features.size() > kMostStoredCells && isNumeric;
  const std::string key = (streamed ? "streamed " : "encoded ") + scale + " " + impute;
  return fold.prepared<EncodedFold>(key, [&] {
    if (!streamed && isNumeric && features.size() > Encoder::kMostStreams) {
      // One trip to memory serves the fit and both matrices.
      EncodedFold result{key,
                         nullptr,
                         {fold.table, fold.train, features.size()},
                         {fold.table, fold.test, features.size()}};
      result.encoder =
          fitEncoder(fold, scale, impute,
                     [&](const Encoder::Column& column, const double* train, const double* test) {
                       result.train.encode(column, train);
                       result.test.encode(column, test);
                     });
      return result;
    }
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
