#include "model/runs/mixture.hpp"

#include <algorithm>
#include <cmath>

#include "model/parameters/maps.hpp"
#include "model/runs/lineage.hpp"
#include "model/runs/phase_layout.hpp"
#include "model/runs/sample.hpp"
#include "model/solver/material/softening.hpp"
#include "model/specimens/parts/setup.hpp"

namespace firn::model {
namespace {

using Factors = ForEachProperty<float>;

// A phase or an interface, beside the sample's mean material.
struct Ingredient {
  Factors means{1, 1, 1, 1, 1};
  std::shared_ptr<const ForEachProperty<std::vector<float>>> random;
  PhaseLaw law;
  float strength_gain = 1;  // a bond needs another force for one strength, if Poisson's ratio differs
  bool is_brittle = false;  // in a sample that softens
  double thickness = 0;     // in cells
};

// A map's pixels, and what turns them into a property's factors.
struct Detail {
  Pixels pixels;
  double scale, exponent;
};

class Mixture {
 public:
  Mixture(Sample& sample, Settings settings, std::uint64_t seed, const MapSource& maps, int threads)
      : sample_(sample),
        lattice_(sample.lattice),
        phases_(settings),
        layout_(settings, phases_, seed, maps),
        mapped_(map_factors(settings, maps)),
        in_series_(settings.is("bond_rule", "series")),
        averages_pores_(settings.is("map_pores", "averaged")),
        aggregates_(settings.is("microstructure", "aggregates")),
        stencil_(
            make_stencil(lattice_.dimensions, sample.horizon / lattice_.spacing, sample.partial_volumes)) {
    if (sample.law.softens()) most_strength_ = static_cast<float>(Onsets(sample, stencil_).most_strength());
    using Random = ForEachProperty<std::vector<float>>;
    std::vector<field::WeightedSeed> seeds = seeds_of_field(settings, seed);
    const auto shared = std::make_shared<const Random>(random_factors(settings, seeds, maps, threads));
    for (const Phases::Place& place : phases_.places) {
      // Seeds have 53 bits, so each place gets others.
      for (field::WeightedSeed& one : seeds) one.seed += std::uint64_t{1} << 56;
      ingredients_.push_back(ingredient_of(place, settings));
      ingredients_.back().random =
          place.has_own_field
              ? std::make_shared<const Random>(random_factors(place.settings, seeds, maps, threads))
              : shared;
    }
    for (std::size_t one = 0; one < phases_.count(); ++one) {
      for (std::size_t other = 0; other < phases_.count(); ++other)
        interfaces_.push_back(phases_.between(one, other));
    }
    for (const PropertyIndex property :
         {modulus, density, critical_stretch, tensile_strength, compressive_strength}) {
      const bool follows = follows_density_map(settings, property);
      const PropertyNames& names = properties[follows ? density : property];
      if (!in_series_ || !settings.has(names.map)) continue;
      const auto map = maps(settings.text(names.map));
      details_[property] = {{map, grid_of(settings)},
                            map_scale(settings, names, *map),
                            follows ? settings.number(properties[property].exponent) : 1};
    }
  }

  void fill(bool with_phases) {
    const std::size_t nodes = lattice_.nodes();
    std::vector used{modulus, density, critical_stretch};
    if (sample_.law.softens()) used.push_back(tensile_strength);
    if (sample_.compressive_strength.mean > 0) used.push_back(compressive_strength);
    for (const PropertyIndex i : used) property(i).factors.resize(nodes);
    solid_shares_.resize(nodes, 1);
    even_.resize(nodes);
    for (std::size_t node = 0; node < nodes; ++node) {
      const Factors factors = of_cell(node);
      for (const PropertyIndex i : used) property(i).factors[node] = factors[i];
    }
    for (const std::uint32_t node : sample_.shape.voids) sample_.youngs_modulus.factors[node] = 0;
    if (in_series_) add_links();
    if (!with_phases) return;
    sample_.phases = layout_.cells();
    std::replace(sample_.phases.begin(), sample_.phases.end(), PhaseLayout::pore, std::uint8_t{0});
    sample_.grains = layout_.grains();
    sample_.phase_numbers = phases_.numbers();
    for (const Ingredient& ingredient : ingredients_) sample_.phase_laws.push_back(ingredient.law);
  }

