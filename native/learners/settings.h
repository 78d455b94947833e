#pragma once

#include <cmath>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace foldrace {

// Null, a flag, a number, a choice, or a number for each class or each feature.
using SettingValue = std::variant<std::monostate, bool, double, std::string, std::vector<double>>;

// A setting's one declaration. Validation, TypeScript types, help and docs all follow from it.
struct Setting {
  enum class Type : uint8_t { kInteger, kNumber, kBoolean, kChoice, kClassWeights, kColumnSigns };

  static Setting integer(std::string name, double initial, std::string help);
  static Setting number(std::string name, double initial, std::string help);
  static Setting flag(std::string name, bool initial, std::string help);
  // The first choice is the default.
  static Setting choice(std::string name, std::vector<std::string> choices, std::string help);
  static Setting classWeight();
  // See engine/adjustments.h.
  static Setting nonNegative(bool initial);
  // +1, -1 or 0 for each feature; null where all are 0.
  static Setting columnSigns(std::string name, std::string help);

  Setting atLeast(double bound) const;
  Setting above(double bound) const;
  Setting atMost(double bound) const;
  // The default becomes null, which stands for `meaning`.
  Setting unsetMeans(std::string meaning) const;
  // Candidates that differ only in shared settings reach Learner::crossValidate together.
  Setting sharingWork() const;
  Setting inRegression() const;

  std::string name;
  Type type = Type::kNumber;
  std::string help;
  SettingValue initial;
  std::string unset;
  double min = 0;
  double max = HUGE_VAL;
  bool minExclusive = false;
  std::vector<std::string> choices;
  bool shared = false;
  bool classificationOnly = false;
  bool regressionOnly = false;
};

// One candidate's values: one for every declared setting, validated by the caller.
class Settings {
 public:
  void set(const std::string& name, SettingValue value) { values_[name] = std::move(value); }
  const SettingValue& operator[](std::string_view name) const;

  bool isSet(std::string_view name) const { return (*this)[name].index() != 0; }
  bool flag(std::string_view name) const { return std::get<bool>((*this)[name]); }
  double number(std::string_view name) const { return std::get<double>((*this)[name]); }
  const std::string& choice(std::string_view name) const {
    return std::get<std::string>((*this)[name]);
  }
  // An integer setting; the largest there is where it is null.
  size_t count(std::string_view name) const;

 private:
  std::map<std::string, SettingValue, std::less<>> values_;
};

}  // namespace foldrace
