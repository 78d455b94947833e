// Support vector classifiers, one against one. A grid over `C` or `nu` shares its kernel rows.

#include <array>
#include <cmath>
#include <cstdio>

#include "base/error.h"
#include "base/random.h"
#include "learners/dense/encoded_fold.h"
#include "learners/inner_splits.h"
#include "learners/learner.h"
#include "learners/svm/pair.h"
#include "learners/svm/svm_model.h"

namespace foldrace::svm {
namespace {

Training trainingOf(const Fold& fold, const DesignMatrix& matrix, const Settings& settings) {
  const size_t rows = matrix.rows();
  const size_t columns = matrix.columns();
  Training training;
  training.weights = fold.weightsFor(settings);
  training.weights.resize(rows, 1);
  training.rowsOfClass.resize(fold.classes);
  training.centre.resize(columns);
  for (uint32_t row = 0; row < rows; ++row) {
    training.rowsOfClass[fold.labels[row]].push_back(row);
    for (size_t j = 0; j < columns; ++j) training.centre[j] += matrix.at(row, j);
  }
  double mean = 0;
  for (double& centre : training.centre) {
    centre /= static_cast<double>(rows);
    mean += centre / static_cast<double>(columns);
  }
  if (fold.link != RowLink::kNone) training.innerFolds = innerFolds(fold, kCalibrationFolds);
  double squares = 0;
  training.rows.resize(rows * columns);
  for (size_t row = 0; row < rows; ++row) {
    for (size_t j = 0; j < columns; ++j) {
      const double value = matrix.at(row, j);
      training.rows[row * columns + j] = centred(value, training.centre[j]);
      squares += (value - mean) * (value - mean);
    }
  }
  const double scale = squares > 0 ? static_cast<double>(rows) / squares : 1;
  const double gamma = settings.isSet("gamma") ? settings.number("gamma") : scale;
  training.kernel = {settings.choice("kernel") == "linear",
                     static_cast<float>(std::min(gamma, 1e38))};
  return training;
}

// Why the penalty cannot be met, or nothing where it can.
std::string infeasibility(const Fold& fold, const Training& training, Penalty penalty) {
  if (!penalty.isNu) return {};
  const auto [least, most] = std::ranges::minmax(fold.classTotals(training.weights));
  const double largest = 2 * least / (least + most);
  if (penalty.value <= largest * (1 + 1e-9)) return {};
  double unit = 1000;
  while (largest > 0 && largest * unit < 100) unit *= 10;
  // No stream: macOS would bind parts of one to its own C++ library, in place of the addon's.
  std::array<char, 200> message{};
  std::snprintf(message.data(), message.size(),
                "`nu` of %g is infeasible for classes this unequal: the largest feasible here is "
                "%g. Lower `nu`, or set `classWeight` to \"balanced\".",
                penalty.value, std::floor(largest * unit + 1e-7) / unit);
  return message.data();
}

// The machines of each pair of classes, for each penalty.
using Pairs = std::vector<std::vector<Machine>>;

Pairs fitPairs(Fold& fold, const Training& training, std::span<const Penalty> penalties) {
  std::vector<std::pair<size_t, size_t>> classes;
  for (size_t a = 0; a < fold.classes; ++a) {
    for (size_t b = a + 1; b < fold.classes; ++b) classes.emplace_back(a, b);
  }
  Pairs pairs(classes.size());
  fold.context.parallelFor(pairs.size(), [&](size_t i) {
    pairs[i] = fitPair(fold.context, training, classes[i].first, classes[i].second, penalties,
                       deriveSeed(fold.seed, i));
  });
  return pairs;
}

std::unique_ptr<SvmModel> modelOf(const EncodedFold& encoded, const Training& training,
                                  const Pairs& pairs, size_t penalty) {
  Machines all;
  all.kernel = training.kernel;
  all.centre = training.centre;
  all.starts = {0};
  std::vector<uint32_t> indexOfRow(training.weights.size(), UINT32_MAX);
  uint32_t vectors = 0;
  bool converged = true;
  for (const std::vector<Machine>& pair : pairs) {
    const Machine& machine = pair[penalty];
    for (size_t term = 0; term < machine.rows.size(); ++term) {
      const uint32_t row = machine.rows[term];
      if (indexOfRow[row] == UINT32_MAX) {
        indexOfRow[row] = vectors++;
        all.vectors.insert(all.vectors.end(), training.row(row), training.row(row + 1));
      }
      all.indices.push_back(indexOfRow[row]);
      all.coefficients.push_back(machine.coefficients[term]);
    }
    all.starts.push_back(static_cast<uint32_t>(all.indices.size()));
    all.intercepts.push_back(machine.intercept);
    all.slopes.push_back(machine.calibration.slope);
    all.offsets.push_back(machine.calibration.offset);
    converged &= machine.converged;
  }
  auto model =
      std::make_unique<SvmModel>(encoded.encoder, training.rowsOfClass.size(), std::move(all));
  if (!converged)
    model->warning = "The solver did not converge. Scale the columns, lower C or raise nu.";
  return model;
}

class Svm final : public Learner {
 public:
  Svm(const char* name, const char* help, const Setting& penalty, const Complexity& complexity,
      const DefaultUse& byDefault)
      : Learner({name,
                 help,
                 Declaration::Tasks::kClassification,
                 withEncodingSettings(
                     {penalty.above(0).sharingWork(),
                      Setting::choice("kernel", {"rbf", "linear"}, "How rows are compared."),
                      Setting::number("gamma", 1, "How fast the rbf kernel falls with distance.")
                          .above(0)
                          .unsetMeans("1 / (columns × the variance of all values)"),
                      Setting::classWeight()}),
                 Input::kEncoded,
                 complexity,
                 byDefault,
                 {},
                 /*holdsRows=*/true}) {}