 private:
  // A link that crosses an interface with a thickness.
  struct Crossing {
    std::size_t node;
    int axis;
    std::size_t place;
  };

  Property& property(std::size_t index) { return sample_.*sample_properties.at(index); }

  Ingredient ingredient_of(const Phases::Place& place, Settings study) const {
    const Settings own = place.settings;
    Ingredient ingredient{.law = {.elasticity = elasticity_of(own),
                                  .crushing = own.number_or("crushing_stretch", 0) / damage_stretch(own),
                                  .shear = shear_law_of(own)},
                          .is_brittle = softens(study) && !softens(own),
                          .thickness = place.thickness / lattice_.spacing};
    for (std::size_t i = 0; i < properties.size(); ++i) {
      if (const Key mean = properties[i].mean; i == tensile_strength ? softens(own) : own.has(mean))
        ingredient.means[i] = static_cast<float>(own.number(mean) / study.number(mean));
    }
    ingredient.law.shear_share =
        static_cast<float>(ingredient.law.elasticity.bond_share() / sample_.elasticity().bond_share());
    if (!softens(own) || ingredient.law.shear_share == 1) return ingredient;
    const auto strength_of = [&](Settings material) {
      return material.number("youngs_modulus") *
             strength_of_solid(stencil_, sample_.elasticity(), study.number("m"), sample_.law,
                               material.number("onset_stretch"), material.number("critical_stretch"));
    };
    ingredient.strength_gain = static_cast<float>(ingredient.law.shear_share * strength_of(own) /
                                                  strength_of(study) / ingredient.means[tensile_strength]);
    return ingredient;
  }

  // Of an ingredient at a spot. They are zero in a map's pore. Without a spot, the maps are those of the
  // whole cell.
  Factors factors_of(std::size_t place, std::size_t node, const Spot* spot) const {
    const Ingredient& ingredient = ingredients_[place];
    Factors factors = ingredient.means;
    for (std::size_t i = 0; i < factors.size(); ++i) {
      if (const std::vector<float>& random = (*ingredient.random)[i]; !random.empty())
        factors[i] *= random[node];
      if (spot == nullptr) {
        factors[i] *= mapped_[i].empty() ? 1 : mapped_[i][node];
        continue;
      }
      if (i != critical_stretch) factors[i] *= solid_shares_[node];
      const std::optional<Detail>& detail = details_[i];
      if (!detail) continue;
      const double value = detail->pixels.at(*spot) * detail->scale;
      factors[i] *=
          static_cast<float>(value == 0 || detail->exponent == 1 ? value : std::pow(value, detail->exponent));
    }
    if (std::ranges::count(factors, 0.0F) > 0) return {};
    if (ingredient.is_brittle)
      factors[tensile_strength] = most_strength_ * factors[modulus] * factors[critical_stretch];
    return factors;
  }

  Link link_of(std::size_t place, const Factors& factors) const {
    const Ingredient& ingredient = ingredients_[place];
    const float force = factors[modulus] * ingredient.law.shear_share * factors[critical_stretch];
    const float asked =
        ingredient.is_brittle ? HUGE_VALF : factors[tensile_strength] * ingredient.strength_gain;
    return {sample_.law.softens() ? std::min(asked, most_strength_ * force) : force,
            force * factors[critical_stretch], static_cast<std::uint8_t>(place)};
  }

