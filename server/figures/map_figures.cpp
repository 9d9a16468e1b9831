// Damage and stress in single runs, and the mean damage around the notch's tip.
#include <fmt/format.h>

#include <cmath>
#include <set>

#include "common/format.hpp"
#include "common/lists.hpp"
#include "model/parameters/maps.hpp"
#include "model/parameters/phase_tables.hpp"
#include "model/runs/lineage.hpp"
#include "model/runs/node_arrays.hpp"
#include "model/runs/results.hpp"
#include "model/runs/sample.hpp"
#include "model/runs/strength.hpp"
#include "model/specimens/specimen.hpp"
#include "server/answers/presentation.hpp"
#include "server/figures/charts.hpp"
#include "server/figures/labels.hpp"
#include "server/figures/pictures.hpp"
#include "server/figures/stress_pictures.hpp"
#include "server/results/stored.hpp"
#include "storage/browse.hpp"

namespace firn::figures {
namespace {

struct Chosen {
  std::int64_t run = 0;
  std::string title;
  inference::Group group;
};

// With any studies at all, a run must be of one of them.
void require_member(storage::Store& store, const v1::DataSource& data, std::int64_t run) {
  const auto has_run = [&](const std::string& study) {
    return store.read([&](storage::Database& db) {
      require_study(db, study);
      const auto places = memberships(db, run, study, 1);
      return !places.empty() && places[0].study == study;
    });
  };
  if (!data.studies().empty() && std::ranges::none_of(data.studies(), has_run))
    throw std::invalid_argument(
        fmt::format("run {} is not of the study '{}'; 'firn results' lists its runs", run, data.studies(0)));
}

// How many runs each point shows, if they take turns until there are `most`.
std::vector<std::size_t> dealt(const std::vector<Slot>& slots, std::size_t most) {
  std::vector<std::size_t> counts(slots.size());
  for (std::size_t round = 0, left = most; round < most; ++round) {
    for (std::size_t i = 0; i < slots.size() && left > 0; ++i) {
      if (round >= slots[i].rows.size()) continue;
      ++counts[i];
      --left;
    }
  }
  return counts;
}

// The first realizations of an even spread of points, and the columns that put each point on a row of its
// own.
std::vector<Chosen> choose_runs(Figure& figure, storage::Store& store, const v1::PlotRequest& request,
                                std::size_t usual_limit, int& columns) {
  std::vector<Chosen> chosen;
  for (const std::int64_t run : request.runs()) {
    require_member(store, request.data(), run);
    chosen.push_back({run, fmt::format("run {}", run)});
  }
  if (!chosen.empty() && !request.data().where().empty())
    figure.notes.emplace_back("--where has no effect on runs that are named");
  if (!chosen.empty()) return chosen;
  // A stress is solved anew, so it needs none of a run's maps.
  const server::Observations runs = observe_runs(store, request, {}, request.kind() != "stress");
  Placement placement = placement_of(request, runs.axes);
  placement.colours = false;
  // The usual choice keeps the sweep's grid, which may take fewer panels than a user has asked for.
  const bool is_usual = request.limit() == 0;
  placement.most_panels = is_usual ? usual_limit : runs.data.rows();
  Figure points;
  std::vector<Slot> all = arrange(points, runs.data, runs.columns, placement), slots;
  const std::size_t most = limit_of(request, usual_limit);
  for (const std::size_t i : spread(all.size(), most)) slots.push_back(std::move(all[i]));
  std::size_t each = most / slots.size();
  if (is_usual && slots.size() > 1) each = std::min<std::size_t>(each, 4);
  const std::vector<std::size_t> counts = is_usual ? std::vector(slots.size(), each) : dealt(slots, most);
  const std::vector<double> numbers = runs.data.numbers("run");
  for (std::size_t s = 0; s < slots.size(); ++s) {
    const Slot& slot = slots[s];
    const std::string& label = points.panels[slot.panel].title;
    for (std::size_t i = 0; i < std::min(counts[s], slot.rows.size()); ++i) {
      const auto run = static_cast<std::int64_t>(numbers[slot.rows[i]]);
      chosen.push_back({run, fmt::format("{}{}run {}", label, label.empty() ? "" : ", ", run), slot.group});
    }
  }
  if (slots.size() > 1 && each > 1 && each <= 5 && chosen.size() == each * slots.size())
    columns = static_cast<int>(each);
  figure.notes = runs.notes;
  if (chosen.size() < runs.data.rows()) {
    figure.notes.push_back(fmt::format("{} of {} are shown; choose with --where, --run or --limit",
                                       chosen.size(),
                                       counted(static_cast<std::int64_t>(runs.data.rows()), "run")));
  }
  return chosen;
}

// The weakest runs of an even spread of points. The runs of a tail that descend from one sample have much the
// same flaw, so only the weakest of them is taken.
std::vector<Chosen> weakest_runs(Figure& figure, storage::Store& store, const v1::PlotRequest& request) {
  const server::Observations runs = observe_runs(store, request, {"peak_stress"});
  const std::size_t most = limit_of(request, 4);
  Placement placement = placement_of(request, runs.axes);
  placement.colours = false;
  placement.most_panels = most;
  Figure points;
  std::vector<Slot> slots = arrange(points, runs.data, runs.columns, placement);
  const std::vector<inference::Cell>& peaks = runs.data.column("peak_stress");
  std::vector<Chosen> chosen;
  for (Slot& slot : slots) {
    std::erase_if(slot.rows, [&](std::size_t row) {
      return !model::broke(server::to_value(runs.data.column("outcome")[row])) ||
             !std::holds_alternative<double>(peaks[row]);
    });
    std::ranges::stable_sort(slot.rows, {}, [&](std::size_t row) { return std::get<double>(peaks[row]); });
    const std::string& label = points.panels[slot.panel].title;
    std::set<std::uint64_t> founders;
    for (const std::size_t row : slot.rows) {
      if (founders.size() >= std::max<std::size_t>(1, most / slots.size())) break;
      const storage::RunSpec spec = read_spec(store, runs.runs[row]);
      if (!founders.insert(model::seeds_of_field(spec.settings, spec.seed).front().seed).second) continue;
      chosen.push_back({runs.runs[row],
                        fmt::format("{}{}run {}, {}", label, label.empty() ? "" : ", ", runs.runs[row],
                                    model::stress_text(std::get<double>(peaks[row]), 3)),
                        slot.group});
    }
  }
  if (chosen.empty())
    throw std::invalid_argument("none of these runs has a strength; 'firn plot damage' shows them");
  figure.notes = runs.notes;
  figure.notes.insert(figure.notes.end(), points.notes.begin(), points.notes.end());
  return chosen;
}

std::vector<float> field_for(Figure& figure, storage::Store& store, std::int64_t run,
                             const storage::RunSpec& spec, const v1::PlotRequest& request) {
  if (spec.solver_version != model::numerical_version) {
    add_once(figure.notes,
             fmt::format("the {} is not drawn for runs of another solver version, whose fields may differ",
                         property_words(figure.property)));
  } else if (model::lattice_of(spec.settings).nodes() > server::most_material_nodes) {
    add_once(figure.notes,
             fmt::format("the {} is not drawn for over 16 million nodes; 'firn field --run' writes it",
                         property_words(figure.property)));
  } else {
    std::vector<float> factors = plane_of(server::field_of(store, run, figure.property), request.layer());
    // A uniform field is worth drawing only to fill a panel of its own.
    const bool uniform =
        (!model::has_maps(spec.settings) &&
         !varies(spec.settings, model::node_array(figure.property, 2).property.value())) ||
        std::ranges::all_of(factors, [](float factor) { return std::abs(factor - 1) < 1e-5F; });
    if (!uniform || request.field() == "beside") return factors;
  }
  return {};
}

void fit_on_page(Figure& figure, Picture& picture, std::size_t panels) {
  const int block = coarsen(picture, panels == 1 ? 1000 : 500);
  if (block > 1)
    add_once(figure.notes, fmt::format("a cell shows the largest {1} of {0} × {0} nodes", block,
                                       picture.stress.empty() ? "damage" : "magnitude"));
}

void lay_out(Figure& figure, const v1::PlotRequest& request, int columns) {
  // Any more of such long samples in a row would be too small to read.
  const auto is_long = [](const Panel& panel) {
    return panel.picture && panel.picture->columns > 2 * panel.picture->rows;
  };
  if (figure.panels.size() > 2 && std::ranges::all_of(figure.panels, is_long)) columns = 2;
  // And such slender ones would make a page many times as high as it is wide.
  const auto is_slender = [](const Panel& panel) {
    return panel.picture && panel.picture->rows > 2 * panel.picture->columns;
  };
  constexpr int slender_columns = 6;
  if (figure.panels.size() > 2 && std::ranges::all_of(figure.panels, is_slender))
    columns = columns == 0 ? slender_columns : columns * std::max(1, slender_columns / columns);
  wrap_panels(figure, request.columns() > 0 ? request.columns() : columns);
}

}  // namespace

Figure damage_figure(storage::Store& store, const v1::PlotRequest& asked) {
  const bool of_weakest = asked.kind() == "weakest";
  if (of_weakest && !asked.runs().empty())
    throw std::invalid_argument("this figure chooses its runs; 'firn plot damage' takes --run");
  v1::PlotRequest request = asked;
  if (of_weakest && request.field().empty()) request.set_field("beside");
  Figure figure{.x = axis_for("x", "x", model::dimension::length),
                .y = axis_for("y", "y", model::dimension::length)};
  int columns = 0;
  const std::vector<Chosen> chosen =
      of_weakest ? weakest_runs(figure, store, request)
                 : choose_runs(figure, store, request, request.field() == "beside" ? 6 : 12, columns);
  std::set<std::string> loadings;
  std::size_t notches = 0;
  bool solid = false, fields = false, softening = false;
  const auto any_varies = [&](model::PropertyIndex property) {
    return std::ranges::any_of(
        chosen, [&](const Chosen& one) { return varies(read_spec(store, one.run).settings, property); });
  };
  if (!any_varies(model::modulus)) {
    figure.property = any_varies(model::tensile_strength)       ? "tensile_strength"
                      : any_varies(model::compressive_strength) ? "compressive_strength"
                                                                : "modulus";
  }
  for (const Chosen& one : chosen) {
    const std::int64_t run = one.run;
    const storage::RunSpec spec = read_spec(store, run);
    Picture picture = blank_picture(spec.settings, request.layer());
    picture.group = one.group;
    picture.group.emplace_back("run", static_cast<double>(run));
    const std::string moment = request.at() == "peak" ? "peak" : "final";
    picture.damage = plane_of(server::field_of(store, run, moment + "_damage"), request.layer());
    if (model::has_envelope(spec.settings))
      picture.shear = plane_of(server::field_of(store, run, moment + "_shear_damage"), request.layer());
    const model::Lattice lattice = model::lattice_of(spec.settings);
    const bool with_phases = request.field() != "none" && model::has_phases(spec.settings) &&
                             lattice.nodes() <= server::most_material_nodes;
    if (with_phases)
      add_phases(figure, picture, spec.settings, slab_of(lattice, request.layer()),
                 [&](const std::string& name) { return server::field_of(store, run, name); });
    if (request.field() == "beside" || (request.field() != "none" && !with_phases))
      picture.field = field_for(figure, store, run, spec, request);
    fit_on_page(figure, picture, chosen.size());
    notches = std::max(notches, picture.drawing.notches.size());
    loadings.insert(model::specimen_of(spec.settings).presentation(spec.settings).caption);
    solid = solid || spec.settings.number("dimensions") == 3;
    softening = softening || model::softens(spec.settings);
    fields = fields || !picture.field.empty();
    const Value outcome = store.read([&](storage::Database& db) { return load_summary(db, run); })["outcome"];
    if (request.field() == "beside") {
      Picture field = picture;
      field.damage.clear();
      field.shear.clear();
      field.pens.clear();
      picture.field.clear();
      figure.panels.push_back({.title = fmt::format("{}, run {}", property_words(figure.property), run),
                               .picture = std::move(field)});
      columns = chosen.size() == 1 ? 2 : 4;
    }
    const bool alone = request.runs_size() == 1 && request.field() != "beside";
    figure.panels.push_back({.title = !model::broke(outcome) ? one.title + ", " + to_text(outcome)
                                      : alone                ? ""
                                                             : one.title,
                             .picture = std::move(picture)});
  }
  lay_out(figure, request, columns);
  figure.caption = fmt::format(
      "Damage, the share of {}, at the {}{}. {}{}{}",
      softening ? "their strength that a node's bonds have lost" : "a node's bonds that are broken",
      request.at() == "peak" ? "peak stress" : "end of the test",
      !fields                       ? figure.has_phases ? ", over the phases" : ""
      : request.field() == "beside" ? fmt::format(", beside the {}", property_words(figure.property))
                                    : fmt::format(", over the {} in grey", property_words(figure.property)),
      fmt::join(loadings, " "), notch_caption(notches), solid ? layer_caption(request.layer()) : "");
  if (figure.has_shear()) figure.caption += shear_caption;
  if (of_weakest)
    figure.caption.insert(
        0, "The weakest samples that do not descend from the same one, with their strengths. ");
  return figure;
}

Figure stress_figure(storage::Store& store, const v1::PlotRequest& request) {
  Figure figure{.x = axis_for("x", "x", model::dimension::length),
                .y = axis_for("y", "y", model::dimension::length)};
  const std::string component = component_or_usual(request.component());
  int columns = 0;
  const std::vector<Chosen> chosen = choose_runs(figure, store, request, 4, columns);
  std::set<std::string> loadings;
  std::size_t notches = 0;
  bool solid = false, at_first_damage = true;
  std::string refusal;
  for (const Chosen& one : chosen) {
    const Record settings = read_spec(store, one.run).settings;
    Picture picture = blank_picture(settings, request.layer());
    picture.group = one.group;
    picture.group.emplace_back("run", static_cast<double>(one.run));
    server::Field field;
    try {
      field = server::field_of(store, one.run, component);
    } catch (const std::invalid_argument& error) {
      figure.notes.push_back(fmt::format("run {} is left out: {}", one.run, refusal = error.what()));
      continue;
    }
    add_stress(figure, picture, store, settings, component, field, slab_of(field.lattice, request.layer()));
    fit_on_page(figure, picture, chosen.size());
    notches = std::max(notches, picture.drawing.notches.size());
    loadings.insert(model::specimen_of(settings).presentation(settings).caption);
    solid = solid || field.lattice.dimensions == 3;
    at_first_damage = at_first_damage && field.at_first_damage;
    figure.panels.push_back({.title = one.title + ", at " + model::stress_text(field.nominal_stress, 3),
                             .picture = std::move(picture)});
  }
  if (figure.panels.empty()) throw std::invalid_argument(refusal);
  lay_out(figure, request, columns);
  figure.caption = fmt::format("{} Each title gives the nominal stress. {}{}{}",
                               stress_caption(figure, at_first_damage), fmt::join(loadings, " "),
                               notch_caption(notches), solid ? layer_caption(request.layer()) : "");
  return figure;
}

Figure process_zone_figure(storage::Store& store, const v1::PlotRequest& request) {
  v1::PlotRequest notched = request;
  notched.mutable_data()->add_where(notched_condition());
  server::Observations runs;
  try {
    runs = observe_mapped(store, notched, "peak_stress", {"run", "horizon"});
  } catch (const std::invalid_argument&) {
    observe_mapped(store, request, "peak_stress");  // whose own faults come first
    throw std::invalid_argument(
        "a process zone needs broken runs with a notch; set notch_half_length, or a beam's notch_depth");
  }
  Figure figure{.x = axis_for("x", "x from the notch's tip", model::dimension::length),
                .y = axis_for("y", "y from the tip", model::dimension::length),
                .damage_label = "Mean damage at the peak",
                .faint_damage = true,
                .one_scale = true,
                .notes = runs.notes};
  const double reach = request.window().empty()
                           ? 6 * std::ranges::max(runs.data.numbers("horizon"))
                           : model::parse_quantity(request.window(), model::dimension::length);
  if (reach <= 0) throw std::invalid_argument("--window must be a positive length, such as 20mm");
  const Layer layer = request.layer().empty() ? "mean" : request.layer();
  Placement placement = placement_of(request, runs.axes);
  placement.colours = false;
  placement.most_panels = 12;
  const std::vector<double> numbers = runs.data.numbers("run");
  std::set<int> images;
  bool solid = false;
  for (const Slot& slot : arrange(figure, runs.data, runs.columns, placement)) {
    const Record settings = read_spec(store, static_cast<std::int64_t>(numbers[slot.rows[0]])).settings;
    Picture picture = blank_picture(settings, layer);
    picture.group = slot.group;
    std::vector<double> sum(static_cast<std::size_t>(picture.columns) * picture.rows);
    const std::size_t count = std::min(slot.rows.size(), limit_of(request, 500));
    if (count < slot.rows.size())
      add_once(figure.notes, fmt::format("a panel averages its first {} runs; --limit changes that", count));
    for (std::size_t i = 0; i < count; ++i) {
      const auto run = static_cast<std::int64_t>(numbers[slot.rows[i]]);
      const std::vector<float> damage = plane_of(server::field_of(store, run, "peak_damage"), layer);
      for (std::size_t cell = 0; cell < sum.size(); ++cell) sum[cell] += damage[cell];
    }
    for (const double total : sum)
      picture.damage.push_back(static_cast<float>(total / static_cast<double>(count)));
    images.insert(symmetrize(picture, settings));
    crop_to_tip(picture, reach);
    fit_on_page(figure, picture, figure.panels.size());
    solid = solid || settings.number("dimensions") == 3;
    Panel& panel = figure.panels[slot.panel];
    panel.title += (panel.title.empty() ? "" : ", ") + counted(static_cast<std::int64_t>(count), "run");
    panel.picture = std::move(picture);
  }
  figure.caption = fmt::format(
      "Damage around the notch's tip at the peak stress, averaged over realizations{}. The blue line is the "
      "notch, and "
      "colour follows the square root of damage.{}",
      *images.rbegin() == 1 ? ""
                            : fmt::format(" and over {} symmetric images of each", fmt::join(images, " or ")),
      solid ? layer_caption(layer) : "");
  return figure;
}

}  // namespace firn::figures
