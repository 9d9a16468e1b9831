#include "server/sweep/axes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "common/format.hpp"
#include "common/rpc/wire.hpp"
#include "common/spelling.hpp"
#include "model/runs/catalogue.hpp"

namespace firn::sweep {
namespace {

// One value of an axis.
struct Level {
  Value value;
  std::shared_ptr<const model::Formula> formula;

  explicit Level(Value constant) : value(std::move(constant)) {}
  explicit Level(const model::Formula& length)
      : value(length.text()), formula(std::make_shared<const model::Formula>(length)) {}
};

Level level_of(const model::Parameter& parameter, const v1::Value& wire) {
  const Value given = rpc::from_wire(wire);
  return is_formula(parameter, given) ? Level(model::Formula(to_text(given)))
                                      : Level(parse_value(parameter, given));
}

std::vector<Level> range_levels(const model::Parameter& parameter, const v1::Range& range,
                                std::int64_t most) {
  if (!parameter.column.numeric()) throw std::invalid_argument("only numbers make a range; write a list");
  const Level from = level_of(parameter, range.from()), to = level_of(parameter, range.to());
  if (range.count() < 2 || range.count() > most) {
    throw std::invalid_argument(
        fmt::format("a range's count must be from 2 to the limit of {} a study, not {}", counted(most, "run"),
                    range.count()));
  }
  const auto as_formula = [](const Level& end) {
    return end.formula ? *end.formula : model::Formula(to_text(end.value) + " m");
  };
  std::vector<Level> levels;
  for (std::int64_t i = 0; i < range.count(); ++i) {
    const double share = static_cast<double>(i) / static_cast<double>(range.count() - 1);
    if (from.formula || to.formula) {
      levels.emplace_back(model::Formula::between(as_formula(from), as_formula(to), share, range.log()));
      continue;
    }
    const double value =
        model::range_step(std::get<double>(from.value), std::get<double>(to.value), share, range.log());
    levels.emplace_back(
        Value(parameter.column.kind == model::Column::Kind::integer ? std::round(value) : value));
  }
  return levels;
}

// `written` may be misspelt.
bool may_shape_sample(const std::string& written) {
  const std::vector<std::string> names = names_of(model::parameter_columns());
  const std::string name = std::ranges::count(names, written) > 0 ? written : nearest_name(written, names);
  return !name.empty() &&
         (model::find_column(name).dimension == model::dimension::length || name == "test" ||
          name == "dimensions" || name == "m" || name == "marginal_samples" || name == "specimen" ||
          name == "phases" || name == "phase_map" || name == "microstructure");
}

}  // namespace

Axes::Axis Axes::axis_of(const v1::Setting& setting, std::int64_t most, Complaints& complaints) {
  Axis axis{setting.name()};
  const model::Parameter* parameter = nullptr;
  if (!complaints.attempt(
          [&] { at_origin(setting.origin(), [&] { parameter = &model::find_parameter(axis.name); }); }))
    return axis;
  const auto attempt = [&](const auto& work) {
    complaints.attempt([&] { at_origin(setting.origin(), [&] { at_origin(axis.name, work); }); });
  };
  std::vector<Level> levels;
  attempt([&] {
    if (setting.has_range()) levels = range_levels(*parameter, setting.range(), most);
    if (levels.empty() && setting.values().empty())
      throw std::invalid_argument("the list is empty; give at least one value");
  });
  for (const v1::Value& value : setting.values())
    attempt([&] { levels.push_back(level_of(*parameter, value)); });
  std::set<Value> seen;
  for (const Level& level : levels) {
    if (!seen.insert(level.value).second) continue;
    axis.values.push_back(level.value);
    axis.formulas.push_back(level.formula);
  }
  return axis;
}

Axes::Axes(const v1::Study& study, std::int64_t most_combinations, Complaints& complaints) {
  double values_held = 0;
  const auto extended = [&](Block block, const auto& settings) {
    std::set<std::string> own;
    for (const v1::Setting& setting : settings) {
      const bool once = complaints.attempt([&] {
        if (own.insert(setting.name()).second) return;
        at_origin(setting.origin(),
                  [&] { throw std::invalid_argument(setting.name() + " is given twice; keep one"); });
      });
      Axis axis = axis_of(setting, most_combinations, complaints);
      if (!once || axis.values.empty()) {
        lacks_settings_ = true;
        lacks_geometry_ = lacks_geometry_ || may_shape_sample(setting.name());
        continue;
      }
      has_formulas_ |=
          std::ranges::any_of(axis.formulas, [](const auto& formula) { return formula != nullptr; });
      const auto common = std::ranges::find(block, axis.name, &Axis::name);
      (common == block.end() ? block.emplace_back() : *common) = std::move(axis);
    }
    // A sum this large means a larger product, which is refused anyway.
    for (const Axis& axis : block) values_held += static_cast<double>(axis.values.size() - 1);
    if (values_held > 4.0 * static_cast<double>(most_combinations)) {
      complaints.add(fmt::format("the sweep passes the limit of {} a study; shorten its axes",
                                 counted(most_combinations, "run")));
      complaints.throw_any();
    }
    return block;
  };
  const Block common = extended({}, study.parameters());
  for (const v1::Case& one : study.cases()) blocks_.push_back(extended(common, one.settings()));
  for (const Axis& axis : common) {
    const auto overrides = [&](const v1::Case& one) {
      return std::ranges::count(one.settings(), axis.name, &v1::Setting::name) > 0;
    };
    if (!blocks_.empty() && std::ranges::all_of(study.cases(), overrides)) overridden_.push_back(axis.name);
  }
  if (blocks_.empty()) blocks_.push_back(common);
}

double Axes::combinations() const {
  double total = 0;
  for (const Block& block : blocks_) {
    double product = 1;
    for (const Axis& axis : block) product *= static_cast<double>(axis.values.size());
    total += product;
  }
  return total;
}

std::vector<std::string> Axes::varying() const {
  std::vector<std::string> names;
  std::map<std::string, std::vector<const Axis*>> uses;
  for (const Block& block : blocks_) {
    for (const Axis& axis : block) {
      if (uses[axis.name].empty()) names.push_back(axis.name);
      uses[axis.name].push_back(&axis);
    }
  }
  std::erase_if(names, [&](const std::string& name) {
    const std::vector<const Axis*>& all = uses[name];
    const auto same = [&](const Axis* axis) {
      return axis->values.size() == 1 && axis->values == all[0]->values;
    };
    return all.size() == blocks_.size() && std::all_of(all.begin(), all.end(), same);
  });
  return names;
}

void Axes::for_each(const std::function<void(const model::Given&)>& visit) const {
  for (const Block& block : blocks_) {
    std::vector<std::size_t> at(block.size());
    for (bool more = true; more;) {
      model::Given given;
      for (std::size_t i = 0; i < block.size(); ++i) {
        given.values.set(block[i].name, block[i].values[at[i]]);
        if (const auto& formula = block[i].formulas[at[i]]) given.formulas[block[i].name] = formula;
      }
      visit(given);
      // The last axis turns fastest.
      more = false;
      for (std::size_t i = block.size(); !more && i-- > 0;) {
        at[i] = (at[i] + 1) % block[i].values.size();
        more = at[i] != 0;
      }
    }
  }
}

}  // namespace firn::sweep
