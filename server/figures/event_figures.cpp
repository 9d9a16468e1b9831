// A run's bursts of damage, as a record of acoustic emission shows them, and the law of their sizes.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/format.hpp"
#include "model/specimens/parts/setup.hpp"
#include "server/figures/charts.hpp"
#include "server/figures/curve_figures.hpp"
#include "server/figures/kinds.hpp"
#include "server/figures/labels.hpp"
#include "server/results/stored.hpp"

namespace firn::figures {
namespace {

using Style = Series::Style;

// Four views of the same events, of which the first three share their x.
class EmissionRecord {
 public:
  EmissionRecord(const Axis& x, const Axis& y, const Axis& size, int pens) {
    Axis count{"events", "Events so far"}, across = axis_for("x", "x", model::dimension::length),
                                           up = axis_for("y", "y", model::dimension::length);
    count.from_zero = across.from_zero = up.from_zero = true;
    for (const auto& [own_x, own_y] :
         {std::pair(x, size), std::pair(x, y), std::pair(x, count), std::pair(across, up)})
      views_.push_back({.kind = "events", .x = own_x, .y = own_y, .panels = {Panel()}, .pens = pens});
  }

  bool suits(const storage::RunResult& result) const {
    const auto has = [&](const Axis& axis) {
      return result.events.contains(axis.name) && result.curve.contains(axis.name);
    };
    return has(views_[1].x) && has(views_[1].y);
  }

  void add(const storage::RunResult& result, const model::Lattice& lattice, int pen,
           const inference::Group& group) {
    const std::string &x = views_[0].x.name, &size = views_[0].y.name, &y = views_[1].y.name;
    const auto pairs = [](const Traces& of, const std::string& across, const std::string& up) {
      return points_of(of.at(across), of.at(up));
    };
    const auto draw = [&](std::size_t view, const char* role, Style style, std::vector<Point> points) {
      views_[view].panels[0].series.push_back({role, style, pen, group, std::move(points)});
    };
    std::vector<Point> bursts = pairs(result.events, x, size), counts{{0, 0}},
                       places = pairs(result.events, "x", "y"), early, late;
    for (std::size_t i = 0; i < bursts.size(); ++i) {
      const auto before = static_cast<double>(i);
      counts.insert(counts.end(), {{bursts[i].x, before}, {bursts[i].x, before + 1}});
      (result.events.at("before_peak")[i] != 0 ? early : late).push_back(places[i]);
      // Its bar reaches down to the axis.
      bursts[i].lower = 0;
      bursts[i].upper = bursts[i].y;
    }
    const std::vector<Point> curve = pairs(result.curve, x, y);
    counts.push_back({curve.back().x, counts.back().y});
    const double width = lattice.columns * lattice.spacing, height = lattice.rows * lattice.spacing;
    draw(0, "event", Style::symbols, std::move(bursts));
    draw(1, "curve", Style::line, curve);
    draw(1, "event", Style::dots, pairs(result.events, x, y));
    draw(2, "count", Style::line, std::move(counts));
    views_[3].panels[0].series.push_back(
        {"outline", Style::line, -1, {}, {{0, 0}, {width, 0}, {width, height}, {0, height}, {0, 0}}});
    draw(3, "after the peak", Style::dots, std::move(late));
    draw(3, "before the peak", Style::symbols, std::move(early));
  }

  Figure finish() {
    for (Figure& view : views_) {
      std::erase_if(view.panels[0].series, [](const Series& series) { return series.points.empty(); });
      suit_units(view);
    }
    views_[0].beside.assign(views_.begin() + 1, views_.end());
    return std::move(views_[0]);
  }

