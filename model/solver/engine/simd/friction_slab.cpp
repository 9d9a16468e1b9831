#include "model/solver/engine/simd/friction_slab.hpp"

#include <bit>
#include <map>

#include "model/solver/body/node_sums.hpp"
#include "model/solver/material/stress_fit.hpp"

namespace firn::model {
namespace {

// The largest stretch of a bond across a notch.
constexpr double parted_history = 100 * unbreakable_stretch;
// A strength that no stress comes near, and whose square is finite.
constexpr double endless_strength = 1e15;

// Softening bonds shed load sideways before their peak, so a disc would carry up to a third more than a bar.
// Under a pressure across them, this share of a node's tension counts twice. It was set on discs.
constexpr double splitting_share = 0.2;

// That of its energy. So a node's flow, which its stress drives, only ever takes energy away.
double energy_weight(const Bond& bond) { return bond.weight * bond.length; }

// Those of a Tensor that the kernel has.
std::vector<int> tensor_components(int dimensions) {
  return dimensions == 2 ? std::vector{0, 1, 3} : std::vector{0, 1, 2, 3, 4, 5};
}

template <class Real>
FrictionTerm<Real> friction_term(const Slab<Real>& slab, const Bond& bond) {
  const auto real = [](double value) { return static_cast<Real>(value); };
  const auto [dx, dy, dz] = bond.offset;
  FrictionTerm<Real> term{
      .state_offset = static_cast<std::int32_t>(slab.state(dy, dz, dx) - slab.state(0, 0, 0)),
      .weight = real(energy_weight(bond) / 2),
      .spring = real(bond.weight / bond.length / 2),
      .volume = real(bond.weight / 2),
      .length_squared = real(bond.length * bond.length)};
  for (int a = 0; a < slab.dimensions; ++a) {
    term.gauge[a] = real(bond.offset[a] / (bond.length * bond.length));
    term.pull[a] = real(bond.weight * bond.offset[a] / bond.length / 2);
  }
  for (int c = 0; const int component : tensor_components(slab.dimensions)) {
    term.projector[c] = real(projector_of(bond)[component]);
    term.moments[c++] = real(energy_weight(bond) / 2 * projector_of(bond)[component]);
  }
  return term;
}

// Calls `visit(layer, cell)` for a row.
template <class Real, class Visit>
void for_each_cell(const Slab<Real>& slab, Visit visit) {
  for (int layer = 0; layer < slab.layers; ++layer) {
    for (int cell = 0; cell < slab.width; ++cell) visit(layer, cell);
  }
}

// Calls `visit(lane, node)`.
template <class Real, class Visit>
void for_each_lane(const Slab<Real>& slab, int row, int layer, int cell, Visit visit) {
  for (int lane = 0; lane * slab.width + cell < slab.place_count(); ++lane)
    visit(lane, slab.body->lattice.index(slab.column(cell, lane), row, layer));
}

template <class Real>
Real& value_in(Real* cell, auto value, int lane) {
  return cell[static_cast<int>(value) * lanes + lane];
}

// Of the components of Slab::state that last from step to step.
int first_lasting(int dimensions) {
  return dimensions == 2 ? FrictionLayout<2>::normal : FrictionLayout<3>::normal;
}

// Towards the nearest closed notch that a node lies beside, if its bonds reach that.
std::optional<std::array<double, 2>> normal_of_notch(const Solid& body, int x, int y) {
  std::optional<std::array<double, 2>> normal;
  double least = body.stencil.reach;
  for (const Cut& notch : body.closed_notches) {
    if (notch.distance(x, y) > least || !notch.normal_from(x, y)) continue;
    least = notch.distance(x, y);
    normal = notch.normal_from(x, y);
  }
  return normal;
}

// All but LawValue::missing, with Hooke's law.
struct PhaseValues {
  PhaseValues(const Solid& body, const PhaseLaw& law)
      : hooke((1 - body.bond_deletion) * hookes_law(body.stencil, law.elasticity)) {
    const int dimensions = body.lattice.dimensions;
    const double contraction = law.elasticity.contraction();
    // The mean of the lattice's two shear moduli.
    const double shear_compliance = 2 / (hooke(0, 0) - hooke(0, 1) + hooke(3, 3));
    const auto set = [&](LawValue value, double to) { values.at(static_cast<int>(value)) = to; };
    set(LawValue::coupling, (law.elasticity.bulk_ratio() - 1) / 2);
    set(LawValue::contraction, contraction);
    set(LawValue::half_compliance, shear_compliance / (1 + contraction) / 2);
    set(LawValue::shear_compliance, shear_compliance);
    set(LawValue::bulk_modulus, hooke.row(0).head(dimensions).sum() / dimensions);
    set(LawValue::splitting, body.softens() ? splitting_share : 0);
    set(LawValue::slope, law.shear.envelope.slope);
    set(LawValue::curvature, law.shear.envelope.curvature);
    set(LawValue::residual_slope, law.shear.residual_slope());
    set(LawValue::friction, law.shear.friction.value_or(0));
  }

