#include "server/web/summary.hpp"

#include <algorithm>

#include "common/rpc/wire.hpp"
#include "server/inference/summary.hpp"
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

Summary::Point read_point(const v1::Row& row, const Layout& layout) {
  const auto whole = [&](int i) { return static_cast<std::int64_t>(row.cells(i).number()); };
  const auto figure = [&](int i) {
    return row.cells(i).has_number() ? row.cells(i).number() : inference::not_available;
  };
  Summary::Point point{whole(layout.point), whole(layout.count), whole(layout.runs)};
  for (const int axis : layout.axes) point.values.push_back(rpc::from_wire(row.cells(axis)));
  point.figures.reserve(layout.means.size());
  for (const int mean : layout.means) point.figures.push_back({figure(mean), figure(mean + 1)});
  return point;
}

int place_in(const std::vector<std::string>& names, const std::string& name) {
  const auto found = std::ranges::find(names, name);
  return found == names.end() ? -1 : static_cast<int>(found - names.begin());
}

}  // namespace

Summary::Summary(const server::Selection& selection)
    : axes(selection.axes()), main_results(selection.main_results()) {
  Layout layout;
  send_summary(selection, [&](const v1::Table& page) {
    layout.read(page, *this);
    for (const v1::Row& row : page.rows()) points.push_back(read_point(row, layout));
    notes.insert(notes.end(), page.notes().begin(), page.notes().end());
  });
}

int Summary::find_axis(const std::string& name) const { return place_in(axes, name); }

int Summary::find_quantity(const std::string& name) const { return place_in(quantities, name); }

}  // namespace firn::web