  // A cell of several materials has the mean of their compliances and densities, and fails as the weakest.
  Factors of_cell(std::size_t node) {
    const std::array<int, 3> cell = lattice_.position(node);
    const std::uint8_t phase = layout_.cells()[node];
    const Factors whole = phase == PhaseLayout::pore ? Factors() : factors_of(phase, node, nullptr);
    even_[node] = !in_series_ || whole[modulus] == 0 ||
                  (layout_.is_even(cell) && std::ranges::all_of(details_, [&](const auto& detail) {
                     return !detail || detail->pixels.is_even(cell);
                   }));
    if (even_[node]) return whole;
    double spots = 0, solid = 0, compliance = 0, mass = 0;
    Factors weakest = whole;
    float least_pressed = HUGE_VALF;
    Link least{HUGE_VALF};
    for_each_spot(cell, lattice_.dimensions, [&](const Spot& spot) {
      const std::uint8_t own = layout_.at(spot);
      if (own == PhaseLayout::pore) return;
      spots += 1;
      const Factors factors = factors_of(own, node, &spot);
      if (factors[modulus] == 0) return;
      solid += 1;
      compliance += 1 / factors[modulus];
      mass += factors[density];
      least_pressed = std::min(least_pressed, factors[compressive_strength]);
      if (const Link link = link_of(own, factors); link < least)
        std::tie(least, weakest) = std::pair(link, factors);
    });
    even_[node] = solid == 0;
    if (even_[node]) return whole;
    const float share = solid_shares_[node] = averages_pores_ ? static_cast<float>(solid / spots) : 1;
    return {share * static_cast<float>(solid / compliance), share * static_cast<float>(mass / solid),
            weakest[critical_stretch], share * weakest[tensile_strength], share * least_pressed};
  }

  // Walks from one centre to the next, so it meets any layer that parts the two, however that lies in the
  // cells.
  Link link_between(std::size_t from, int axis) {
    const std::size_t to = from + lattice_.stride(axis);
    Link weakest{HUGE_VALF};
    std::uint8_t last = PhaseLayout::pore;
    const auto meet = [&](std::size_t place, std::size_t node, const Spot* spot) {
      const Factors factors = factors_of(place, node, spot);
      if (factors[modulus] > 0) weakest = std::min(weakest, link_of(place, factors));
      return factors[modulus] > 0;
    };
    const auto enter = [&](std::uint8_t phase, std::size_t node, const Spot* spot, bool is_other_grain) {
      if (phase == PhaseLayout::pore) return false;
      if (last != PhaseLayout::pore && (phase != last || is_other_grain)) {
        if (const std::optional<std::size_t> interface = interfaces_[last * phases_.count() + phase]) {
          meet(*interface, node, spot);
          if (ingredients_[*interface].thickness > 0) crossings_.push_back({from, axis, *interface});
        }
      }
      return meet(last = phase, node, spot);
    };
    const std::array cells{lattice_.position(from), lattice_.position(to)};
    const bool between_grains = layout_.grain_at(cells[0]) != layout_.grain_at(cells[1]);
    const int side = spots_a_side(lattice_.dimensions);
    for (const int half : {0, 1}) {
      const std::size_t node = half == 0 ? from : to;
      const std::uint8_t centre = layout_.cells()[node];
      // Mortar lies between two aggregates, though no cell may show it.
      if (half == 1 && aggregates_ && between_grains && centre == last && centre == phases_.with_label(2)) {
        if (const std::size_t mortar = phases_.with_label(1).value_or(0); !phases_.phase(mortar).is_pore)
          enter(static_cast<std::uint8_t>(mortar), node, nullptr, false);
      }
      bool has_met = false;
      Spot spot{cells.at(half)};
      for (int i = 0; !even_[node] && i <= side / 2; ++i) {
        const double rim = 0.25 / side;
        spot.within.at(axis) = std::clamp((half == 0 ? 0.5 : 0) + 1.0 * i / side, rim, 1 - rim);
        has_met = enter(layout_.at(spot), node, &spot, half == 1 && i == 0 && between_grains) || has_met;
      }
      if (!has_met) enter(centre, node, nullptr, half == 1 && between_grains);
    }
    return weakest;
  }

