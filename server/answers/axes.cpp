#include "server/answers/axes.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/runs/catalogue.hpp"

namespace firn::server {
namespace {

// A measured table may have any names.
bool is_parameter_that(model::Parameter::Use use, const std::string& name) {
  return std::ranges::any_of(model::parameters(), [&](const model::Parameter& parameter) {
    return (parameter.use & use) != 0 && parameter.column.name == name;
  });
}

}  // namespace

std::vector<std::string> independent_axes(const inference::Dataset& data, std::vector<std::string> given,
                                          const std::vector<std::string>& axes) {
  const auto first = std::ssize(given);
  std::size_t groups = count_levels(data, given);
  for (const std::string& axis : axes) {
    given.push_back(axis);
    const std::size_t more = count_levels(data, given);
    if (std::exchange(groups, more) == more) given.pop_back();
  }
  return {given.begin() + first, given.end()};
}

bool is_in_proportion(const inference::Dataset& data, const std::string& column, const std::string& x,
                      const std::vector<std::size_t>& rows) {
  constexpr double tolerance = 0.02;
  const std::vector<inference::Cell>&lengths = data.column(column), &sizes = data.column(x);
  const auto ratio = [&](std::size_t row) {
    const auto *length = std::get_if<double>(&lengths[row]), *size = std::get_if<double>(&sizes[row]);
    return length != nullptr && size != nullptr ? *length / *size : 0;
  };
  return std::ranges::all_of(rows, [&](std::size_t row) {
    return std::abs(ratio(row) - ratio(rows[0])) <= tolerance * std::abs(ratio(rows[0]));
  });
}

std::vector<std::string> axes_beside_size(const Observations& observations, const std::string& x) {
  const inference::Dataset& data = observations.data;
  std::vector<std::string> kept, loading;
  std::vector<std::size_t> rows(data.rows());
  std::iota(rows.begin(), rows.end(), std::size_t{0});
  for (const std::string& axis : observations.axes) {
    if (axis == x ||
        (is_parameter_that(model::Parameter::shapes_specimen, axis) && is_in_proportion(data, axis, x, rows)))
      continue;
    const bool by_ratio = axis == "notch_depth" && observations.has("notch_ratio") &&
                          count_levels(data, {"notch_ratio"}) < count_levels(data, {axis});
    (is_parameter_that(model::Parameter::follows_size, axis) ? loading : kept)
        .push_back(by_ratio ? "notch_ratio" : axis);
  }
  std::vector<std::string> given = kept;
  given.push_back(x);
  std::ranges::copy(independent_axes(data, given, loading), std::back_inserter(kept));
  return kept;
}

}  // namespace firn::server
