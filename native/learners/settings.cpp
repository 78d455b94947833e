#include "learners/settings.h"

#include <algorithm>
#include <utility>

#include "base/error.h"

namespace foldrace {
namespace {

Setting declare(Setting::Type type, std::string name, SettingValue initial, std::string help) {
  Setting setting;
  setting.type = type;
  setting.name = std::move(name);
  setting.initial = std::move(initial);
  setting.help = std::move(help);
  return setting;
}

template <class Change>
Setting changed(Setting setting, const Change& change) {
  change(setting);
  return setting;
}

}  // namespace

Setting Setting::integer(std::string name, double initial, std::string help) {
  return declare(Type::kInteger, std::move(name), initial, std::move(help)).atLeast(1);
}

Setting Setting::number(std::string name, double initial, std::string help) {
  return declare(Type::kNumber, std::move(name), initial, std::move(help));
}

Setting Setting::flag(std::string name, bool initial, std::string help) {
  return declare(Type::kBoolean, std::move(name), initial, std::move(help));
}

Setting Setting::choice(std::string name, std::vector<std::string> choices, std::string help) {
  Setting setting = declare(Type::kChoice, std::move(name), choices.front(), std::move(help));
  setting.choices = std::move(choices);
  return setting;
}

Setting Setting::classWeight() {
  Setting setting = declare(
      Type::kClassWeights, "classWeight", "none",
      "Weighs each class: `balanced` gives all the same total, or give a weight for each label.");
  setting.choices = {"none", "balanced"};
  setting.classificationOnly = true;
  return setting;
}

Setting Setting::nonNegative(bool initial) {
  return flag("nonNegative", initial,
              "Where no training target is negative, predicts 0 in place of a negative value.")
      .inRegression();
}

Setting Setting::columnSigns(std::string name, std::string help) {
  return declare(Type::kColumnSigns, std::move(name), {}, std::move(help)).unsetMeans("none");
}

Setting Setting::inRegression() const {
  return changed(*this, [&](Setting& s) { s.regressionOnly = true; });
}

Setting Setting::atLeast(double bound) const {
  return changed(*this, [&](Setting& s) { s.min = bound; });
}

Setting Setting::above(double bound) const {
  return changed(atLeast(bound), [&](Setting& s) { s.minExclusive = true; });
}

Setting Setting::atMost(double bound) const {
  return changed(*this, [&](Setting& s) { s.max = bound; });
}

Setting Setting::unsetMeans(std::string meaning) const {
  return changed(*this, [&](Setting& s) {
    s.initial = {};
    s.unset = std::move(meaning);
  });
}

Setting Setting::sharingWork() const {
  return changed(*this, [&](Setting& s) { s.shared = true; });
}

const SettingValue& Settings::operator[](std::string_view name) const {
  const auto found = values_.find(name);
  if (found == values_.end())
    throw Error("INTERNAL", "Undeclared setting " + std::string(name) + ".");
  return found->second;
}

size_t Settings::count(std::string_view name) const {
  constexpr double kLargest = UINT32_MAX;
  return static_cast<size_t>(isSet(name) ? std::min(number(name), kLargest) : kLargest);
}

}  // namespace foldrace
