#include "model/solver/engine/engine.hpp"

#include <numeric>
#include <utility>

#include "model/solver/body/strips.hpp"
#include "model/solver/engine/simd/friction_slab.hpp"
#include "model/solver/engine/simd/simd.hpp"
#include "model/solver/engine/simd/slab_operator.hpp"
#include "model/solver/engine/simd/soft_zone.hpp"

namespace firn::model {
namespace {

template <class Real>
Slab<Real>& add_slab(std::vector<Slab<Real>>& slabs, const Solid& body, const std::vector<float>& mobility,
                     Strip strip, int thickness) {
  strip.first = slabs.empty() ? 0 : slabs.back().end_row;
  strip.end = strip.first + thickness;
  return slabs.emplace_back(body, mobility, strip,
                            slabs.empty() ? 0 : slabs.back().packed_line(strip.first, 0));
}

// A slab must be thick enough to supply its neighbours, and to be worth a thread.
int thinnest_slab(const Body& body) { return 2 * body.stencil.reach; }

template <class Real>
std::vector<Slab<Real>> slabs_of_block(const Solid& body, const std::vector<float>& mobility, int threads) {
  const int rows = body.lattice.rows, thinnest = thinnest_slab(body);
  const int count = std::max(1, std::min(threads, rows / thinnest));
  // Each spare slab costs as much as two more rows.
  constexpr int spares_between = 4, spares_a_slab = 20, thinnest_a_slab = 16;
  const int spare_rows = std::max(thinnest, rows / count / spares_a_slab);
  const int spares = rows / count >= thinnest_a_slab * thinnest ? spares_between : 0;
  const int own_rows = rows - (count - 1) * spares * spare_rows;
  const Strip whole = whole_strip(body.lattice);
  std::vector<Slab<Real>> slabs;
  for (int i = 0; i < count; ++i) {
    for (int spare = 0; i > 0 && spare < spares; ++spare)
      add_slab(slabs, body, mobility, whole, spare_rows).spare = true;
    add_slab(slabs, body, mobility, whole, own_rows * (i + 1) / count - own_rows * i / count);
  }
  return slabs;
}

// Strips differ in cost, so the threads take small pieces of them as they come.
template <class Real>
std::vector<Slab<Real>> slabs_of_strips(const Solid& body, const std::vector<float>& mobility, int threads) {
  const auto nodes_of = [](const Strip& strip) {
    return std::ssize(strip.columns) * (strip.end - strip.first);
  };
  constexpr int pieces_a_thread = 6;
  std::ptrdiff_t nodes = 0;
  for (const Strip& strip : body.strips) nodes += nodes_of(strip);
  std::vector<Slab<Real>> slabs;
  for (const Strip& strip : body.strips) {
    const int rows = strip.end - strip.first;
    const auto wanted =
        threads == 1 ? 1 : static_cast<int>(nodes_of(strip) * pieces_a_thread * threads / nodes + 1);
    const int count = std::min(wanted, rows / thinnest_slab(body));
    for (int i = 0; i < count; ++i) {
      const bool spare = std::ssize(slabs) >= threads;
      add_slab(slabs, body, mobility, strip, rows * (i + 1) / count - rows * i / count).spare = spare;
    }
  }
  return slabs;
}

template <class Real>
class SlabEngine final : public Engine {
 public:
  SlabEngine(const Solid& body, const Rig& rig, const std::vector<float>& mobility, int threads)
      : body_(body),
        presses_(rig.presses),
        lead_(rig.lead),
        slabs_(body.strips.empty() ? slabs_of_block<Real>(body, mobility, threads)
                                   : slabs_of_strips<Real>(body, mobility, threads)),
        holds_(rig.holds, slabs_),
        terms_(bond_terms(slabs_.front(), presses_, 1)),
        operator_(stiffness_of(slabs_, terms_, holds_)) {
    simd_target();  // settles the dispatch before any thread needs it
    if (body.is_frictional()) add_friction(slabs_, rig.confining_pressure);
  }

  const StepReport& step(const Motion& motion) override {
    const double level = motion.watched_level;
    if (level != 1 && std::exchange(watched_level_, level) != level)
      watching_terms_ = bond_terms(slabs_.front(), presses_, level);
    const auto scale = static_cast<Real>(motion.scale);
    // Scaling about the origin gives the holds the rest of their lead.
    const double lead = lead_ * motion.preload.value_or(1) * motion.scale;
    sweep_slabs<Real>(slabs_, {.terms = (level == 1 ? terms_ : watching_terms_).data(),
                               .held_sums = holds_.fresh_sums(),
                               .retention = static_cast<Real>(motion.retention),
                               .scale = scale,
                               .drift = static_cast<Real>(motion.drift),
                               .drive = motion.drive + lead});
    if (motion.scale != 1 && !origin_.empty()) operator_->displace(1 - scale, origin_);
    holds_.finish_step(motion, motion.preload ? lead : lead_);

    report_.reactions = holds_.reactions();
    report_.broken.clear();
    report_.softened.clear();
    report_.bonds_past_onset = 0;
    report_.highest_load = 0;
    report_.sheared.clear();
    report_.flows = false;
    for (Slab<Real>& slab : slabs_) {
      report_.broken.insert(report_.broken.end(), slab.broken.begin(), slab.broken.end());
      report_.softened.insert(report_.softened.end(), slab.softened.begin(), slab.softened.end());
      report_.highest_load = std::max(report_.highest_load, slab.highest_load);
      report_.bonds_past_onset += std::exchange(slab.bonds_past_onset, 0);
      report_.sheared.insert(report_.sheared.end(), slab.sheared.begin(), slab.sheared.end());
      report_.flows = std::exchange(slab.flows, false) || report_.flows;
      slab.sheared.clear();
      slab.broken.clear();
      slab.softened.clear();
    }
    return report_;
  }

