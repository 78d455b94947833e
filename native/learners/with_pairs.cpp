#include "learners/with_pairs.h"

#include "data/take_rows.h"
#include "learners/inner_splits.h"
#include "transforms/pairs.h"

namespace foldrace {
namespace {

// Above this many rows the pairs' columns take much memory, and trees have rows enough without
// them.
constexpr double kMostRowsByDefault = 100'000;

// A fold with the pairs' columns, made once for all candidates.
struct PairedFold {
  std::shared_ptr<const Pairs> pairs;
  std::unique_ptr<Table> table;
  std::unique_ptr<Partitioned> partitioned;
  std::unique_ptr<Fold> fold;

  static std::shared_ptr<const PairedFold> of(Fold& fold) {
    return fold.prepared<PairedFold>("pairs", [&] {
      Context& context = fold.context;
      PairedFold made;
      if (const Partitioned* own = fold.partitioned) {
        const auto sample = of(own->sample);
        made.pairs = sample->pairs;
        const auto eachBlock = [&context, own, pairs = made.pairs](
                                   Side side, const Partitioned::BlockVisitor& visit) {
          own->eachBlock(side, [&](const Table& block, size_t firstRow) {
            visit(pairs->extend(context, block), firstRow);
          });
        };
        made.partitioned = std::make_unique<Partitioned>(
            Partitioned{own->peers, own->keys, *sample->fold, eachBlock});
      } else {
        const CrossFit training(fold.train, fold.classes, fold.labels, fold.values, fold.weights,
                                innerFolds(fold, CrossFit::kFolds), fold.link);
        made.pairs = std::make_shared<const Pairs>(context, fold.table, training);
      }
      made.table = std::make_unique<Table>(made.pairs->extend(context, fold.table));
      made.fold = std::make_unique<Fold>(fold, *made.table, made.partitioned.get());
      return made;
    });
  }
};

class PairedExplainer final : public Explainer {
 public:
  PairedExplainer(const Pairs& pairs, std::unique_ptr<Explainer> inner)
      : pairs_(pairs), inner_(std::move(inner)) {}

  Contributions explain(Context& context, const Table& inputs) const override {
    return inner_->explain(context, pairs_.extend(context, inputs));
  }
  bool givesScores() const override { return inner_->givesScores(); }

 private:
  const Pairs& pairs_;
  std::unique_ptr<Explainer> inner_;
};

class PairedModel final : public Model {
 public:
  PairedModel(std::shared_ptr<const Pairs> pairs, std::unique_ptr<Model> inner, size_t classes)
      : pairs_(std::move(pairs)), inner_(std::move(inner)), width_(std::max<size_t>(classes, 1)) {
    warning = inner_->warning;
  }

  void predict(Context& context, const Table& table, Rows rows, double* out) const override {
    // Bounds the memory of the pairs' columns.
    constexpr size_t kBlockRows = 8192;
    context.parallelRanges(rows.size(), kBlockRows, [&](size_t begin, size_t end) {
      const Table inputs = pairs_->extend(context, takeRows(table, rows.slice(begin, end)));
      inner_->predict(context, inputs, Rows(0, inputs.rows), out + begin * width_);
    });
  }

  void save(Writer& writer) const override {
    pairs_->save(writer);
    inner_->save(writer);
  }
  size_t memory() const override { return pairs_->memory() + inner_->memory(); }
  bool needsBackground() const override { return inner_->needsBackground(); }

  std::unique_ptr<Explainer> explainer(Context& context, const Background& background,
                                       size_t width) const override {
    const Table* rows = background.rows;
    const Table own = rows ? pairs_->extend(context, *rows) : Table();
    return std::make_unique<PairedExplainer>(
        *pairs_, inner_->explainer(context, {rows ? &own : nullptr, background.isGiven}, width));
  }

  onnx::Value toOnnx(std::span<const onnx::Column> inputs) const override {
    return inner_->toOnnx(pairs_->extend(inputs));
  }

 private:
  std::shared_ptr<const Pairs> pairs_;
  std::unique_ptr<Model> inner_;
  size_t width_;
};

Declaration renamed(Declaration declaration, std::string name, std::string help) {
  declaration.name = std::move(name);
  declaration.help = std::move(help);
  declaration.byDefault.inQuickSet = false;
  declaration.byDefault.mostRows = kMostRowsByDefault;
  ++declaration.complexity.rank;
  return declaration;
}

}  // namespace

WithPairs::WithPairs(std::string name, std::string help, std::unique_ptr<const Learner> inner)
    : Learner(renamed(inner->declaration, std::move(name), std::move(help))),
      inner_(std::move(inner)) {}

std::unique_ptr<Model> WithPairs::fit(Fold& fold, const Settings& settings) const {
  const auto paired = PairedFold::of(fold);
  return std::make_unique<PairedModel>(paired->pairs, inner_->fit(*paired->fold, settings),
                                       fold.classes);
}

std::unique_ptr<Model> WithPairs::load(Context& context, Reader& reader,
                                       const TableShape& shape) const {
  auto pairs = std::make_shared<const Pairs>(reader, shape);
  TableShape own = shape;
  own.levels.insert(own.levels.end(), pairs->size(), TableShape::kNumeric);
  return std::make_unique<PairedModel>(std::move(pairs), inner_->load(context, reader, own),
                                       shape.classes);
}

void WithPairs::crossValidate(Fold& fold, std::span<const Settings> candidates,
                              Results& results) const {
  inner_->crossValidate(*PairedFold::of(fold)->fold, candidates, results);
}

double WithPairs::cost(const Fold& fold, const Settings& settings) const {
  return 2 * inner_->cost(fold, settings);
}

Footprint WithPairs::footprint(const TableSize& size, const Settings& settings) const {
  TableSize own = size;
  const double added = std::min<double>(Pairs::kMostColumns, size.features * (size.features - 1));
  own.features += added;
  own.columns += added;
  return inner_->footprint(own, settings);
}

}  // namespace foldrace
