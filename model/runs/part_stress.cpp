#include "model/runs/part_stress.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/activity.hpp"
#include "model/runs/part_lattice.hpp"
#include "model/runs/part_mesh.hpp"

namespace firn::model {
namespace {

using Place = std::array<double, 3>;

class Histogram {
 public:
  void add(const Place& stresses, double size) {
    for (const double stress : stresses) {
      if (stress > least) sizes_[band_of(stress)] += size;
    }
  }

  // Whatever lies above `most` counts as that.
  void add_capped(const Histogram& other, double most) {
    const std::size_t cap = band_of(most);
    for (std::size_t band = 0; band < bands; ++band) sizes_[std::min(band, cap)] += other.sizes_[band];
  }

  StressSpectrum spectrum() const {
    StressSpectrum spectrum;
    for (std::size_t band = 0; band < bands; ++band) {
      if (sizes_[band] > 0)
        spectrum.bands.push_back({std::log(least) + width * static_cast<double>(band), sizes_[band]});
    }
    return spectrum;
  }

  static constexpr double least = 1e-5;

 private:
  static constexpr double width = 5e-4;
  static constexpr std::size_t bands = 50'000;

  static std::size_t band_of(double stress) {
    return std::min<std::size_t>(std::lround(std::log(stress / least) / width), bands - 1);
  }

  std::vector<double> sizes_ = std::vector<double>(bands);
};

// Sums the stresses of the cells' centres for the volume, and of their open faces for the surface.
class Survey {
 public:
  Survey(const PartMesh& part, int coarseness)
      : part_(part),
        lattice_(part.problem().lattice),
        continuum_(part.problem(), part.mesh(coarseness), coarseness * part.element(), carry_on),
        reach_(static_cast<int>(std::lround(3 * coarseness * part.element()))),
        near_(nodes_around(lattice_, part.problem().rig.held_nodes(), reach_)) {
    solved_.section = part.problem().rig.section * lattice_.spacing * part.depth();
    solved_.plans.fill(std::vector<float>(lattice_.stride(2), NAN));
    for (std::size_t node = 0; node < lattice_.nodes(); ++node) {
      if (node % lattice_.columns == 0) carry_on();
      if (part.problem().shares[node] > 0) add_cell(node);
    }
    for (const PartMesh::Face& face : part.faces()) {
      Place place{0.5, 0.5, 0.5};
      place.at(face.axis) = face.is_upper ? 1 : 0;
      add(Flaws::surface, face.node, place, face.area * lattice_.spacing * part.depth());
    }
  }

  // Next to a fixture the elements ripple, so nothing there counts for more than the largest stress
  // elsewhere.
  SolvedPart finish() {
    constexpr double least_tension = 0.02;  // of the largest compression
    if (solved_.peak <= std::max(Histogram::least, least_tension * compression_)) {
      throw std::invalid_argument(
          "it has no tension where it can break, and the weakest link knows no other failure; check the "
          "direction of its load");
    }
    for (const int flaws : {0, 1}) {
      free_.at(flaws).add_capped(held_.at(flaws), solved_.peak);
      solved_.spectra.at(flaws) = free_.at(flaws).spectrum();
      for (float& stress : solved_.plans.at(flaws))
        stress = std::min(stress, static_cast<float>(solved_.peak));
    }
    const std::array<int, 3> at = lattice_.position(hottest_);
    for (int a = 0; a < lattice_.dimensions; ++a)
      solved_.hot_spot.at(a) = (at.at(a) + 0.5) * lattice_.spacing;
    const std::vector<bool> around =
        nodes_around(lattice_, {static_cast<std::uint32_t>(hottest_)}, 2 * reach_);
    solved_.peaks_at_fixture = std::ranges::any_of(part_.problem().rig.held_nodes(),
                                                   [&](std::uint32_t node) { return around[node]; });
    return std::move(solved_);
  }

 private:
  static void carry_on() { report_headway("solving for the stress", 0, 0); }

  void add_cell(std::size_t node) {
    const double area = part_.problem().shares[node] * lattice_.spacing * lattice_.spacing;
    for (std::vector<float>& plan : solved_.plans) {
      if (float& stress = plan[node % plan.size()]; std::isnan(stress)) stress = 0;
    }
    if (!part_.can_break(node)) return;
    const Place stresses = continuum_.principal_stresses(lattice_.position(node), {0.5, 0.5, 0.5});
    count(Flaws::volume, node, stresses, area * part_.depth());
    // A plate has two faces, but a slice of a long body has none.
    if (lattice_.dimensions == 2 && !part_.problem().plane_strain)
      count(Flaws::surface, node, stresses, 2 * area);
  }

