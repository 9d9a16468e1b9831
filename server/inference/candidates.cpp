#include "server/inference/candidates.hpp"

#include <algorithm>

namespace firn::inference {
namespace {

using Axes = std::vector<std::string>;

constexpr const char* horizon = "horizon";

Axes without(Axes axes, std::string_view axis) {
  std::erase(axes, axis);
  return axes;
}

}  // namespace

std::vector<Model> default_models(const Law& law, Axes axes, std::string_view x) {
  axes = without(std::move(axes), x.empty() ? std::string_view(law.x) : x);
  std::vector<Model> models;
  // Each law's first parameter is the candidate for a material constant, so it loses its axes first.
  const auto add = [&](Dependence first, const Axes& others) {
    // Curves of different exponents that share an amplitude would cross at 1 m, which is no hypothesis.
    const auto is_other = [&](const std::string& axis) { return std::ranges::count(others, axis) > 0; };
    if (law.has(Parameter::Kind::exponent) && !std::ranges::all_of(first.groups, is_other)) return;
    Model model = plain_model(law);
    model.name = "M" + std::to_string(models.size() + 1);
    model.candidate = true;
    for (Dependence& dependence : model.parameters) dependence.groups = dependence.held ? Axes() : others;
    model.parameters[0] = std::move(first);
    const bool known = std::ranges::find(models, model.parameters, &Model::parameters) != models.end();
    if (!known && models.size() < most_default_models) models.push_back(std::move(model));
  };
  add({axes}, axes);
  add({}, axes);
  if (law.parameters[0].name == "Kc" && std::ranges::find(axes, horizon) != axes.end()) {
    // At a fixed critical stretch the fracture energy grows in proportion to the horizon.
    add({{}, ScaleTerm{horizon, 0.5}}, axes);
  }
  add({axes}, {});
  add({}, {});
  for (const std::string& axis : axes) add({{axis}}, axes);
  for (const std::string& axis : axes) add({}, without(axes, axis));
  for (const std::string& axis : axes) add({without(axes, axis)}, without(axes, axis));
  for (const std::string& axis : axes) add({without(axes, axis)}, axes);
  return models;
}

Axes distinct_axes(const Dataset& data, const Axes& axes) {
  Axes kept;
  for (const std::string& axis : axes) {
    const std::size_t count = count_levels(data, {axis});
    if (count < 2) continue;
    const auto twin = std::ranges::find_if(kept, [&](const std::string& other) {
      return count_levels(data, {other}) == count && count_levels(data, {other, axis}) == count;
    });
    if (twin == kept.end()) {
      kept.push_back(axis);
    } else if (axis == horizon) {
      *twin = axis;
    }
  }
  return kept;
}

}  // namespace firn::inference
