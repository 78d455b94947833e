#include "learners/learner.h"
#include "learners/linear/ordinary.h"

namespace foldrace::linear {
namespace {

class Linear final : public Learner {
 public:
  Linear()
      : Learner({"linear",
                 "Least squares, without a penalty.",
                 Declaration::Tasks::kRegression,
                 withEncodingSettings({interceptSetting(), Setting::nonNegative(false)}),
                 Input::kEncoded,
                 {.rank = 30},
                 {.mostColumns = 1000},
                 OverPartitions::kCovariances}) {}

  std::unique_ptr<Model> fit(Fold& fold, const Settings& settings) const override {
    return fitOrdinary(CentredRows(fold, settings), settings);
  }

  std::unique_ptr<Model> load(Context&, Reader& reader, const TableShape& shape) const override {
    return std::make_unique<LinearModel>(reader, shape);
  }

  double cost(const Fold&, const Settings&) const override { return 4; }
};

const Registration<Linear> registration;

}  // namespace
}  // namespace foldrace::linear