  std::unique_ptr<Model> fit(Fold& fold, const Settings& settings) const override {
    const auto encoded = EncodedFold::of(fold, settings);
    const Training training = trainingOf(fold, encoded->train, settings);
    const Penalty penalty = penaltyOf(settings);
    if (const std::string cause = infeasibility(fold, training, penalty); !cause.empty())
      throw Error("INVALID_OPTION", cause);
    return modelOf(*encoded, training, fitPairs(fold, training, {&penalty, 1}), 0);
  }

  void crossValidate(Fold& fold, std::span<const Settings> candidates,
                     Results& results) const override {
    const auto encoded = EncodedFold::of(fold, candidates[0]);
    const Training training = trainingOf(fold, encoded->train, candidates[0]);
    std::vector<size_t> feasible;
    std::vector<Penalty> penalties;
    for (size_t i = 0; i < candidates.size(); ++i) {
      const Penalty penalty = penaltyOf(candidates[i]);
      if (const std::string cause = infeasibility(fold, training, penalty); !cause.empty()) {
        results.fail(i, cause);
      } else {
        feasible.push_back(i);
        penalties.push_back(penalty);
      }
    }
    const Pairs pairs = fitPairs(fold, training, penalties);
    std::vector<double> predictions(fold.test.size() * fold.width());
    for (size_t i = 0; i < feasible.size(); ++i) {
      const auto model = modelOf(*encoded, training, pairs, i);
      model->predict(fold.context, encoded->test, predictions.data());
      results.add(feasible[i], predictions, model->warning);
    }
  }

  std::unique_ptr<Model> load(Context&, Reader& reader, const TableShape& shape) const override {
    return SvmModel::load(reader, shape);
  }

  // With half of the rows as support vectors.
  Footprint footprint(const TableSize& size, const Settings&) const override {
    const double cells = size.rows * size.columns;
    return {size.rows * size.rows * (10 + size.columns / 15), cells / 4 + 3 * size.rows,
            2 * cells + 6 * size.rows * size.outputs};
  }

  double cost(const Fold& fold, const Settings&) const override {
    return static_cast<double>(fold.train.size()) / 4;
  }

 private:
  Penalty penaltyOf(const Settings& settings) const {
    const std::string& name = declaration.settings[0].name;
    return {name == "nu", settings.number(name)};
  }
};

const Registration<Svm> withC("svm", "A support vector machine, with calibrated probabilities.",
                              Setting::number("C", 1, "The cost of a row inside the margin."),
                              Complexity{100, {{"C", 1}, {"gamma", 1}}},
                              DefaultUse{.mostRows = 10000, .mostPairwiseWork = 2e10});
const Registration<Svm> withNu(
    "nu-svm", "A support vector machine whose margin is set by a share of the rows.",
    Setting::number("nu", 0.5, "The largest share of rows inside the margin.").atMost(1),
    Complexity{110, {{"nu", -1}, {"gamma", 1}}}, DefaultUse{.never = "svm with another parameter"});

}  // namespace
}  // namespace foldrace::svm
