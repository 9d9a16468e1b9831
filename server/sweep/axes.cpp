#include "server/sweep/axes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "common/format.hpp"
#include "common/rpc/wire.hpp"

namespace firn::sweep {
namespace {

std::vector<Value> range_values(const Parameter& parameter, const v1::Range& range, std::int64_t most) {
  if (!parameter.column.numeric()) throw std::invalid_argument("only numbers make a range; write a list");
  const double from = std::get<double>(parse_value(parameter, rpc::from_wire(range.from())));
  const double to = std::get<double>(parse_value(parameter, rpc::from_wire(range.to())));
  if (range.count() < 2 || range.count() > most) {
    throw std::invalid_argument(
        fmt::format("a range's count must be from 2 to the limit of {} a study, not {}", counted(most, "run"),
                    range.count()));
  }
  if (range.log() && (from <= 0 || to <= 0)) throw std::invalid_argument("a log range needs positive ends");
  std::vector<Value> values;
  for (std::int64_t i = 0; i < range.count(); ++i) {
    const double share = static_cast<double>(i) / static_cast<double>(range.count() - 1);
    const double value =
        canonical(range.log() ? from * std::pow(to / from, share) : std::lerp(from, to, share));
    values.emplace_back(parameter.column.kind == Column::Kind::integer ? std::round(value) : value);
  }
  return values;
}

std::vector<Value> setting_values(const v1::Setting& setting, std::int64_t most) {
  const Parameter& parameter = find_parameter(setting.name());
  return at_origin(setting.name(), [&] {
    std::vector<Value> values;
    if (setting.has_range()) values = range_values(parameter, setting.range(), most);
    for (const v1::Value& value : setting.values())
      values.push_back(parse_value(parameter, rpc::from_wire(value)));
    if (values.empty()) throw std::invalid_argument("the list is empty; give at least one value");
    std::set<Value> seen;
    std::erase_if(values, [&](const Value& value) { return !seen.insert(value).second; });
    return values;
  });
}

}  // namespace

Axes::Axes(const v1::Study& study, std::int64_t most_combinations) {
  double values_held = 0;
  const auto extended = [&](Block block, const auto& settings) {
    for (const v1::Setting& setting : settings) {
      at_origin(setting.origin(), [&] {
        if (std::any_of(block.begin(), block.end(),
                        [&](const Axis& axis) { return axis.name == setting.name(); })) {
          throw std::invalid_argument(setting.name() +
                                      " is given twice; set it in [parameters] or in each case, not both");
        }
        block.push_back({setting.name(), setting_values(setting, most_combinations)});
      });
    }
    // A sum this large means a larger product, which is refused anyway.
    for (const Axis& axis : block) values_held += static_cast<double>(axis.values.size() - 1);
    if (values_held > 4.0 * static_cast<double>(most_combinations)) {
      throw std::invalid_argument(fmt::format("the sweep passes the limit of {} a study; shorten its axes",
                                              counted(most_combinations, "run")));
    }
    return block;
  };
  const Block common = extended({}, study.parameters());
  for (const v1::Case& one : study.cases()) blocks_.push_back(extended(common, one.settings()));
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

void Axes::for_each(const std::function<void(const Record&)>& visit) const {
  for (const Block& block : blocks_) {
    std::vector<std::size_t> at(block.size());
    for (bool more = true; more;) {
      Record given;
      for (std::size_t i = 0; i < block.size(); ++i) given.set(block[i].name, block[i].values[at[i]]);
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
