#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "engine/fitted.h"

namespace foldrace {

// What an exported model needs besides the engine's own: the names and labels that TypeScript
// keeps.
struct ExportSchema {
  struct Input {
    std::string name;
    std::optional<std::vector<std::string>> levels;  // of text
    // Where levels are parts of cells, a regular expression for each. No cell matches two.
    std::vector<std::string> patterns;
  };

  std::vector<Input> inputs;
  // Empty in regression. Booleans are bytes.
  std::variant<std::vector<std::string>, std::vector<int64_t>, std::vector<double>,
               std::vector<uint8_t>>
      labels;
  size_t positive = 1;
  std::optional<double> threshold;
  std::string prefix;  // that no input's name begins with
  std::string version;
  std::vector<std::pair<std::string, std::string>> metadata;
};

// The bytes of an ONNX file, from raw columns to `prediction` and `probabilities`.
std::string exportOnnx(Context& context, const Fitted& model, const ExportSchema& schema);

}  // namespace foldrace
