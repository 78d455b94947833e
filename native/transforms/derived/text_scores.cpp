#include "transforms/derived/text_scores.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "algebra/functions.h"
#include "base/error.h"
#include "base/random.h"

namespace foldrace {
namespace {

static_assert(Lanes::kCount == CrossFit::kFolds + 1);

// The less noise there is in the target, the lower the best penalty. Text that explains this share
// of it is fitted again under the light one.
constexpr double kPenalty = 2;
constexpr double kLightPenalty = 0.4;
constexpr double kTellingShare = 0.6;
constexpr size_t kEpochs = 10;
constexpr size_t kTextsPerTask = 256;

// 1 + log(count), so that a word's tenth use adds less than its second.
float termFrequency(uint32_t count) {
  static const auto kTable = [] {
    std::array<float, 256> table = {};
    for (size_t i = 1; i < table.size(); ++i)
      table[i] = static_cast<float>(1 + portableLog(static_cast<double>(i)));
    return table;
  }();
  return kTable[count];
}

std::span<const uint16_t> textAt(const Texts& texts, size_t row) {
  return texts.codes[row] < 0 ? std::span<const uint16_t>() : texts[texts.codes[row]];
}

double logLength(std::span<const uint16_t> text) {
  return portableLog(1 + static_cast<double>(text.size()));
}

}  // namespace

// The commonest terms that are in two rows or more.
void TextScores::learnVocabulary(const Corpus& corpus, std::span<const uint32_t> rowsOfText,
                                 size_t rows, size_t mostKeys) {
  std::vector<uint32_t> rowsWith(kTermHashes);
  std::vector<uint32_t> kept;
  for (size_t text = 0; text < rowsOfText.size(); ++text) {
    if (rowsOfText[text] == 0) continue;
    for (const Term term : corpus[text]) {
      uint32_t& count = rowsWith[term.hash()];
      if (count < 2 && count + rowsOfText[text] >= 2) kept.push_back(term.hash());
      count += rowsOfText[text];
    }
  }
  // With the commonest side by side, most look-ups hit the cache.
  std::ranges::sort(kept, [&](uint32_t a, uint32_t b) {
    return rowsWith[a] != rowsWith[b] ? rowsWith[a] > rowsWith[b] : a < b;
  });
  kept.resize(std::min({kept.size(), kMostTerms, mostKeys}));
  std::vector<double> ratios;
  for (const uint32_t hash : kept) {
    vocabulary_.add(hash);
    ratios.push_back(static_cast<double>(1 + rows) / (1 + rowsWith[hash]));
  }
  functionKernels().log(ratios.data(), ratios.size());
  for (const double logRatio : ratios) idf_.push_back(static_cast<float>(1 + logRatio));
}

void TextScores::appendVector(std::span<const Term> terms,
                              std::vector<SparseEntry>& entries) const {
  const size_t first = entries.size();
  double squares = 0;
  for (const Term term : terms) {
    const uint32_t column = vocabulary_.find(term.hash());
    if (column == KeyIndex::kAbsent) continue;
    const float value = termFrequency(term.count()) * idf_[column];
    entries.push_back({column, value});
    squares += static_cast<double>(value) * value;
  }
  const auto scale = static_cast<float>(1 / std::sqrt(std::max(squares, 1.0)));
  for (size_t at = first; at < entries.size(); ++at) entries[at].value *= scale;
}

// Returns the share of the target's variance that the cross-fitted scores explain.
double TextScores::fitOutput(Context& context, const CrossFit& training, std::vector<RidgeRow> rows,
                             size_t output, double penalty, Buffer<double>& crossFitted) {
  constexpr size_t kRowsBetweenPolls = 8192;
  for (size_t i = 0; i < rows.size(); ++i) {
    rows[i].target = static_cast<float>(training.targetsOf(i)[output]);
    rows[i].penalty = static_cast<float>(std::min(penalty / training.weights[i], 1e20));
  }
  Buffer<Lanes> duals(rows.size(), {});
  Buffer<Lanes> coefficients(vocabulary_.size(), {});
  std::vector<uint32_t> order(rows.size());
  std::iota(order.begin(), order.end(), 0);
  Random random(output);
  for (size_t epoch = 0; epoch < kEpochs; ++epoch) {
    random.shuffle(order);
    for (size_t first = 0; first < order.size(); first += kRowsBetweenPolls) {
      context.poll();
      ridgeKernels().ascend(rows.data(), &order[first],
                            std::min(kRowsBetweenPolls, order.size() - first), duals.data(),
                            coefficients.data());
    }
  }
  double total = 0;
  double left = 0;
  for (size_t i = 0; i < rows.size(); ++i) {
    Lanes scores;
    ridgeKernels().score(rows[i], coefficients.data(), scores);
    crossFitted[i] = scores.of[training.folds[i]];
    const double target = rows[i].target;
    total += training.weights[i] * target * target;
    left += training.weights[i] * (target - crossFitted[i]) * (target - crossFitted[i]);
  }
  for (size_t term = 0; term < vocabulary_.size(); ++term)
    coefficients_[term * outputs_ + output] = coefficients[term].of[CrossFit::kFolds];
  return total > 0 ? 1 - left / total : 0;
}

TextScores::TextScores(Context& context, const Table& table, const Corpus& corpus,
                       const CrossFit& training, uint32_t feature, size_t mostKeys,
                       Columns& crossFitted)
    : ColumnMaker(feature), outputs_(training.outputs) {
  const Texts& texts = *table.features[feature].texts;
  const size_t count = training.rows.size();
  std::vector<uint32_t> rowsOfText(texts.size());
  for (size_t i = 0; i < count; ++i) {
    if (const int32_t text = texts.codes[training.rows[i]]; text >= 0) ++rowsOfText[text];
  }
  learnVocabulary(corpus, rowsOfText, count, mostKeys);

  std::vector<std::vector<SparseEntry>> blocks((texts.size() + kTextsPerTask - 1) / kTextsPerTask);
  std::vector<std::span<const SparseEntry>> vectors(texts.size());
  context.parallelRanges(texts.size(), kTextsPerTask, [&](size_t begin, size_t end) {
    std::vector<SparseEntry>& entries = blocks[begin / kTextsPerTask];
    std::vector<size_t> starts = {0};
    for (size_t text = begin; text < end; ++text) {
      if (rowsOfText[text] > 0) appendVector(corpus[text], entries);
      starts.push_back(entries.size());
    }
    entries.shrink_to_fit();
    for (size_t at = 0; at < end - begin; ++at)
      vectors[begin + at] = std::span(entries).subspan(starts[at], starts[at + 1] - starts[at]);
  });

  std::array<Lanes, CrossFit::kFolds> usedBy = {};
  for (size_t fold = 0; fold < usedBy.size(); ++fold) {
    for (size_t fit = 0; fit < Lanes::kCount; ++fit)
      usedBy[fold].of[fit] = training.learnsFrom(fit, fold) ? 1 : 0;
  }
  crossFitted = newColumns(size(), count);
  std::vector<RidgeRow> rows(count);
  for (size_t i = 0; i < count; ++i) {
    const int32_t text = texts.codes[training.rows[i]];
    const std::span<const SparseEntry> vector =
        text < 0 ? std::span<const SparseEntry>() : vectors[text];
    rows[i] = {vector.data(), static_cast<uint32_t>(vector.size()), 0, 0,
               &usedBy[training.folds[i]]};
    crossFitted[outputs_][i] = logLength(textAt(texts, training.rows[i]));
  }
  coefficients_.resize(vocabulary_.size() * outputs_);
  context.parallelFor(outputs_, [&](size_t output) {
    if (fitOutput(context, training, rows, output, kPenalty, crossFitted[output]) > kTellingShare)
      fitOutput(context, training, rows, output, kLightPenalty, crossFitted[output]);
  });
}

TextScores::TextScores(Reader& reader, uint32_t feature)
    : ColumnMaker(feature), outputs_(reader.index(CrossFit::kMostOutputs + 1)) {
  const size_t terms = reader.count();
  for (size_t term = 0; term < terms; ++term)
    expectSaved(vocabulary_.add(reader.index(kTermHashes)) == term, "a term comes twice");
  idf_ = reader.numbers<float>(terms, 1, 100);
  coefficients_ = reader.numbers<float>(terms, outputs_);
}

void TextScores::save(Writer& writer) const {
  writer.integer(outputs_);
  writer.integer(vocabulary_.size());
  for (const uint64_t hash : vocabulary_.keys()) writer.integer(hash);
  writer.numbers(idf_);
  writer.numbers(coefficients_);
}

DerivedColumn TextScores::describe(size_t output) const {
  if (output == outputs_) return {"length"};
  return {outputs_ > 1 ? "text score " + std::to_string(output + 1) : "text score"};
}

onnx::Value TextScores::toOnnx(std::span<onnx::Column>) const {
  throw Error("INVALID_OPTION", "ONNX has no standard operators that hash n-grams.");
}

Columns TextScores::apply(Context& context, const Table& table, Rows rows) const {
  const std::shared_ptr<const Texts>& texts = table.features[feature_].texts;
  if (!texts) throw Error("INVALID_MODEL", "The model's features do not match its columns.");
  Columns columns = newColumns(size(), rows.size());
  context.parallelRanges(rows.size(), kTextsPerTask, [&](size_t begin, size_t end) {
    std::vector<Term> terms;
    std::vector<SparseEntry> entries;
    for (size_t i = begin; i < end; ++i) {
      const std::span<const uint16_t> text = textAt(*texts, rows[i]);
      terms.clear();
      entries.clear();
      appendTerms(text, terms);
      appendVector(terms, entries);
      for (size_t k = 0; k < outputs_; ++k) {
        double score = 0;
        for (const auto [column, value] : entries)
          score += static_cast<double>(value) * coefficients_[column * outputs_ + k];
        columns[k][i] = score;
      }
      columns[outputs_][i] = logLength(text);
    }
  });
  return columns;
}

}  // namespace foldrace