  Fit hooke;
  std::array<double, static_cast<int>(LawValue::count)> values{};
};

}  // namespace

template <class Real>
FrictionSlab<Real>::FrictionSlab(const Slab<Real>& slab, const std::vector<float>& weights,
                                 const std::vector<bool>& by_fixture, double confining_pressure)
    : lost{{static_cast<std::size_t>(slab.bonds) * lanes, 0},
           std::vector<typename LostLevels<Real>::Lanes>(slab.bonds)},
      confinement(static_cast<Real>(confining_pressure / slab.body->stress(1, 1))),
      sums_a_cell_(lanes * (slab.dimensions == 2 ? FrictionLayout<2>::sums : FrictionLayout<3>::sums)),
      sums_(slab.line(slab.reach + 1, 0) * (slab.width + 2 * slab.reach) * sums_a_cell_, lanes),
      nodes_(slab.cell_number(slab.end_row, 0, 0) * static_cast<int>(NodeValue::count) * lanes, 0),
      laws_(slab.cell_number(slab.end_row, 0, 0)),
      histories_(laws_.size() + 1),
      memories_(laws_.size()) {
  for (const Bond& bond : slab.body->stencil.bonds) terms.push_back(friction_term(slab, bond));
  constexpr int most_a_batch = 36;
  for (int i = 0, count = (slab.bonds - 1) / most_a_batch + 1; i < count; ++i)
    batches.push_back({slab.bonds * i / count, slab.bonds * (i + 1) / count});
  for (int row = 0; row <= slab.reach; ++row) {
    for (const Bond& bond : slab.body->stencil.bonds) {
      const auto [dx, dy, dz] = bond.offset;
      const std::ptrdiff_t lines = slab.line((row + dy) % (slab.reach + 1) - row, dz);
      sum_offsets_.push_back(
          static_cast<std::int32_t>((lines * (slab.width + 2 * slab.reach) + dx) * sums_a_cell_));
    }
  }
  pack_nodes(slab, weights);
  pack_laws(slab, by_fixture);
}

template <class Real>
void FrictionSlab<Real>::pack_nodes(const Slab<Real>& slab, const std::vector<float>& weights) {
  const Solid& body = *slab.body;
  for (int row = std::max(0, slab.first_row - slab.reach); row < slab.end_row; ++row) {
    for_each_cell(slab, [&](int layer, int cell) {
      const auto set = [&](NodeValue value, int lane, double to) {
        value_in(nodes(slab, row, layer, cell), value, lane) = static_cast<Real>(to);
      };
      for (int lane = 0; lane < lanes; ++lane) {
        set(NodeValue::strength, lane, endless_strength);
        set(NodeValue::weakest_onset, lane, unbreakable_stretch);
      }
      bool has_parted = false;
      for_each_lane(slab, row, layer, cell, [&](int lane, std::size_t node) {
        if (body.family_size[node] == 0) return;
        set(NodeValue::weight, lane, weights[node]);
        set(NodeValue::compliance, lane, 1 / body.uncorrected[node]);
        double weakest = unbreakable_stretch;
        for (int b = 0; b < slab.bonds; ++b) {
          if (!body.has_bond(node, b)) continue;
          const auto [dx, dy, dz] = body.stencil.bonds[b].offset;
          const std::size_t to = body.lattice.index(slab.column(cell, lane) + dx, row + dy, layer + dz);
          weakest = std::min(weakest, body.stretch_of(b, node, to));
          has_parted = has_parted || body.is_parted(node, b);
        }
        set(NodeValue::weakest_onset, lane, weakest);
        if (const auto normal = normal_of_notch(body, slab.column(cell, lane), row)) {
          set(NodeValue::normal_is_known, lane, 1);
          for (int a = 0; a < 2; ++a)
            value_in(slab.state(row, layer, cell), first_lasting(slab.dimensions) + a, lane) =
                static_cast<Real>(normal->at(a));
        }
        if (!body.has_envelope() || !body.is_breakable(node)) return;
        const double strength = body.compressive_strength.mean * body.compressive_strength.factor(node);
        set(NodeValue::strength, lane, strength / body.stress(1, 1));
        set(NodeValue::wear_rate, lane,
            1 / (body.uncorrected[node] *
                 shortening_to_residual(body.law_of(node).shear.energy, strength, body.horizon)));
      });
      if (has_parted) advance(slab, row, layer, cell, Stage::cracking);
    });
  }
}

template <class Real>
void FrictionSlab<Real>::pack_laws(const Slab<Real>& slab, const std::vector<bool>& by_fixture) {
  const Solid& body = *slab.body;
  std::vector<PhaseValues> phases;
  for (const PhaseLaw& law : body.all_laws()) phases.emplace_back(body, law);
  const std::vector<int> components = tensor_components(slab.dimensions);
  const std::size_t size = (phases[0].values.size() + components.size() * components.size()) * lanes;
  // A rigid platen strains the solid beside it as unevenly as a free face does.
  constexpr double missing_at_a_face = 0.4;
  Fits fits(body, energy_weight);
  std::map<std::size_t, const Real*> known;  // by their hashes
  std::vector<Real> block(size);
  const auto fill = [&](int lane, std::size_t node) {
    if (body.family_size[node] == 0) return;
    const PhaseValues& phase = phases[body.phases.empty() ? 0 : body.phases[node]];
    // A correction makes up for missing bonds, and is no stiffness of the material.
    const Fit fit = phase.hooke * fits.at(node) * (body.uncorrected[node] / body.stiffness[node]);
    int next = 0;
    for (const double value : phase.values) value_in(block.data(), next++, lane) = static_cast<Real>(value);
    for (const int c : components) {
      for (const int k : components) value_in(block.data(), next++, lane) = static_cast<Real>(fit(c, k));
    }
    const double missing = 1 - fits.share_of_family() / (1 - body.bond_deletion);
    value_in(block.data(), LawValue::missing, lane) =
        static_cast<Real>(std::max(by_fixture[node] ? missing_at_a_face : 0, missing));
  };
  for (int row = slab.first_row; row < slab.end_row; ++row) {
    for_each_cell(slab, [&](int layer, int cell) {
      std::ranges::fill(block, Real{0});
      // Lanes without a node must still divide by these.
      for (const LawValue value : {LawValue::bulk_modulus, LawValue::slope})
        std::fill_n(&value_in(block.data(), value, 0), lanes, Real{1});
      for_each_lane(slab, row, layer, cell, fill);
      const std::string_view bytes(reinterpret_cast<const char*>(block.data()), size * sizeof(Real));
      const Real*& same = known[std::hash<std::string_view>()(bytes)];
      if (same == nullptr || !std::equal(block.begin(), block.end(), same)) {
        std::ranges::copy(block, distinct_laws_.emplace_back(size, 0).data());
        same = distinct_laws_.back().data();
      }
      laws_[slab.cell_number(row, layer, cell)] = same;
    });
  }
}

template <class Real>
void FrictionSlab<Real>::advance(const Slab<Real>& slab, int row, int layer, int cell, Stage stage) {
  using History = CellHistory<Real>;
  const Solid& body = *slab.body;
  const std::ptrdiff_t number = slab.cell_number(row, layer, cell);
  const std::size_t size = static_cast<std::size_t>(slab.bonds) * lanes;
  const std::size_t whole = stage == Stage::cracking ? History::arrays * size : size;
  auto memory = hwy::AllocateAligned<Real>(whole);
  if (!memory) throw std::bad_alloc();
  const History history{stage, slab.bonds, memory.get()};
  std::fill_n(history.values, size, Real{0});
  if (memories_[number]) std::copy_n(memories_[number].get(), size, history.values);
  std::fill(history.values + size, history.values + whole, Real{1});
  histories_[number] = history;
  memories_[number] = std::move(memory);
  if (stage != Stage::cracking) return;
  for_each_lane(slab, row, layer, cell, [&](int lane, std::size_t node) {
    for (int b = 0; b < slab.bonds; ++b) {
      if (!body.has_bond(node, b)) continue;
      const std::size_t to = body.far_end(node, b);
      const double onset = body.stretch_of(b, node, to);
      history.at(History::onset, b)[lane] = history.at(History::largest, b)[lane] = static_cast<Real>(onset);
      if (body.softens())
        history.at(History::softening_rate, b)[lane] =
            static_cast<Real>(1 / body.softening_span(b, node, to, onset));
      if (!body.is_parted(node, b)) continue;
      history.at(History::kept, b)[lane] = 0;
      history.at(History::largest, b)[lane] = parted_history;
    }
  });
}

template <class Real>
void FrictionSlab<Real>::report_damage(Slab<Real>& slab, int row, int layer, int cell, Batch batch) {
  const Solid& body = *slab.body;
  for (int b = batch.first; b < batch.end; ++b) {
    const auto [changed, begun, broken] = std::exchange(lost.of_bonds[b], {});
    if (row < slab.first_row) continue;
    if (body.softens()) slab.bonds_past_onset += std::popcount(begun);
    for (unsigned bits = changed; bits != 0; bits &= bits - 1) {
      const int lane = std::countr_zero(bits), x = slab.column(cell, lane);
      if ((broken >> lane & 1) != 0) slab.report_broken(b, x, row, layer);
      if (!body.softens()) continue;
      const auto [dx, dy, dz] = body.stencil.bonds[b].offset;
      const auto levels = static_cast<std::int32_t>(lost.levels.data()[b * lanes + lane]);
      for (const std::size_t end :
           {body.lattice.index(x, row, layer), body.lattice.index(x + dx, row + dy, layer + dz)})
        slab.softened.push_back({static_cast<std::uint32_t>(end), levels});
    }
  }
  lost.any = false;
}

template <class Real>
void FrictionSlab<Real>::read(const Slab<Real>& slab, BodyState& state) const {
  using History = CellHistory<Real>;
  const std::size_t count = slab.body->lattice.nodes();
  const int lasting = slab.dimensions + 1, first = first_lasting(slab.dimensions);
  state.lost_cohesion.resize(count);
  state.normals_and_wear.resize(count * lasting);
  for (int row = slab.first_row; row < slab.end_row; ++row) {
    for_each_cell(slab, [&](int layer, int cell) {
      const History own = history(slab, row, layer, cell);
      for_each_lane(slab, row, layer, cell, [&](int lane, std::size_t node) {
        state.lost_cohesion[node] = value_in(nodes(slab, row, layer, cell), NodeValue::lost_cohesion, lane);
        for (int a = 0; a < lasting; ++a)
          state.normals_and_wear[node * lasting + a] =
              value_in(slab.state(row, layer, cell), first + a, lane);
        if (own.stage == Stage::intact) return;
        NodeHistory& to = state.histories.emplace_back(NodeHistory{static_cast<std::uint32_t>(node)});
        for (int b = 0; b < slab.bonds; ++b) {
          to.plastic_stretches.push_back(own.at(History::plastic, b)[lane]);
          if (own.stage != Stage::cracking) continue;
          to.kept_shares.push_back(own.at(History::kept, b)[lane]);
          to.largest_stretches.push_back(own.at(History::largest, b)[lane]);
          if (to.largest_stretches[b] == own.at(History::onset, b)[lane]) continue;
          state.intact[b / 32 * count + node] &= ~(1U << b % 32);
          state.soft.push_back({to.node, static_cast<std::uint32_t>(b), to.largest_stretches[b]});
        }
      });
    });
  }
}

template <class Real>
void FrictionSlab<Real>::set(Slab<Real>& slab, const BodyState& state) {
  using History = CellHistory<Real>;
  const int lowest = std::max(0, slab.first_row - slab.reach);
  const int lasting = slab.dimensions + 1, first = first_lasting(slab.dimensions);
  std::ranges::fill(histories_, History());
  for (auto& memory : memories_) memory.reset();
  for (const auto& [node, plastic, kept, largest] : state.histories) {
    const auto [x, row, layer] = slab.body->lattice.position(node);
    if (row < lowest || row >= slab.end_row || !slab.has(x)) continue;
    const auto [cell, lane] = slab.seat(x);
    if (history(slab, row, layer, cell).stage == Stage::intact)
      advance(slab, row, layer, cell, kept.empty() ? Stage::flowing : Stage::cracking);
    const History own = history(slab, row, layer, cell);
    for (const auto& [array, values] :
         {std::pair(History::plastic, &plastic), {History::kept, &kept}, {History::largest, &largest}}) {
      for (int b = 0; b < std::ssize(*values); ++b) own.at(array, b)[lane] = static_cast<Real>((*values)[b]);
    }
  }
  for (int row = slab.first_row; row < slab.end_row; ++row) {
    for_each_cell(slab, [&](int layer, int cell) {
      for_each_lane(slab, row, layer, cell, [&](int lane, std::size_t node) {
        value_in(nodes(slab, row, layer, cell), NodeValue::lost_cohesion, lane) =
            static_cast<Real>(state.lost_cohesion.at(node));
        for (int a = 0; a < lasting; ++a)
          value_in(slab.state(row, layer, cell), first + a, lane) =
              static_cast<Real>(state.normals_and_wear.at(node * lasting + a));
      });
    });
    slab.fill_halos(row, slab.state_size / lanes);
  }
}

template <class Real>
void add_friction(std::vector<Slab<Real>>& slabs, double confining_pressure) {
  const Solid& body = *slabs.front().body;
  std::vector<float> weights(body.lattice.nodes());
  add_to_both_ends(body, 1, weights,
                   [&](std::size_t b, std::size_t from, std::size_t to, int count, float* values) {
                     const auto weight = static_cast<float>(energy_weight(body.stencil.bonds[b]) / 2);
                     body.find_stiffness_sums(b, from, to, count, values);
                     for (int i = 0; i < count; ++i) values[i] *= body.has_bond(from + i, b) ? weight : 0;
                     return true;
                   });
  NodeSet unbreakable;
  for (std::uint32_t node = 0; node < body.lattice.nodes(); ++node) {
    if (body.family_size[node] > 0 && !body.is_breakable(node)) unbreakable.push_back(node);
  }
  const std::vector<bool> by_fixture = nodes_around(body.lattice, unbreakable, body.stencil.reach);
  for (Slab<Real>& slab : slabs) {
    slab.friction = std::make_unique<FrictionSlab<Real>>(slab, weights, by_fixture, confining_pressure);
    for (int row = slab.first_row; row < slab.end_row; ++row) slab.fill_halos(row, slab.state_size / lanes);
  }
}

template class FrictionSlab<float>;
template class FrictionSlab<double>;
template void add_friction(std::vector<Slab<float>>&, double);
template void add_friction(std::vector<Slab<double>>&, double);

}  // namespace firn::model