  void add(Flaws flaws, std::size_t node, const Place& place, double size) {
    if (part_.can_break(node))
      count(flaws, node, continuum_.principal_stresses(lattice_.position(node), place), size);
  }

  void count(Flaws flaws, std::size_t node, const Place& stresses, double size) {
    const auto kind = static_cast<int>(flaws);
    (near_[node] ? held_ : free_).at(kind).add(stresses, size);
    float& shown = solved_.plans.at(kind)[node % lattice_.stride(2)];
    shown = std::max(shown, static_cast<float>(stresses[2]));
    // A cell that the surface cuts may have its centre outside.
    if (near_[node] || part_.problem().shares[node] < 1) return;
    compression_ = std::max(compression_, -stresses[0]);
    if (stresses[2] > solved_.peak) std::tie(solved_.peak, hottest_) = std::pair(stresses[2], node);
  }

  const PartMesh& part_;
  const Lattice lattice_;
  const Continuum continuum_;
  const int reach_;
  const std::vector<bool> near_;  // a fixture
  std::array<Histogram, 2> free_, held_;
  SolvedPart solved_;
  std::size_t hottest_ = 0;
  double compression_ = 0;
};

SolvedPart coarsely_solved(const PartMesh& part) {
  SolvedPart solved = Survey(part, 2).finish();
  solved.plans = {};
  return solved;
}

// The share by which the one carries more load than the other, or less.
double change_between(const SolvedPart& one, const SolvedPart& other, Flaws flaws, double shape) {
  return std::abs(std::log(one.section / other.section) -
                  (one.spectrum(flaws).log_size(shape) - other.spectrum(flaws).log_size(shape)) / shape);
}

}  // namespace

double StressSpectrum::log_size(double shape) const {
  constexpr double negligible = -40;
  double sum = 0;
  for (auto band = bands.rbegin(); band != bands.rend(); ++band) {
    const double power = shape * (band->logarithm - bands.back().logarithm);
    if (power < negligible) break;
    sum += band->size * std::exp(power);
  }
  return bands.empty() ? -HUGE_VAL : std::log(sum) + shape * bands.back().logarithm;
}

PartStress::PartStress(const Record& drawing) : settings_(on_fine_lattice(drawing)) {
  try {
    if (has_regions_in_horizons(drawing))
      narrowed_ = coarsely_solved(PartMesh(on_fine_lattice(drawing, 0.5)));
  } catch (const std::invalid_argument&) {
    // Smaller regions may leave no specimen. Any fault of the drawing itself comes again.
  }
  const PartMesh part(settings_);
  fine_ = Survey(part, 1).finish();
  coarse_ = coarsely_solved(part);
}

double PartStress::doubt(Flaws flaws, double shape) const {
  // With elements of half the size, the stress rises by 37 % at a square inner corner, and doubles at a point
  // load.
  constexpr double most_rise = 1.15, most_change = 0.05, most_by_regions = 0.2;
  const std::string place = place_text(fine_.hot_spot, static_cast<int>(settings_.number("dimensions")));
  if (fine_.spectrum(flaws).bands.empty())
    throw std::invalid_argument("its surface has no tension; take the flaws to lie in the volume");
  // At one shape, two errors may cancel.
  const double change = std::max(change_between(fine_, coarse_, flaws, shape),
                                 change_between(fine_, coarse_, flaws, shape / 2));
  const double rise = fine_.peak / coarse_.peak;
  const auto refuse = [&](const std::string& cause, const char* mend) {
    throw std::invalid_argument(
        fmt::format("the stress at {} does not converge with the lattice, since {}; {}", place, cause, mend));
  };
  constexpr const char* at_a_fixture =
      "if it is that of a point load or a clamp, give that region its real size, or put an unbreakable one "
      "around it";
  if (change > most_change || (rise > most_rise && !fine_.peaks_at_fixture)) {
    refuse(fmt::format("finer elements change it by {:.0f} %", 100 * std::max(change, std::abs(rise - 1))),
           fine_.peaks_at_fixture
               ? at_a_fixture
               : "round any sharp corner there, or draw a smaller piece around it, in 2D if you can");
  }
  if (narrowed_ && change_between(coarse_, *narrowed_, flaws, shape) > most_by_regions)
    refuse("it rises as the regions shrink with the horizon", at_a_fixture);
  return change;
}

}  // namespace firn::model
