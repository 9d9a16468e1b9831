#include "server/figures/specimen_figure.hpp"

#include <fmt/format.h>

#include <set>

#include "model/parameters/maps.hpp"
#include "model/runs/catalogue.hpp"
#include "model/runs/editions.hpp"
#include "model/runs/sample.hpp"
#include "model/specimens/specimen.hpp"
#include "server/figures/charts.hpp"
#include "server/figures/labels.hpp"
#include "server/figures/pictures.hpp"
#include "server/sweep/files.hpp"

namespace firn::figures {
namespace {

// The first point of each layout.
std::vector<const storage::NewPoint*> distinct_layouts(const storage::NewStudy& study) {
  std::set<std::string> seen;
  std::vector<const storage::NewPoint*> points;
  for (const storage::NewPoint& point : study.points) {
    if (seen.insert(model::layout_key(record_from_json(point.parameters))).second) points.push_back(&point);
  }
  return points;
}

// Gives each label a pen, in the order in which they come. The first pen is the notches' blue.
std::int16_t pen_for(Figure& figure, const std::string& label) {
  const auto pen = std::ranges::find(figure.legend, label, &LegendEntry::text) - figure.legend.begin() + 1;
  if (pen > std::ssize(figure.legend))
    figure.legend.push_back({label, Series::Style::symbols, static_cast<int>(pen)});
  figure.pens = static_cast<int>(figure.legend.size()) + 1;
  return static_cast<std::int16_t>(pen);
}

Picture plan_of(Figure& figure, const Record& settings, const model::MapSource& maps, const Layer& layer) {
  const model::Lattice lattice = model::lattice_of(settings);
  const std::size_t size = lattice.nodes() / lattice.layers, first = size * layer_number(lattice, layer);
  const std::vector<bool> pores = model::pores_of(settings, maps);
  const std::vector<Zone> zones = zones_of(settings);
  // Where two zones meet, the smaller shows. Two that are alike take turns.
  std::vector<const Zone*> owners(size);
  for (const Zone& zone : zones) {
    for (const std::uint32_t node : zone.nodes) {
      if (node < first || node >= first + size || pores[node]) continue;
      const std::array<int, 3> at = lattice.position(node);
      const Zone*& owner = owners[node - first];
      if (owner == nullptr || owner == zones.data() || owner->nodes.size() > zone.nodes.size() ||
          (owner->nodes.size() == zone.nodes.size() && (at[0] + at[1]) % 2 == 0))
        owner = &zone;
    }
  }
  std::map<const Zone*, std::int16_t> pens;
  for (const Zone& zone : zones) {
    const bool shows = std::ranges::count(owners, &zone) > 0;
    if (shows || &zone != zones.data())
      pens[&zone] = pen_for(figure, zone.label + (shows ? "" : " (not seen here)"));
  }
  Picture picture = blank_picture(settings, layer, false);
  for (std::size_t cell = 0; cell < size; ++cell) {
    picture.pens.push_back(pores[first + cell]       ? Picture::empty
                           : owners[cell] == nullptr ? Picture::plain
                                                     : pens[owners[cell]]);
  }
  return picture;
}

}  // namespace

Figure specimen_figure(const storage::NewStudy& study, const v1::PlotRequest& request) {
  if (request.layer() == "mean")
    throw std::invalid_argument("a specimen is drawn in one layer; give --layer its number");
  Figure figure{.kind = "specimen",
                .title = request.title(),
                .x = axis_for("x", "x", model::dimension::length),
                .y = axis_for("y", "y", model::dimension::length)};
  const sweep::Files files(request.study());
  const std::vector<const storage::NewPoint*> layouts = distinct_layouts(study);
  std::vector<Record> points;
  std::vector<std::string> measures;
  std::size_t notches = 0;
  bool solid = false;
  for (const std::size_t index : spread(layouts.size(), limit_of(request, 6))) {
    const Record settings = model::with_earlier_values(record_from_json(layouts[index]->settings));
    Picture picture = plan_of(figure, settings, files.by_digest(), request.layer());
    coarsen(picture, layouts.size() == 1 ? 500 : 250);
    notches = std::max(notches, picture.drawing.notches.size());
    solid = solid || settings.number("dimensions") == 3;
    if (const auto own = model::specimen_of(settings).measures(settings)) measures.push_back(own->words);
    figure.panels.push_back({.picture = std::move(picture)});
    points.push_back(record_from_json(layouts[index]->parameters));
  }
  Names axes = study.header.axes;
  std::erase_if(axes, [&](const std::string& axis) {
    return std::ranges::all_of(points, [&](const Record& point) { return point[axis] == points[0][axis]; });
  });
  for (std::size_t i = 0; i < points.size(); ++i)
    figure.panels[i].title = model::point_label(axes, points[i]);
  wrap_panels(figure, request.columns());
  if (points.size() < layouts.size()) {
    figure.notes.push_back(fmt::format("{} of {} specimens are shown; choose with --where or --limit",
                                       points.size(), layouts.size()));
  }
  figure.caption =
      fmt::format("The specimen as the lattice has it. Triangles are the supports, and arrows the loads.{}{}",
                  notch_caption(notches), solid ? layer_caption(request.layer()) : "");
  if (measures.empty()) return figure;
  if (std::ranges::count(measures, measures[0]) == std::ssize(measures)) measures.resize(1);
  figure.caption += fmt::format(" Stress and strain are taken over{} {}.",
                                measures.size() > 1 ? ", in turn:" : "", fmt::join(measures, "; "));
  return figure;
}

}  // namespace firn::figures
