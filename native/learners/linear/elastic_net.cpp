// A grid is one path for each `l1Ratio`, from the strongest penalty down.

#include <map>

#include "learners/learner.h"
#include "learners/linear/ordinary.h"
#include "learners/linear/penalty_path.h"

namespace foldrace::linear {
namespace {

struct Solution {
  size_t candidate;
  std::vector<double> weights;
  std::string warning;
};

// Solves the candidates that have a penalty.
std::vector<Solution> solvePaths(const CentredRows& rows, std::span<const Settings> candidates) {
  constexpr size_t kMostGramColumns = 2000;
  std::map<double, std::multimap<double, size_t, std::greater<>>> byRatio;
  for (size_t i = 0; i < candidates.size(); ++i) {
    const double alpha = candidates[i].number("alpha");
    if (alpha > 0) byRatio[candidates[i].number("l1Ratio")].emplace(alpha, i);
  }
  if (byRatio.empty()) return {};
  Context& context = rows.fold.context;
  const bool wide = rows.isWide() || rows.columns() > kMostGramColumns;
  const Vectors statistics = wide ? rows.byColumn() : Vectors{rows.gram()};
  std::vector<Solution> solutions(candidates.size());
  context.parallelFor(byRatio.size(), [&](size_t index) {
    const auto& [l1Ratio, byAlpha] = *std::next(byRatio.begin(), static_cast<ptrdiff_t>(index));
    PenaltyPath path = wide ? PenaltyPath(context, statistics, rows.weight)
                            : PenaltyPath(context, statistics[0], rows.columns(), rows.weight);
    for (const auto& [alpha, candidate] : byAlpha) {
      const bool converged = path.solve(alpha, l1Ratio);
      solutions[candidate] = {
          candidate, rows.modelWeights(path.coefficients()),
          converged ? ""
                    : "The solver stopped before it converged. Raise alpha, or scale the columns."};
    }
  });
  std::erase_if(solutions, [](const Solution& solution) { return solution.weights.empty(); });
  return solutions;
}

// One pass over the test rows serves all of `solutions`.
void predictTogether(const DesignMatrix& test, std::span<const Solution> solutions,
                     Results& results) {
  const size_t columns = test.columns();
  std::vector<double> weights;
  std::vector<size_t> candidates(solutions.size());
  std::vector<std::string> warnings(solutions.size());
  for (size_t k = 0; k < solutions.size(); ++k) {
    weights.insert(weights.end(), solutions[k].weights.begin(), solutions[k].weights.end());
    candidates[k] = solutions[k].candidate;
    warnings[k] = solutions[k].warning;
  }
  results.addTogether(
      candidates, warnings, [&](size_t begin, size_t end, double* out, size_t stride) {
        for (size_t first = begin; first < end; first += kPanelRows) {
          panelKernels().multiply(test.panel(first / kPanelRows), columns, weights.data(), true,
                                  solutions.size(), out + first - begin, stride);
        }
      });
}

class ElasticNet final : public Learner {
 public:
  ElasticNet()
      : Learner(
            {"elastic-net",
             "Least squares with L1 and L2 penalties: lasso, ridge and between.",
             Declaration::Tasks::kRegression,
             withEncodingSettings(
                 {Setting::number("alpha", 1, "The penalty's strength.").sharingWork(),
                  Setting::number("l1Ratio", 0.5, "The penalty's L1 share: 0 is ridge, 1 is lasso.")
                      .atMost(1)
                      .sharingWork(),
                  interceptSetting(), Setting::nonNegative(false)}),
             Input::kEncoded,
             {20, {{"alpha", -1}, {"l1Ratio", -1}}},
             {},
             OverPartitions::kCovariances}) {}

  std::unique_ptr<Model> fit(Fold& fold, const Settings& settings) const override {
    const CentredRows rows(fold, settings);
    if (settings.number("alpha") == 0) return fitOrdinary(rows, settings);
    const Solution solution = solvePaths(rows, {&settings, 1})[0];
    auto model = std::make_unique<LinearModel>(rows.design.encoded->encoder, 0, solution.weights);
    model->warning = solution.warning;
    return model;
  }

  void crossValidate(Fold& fold, std::span<const Settings> candidates,
                     Results& results) const override {
    constexpr size_t kBatch = 64;
    const CentredRows rows(fold, candidates[0]);
    const std::vector<Solution> solutions = solvePaths(rows, candidates);
    fold.context.parallelRanges(solutions.size(), kBatch, [&](size_t begin, size_t end) {
      predictTogether(rows.design.encoded->test, std::span(solutions).subspan(begin, end - begin),
                      results);
    });
    std::vector<double> unpenalised;
    for (size_t i = 0; i < candidates.size(); ++i) {
      if (candidates[i].number("alpha") > 0) continue;
      if (unpenalised.empty()) {
        unpenalised.resize(fold.test.size());
        fitOrdinary(rows, candidates[i])
            ->predict(fold.context, fold.table, fold.test, unpenalised.data());
      }
      results.add(i, unpenalised, "");
    }
  }

  std::unique_ptr<Model> load(Context&, Reader& reader, const TableShape& shape) const override {
    return std::make_unique<LinearModel>(reader, shape);
  }

  double cost(const Fold&, const Settings&) const override { return 5; }
};

const Registration<ElasticNet> registration;

}  // namespace
}  // namespace foldrace::linear
