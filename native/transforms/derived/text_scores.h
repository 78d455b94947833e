#pragma once

#include <vector>

#include "base/key_index.h"
#include "transforms/derived/column_maker.h"
#include "transforms/derived/cross_fit.h"
#include "transforms/derived/sparse_ridge.h"
#include "transforms/derived/terms.h"

namespace foldrace {

// Text as what a ridge regression on its sparse TF-IDF vector predicts of the target, and then the
// log of its length. A linear learner on these columns is itself linear in the TF-IDF vector.
class TextScores final : public ColumnMaker {
 public:
  static constexpr size_t kMostTerms = 1 << 17;

  // `crossFitted` gets the columns of the training rows themselves.
  TextScores(Context& context, const Table& table, const Corpus& corpus, const CrossFit& training,
             uint32_t feature, size_t mostKeys, Columns& crossFitted);
  TextScores(Reader& reader, uint32_t feature);

  Columns apply(Context& context, const Table& table, Rows rows) const override;
  size_t size() const override { return outputs_ + 1; }
  Kind kind() const override { return Kind::kText; }
  DerivedColumn describe(size_t output) const override;
  onnx::Value toOnnx(std::span<onnx::Column> sources) const override;
  size_t keys() const override { return vocabulary_.size(); }
  void save(Writer& writer) const override;
  size_t memory() const override { return vocabulary_.memory() + memoryOf(idf_, coefficients_); }

 private:
  void learnVocabulary(const Corpus& corpus, std::span<const uint32_t> rowsOfText, size_t rows,
                       size_t mostKeys);
  void appendVector(std::span<const Term> terms, std::vector<SparseEntry>& entries) const;
  double fitOutput(Context& context, const CrossFit& training, std::vector<RidgeRow> rows,
                   size_t output, double penalty, Buffer<double>& crossFitted);

  size_t outputs_;
  KeyIndex vocabulary_;  // of hashes
  std::vector<float> idf_;
  std::vector<float> coefficients_;  // outputs_ for each term
};

}  // namespace foldrace