  void add_links() {
    auto links = std::make_shared<std::vector<Link>>(lattice_.nodes() * lattice_.dimensions);
    double solid = 0, capped = 0;
    for (std::size_t node = 0; node < lattice_.nodes(); ++node) {
      if (sample_.is_pore(node)) continue;
      for (int axis = 0; axis < lattice_.dimensions; ++axis) {
        if (lattice_.position(node).at(axis) + 1 < lattice_.count(axis) &&
            !sample_.is_pore(node + lattice_.stride(axis)))
          (*links)[node * lattice_.dimensions + axis] = link_between(node, axis);
      }
      const std::uint8_t phase = layout_.cells()[node];
      const Factors factors = factors_of(phase, node, nullptr);
      solid += 1;
      if (sample_.law.softens() && !ingredients_[phase].is_brittle &&
          link_of(phase, factors).strength() < factors[tensile_strength] * ingredients_[phase].strength_gain)
        capped += 1;
    }
    sample_.links = std::move(links);
    sample_.unsoftening_links = capped / std::max(1.0, solid);
    add_thickness();
  }

  // Gives the two cells of each crossing their share of that interface. A slanted one crosses more links than
  // it has area, so each counts by its part of the normal, which the crossings around it show.
  void add_thickness() {
    if (crossings_.empty()) return;
    std::vector<std::array<std::uint8_t, 3>> counts(lattice_.nodes());
    for (const Crossing& crossing : crossings_) ++counts[crossing.node].at(crossing.axis);
    constexpr int reach = 2;
    for (const auto& [from, axis, place] : crossings_) {
      const auto [x0, y0, z0] = lattice_.position(from);
      std::array<double, 3> normal{};
      for (int z = std::max(0, z0 - reach); z <= std::min(lattice_.layers - 1, z0 + reach); ++z) {
        for (int y = std::max(0, y0 - reach); y <= std::min(lattice_.rows - 1, y0 + reach); ++y) {
          for (int x = std::max(0, x0 - reach); x <= std::min(lattice_.columns - 1, x0 + reach); ++x)
            std::ranges::transform(normal, counts[lattice_.index(x, y, z)], normal.begin(), std::plus());
        }
      }
      const auto share = static_cast<float>(ingredients_[place].thickness / 2 * normal.at(axis) /
                                            std::hypot(normal[0], normal[1], normal[2]));
      for (const std::size_t node : {from, from + lattice_.stride(axis)}) {
        const Factors own = factors_of(place, node, nullptr);
        float &stiffness = sample_.youngs_modulus.factors[node], &mass = sample_.density.factors[node];
        stiffness = 1 / std::lerp(1 / stiffness, 1 / own[modulus], share);
        mass = std::lerp(mass, own[density], share);
      }
    }
  }

  Sample& sample_;
  const Lattice lattice_;
  const Phases phases_;
  PhaseLayout layout_;
  const ForEachProperty<std::vector<float>> mapped_;
  const bool in_series_, averages_pores_, aggregates_;
  const Stencil stencil_;
  float most_strength_ = 0;  // see Onsets
  std::vector<Ingredient> ingredients_;
  std::vector<std::optional<std::size_t>> interfaces_;  // for each pair of phases
  ForEachProperty<std::optional<Detail>> details_;
  std::vector<float> solid_shares_;  // of cells whose pores are averaged
  std::vector<bool> even_;
  std::vector<Crossing> crossings_;
};

}  // namespace

ForEachProperty<std::vector<float>> random_factors(Settings settings,
                                                   const std::vector<field::WeightedSeed>& seeds,
                                                   const MapSource& maps, int threads) {
  const Marginals marginals = marginals_of(settings, maps);
  const std::optional<field::FieldSpec> field = field_of(settings, marginals);
  const std::vector<float> gaussian =
      field ? field::blended_field(*field, seeds, threads) : std::vector<float>();
  ForEachProperty<std::vector<float>> factors;
  for (std::size_t i = 0; i < factors.size(); ++i) {
    if (const std::optional<field::Marginal>& marginal = marginals[i])
      factors[i] = field::Transform(*marginal).apply(gaussian, threads);
  }
  return factors;
}

void mix_materials(Sample& sample, Settings settings, std::uint64_t seed, const MapSource& maps,
                   int threads) {
  Mixture(sample, settings, seed, maps, threads).fill(has_phases(settings));
}

}  // namespace firn::model
