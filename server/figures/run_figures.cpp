// Stress-strain curves, and any result against any axis.
#include <fmt/core.h>

#include "common/format.hpp"
#include "server/figures/charts.hpp"
#include "server/figures/labels.hpp"
#include "storage/runs.hpp"

namespace firn::figures {

using Style = Series::Style;

Figure curves_figure(storage::Store& store, const v1::PlotRequest& request) {
  const server::Observations runs = observe_runs(store, request);
  Figure figure{.x = {"strain", "Strain (%)", 0.01},
                .y = axis_for("stress", "Stress", sweep::dimension::stress),
                .notes = runs.notes};
  figure.x.from_zero = true;
  Placement placement = placement_of(request, runs.axes);
  placement.colours = !request.panels().empty();
  // Where a panel for each point would be too many, the longest axis takes the colours.
  if (!placement.colours && placement.by.empty() && count_levels(runs.data, runs.axes) > 12)
    placement.by = {longest_axis(runs.data, runs.axes)};
  const std::vector<Slot> slots = arrange(figure, runs.data, runs.columns, placement);
  for (LegendEntry& entry : figure.legend) entry.style = Style::line;
  const bool by_realization = figure.legend.empty();
  if (by_realization) figure.pens = 7;

  const std::size_t most = limit_of(request, std::clamp<std::size_t>(240 / slots.size(), 1, 10));
  const std::vector<double> numbers = runs.data.numbers("run");
  std::int64_t shown = 0, unbroken = 0, all = 0;
  for (const Slot& slot : slots) {
    all += std::ssize(slot.rows);
    for (std::size_t i = 0; i < std::min(most, slot.rows.size()); ++i, ++shown) {
      const std::size_t row = slot.rows[i];
      const storage::RunResult result = store.read([&](storage::Database& database) {
        return load_result(database, static_cast<std::int64_t>(numbers[row]), false);
      });
      const bool broken = result.summary.is("outcome", "broken");
      unbroken += broken ? 0 : 1;
      Series series{broken ? "broken" : "unbroken", broken ? Style::line : Style::dashed_line,
                    by_realization ? static_cast<int>(i) % figure.pens : slot.pen, slot.group};
      if (std::ranges::count(slot.group, "run", &analysis::Group::value_type::first) == 0)
        series.group.emplace_back("run", numbers[row]);
      for (std::size_t at = 0; at < result.strain.size(); ++at)
        series.points.push_back({result.strain[at], result.stress[at]});
      figure.panels[slot.panel].series.push_back(std::move(series));
    }
  }
  figure.y.from_zero = true;
  if (unbroken > 0) figure.legend.push_back({"unbroken", Style::dashed_line});
  if (shown < all)
    figure.notes.push_back(fmt::format("the first {} of each group are shown; --limit changes that",
                                       counted(static_cast<std::int64_t>(most), "run")));
  figure.caption =
      fmt::format("Stress against strain in {}.{}{}", counted(shown, "run"),
                  by_realization && shown > std::ssize(slots) ? " Colours tell realizations apart." : "",
                  unbroken > 0 ? " A dashed run did not break, so its peak is no strength." : "");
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
  add_means(figure, slots, places, rows.data.numbers(y), request,
            swept ? Style::joined_symbols : Style::symbols);
  figure.caption =
      fmt::format("{} against {}. {}", figure.y.label, phrase_for(x), means_caption(figure, request));
  return figure;
}

}  // namespace firn::figures
