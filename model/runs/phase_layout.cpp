#include "model/runs/phase_layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "model/parameters/maps.hpp"
#include "model/specimens/parts/setup.hpp"

namespace firn::model {

Pixels::Pixels(std::shared_ptr<const field::Map> map, const field::Grid& grid)
    : map_(std::move(map)), grid_(grid) {
  field::check(*map_, grid);
}

int Pixels::pixel_at(int axis, double place) const {
  return std::min(map_->counts[axis] - 1, static_cast<int>(place * map_->counts[axis] / grid_.counts[axis]));
}

float Pixels::at(const Spot& spot) const {
  std::size_t index = 0;
  for (int a = 3; a-- > 0;) index = index * map_->counts[a] + pixel_at(a, spot.cell[a] + spot.within[a]);
  return map_->values[index];
}

bool Pixels::is_even(const std::array<int, 3>& cell) const {
  const double rim = 0.5 / spots_a_side(grid_.dimensions);
  const float value = at({cell});
  const int first = pixel_at(0, cell[0] + rim), last = pixel_at(0, cell[0] + 1 - rim);
  for (int z = pixel_at(2, cell[2] + rim); z <= pixel_at(2, cell[2] + 1 - rim); ++z) {
    for (int y = pixel_at(1, cell[1] + rim); y <= pixel_at(1, cell[1] + 1 - rim); ++y) {
      const float* row = &map_->values[(static_cast<std::size_t>(z) * map_->counts[1] + y) * map_->counts[0]];
      if (std::count(row + first, row + last + 1, value) <= last - first) return false;
    }
  }
  return true;
}

PhaseLayout::PhaseLayout(Settings settings, const Phases& phases, std::uint64_t seed, const MapSource& maps)
    : phases_(phases),
      grid_(grid_of(settings)),
      seed_(seed),
      aggregates_(settings.is("microstructure", "aggregates")),
      formulas_(phases.formula_values) {
  if (settings.has("phase_map")) {
    const auto map = maps(settings.text("phase_map"));
    labels_.emplace(map, grid_);
    read_labels(*map);
  } else {
    for (const float label : {1.0F, 2.0F}) by_label_[label] = code_of(phases.with_label(label).value_or(0));
  }
  if (has_grains(settings))
    grains_ = (aggregates_ ? field::aggregates_on : field::grains_on)(grid_, phases.grains, seed);
  const Lattice lattice = lattice_of(settings);
  for (std::size_t node = 0; node < lattice.nodes(); ++node) {
    cells_.push_back(work_out({lattice.position(node)}));
    mixed_.push_back(may_be_mixed(lattice.position(node)));
  }
}

void PhaseLayout::read_labels(const field::Map& map) {
  constexpr std::size_t most_named = 8;
  std::set<float> unclaimed;
  for (const float label : map.values) {
    if (by_label_.contains(label)) continue;
    const std::optional<std::size_t> phase = phases_.with_label(label);
    by_label_[label] = phase ? code_of(*phase) : pore;
    if (!phase && label != 0) unclaimed.insert(label);
    if (unclaimed.size() > most_named) {
      throw std::invalid_argument(
          fmt::format("phase_map has many levels without a phase, such as {}, so it seems to hold greys and "
                      "no labels; segment it first",
                      fmt::join(unclaimed, ", ")));
    }
  }
  if (unclaimed.empty()) return;
  throw std::invalid_argument(
      fmt::format("phase_map has the label{} {}, which no phase has; add [[phases]] with a name and label = "
                  "{}, and pore = true if it is empty",
                  unclaimed.size() > 1 ? "s" : "", fmt::join(unclaimed, " and "), *unclaimed.begin()));
}

std::uint8_t PhaseLayout::code_of(std::size_t phase) const {
  return phases_.phase(phase).is_pore ? pore : static_cast<std::uint8_t>(phase);
}

std::array<double, 3> PhaseLayout::metres_of(const Spot& spot) const {
  std::array<double, 3> metres{};
  for (int a = 0; a < 3; ++a) metres[a] = (spot.cell[a] + spot.within[a]) * grid_.spacing;
  return metres;
}

// Whatever the conditions say.
std::uint8_t PhaseLayout::beneath(const Spot& spot) const {
  if (labels_) return by_label_.at(labels_->at(spot));
  const std::uint32_t grain = grain_at(spot.cell);
  if (grain == 0 || aggregates_) return by_label_.at(grain == 0 ? 1 : 2);
  double lot = field::lot_of(grain, seed_);
  for (std::size_t phase = 0; phase < phases_.count(); ++phase) {
    if ((lot -= phases_.places[phase].fraction) < 0) return code_of(phase);
  }
  return by_label_.at(1);
}

std::uint8_t PhaseLayout::work_out(const Spot& spot) {
  for (std::size_t phase = phases_.count(); phase-- > 0;) {
    const std::optional<Expression>& where = phases_.phase(phase).where;
    if (where && formulas_.holds(*where, metres_of(spot))) return code_of(phase);
  }
  return beneath(spot);
}

bool PhaseLayout::may_be_mixed(const std::array<int, 3>& cell) const {
  const double rim = 0.5 / spots_a_side(grid_.dimensions), deep = grid_.dimensions == 2 ? 0.5 : rim;
  const auto least = metres_of({cell, {rim, rim, deep}}),
             most = metres_of({cell, {1 - rim, 1 - rim, 1 - deep}});
  for (std::size_t phase = phases_.count(); phase-- > 0;) {
    const std::optional<Expression>& where = phases_.phase(phase).where;
    if (!where) continue;
    const auto [everywhere, somewhere] = formulas_.enclose(*where, least, most);
    if (somewhere > 0) return !(everywhere > 0);
  }
  return labels_ && !labels_->is_even(cell);
}

std::uint8_t PhaseLayout::at(const Spot& spot) {
  return is_even(spot.cell) ? cells_[node_of(spot.cell)] : work_out(spot);
}

std::vector<double> volume_shares(Settings settings, std::uint64_t seed, const MapSource& maps) {
  const Phases phases(settings);
  PhaseLayout layout(settings, phases, seed, maps);
  const Lattice lattice = lattice_of(settings);
  std::vector<double> shares(phases.count() + 1);
  const double cell = 1 / static_cast<double>(lattice.nodes()),
               spot = cell / std::pow(spots_a_side(lattice.dimensions), lattice.dimensions);
  const auto add = [&](std::uint8_t phase, double share) {
    shares[std::min<std::size_t>(phase, phases.count())] += share;
  };
  for (std::size_t node = 0; node < lattice.nodes(); ++node) {
    if (layout.is_even(lattice.position(node)) || layout.cells()[node] == PhaseLayout::pore) {
      add(layout.cells()[node], cell);
    } else {
      for_each_spot(lattice.position(node), lattice.dimensions,
                    [&](const Spot& one) { add(layout.at(one), spot); });
    }
  }
  return shares;
}

namespace {

bool is_even(const Phases::Place& place) {
  return std::ranges::none_of(
      properties, [&](const PropertyNames& names) { return place.settings.number_or(names.alpha, 0) > 0; });
}

// As a Link orders them, but for Poisson's ratio.
std::pair<double, double> resistance_of(Settings material) {
  const double force = material.number("youngs_modulus") * material.number("critical_stretch");
  return {canonical(softens(material) ? material.number("tensile_strength") : force),
          canonical(force * material.number("critical_stretch"))};
}

std::vector<std::string> idle_parts(const Phases& phases) {
  std::vector<std::string> warnings;
  for (const Phases::Place& place : phases.places) {
    const auto gives_spread = [&](const PropertyNames& names) {
      return place.table->gives(names.alpha) || place.table->gives(names.cv);
    };
    if (place.has_own_field && is_even(place) && std::ranges::none_of(properties, gives_spread))
      warnings.push_back(
          place.table->title +
          " describes a random field, which has no effect without disorder: give it alpha or cv");
  }
  for (std::size_t one = 0; one < phases.count(); ++one) {
    for (std::size_t other = 0; other < phases.count(); ++other) {
      const std::optional<std::size_t> between = phases.between(one, other);
      if (!between) continue;
      const Phases::Place &interface = phases.places[*between], &phase = phases.places[one];
      if (interface.thickness == 0 && is_even(interface) && is_even(phase) &&
          resistance_of(interface.settings) >= resistance_of(phase.settings))
        warnings.push_back(
            fmt::format("{} is no weaker than {}, so it has no effect: give it less strength or energy",
                        interface.table->title, phase.table->title));
    }
  }
  return warnings;
}

}  // namespace

std::vector<std::string> phase_warnings(Settings settings, const std::vector<double>& volume_shares) {
  // With fewer, a round aggregate is a few cells in a row.
  constexpr double least_cells = 2;
  const Phases phases(settings);
  std::vector<std::string> warnings = idle_parts(phases);
  for (std::size_t i = 0; i < phases.count(); ++i) {
    const PhaseTables::Phase& phase = phases.phase(i);
    if (volume_shares.empty() || volume_shares[i] > 0 || phase.is_pore ||
        !(phase.where || settings.has("phase_map")))
      continue;
    warnings.push_back(phase.title + " fills no part of the sample: check its " +
                       (phase.where
                            ? fmt::format("where, and that it is thicker than 1/{} of a cell",
                                          spots_a_side(static_cast<int>(settings.number("dimensions"))))
                            : "label"));
  }
  if (settings.is("microstructure", "aggregates") &&
      canonical(phases.grains.smallest / spacing_of(settings)) < least_cells)
    warnings.emplace_back(
        "the smallest aggregates are under two cells across, so they have no shape: raise "
        "smallest_grain_size, or reduce horizon");
  if (has_grains(settings) && canonical(phases.grains.size / settings.number("horizon")) < least_cells)
    warnings.emplace_back(
        "grain_size is under two horizons, so most bonds cross a boundary, and a crack cannot pick its way "
        "among the grains: reduce horizon");
  if (settings.is("bond_rule", "ends"))
    warnings.emplace_back(
        "with bond_rule = \"ends\", bonds jump over any phase that is under two horizons thick: leave "
        "bond_rule out");
  return warnings;
}

}  // namespace firn::model