  void scale_mobility(double factor) override {
    for (const Slab<Real>& slab : slabs_) {
      for (int cell = 0; cell < slab.line(slab.end_row - slab.first_row, 0) * slab.width; ++cell) {
        for (Real& mobility :
             std::span(slab.motion(slab.first_row, 0, cell) + slab.dimensions * lanes, lanes))
          mobility = static_cast<Real>(mobility * factor);
      }
    }
    holds_.scale_mobility(factor);
  }

  BodyState state() const override {
    BodyState state{.displacements = displacements(), .preload = holds_.preload};
    state.velocities.resize(state.displacements.size());
    state.origin.resize(origin_.empty() ? 0 : state.displacements.size());
    const std::span<const Real> origin = origin_.values();
    for_each_component([&](std::size_t i, Real, Real velocity, std::size_t packed) {
      state.velocities[i] = velocity;
      if (!origin_.empty()) state.origin[i] = origin[packed];
    });
    state.intact.resize(body_.bond_bits.size());
    for (const Slab<Real>& slab : slabs_) slab.read_bonds(state);
    return state;
  }

  void set_state(const BodyState& state) override {
    if (!state.origin.empty()) origin_.resize(operator_->size());
    const std::span<Real> origin = origin_.values();
    for_each_component([&](std::size_t i, Real& displacement, Real& velocity, std::size_t packed) {
      if (!state.displacements.empty()) displacement = static_cast<Real>(state.displacements.at(i));
      if (!state.velocities.empty()) velocity = static_cast<Real>(state.velocities.at(i));
      if (!state.origin.empty()) origin[packed] = static_cast<Real>(state.origin.at(i));
    });
    for (Slab<Real>& slab : slabs_) {
      for (int row = slab.first_row; row < slab.end_row; ++row) slab.fill_halos(row, slab.dimensions);
      if (state.intact.empty()) continue;
      slab.friction ? slab.friction->set(slab, state) : slab.set_bonds(state.intact, state.soft);
    }
    if (!state.intact.empty()) holds_.preload = state.preload;
  }

  std::vector<double> displacements() const override {
    std::vector<double> values(body_.lattice.nodes() * body_.lattice.dimensions);
    for_each_component(
        [&](std::size_t i, Real displacement, Real, std::size_t) { values[i] = displacement; });
    return values;
  }

  std::function<double()> probe(const NodeSet& nodes, int axis) const override {
    std::vector<const Real*> places;
    for (const std::uint32_t node : nodes) {
      const auto [x, row, layer] = body_.lattice.position(node);
      const Slab<Real>& slab = owner_of(slabs_, row);
      if (body_.family_size[node] > 0)
        places.push_back(slab.state(row, layer, slab.seat(x).cell) + axis * lanes + slab.seat(x).lane);
    }
    if (places.empty()) return nullptr;
    return [places = std::move(places)] {
      double sum = 0;
      for (const Real* place : places) sum += *place;
      return sum / static_cast<double>(places.size());
    };
  }

  double kinetic_energy() const override {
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

  std::variant<Stiffness<float>*, Stiffness<double>*> stiffness() override { return operator_.get(); }

 private:
  // Calls `visit(index in a vector of all nodes' components, displacement, velocity, packed index)`.
  template <class Visit>
  void for_each_component(Visit visit) const {
    const Lattice& lattice = body_.lattice;
    for (const Slab<Real>& slab : slabs_) {
      for (int row = slab.first_row; row < slab.end_row; ++row) {
        for (int layer = 0; layer < lattice.layers; ++layer) {
          slab.for_each_column([&](int x, int cell, int lane) {
            Real* state = slab.state(row, layer, cell) + lane;
            Real* motion = slab.motion(row, layer, cell) + lane;
            const std::size_t first = lattice.index(x, row, layer) * lattice.dimensions;
            for (int a = 0; a < lattice.dimensions; ++a)
              visit(first + a, state[a * lanes], motion[a * lanes],
                    slab.packed_index({cell, lane}, row, layer, a));
          });
        }
      }
    }
  }

  const Solid& body_;
  bool presses_;
  double lead_;
  std::vector<Slab<Real>> slabs_;
  Holds<Real> holds_;
  BondTerms<Real> terms_, watching_terms_;
  double watched_level_ = 1;  // of the latter
  std::unique_ptr<Stiffness<Real>> operator_;
  Vector<Real> origin_;  // packed; empty for zero
  StepReport report_;
};

}  // namespace

std::unique_ptr<Engine> make_engine(const Solid& body, const Rig& rig, const std::vector<float>& mobility,
                                    Precision precision, int threads) {
  if (precision == Precision::double_precision)
    return std::make_unique<SlabEngine<double>>(body, rig, mobility, threads);
  return std::make_unique<SlabEngine<float>>(body, rig, mobility, threads);
}

}  // namespace firn::model