 private:
  std::vector<Figure> views_;
};

}  // namespace

Figure events_figure(storage::Store& store, const v1::PlotRequest& request) {
  const model::Column& column = server::event_size(request.y().empty() ? "energy" : request.y());
  std::vector<std::int64_t> runs(request.runs().begin(), request.runs().end());
  std::vector<std::string> notes;
  if (runs.empty()) {
    const server::Observations rows = observe_runs(store, request, {"events"});
    notes = rows.notes;
    for (std::size_t row = 0; row < rows.runs.size(); ++row) {
      if (const auto* events = std::get_if<double>(&rows.data.column("events")[row]);
          events != nullptr && *events > 0)
        runs.push_back(rows.runs[row]);
    }
    if (runs.size() > limit_of(request, 1))
      notes.push_back(
          fmt::format("{} have events; --run or --where chooses among them, and --limit shows more",
                      counted(std::ssize(runs), "run")));
    runs.resize(std::min(runs.size(), limit_of(request, 1)));
  }

  std::optional<EmissionRecord> record;
  std::vector<LegendEntry> legend;
  for (const std::int64_t run : runs) {
    const auto [settings, result] = store.read([&](storage::Database& db) {
      return std::pair(server::spec_of(db, run).settings, load_result(db, run, false));
    });
    if (const std::string gap = server::gap_in_events(result); !gap.empty())
      notes.push_back(fmt::format("run {} is one {}", run, gap));
    if (result.events.empty()) continue;
    if (!record) {
      const model::Presentation usual = model::specimen_of(settings).presentation(settings);
      Axis size = axis_for(column.name, capitalised(column.name) + " of the event", column.dimension);
      size.scale = Axis::Scale::log;
      const bool has_own = result.events.contains(usual.curve_x) && result.events.contains(usual.curve_y) &&
                           result.curve.contains(usual.curve_y);
      record.emplace(curve_axis(has_own ? usual.curve_x : "strain", usual).first,
                     curve_axis(has_own ? usual.curve_y : "stress", usual).first, size,
                     static_cast<int>(runs.size()));
    }
    if (!record->suits(result))
      throw std::invalid_argument("these runs are of different tests; draw each by itself");
    record->add(result, model::lattice_of(settings), static_cast<int>(legend.size()),
                {{"run", static_cast<double>(run)}});
    legend.push_back({fmt::format("run {}", run), Style::symbols, static_cast<int>(legend.size())});
  }
  if (!record) {
    throw std::invalid_argument(
        "these runs have no events: none of their bonds broke, or an earlier Firn computed them. Softening "
        "bonds "
        "break only once their crack is wide open");
  }
  Figure figure = record->finish();
  figure.notes = std::move(notes);
  figure.caption = fmt::format(
      "The bursts of breaking bonds in {}: their {}, the load at which each began, their count, and their "
      "places. "
      "Pale places are those from the peak on.",
      legend.size() == 1 ? legend[0].text : counted(std::ssize(legend), "run"), column.name);
  if (legend.size() > 1) figure.legend = std::move(legend);
  return figure;
}

Figure avalanches_figure(const server::Avalanches& avalanches) {
  constexpr std::size_t most_kinds = 8;
  constexpr double growth = 1.3;
  Figure figure{
      .x = axis_for(avalanches.size.name, "Size s, in " + avalanches.size.name, avalanches.size.dimension),
      .y = {"share", "Share of events of size s or more"},
      .panels = {Panel()},
      .notes = avalanches.notes};
  figure.x.scale = figure.y.scale = Axis::Scale::log;
  figure.caption =
      "The sizes of bursts. Lines are the fitted power laws with a cut-off, and are dashed where the sizes "
      "do not determine the exponent.";
  if (avalanches.kinds.size() > most_kinds)
    figure.notes.push_back(
        fmt::format("{} of {} points are shown; choose with --where", most_kinds, avalanches.kinds.size()));
  figure.pens = 0;
  for (const std::size_t i : spread(avalanches.kinds.size(), most_kinds)) {
    auto [group, tests, sizes, fit] = avalanches.kinds[i];
    if (sizes.empty()) continue;
    std::ranges::sort(sizes);
    const auto count = static_cast<double>(sizes.size());
    const bool is_determined = fit.exponent.reason.empty();
    Series counted_sizes{"value", Style::symbols, figure.pens, group},
        law{"fit", is_determined ? Style::line : Style::dashed_line, figure.pens, group};
    for (auto size = sizes.begin(); size != sizes.end();
         size = std::lower_bound(size, sizes.end(), growth * *size)) {
      counted_sizes.points.push_back({*size, static_cast<double>(sizes.end() - size) / count});
      const double share =
          *size >= fit.smallest ? fit.share_from(*size) * static_cast<double>(fit.used) / count : 0;
      if (share * count > 0.1) law.points.push_back({*size, share});
    }
    figure.panels[0].series.push_back(std::move(counted_sizes));
    if (!law.points.empty()) figure.panels[0].series.push_back(std::move(law));
    std::string label = group_label(avalanches.rows.columns, group);
    if (is_determined) label += fmt::format("{}τ = {:.2f}", label.empty() ? "" : ": ", fit.exponent.value);
    if (!label.empty()) figure.legend.push_back({label, Style::symbols, figure.pens});
    ++figure.pens;
  }
  if (figure.pens == 0)
    throw std::invalid_argument("these runs have no events before their peaks; add disorder");
  return figure;
}

}  // namespace firn::figures
