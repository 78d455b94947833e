#include "learners/rbf/rbf_model.h"

#include <numeric>

#include "algebra/functions.h"
#include "learners/dense/linear_model.h"

namespace foldrace::rbf {

RbfModel::RbfModel(Reader& reader, const TableShape& shape)
    : DenseModel(reader, shape),
      centres_(reader.numbers(reader.count(), encoder().size()), encoder().size()),
      gamma_(reader.number()),
      weights_(reader.numbers(scoresPerRow(classes()), centres_.size() + 1)) {
  expectSaved(gamma_ >= 0, "gamma is negative");
}

void RbfModel::save(Writer& writer) const {
  DenseModel::save(writer);
  writer.integer(centres_.size());
  writer.numbers(centres_.values());
  writer.number(gamma_);
  writer.numbers(weights_);
}

// A lone row is spared the work of a whole panel. Its sums run in the same order.
void RbfModel::predictFirst(const double* panel, double* out) const {
  std::vector<double> terms(centres_.size() + 1, 1);
  centres_.similaritiesOfFirst(panel, gamma_, terms.data());
  std::vector<double> scores(scoresPerRow(classes()));
  for (size_t k = 0; k < scores.size(); ++k)
    scores[k] = std::inner_product(terms.begin(), terms.end(), &weights_[k * terms.size()], 0.0);
  scoresToPredictions(scores.data(), scores.size(), 1, 1, classes(), out);
}

void RbfModel::predictPanels(Context&, const double* panels, size_t rows, double* out) const {
  if (rows == 1) return predictFirst(panels, out);
  const size_t outputs = scoresPerRow(classes());
  Buffer<double> similarities(centres_.size() * kPanelRows);
  Buffer<double> scores(outputs * kPanelRows);
  for (size_t first = 0; first < rows; first += kPanelRows) {
    centres_.similarities(panels + first * centres_.columns(), gamma_, similarities.data());
    linearScores(similarities.data(), centres_.size(), weights_, scores.data());
    scoresToPredictions(scores.data(), outputs, kPanelRows, std::min(kPanelRows, rows - first),
                        classes(), out + first * width());
  }
}

onnx::Value RbfModel::toOnnx(std::span<const onnx::Column> inputs) const {
  onnx::Value terms = inputs[0].zeros() + 1.0;
  if (centres_.size() > 0) {
    const onnx::Value x = encoder().toOnnx(inputs);
    const onnx::Value distances = (x * x).sumOfRow() + x.row(centres_.squares()) -
                                  x.timesTransposed(centres_.values(), centres_.columns()) * 2.0;
    terms = onnx::concat({(distances * -gamma_).clip(Centres::kLeastExponent, 0).op("Exp"), terms});
  }
  return onnx::predictionsOf(terms.timesTransposed(weights_, centres_.size() + 1), classes());
}

}  // namespace foldrace::rbf
