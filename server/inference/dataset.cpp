#include "server/inference/dataset.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <map>
#include <stdexcept>

#include "common/spelling.hpp"

namespace firn::inference {
namespace {

struct Levels {
  std::vector<Cell> cells;
  std::vector<std::size_t> of_row;
};

Levels find_levels(const std::vector<Cell>& column) {
  std::map<Cell, std::size_t> level_of;
  for (const Cell& cell : column) level_of.try_emplace(cell);
  Levels levels;
  for (auto& [cell, level] : level_of) {
    if (levels.cells.empty() || !same_cell(levels.cells.back(), cell)) {
      levels.cells.push_back(cell);
    } else if (fmt::formatted_size("{}", std::get<double>(cell)) <
               fmt::formatted_size("{}", std::get<double>(levels.cells.back()))) {
      levels.cells.back() = cell;  // 0.3 names its group better than 0.29999999999999993.
    }
    level = levels.cells.size() - 1;
  }
  for (const Cell& cell : column) levels.of_row.push_back(level_of[cell]);
  return levels;
}

}  // namespace

void Dataset::add_column(std::string name, std::vector<Cell> cells) {
  if (std::ranges::find(names_, name) != names_.end()) {
    throw std::invalid_argument(fmt::format("two columns are named '{}'; rename one", name));
  }
  if (!columns_.empty() && cells.size() != rows()) {
    throw std::invalid_argument(fmt::format("column '{}' has {} cells; give one for each of the {} rows",
                                            name, cells.size(), rows()));
  }
  for (Cell& cell : cells) {
    if (const auto* number = std::get_if<double>(&cell); number && std::isnan(*number)) cell = Cell();
  }
  names_.push_back(std::move(name));
  columns_.push_back(std::move(cells));
}

void Dataset::set_clusters(std::vector<Cluster> clusters) {
  if (clusters.size() != rows()) {
    throw std::invalid_argument(
        fmt::format("there are {} cluster ids; give one for each of the {} rows", clusters.size(), rows()));
  }
  clusters_ = std::move(clusters);
}

void Dataset::set_censored(std::vector<bool> censored) {
  if (censored.size() != rows()) throw std::logic_error("each row is censored or not");
  censored_ = std::move(censored);
}

const std::vector<Cell>& Dataset::column(std::string_view name) const {
  return columns_[find_column(name, names_)];
}

std::vector<double> Dataset::numbers(std::string_view name) const {
  std::vector<double> values;
  for (const Cell& cell : column(name)) {
    const auto* number = std::get_if<double>(&cell);
    if (!number || !std::isfinite(*number)) {
      const auto* text = std::get_if<std::string>(&cell);
      const std::string found = text ? fmt::format("the text '{}'", *text) : number ? "infinite" : "missing";
      throw std::invalid_argument(fmt::format("'{}' is {} in row {}; give a number or leave the row out",
                                              name, found, values.size() + 1));
    }
    values.push_back(*number);
  }
  return values;
}

std::size_t find_column(std::string_view name, const std::vector<std::string>& columns) {
  if (const auto found = std::ranges::find(columns, name); found != columns.end()) {
    return found - columns.begin();
  }
  const std::string near = nearest_name(name, columns);
  throw std::invalid_argument(
      near.empty() ? fmt::format("unknown column '{}'; the columns are {}", name, fmt::join(columns, ", "))
                   : fmt::format("unknown column '{}'; did you mean '{}'?", name, near));
}

const Cell* cell_in(const Group& group, std::string_view column) {
  const auto found = std::ranges::find(group, column, &Group::value_type::first);
  return found == group.end() ? nullptr : &found->second;
}

bool same_number(double a, double b) {
  return a == b || std::abs(a - b) <= 1e-12 * std::min(std::abs(a), std::abs(b));
}

bool same_cell(const Cell& a, const Cell& b) {
  const auto* first = std::get_if<double>(&a);
  const auto* second = std::get_if<double>(&b);
  return first && second ? same_number(*first, *second) : a == b;
}

std::vector<std::vector<std::size_t>> Grouping::members() const {
  std::vector<std::vector<std::size_t>> rows(groups.size());
  for (std::size_t row = 0; row < of_row.size(); ++row) rows[of_row[row]].push_back(row);
  return rows;
}

Grouping group_rows(const Dataset& data, const std::vector<std::string>& columns) {
  Grouping grouping{std::vector<Group>(data.rows() > 0 ? 1 : 0), std::vector<std::size_t>(data.rows())};
  for (const std::string& name : columns) {
    const Levels levels = find_levels(data.column(name));
    const auto key = [&](std::size_t row) { return std::pair(grouping.of_row[row], levels.of_row[row]); };
    std::map<std::pair<std::size_t, std::size_t>, std::size_t> index;
    for (std::size_t row = 0; row < data.rows(); ++row) index.try_emplace(key(row));
    std::vector<Group> finer;
    for (auto& [parts, position] : index) {
      position = finer.size();
      finer.push_back(grouping.groups[parts.first]);
      finer.back().emplace_back(name, levels.cells[parts.second]);
    }
    for (std::size_t row = 0; row < data.rows(); ++row) grouping.of_row[row] = index[key(row)];
    grouping.groups = std::move(finer);
  }
  return grouping;
}

std::size_t count_levels(const Dataset& data, const std::vector<std::string>& columns) {
  return group_rows(data, columns).groups.size();
}

}  // namespace firn::inference
