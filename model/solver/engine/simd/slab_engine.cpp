#include "model/solver/engine/simd/slab_engine.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <utility>

#include "model/solver/linear/lanczos.hpp"
#include "model/solver/linear/multigrid.hpp"
#include "model/solver/engine/simd/simd.hpp"
#include "model/solver/engine/simd/slab_operator.hpp"
#include "model/solver/linear/lbfgs.hpp"
#include "model/solver/linear/tangent_operator.hpp"

namespace firn::model {
namespace {

std::int32_t line_length(const Stencil& stencil, const Bond& bond) {
  return static_cast<std::int32_t>(std::ranges::count_if(stencil.bonds, [&](const Bond& other) {
    return other.offset[1] == bond.offset[1] && other.offset[2] == bond.offset[2];
  }));
}

// The coefficients of 1, e and e² in (1 − (1 + e)^−½) / e.
std::array<double, 3> response_series(bool pressed) {
  // The series 1/2 − 3e/8 + 5e²/16 − 35e³/128, its last term economised over the cubic's range.
  if (!pressed) return {0.5, -3.0 / 8 - 35.0 / 128 * 0.75 * cubic_range * cubic_range, 5.0 / 16};
  // The parabola through the range's three Chebyshev points.
  const auto response = [](double e) { return (1 - 1 / std::sqrt(1 + e)) / e; };
  const double middle = (cubic_range + pressed_cubic_floor) / 2,
               step = (cubic_range - middle) * std::sqrt(0.75);
  const double slope = (response(middle + step) - response(middle - step)) / (2 * step);
  const double bend =
      (response(middle + step) - 2 * response(middle) + response(middle - step)) / (2 * step * step);
  return {response(middle) - slope * middle + bend * middle * middle, slope - 2 * bend * middle, bend};
}

template <class Real>
std::vector<Slab<Real>> cut_into_slabs(const Body& body, const std::vector<float>& mobility, int threads) {
  // A slab must be thick enough to supply its neighbours, and to be worth a thread.
  const int rows = body.lattice.rows;
  const int thinnest = 2 * body.stencil.reach;
  const int count = std::max(1, std::min(threads, rows / thinnest));
  // Each spare slab costs as much as two more rows.
  constexpr int spares_between = 4, spares_a_slab = 20, thinnest_a_slab = 16;
  const int spare_rows = std::max(thinnest, rows / count / spares_a_slab);
  const int spares = rows / count >= thinnest_a_slab * thinnest ? spares_between : 0;
  const int own_rows = rows - (count - 1) * spares * spare_rows;
  std::vector<Slab<Real>> slabs;
  slabs.reserve(count * (1 + spares));
  const auto add = [&](int thickness) -> Slab<Real>& {
    const int first = slabs.empty() ? 0 : slabs.back().end_row;
    return slabs.emplace_back(body, mobility, first, first + thickness);
  };
  for (int i = 0; i < count; ++i) {
    for (int spare = 0; i > 0 && spare < spares; ++spare) add(spare_rows).spare = true;
    add(own_rows * (i + 1) / count - own_rows * i / count);
  }
  return slabs;
}

}  // namespace

template <class Real>
SlabEngine<Real>::SlabEngine(const Body& body, const Rig& rig, const std::vector<float>& mobility,
                             int threads)
    : body_(body),
      rig_(rig),
      slabs_(cut_into_slabs<Real>(body, mobility, threads)),
      holds_(rig.holds, slabs_),
      largest_stretch_(body.largest_stretch()) {
  simd_target();  // settles the dispatch before any thread needs it
  watch_loads_above(1);
}

template <class Real>
void SlabEngine<Real>::watch_loads_above(double level) {
  const Slab<Real>& slab = slabs_.front();
  const auto real = [](double value) { return static_cast<Real>(value); };

  const double range = sizeof(Real) == 4 ? cubic_range : 1e30;
  // A little early, so that rounding cannot carry a bond past its critical stretch unseen.
  const double watch = level * (1 - 1e-5);
  const double stretched = std::min(range, watch * largest_stretch_ * (2 + largest_stretch_));
  // Shortening counts for as little as it may, or a pressed body would never leave the kernel's rare path.
  const double floor = rig_.presses ? pressed_cubic_floor : -cubic_range, shortened = std::max(range, -floor);
  double shortening = stretched > 0 ? stretched / shortened : 1;
  if (const double crushing = body_.crushing; crushing > 0) {
    const double crushed = crushing * (2 - std::min(1.0, crushing * largest_stretch_));
    shortening = std::max(shortening, (2 + largest_stretch_) / crushed);
  }

  const std::array<double, 3> series = response_series(rig_.presses);
  terms_.clear();
  for (const Bond& bond : body_.stencil.bonds) {
    const auto [dx, dy, dz] = bond.offset;
    const double length_squared = dx * dx + dy * dy + dz * dz;
    const double inverse = 1 / length_squared;
    const double weight = bond.weight / bond.length / 2 * inverse;
    terms_.push_back({.state_offset = static_cast<std::int32_t>(slab.state(dy, dz, dx) - slab.state(0, 0, 0)),
                      .line_length = line_length(body_.stencil, bond),
                      .xi = {real(dx), real(dy), real(dz)},
                      .cubic = {real(weight * series[0]), real(weight * series[1] * inverse),
                                real(weight * series[2] * inverse * inverse)},
                      .cubic_floor = real(length_squared) * real(floor),
                      .shortening = real(-shortening),
                      .plain_limit = real(stretched * (1 - 1e-6) * length_squared),
                      .watch = real(watch * 2 * length_squared),
                      .length_squared = real(length_squared),
                      .inverse_length_squared = real(inverse),
                      .weight = real(weight)});
  }
}

template <class Real>
const StepReport& SlabEngine<Real>::step(const Motion& motion) {
  const Sweep<Real> sweep{.terms = terms_.data(),
                          .held_sums = holds_.fresh_sums(),
                          .retention = static_cast<Real>(motion.retention),
                          .scale = static_cast<Real>(motion.scale),
                          .drift = static_cast<Real>(motion.drift),
                          .drive = motion.drive};
  sweep_in_parallel<Real>(slabs_, [&](Slab<Real>& slab) { sweep_slab(slab, sweep); });
  if (motion.scale != 1 && !origin_.empty())
    SlabOperator<Real>(slabs_, terms_, holds_).displace(1 - sweep.scale, origin_);
  holds_.finish_step(motion);

  holds_.read_reactions(report_.reactions);
  report_.broken.clear();
  report_.softened.clear();
  report_.bonds_past_onset = 0;
  report_.highest_load = 0;
  for (Slab<Real>& slab : slabs_) {
    report_.broken.insert(report_.broken.end(), slab.broken.begin(), slab.broken.end());
    report_.softened.insert(report_.softened.end(), slab.softened.begin(), slab.softened.end());
    report_.highest_load = std::max(report_.highest_load, slab.highest_load);
    report_.bonds_past_onset += std::exchange(slab.bonds_past_onset, 0);
    slab.broken.clear();
    slab.softened.clear();
  }
  return report_;
}

template <class Real>
void SlabEngine<Real>::set_origin() {
  origin_.resize(packed_size());
  SlabOperator<Real>(slabs_, terms_, holds_).read_displacements(origin_);
  for_each_component([](Real, Real& velocity, std::size_t) { velocity = 0; });
}

template <class Real>
SolveReport SlabEngine<Real>::solve_equilibrium(double drive, const std::function<bool()>& proceed,
                                                Solver solver) {
  // An iteration carries news one reach; this many of them, at least, show whether the energy has settled.
  constexpr int least_window = 10, windows_a_settling = 4;
  if (!proceed()) return {SolveReport::End::stopped};
  SlabOperator<Real> stiffness(slabs_, terms_, holds_);
  std::vector<Real> solution = stiffness.starting_vector(drive, rig_.guess);
  std::vector<Real> residual(solution.size());
  stiffness.apply(solution, residual);
  std::vector<double> reactions;
  holds_.read_reactions(reactions);
  const bool thorough = solver == Solver::thorough;
  const Convergence convergence{
      .energy = rig_.load(reactions) * drive,
      .window = std::max(least_window, rig_.settling_length / body_.stencil.reach / windows_a_settling),
      .ends_at_rounding = !rig_.guess || thorough,
      .thorough = thorough};
  const SolveReport report =
      solver == Solver::multigrid
          ? Multigrid<Real>(stiffness, slabs_.front(), rig_)
                .solve(solution, std::move(residual), convergence.energy, proceed)
          : conjugate_gradients(stiffness, solution, std::move(residual), convergence, proceed);
  stiffness.set_displacements(solution);
  for_each_component([](Real, Real& velocity, std::size_t) { velocity = 0; });
  return report;
}

template <class Real>
template <class Visit>
void SlabEngine<Real>::for_each_mobility(Visit visit) const {
  for (const Slab<Real>& slab : slabs_) {
    const std::ptrdiff_t cells = slab.line(slab.end_row - slab.first_row, 0) * slab.width;
    Real* mobility = slab.motion(slab.first_row, 0, 0) + slab.dimensions * lanes;
    for (std::ptrdiff_t cell = 0; cell < cells; ++cell) {
      for (int lane = 0; lane < lanes; ++lane) visit(mobility[cell * (slab.dimensions + 1) * lanes + lane]);
    }
  }
}

template <class Real>
double SlabEngine<Real>::largest_eigenvalue() {
  // In cells. Bonds are linear under it, and none has begun to soften.
  constexpr double farthest = 1e-6;
  SlabOperator<Real> stiffness(slabs_, terms_, holds_);
  std::vector<Real> start(packed_size());
  // NOLINTNEXTLINE(cert-msc32-c,cert-msc51-cpp): a run must repeat to the bit
  std::minstd_rand random;
  for (Real& value : start) value = static_cast<Real>(2.0 * static_cast<double>(random()) / random.max() - 1);
  // Then every mode has about the same energy.
  stiffness.times_root_of_mobility(start);
  stiffness.keep_holds_still(start);
  double most_mobility = 0;
  for_each_mobility([&](Real mobility) { most_mobility = std::max<double>(most_mobility, mobility); });
  const double eigenvalue = model::largest_eigenvalue(
      stiffness, std::move(start), farthest / std::sqrt(most_mobility), steps_to_single_out(packed_size()));
  stiffness.set_displacements(std::vector<Real>(packed_size()));
  return eigenvalue;
}

template <class Real>
double SlabEngine<Real>::eigenvalue_of_vibration() {
  constexpr int steps = 5;
  // Of the critical stretch: well over rounding, and still linear.
  constexpr double nudge = 0.1, most_stretch = 0.01;
  SlabOperator<Real> stiffness(slabs_, terms_, holds_);
  TangentOperator<Real> tangent(stiffness, packed_size(),
                                nudge * std::min(most_stretch, body_.damaging_stretch()));
  return model::largest_eigenvalue(tangent, tangent.accelerations(), 1, steps);
}

template <class Real>
void SlabEngine<Real>::scale_mobility(double factor) {
  for_each_mobility([&](Real& mobility) { mobility = static_cast<Real>(mobility * factor); });
  holds_.scale_mobility(factor);
}

template <class Real>
double SlabEngine<Real>::mass() const {
  double sum = 0;
  for_each_mobility([&](Real mobility) { sum += mobility > 0 ? 1.0 / mobility : 0; });
  return sum;
}

template <class Real>
std::unique_ptr<Statics> SlabEngine<Real>::statics() {
  return std::make_unique<SlabStatics<Real>>(slabs_, terms_, holds_, rig_, origin_);
}

template <class Real>
const Real* SlabEngine<Real>::place_of(std::size_t node, int axis) const {
  const auto [x, row, layer] = body_.lattice.position(node);
  const Slab<Real>& slab = owner_of(slabs_, row);
  return slab.state(row, layer, x % slab.width) + axis * lanes + x / slab.width;
}

template <class Real>
double SlabEngine<Real>::displacement(std::size_t node, int axis) const {
  return *place_of(node, axis);
}

template <class Real>
std::function<double()> SlabEngine<Real>::probe(const NodeSet& nodes, int axis) const {
  std::vector<const Real*> places;
  for (const std::uint32_t node : nodes) {
    if (body_.family_size[node] > 0) places.push_back(place_of(node, axis));
  }
  if (places.empty()) return nullptr;
  return [places = std::move(places)] {
    double sum = 0;
    for (const Real* place : places) sum += *place;
    return sum / static_cast<double>(places.size());
  };
}

template <class Real>
template <class Visit>
void SlabEngine<Real>::for_each_component(Visit visit) const {
  const Lattice& lattice = body_.lattice;
  for (const Slab<Real>& slab : slabs_) {
    for (int row = slab.first_row; row < slab.end_row; ++row) {
      for (int layer = 0; layer < lattice.layers; ++layer) {
        for (int x = 0; x < lattice.columns; ++x) {
          Real* state = slab.state(row, layer, x % slab.width) + x / slab.width;
          Real* motion = slab.motion(row, layer, x % slab.width) + x / slab.width;
          const std::size_t first = lattice.index(x, row, layer) * lattice.dimensions;
          for (int a = 0; a < lattice.dimensions; ++a) visit(state[a * lanes], motion[a * lanes], first + a);
        }
      }
    }
  }
}

template <class Real>
std::vector<double> SlabEngine<Real>::displacements() const {
  std::vector<double> values(body_.lattice.nodes() * body_.lattice.dimensions);
  for_each_component([&](Real displacement, Real, std::size_t i) { values[i] = displacement; });
  return values;
}

template <class Real>
std::vector<double> SlabEngine<Real>::velocities() const {
  std::vector<double> values(body_.lattice.nodes() * body_.lattice.dimensions);
  for_each_component([&](Real, Real velocity, std::size_t i) { values[i] = velocity; });
  return values;
}

template <class Real>
void SlabEngine<Real>::set_displacements(const std::vector<double>& values) {
  for_each_component(
      [&](Real& displacement, Real, std::size_t i) { displacement = static_cast<Real>(values.at(i)); });
  for (Slab<Real>& slab : slabs_) {
    for (int row = slab.first_row; row < slab.end_row; ++row) slab.fill_halos(row, slab.dimensions);
  }
}

template <class Real>
std::vector<double> SlabEngine<Real>::reactions() {
  std::vector<Real> accelerations(packed_size());
  const Evaluation<Real> evaluation{terms_.data(), holds_.fresh_sums(), accelerations.data()};
  sweep_in_parallel<Real>(slabs_, [&](Slab<Real>& slab) { evaluate_slab(slab, evaluation); });
  std::vector<double> forces;
  holds_.read_reactions(forces);
  return forces;
}

template <class Real>
double SlabEngine<Real>::kinetic_energy() const {
  // A sum for each row and lane has an order that no thread count changes.
  double twice = 0;
  for (const Slab<Real>& slab : slabs_) {
    for (int row = slab.first_row; row < slab.end_row; ++row) {
      Real sums[lanes] = {};
      const Real* motion = slab.motion(row, 0, 0);
      for (int cell = 0; cell < slab.layers * slab.width; ++cell, motion += (slab.dimensions + 1) * lanes) {
        const Real* mobility = motion + slab.dimensions * lanes;
        for (const Real* velocity = motion; velocity != mobility; velocity += lanes) {
#pragma omp simd
          for (int lane = 0; lane < lanes; ++lane)
            sums[lane] += velocity[lane] * (velocity[lane] / (mobility[lane] + no_mobility<Real>));
        }
      }
      twice = std::accumulate(sums, sums + lanes, twice);
    }
  }
  return twice / 2;
}

template <class Real>
bool SlabEngine<Real>::finite() const {
  bool finite = true;
  // Stretches come from squares, and one that overflows would pass for a broken bond.
  for_each_component([&](Real u, Real, std::size_t) { finite = finite && std::isfinite(u * u); });
  return finite;
}

std::unique_ptr<Engine> make_engine(const Body& body, const Rig& rig, const std::vector<float>& mobility,
                                    Precision precision, int threads) {
  if (precision == Precision::double_precision)
    return std::make_unique<SlabEngine<double>>(body, rig, mobility, threads);
  return std::make_unique<SlabEngine<float>>(body, rig, mobility, threads);
}

}  // namespace firn::model
