#pragma once

#include <vector>

#include "base/buffer.h"
#include "onnx/graph.h"
#include "transforms/categories.h"
#include "transforms/transform.h"

namespace foldrace {

// Rows of one float for each feature: a scaled number or NaN, or a category's place from 1 or 0.
using CompactRows = Buffer<float>;

// A network's inputs. A number is scaled by its quartiles and clipped smoothly (Holzmüller et al.,
// 2024), and may be embedded as ramps between its quantiles (Gorishniy et al., 2022), or repeated
// for a network to make waves of. A category is one-hot. Rows are kept compact, and expanded a
// batch at a time.
class Embedding final : public Transform<CompactRows> {
 public:
  static constexpr size_t kMostCategories = 64;
  static constexpr size_t kMostRamps = 16;
  static constexpr size_t kMostWaves = 8;

  // How many ramps each number gets in a table of so many.
  static size_t rampsFor(size_t features) {
    return std::clamp<size_t>(160 / features, 2, kMostRamps);
  }

  Embedding(Context& context, const Table& table, Rows rows, bool withRamps, bool withWaves);
  Embedding(Reader& reader, const TableShape& shape);

  CompactRows apply(Context& context, const Table& table, Rows rows) const override;
  // Writes the size() inputs of some of those rows, `stride` apart.
  void expand(const CompactRows& compact, Rows rows, float* inputs, size_t stride) const;

  // For each input, 1 where it is a copy of a number that a network is to turn into a wave.
  const std::vector<float>& waves() const { return waves_; }

  size_t size() const override { return sources_.size(); }
  uint32_t source(size_t output) const override { return sources_[output]; }
  void save(Writer& writer) const override;
  size_t memory() const override;
  // Doubles of the shape [rows, size()].
  onnx::Value toOnnx(std::span<const onnx::Column> inputs) const;

 private:
  struct Column {
    bool categorical = false;
    CategoryMap categories;
    double centre = 0;
    double factor = 0;
    bool flagsMissing = false;
    size_t waves = 0;
    std::vector<float> knots;   // ascending, and scaled
    std::vector<float> slopes;  // of the ramp between each two

    float scaled(double value) const;
  };

  static Column fitNumber(const Feature& feature, Rows rows, size_t ramps);
  void finish();

  std::vector<Column> columns_;
  std::vector<uint32_t> sources_;
  std::vector<float> waves_;
};

}  // namespace foldrace
