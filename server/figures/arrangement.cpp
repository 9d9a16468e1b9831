#include "server/figures/arrangement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "model/runs/catalogue.hpp"
#include "server/figures/labels.hpp"
#include "server/inference/candidates.hpp"

namespace firn::figures {
namespace {

using inference::Cell;
using inference::Group;

constexpr std::size_t most_pens = 10;

// The axes that vary, and that no column in `taken` merely restates.
Names open_axes(const inference::Dataset& data, const Names& axes, const Names& taken) {
  Names open = distinct_axes(data, axes);
  // A derived column, such as notch_ratio beside height, can stand in for an axis.
  const bool derived = std::ranges::any_of(
      taken, [&](const std::string& name) { return std::ranges::count(axes, name) == 0; });
  std::erase_if(open, [&](const std::string& axis) {
    Names with_axis = taken;
    with_axis.push_back(axis);
    if (derived && count_levels(data, with_axis) == count_levels(data, taken)) return true;
    const std::size_t levels = count_levels(data, {axis});
    return std::ranges::any_of(taken, [&](const std::string& other) {
      return other == axis ||
             (count_levels(data, {other}) == levels && count_levels(data, {other, axis}) == levels);
    });
  });
  return open;
}

// Thins the column with the most values, again and again, so that what is left is still a grid.
std::vector<std::size_t> choose(const std::vector<Group>& groups, std::size_t most) {
  std::vector<std::size_t> kept = spread(groups.size(), groups.size());
  std::vector<std::vector<Cell>> levels;
  std::vector<std::size_t> allowed;
  for (std::size_t i = 0; i < groups[0].size(); ++i) {
    std::set<Cell> values;
    for (const Group& group : groups) values.insert(group[i].second);
    levels.emplace_back(values.begin(), values.end());
    allowed.push_back(std::min(values.size(), most + 1));
  }
  while (kept.size() > most) {
    --*std::ranges::max_element(allowed);
    kept = spread(groups.size(), groups.size());
    for (std::size_t i = 0; i < levels.size(); ++i) {
      std::set<Cell> values;
      for (const std::size_t level : spread(levels[i].size(), allowed[i])) values.insert(levels[i][level]);
      std::erase_if(kept, [&](std::size_t group) { return !values.contains(groups[group][i].second); });
    }
  }
  // A sweep that is no grid may have lost nearly everything.
  return kept.size() == groups.size() || 3 * kept.size() > most ? kept : spread(groups.size(), most);
}

// A column for each value of the last axis, and a row for each combination of the others.
bool place_in_grid(Figure& figure, const std::vector<Group>& groups) {
  if (groups[0].size() < 2) return false;
  std::set<Cell> columns;
  std::set<Group> rows;
  for (const Group& group : groups) {
    columns.insert(group.back().second);
    rows.emplace(group.begin(), group.end() - 1);
  }
  if (columns.size() > 5 || columns.size() < 2 || rows.size() > 6 ||
      4 * columns.size() * rows.size() > 5 * groups.size())
    return false;
  for (std::size_t i = 0; i < groups.size(); ++i) {
    const Group& group = groups[i];
    figure.panels[i].column =
        static_cast<int>(std::distance(columns.begin(), columns.find(group.back().second)));
    figure.panels[i].row =
        static_cast<int>(std::distance(rows.begin(), rows.find({group.begin(), group.end() - 1})));
  }
  return true;
}

struct Split {
  std::vector<Group> groups;  // those that are shown
  std::vector<int> of_row;    // -1 if the row's is not
};

Split split(Figure& figure, const inference::Dataset& data, const Names& names, std::size_t most) {
  const inference::Grouping all = group_rows(data, names);
  std::vector<int> places(all.groups.size(), -1);
  Split result;
  for (const std::size_t group : choose(all.groups, most)) {
    places[group] = static_cast<int>(result.groups.size());
    result.groups.push_back(all.groups[group]);
  }
  for (const std::size_t group : all.of_row) result.of_row.push_back(places[group]);
  if (result.groups.size() < all.groups.size()) {
    figure.notes.push_back(fmt::format("only {} of the {} values of {} are shown; choose others with --where",
                                       result.groups.size(), all.groups.size(), fmt::join(names, " × ")));
  }
  return result;
}

}  // namespace

std::vector<std::size_t> spread(std::size_t count, std::size_t most) {
  std::vector<std::size_t> indices(std::min(count, most));
  for (std::size_t i = 1; i < indices.size(); ++i)
    indices[i] = (i * (count - 1) + (indices.size() - 1) / 2) / (indices.size() - 1);
  return indices;
}

void wrap_panels(Figure& figure, int columns) {
  const auto count = static_cast<int>(figure.panels.size());
  if (columns == 0) columns = count <= 3 ? count : count == 4 ? 2 : count <= 6 || count == 9 ? 3 : 4;
  for (int i = 0; i < count; ++i) {
    figure.panels[i].row = i / columns;
    figure.panels[i].column = i % columns;
  }
}

std::vector<Slot> arrange(Figure& figure, const inference::Dataset& data,
                          std::span<const model::Column> columns, const Placement& placement) {
  Names by = placement.by, panels = placement.panels, taken = by;
  taken.insert(taken.end(), panels.begin(), panels.end());
  if (!placement.x.empty()) taken.push_back(placement.x);
  for (const std::string& name : taken) {
    inference::find_column(name, data.names());
    if (std::ranges::count(taken, name) > 1)
      throw std::invalid_argument("'" + name + "' is used twice; give it only one of --x, --by and --panels");
  }
  Names open = open_axes(data, placement.axes, taken);
  // The paper colours by disorder.
  std::stable_partition(open.begin(), open.end(), [](const std::string& axis) { return axis == "alpha"; });
  for (const std::string& axis : open) {
    const bool coloured = placement.colours && (by.empty() || !placement.panels.empty());
    (coloured ? by : panels).push_back(axis);
  }

  const Split frames = split(figure, data, panels, placement.most_panels);
  const Split pens = split(figure, data, by, most_pens);
  std::map<std::pair<int, int>, std::vector<std::size_t>> members;
  for (std::size_t row = 0; row < data.rows(); ++row) {
    if (frames.of_row[row] >= 0 && pens.of_row[row] >= 0)
      members[{frames.of_row[row], pens.of_row[row]}].push_back(row);
  }
  if (placement.needs_scatter) {
    const auto lone = std::erase_if(members, [](const auto& member) { return member.second.size() < 2; });
    if (members.empty())
      throw std::invalid_argument("each group has only one value; run more realizations, with disorder");
    if (lone > 0) figure.notes.push_back(fmt::format("groups of one value are left out, {} in all", lone));
  }
  if (members.empty())
    throw std::invalid_argument("there is too much for one figure; choose a part with --where");

  std::vector<Slot> slots;
  std::vector<Group> shown;
  for (auto& [key, rows] : members) {
    Group group = frames.groups[key.first];
    if (shown.empty() || shown.back() != group) {
      shown.push_back(group);
      figure.panels.push_back({group_label(columns, group)});
    }
    group.insert(group.end(), pens.groups[key.second].begin(), pens.groups[key.second].end());
    slots.push_back({static_cast<int>(shown.size()) - 1, key.second, std::move(group), std::move(rows)});
  }
  if (placement.columns > 0 || !place_in_grid(figure, shown)) wrap_panels(figure, placement.columns);
  figure.pens = static_cast<int>(pens.groups.size());
  for (int pen = 0; pen < figure.pens && !by.empty(); ++pen) {
    if (std::ranges::count(slots, pen, &Slot::pen) > 0)
      figure.legend.push_back({group_label(columns, pens.groups[pen]), Series::Style::symbols, pen});
  }
  return slots;
}

}  // namespace firn::figures
