// A failure envelope, and any result against any axis.
#include <fmt/format.h>

#include <map>

#include "server/figures/charts.hpp"
#include "server/figures/labels.hpp"

namespace firn::figures {

Figure envelope_figure(storage::Store& store, const v1::PlotRequest& request) {
  const Names paths{"normal_stress", "loading_angle"};
  const std::string x = "normal_stress_at_peak", y = "shear_stress_at_peak";
  server::Observations rows;
  try {
    rows = observe_for(store, request, y, {x, paths[0], paths[1]});
  } catch (const std::invalid_argument&) {
    observe_for(store, request, "peak_stress");  // whose own faults come first
    throw std::invalid_argument(
        "an envelope needs runs of test = \"shear\", with several values of normal_stress or loading_angle");
  }
  Figure figure{.x = axis_for(rows.column(x)), .y = axis_for(rows.column(y)), .notes = rows.notes};
  figure.y.from_zero = true;
  Names axes = rows.axes;
  for (const std::string& path : paths) std::erase(axes, path);
  const std::vector<Slot> slots = arrange(figure, rows.data, rows.columns, placement_of(request, axes));
  // The runs of one path share the mean of their normal stresses.
  std::vector<double> normal = rows.data.numbers(x);
  const inference::Grouping grouping = group_rows(rows.data, paths);
  for (const Slot& slot : slots) {
    std::map<std::size_t, std::vector<double>> by_path;
    for (const std::size_t row : slot.rows) by_path[grouping.of_row[row]].push_back(normal[row]);
    for (auto& [path, values] : by_path) values = {inference::mean(values)};
    for (const std::size_t row : slot.rows) normal[row] = by_path[grouping.of_row[row]][0];
  }
  add_means(figure, rows, slots, normal, request, Series::Style::joined_symbols);
  figure.caption =
      "The failure envelope: the shear stress at the peak against the normal stress, which presses if "
      "positive. " +
      means_caption(figure, request);
  return figure;
}

Figure result_figure(storage::Store& store, const v1::PlotRequest& request) {
  const std::string y = request.y().empty() ? "peak_stress" : request.y();
  const server::Observations rows =
      observe_for(store, request, y, request.x().empty() ? Names() : Names{request.x()});
  Names axes = rows.axes;
  std::erase(axes, y);
  Names free = axes;
  std::erase_if(free, [&](const std::string& axis) {
    return std::ranges::count(request.by(), axis) + std::ranges::count(request.panels(), axis) > 0;
  });
  const std::string x = request.x().empty() ? longest_axis(rows.data, free) : request.x();
  if (x.empty())
    throw std::invalid_argument(
        "no parameter varies among these rows; name a column with --x, such as realization");

  Figure figure{.y = axis_for(rows.column(y)), .notes = rows.notes};
  const std::vector<double> places = use_as_x(figure, rows, x);
  const std::vector<Slot> slots = arrange(figure, rows.data, rows.columns, placement_of(request, axes, x));
  const bool swept = std::ranges::count(axes, x) > 0;
  add_means(figure, rows, slots, places, request,
            swept ? Series::Style::joined_symbols : Series::Style::symbols);
  figure.caption =
      fmt::format("{} against {}. {}", figure.y.label, phrase_for(x), means_caption(figure, request));
  return figure;
}

}  // namespace firn::figures
