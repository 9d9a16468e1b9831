#include "server/web/summary.hpp"

#include <algorithm>
#include <map>

#include "common/rpc/wire.hpp"
#include "server/analysis/summary.hpp"
#include "server/results/tables.hpp"

namespace firn::web {
namespace {

// Where the summary table has its columns.
struct Layout {
  int point = 0, count = 0, runs = 0;
  std::vector<int> axes, means;  // a mean's deviation comes after it

  void read(const v1::Table& table, Summary& summary) {
    constexpr std::string_view suffix = "_mean";
    for (int i = 0; i < table.columns_size(); ++i) {
      const std::string& name = table.columns(i).name();
      if (name == "point") point = i;
      if (name == "count") count = i;
      if (name == "runs") runs = i;
      if (summary.find_axis(name) >= 0) axes.push_back(i);
      if (!name.ends_with(suffix)) continue;
      means.push_back(i);
      summary.quantities.push_back(name.substr(0, name.size() - suffix.size()));
    }
  }
};

using Levels = std::map<Value, int>;  // numbered as they were met

Summary::Point read_point(const v1::Row& row, const Layout& layout, std::vector<Levels>& levels) {
  const auto whole = [&](int i) { return static_cast<std::int64_t>(row.cells(i).number()); };
  const auto figure = [&](int i) {
    return row.cells(i).has_number() ? row.cells(i).number() : analysis::not_available;
  };
  Summary::Point point{whole(layout.point), whole(layout.count), whole(layout.runs)};
  for (std::size_t axis = 0; axis < levels.size(); ++axis) {
    const Value value = rpc::from_wire(row.cells(layout.axes[axis]));
    point.levels.push_back(levels[axis].try_emplace(value, levels[axis].size()).first->second);
  }
  point.figures.reserve(layout.means.size());
  for (const int mean : layout.means) point.figures.push_back({figure(mean), figure(mean + 1)});
  return point;
}

}  // namespace

Summary::Summary(const server::Selection& selection) : main_results(selection.main_results()) {
  for (const std::string& name : selection.axes()) axes.push_back({name});
  Layout layout;
  std::vector<Levels> levels(axes.size());
  send_summary(selection, [&](const v1::Table& page) {
    layout.read(page, *this);
    for (const v1::Row& row : page.rows()) points.push_back(read_point(row, layout, levels));
    notes.insert(notes.end(), page.notes().begin(), page.notes().end());
  });
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    std::vector<int> rank(levels[axis].size());
    for (const auto& [value, met] : levels[axis]) {
      rank[met] = static_cast<int>(axes[axis].levels.size());
      axes[axis].levels.push_back(value);
    }
    for (Point& point : points) point.levels[axis] = rank[point.levels[axis]];
  }
}

int Summary::find_axis(const std::string& name) const {
  const auto found = std::ranges::find(axes, name, &Axis::name);
  return found == axes.end() ? -1 : static_cast<int>(found - axes.begin());
}

int Summary::find_quantity(const std::string& name) const {
  const auto found = std::ranges::find(quantities, name);
  return found == quantities.end() ? -1 : static_cast<int>(found - quantities.begin());
}

}  // namespace firn::web
