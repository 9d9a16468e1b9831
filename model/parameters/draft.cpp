#include "model/parameters/draft.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "model/parameters/parameters.hpp"

namespace firn::model {

Draft::Draft(std::span<const Parameter> table, const Given& given, const MapSource& files, int edition)
    : table_(table), given_(given), files_(files), edition_(edition), values_(table.size()) {}

const Value& Draft::operator[](Key name) { return at(parameter_index(name)); }

Record Draft::finish() {
  Record point;
  for (std::size_t index = 0; index < values_.size(); ++index)
    point.set(table_[index].column.name, at(index));
  return point;
}

const Value& Draft::at(std::size_t index) {
  std::optional<Value>& value = values_[index];
  if (value) return *value;
  if (std::ranges::count(pending_, index) > 0) refuse_cycle(index);
  pending_.push_back(index);
  Value found = work_out(index);
  pending_.pop_back();
  return value.emplace(std::move(found));
}

Value Draft::work_out(std::size_t index) {
  const Parameter& parameter = table_[index];
  const std::string& name = parameter.column.name;
  if (const auto formula = given_.formulas.find(name); formula != given_.formulas.end())
    return evaluate(name, *formula->second);
  if (given_.values.has(name)) return given_.values[name];
  if (const auto& added = parameter.added; added.edition > edition_) {
    // The dimensions are asked only where they matter, since their own default asks for the test.
    return added.earlier == added.earlier_in_3d ? added.earlier : added.earlier_at(*this);
  }
  const Default& usual = name == "test" ? parameter.usual : parameter.default_in(to_text((*this)["test"]));
  const Value value = usual.rule ? usual.rule(*this) : Value();
  return std::holds_alternative<double>(value) ? canonical(std::get<double>(value)) : value;
}

Value Draft::evaluate(const std::string& length, const Formula& formula) {
  for (const std::string& name : formula.names()) {
    if (is_missing(at(parameter_index(name)))) {
      throw std::invalid_argument(fmt::format("{} = \"{}\" needs {}, which has no value here; give it one",
                                              length, formula.text(), name));
    }
  }
  return canonical(
      std::get<double>(formula.evaluate([&](std::size_t other) -> const Value& { return at(other); })));
}

void Draft::refuse_cycle(std::size_t index) const {
  std::vector<std::string> steps;
  for (auto waiting = std::ranges::find(pending_, index); waiting != pending_.end(); ++waiting) {
    const std::string& name = table_[*waiting].column.name;
    const std::string& next = table_[waiting + 1 == pending_.end() ? index : waiting[1]].column.name;
    steps.push_back(fmt::format("{} {}needs {}", name, given_.values.has(name) ? "" : "by default ", next));
  }
  // Where the cycle was entered depends on the order in which a compiler evaluates arguments.
  std::rotate(steps.begin(), std::ranges::min_element(steps), steps.end());
  throw std::invalid_argument(fmt::format(
      "the lengths go round in a cycle: {}; give one of them as a number with its unit, such as \"100 mm\"",
      fmt::join(steps, ", and ")));
}

double nearest_count(Draft& point, Key length, double multiple) {
  return multiple * std::round(canonical(point.number(length) / spacing_of(point) / multiple));
}

Default if_dynamic(std::string text, std::function<double(Draft&)> rule) {
  return {std::move(text), [rule = std::move(rule)](Draft& point) {
            return point.is("loading", "dynamic") ? Value(rule(point)) : Value();
          }};
}

}  // namespace firn::model
