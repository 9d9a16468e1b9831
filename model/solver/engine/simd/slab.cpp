#include "model/solver/engine/simd/slab.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <functional>
#include <new>
#include <numeric>

#include "model/solver/engine/simd/bond_code.hpp"
#include "model/solver/engine/simd/friction_slab.hpp"
#include "model/solver/engine/simd/soft_zone.hpp"

namespace firn::model {
namespace {

template <class Real>
void pack_node(Slab<Real>& slab, const std::vector<float>& mobility, int x, int row, int layer) {
  const Solid& body = *slab.body;
  const std::size_t node = body.lattice.index(x, row, layer);
  const auto [cell, lane] = slab.seat(x);
  Real* material = slab.state(row, layer, cell) + slab.dimensions * lanes + lane;
  material[0] = body.stiffness[node];
  if (slab.threshold == Threshold::by_bond) {
    material[0] = static_cast<Real>((body.law_of(node).elasticity.bulk_ratio() - 1) / 2);
  } else if (slab.threshold != Threshold::uniform) {
    const double weight = slab.threshold == Threshold::mean_strength ? body.stiffness[node] : 0.5;
    material[lanes] = static_cast<Real>(body.stretch_at(node) * weight);
  }
  if (row >= slab.first_row && row < slab.end_row)
    slab.motion(row, layer, cell)[slab.dimensions * lanes + lane] = mobility[node];
}

template <class Real>
void pack_bonds(Slab<Real>& slab, int x, int row, int layer, std::vector<std::uint32_t>& codes) {
  const Solid& body = *slab.body;
  const std::size_t node = body.lattice.index(x, row, layer);
  const Seat seat = slab.seat(x);
  const auto write = [&](CodeTable::Cell cell, const auto& code_of) {
    for (std::size_t b = 0; b < codes.size(); ++b) {
      const auto [dx, dy, dz] = body.stencil.bonds[b].offset;
      codes[b] = body.has_bond(node, b)
                     ? std::max(1U, code_of(b, body.lattice.index(x + dx, row + dy, layer + dz)))
                     : 0;
    }
    cell.write(seat.lane, codes);
  };
  write(slab.codes(row, layer, seat.cell), [&](std::size_t b, std::size_t to) {
    const BondMaterial own = body.in_series(b, node, to);
    return BondCode::of(2 * own.stiffness, own.stretch);
  });
  if (body.crushing == 0) return;
  write(slab.crushings(row, layer, seat.cell), [&](std::size_t b, std::size_t to) {
    return BondCode::of(1, static_cast<float>(body.crushing_of(b, node, to)));
  });
}

// Calls `visit(node, its cell's intact bonds, its lane)` from a row to the slab's end.
template <class Real, class Visit>
void for_each_node(const Slab<Real>& slab, int row, Visit visit) {
  const Lattice& lattice = slab.body->lattice;
  for (; row < slab.end_row; ++row) {
    for (int layer = 0; layer < slab.layers; ++layer) {
      slab.for_each_column([&](int x, int cell, int lane) {
        visit(lattice.index(x, row, layer), slab.intact(row, layer, cell), lane);
      });
    }
  }
}

std::vector<bool> find_even_rows(const Solid& body, int first_row, int end_row) {
  const int reach = body.stencil.reach;
  const std::vector<float>& factors = body.critical_stretch.factors;
  std::vector<bool> even(end_row - first_row + reach, !body.softens() || factors.empty());
  for (std::size_t node = 0; node < factors.size() && !body.softens(); ++node) {
    if (factors[node] == 1) continue;
    if (body.is_breakable(node)) return std::vector<bool>(even.size());
    const int place = body.lattice.position(node)[1] - first_row + reach;
    for (int row = std::max(0, place - reach); row <= std::min<std::ptrdiff_t>(place, std::ssize(even) - 1);
         ++row)
      even[row] = false;
  }
  return even;
}

// Each has whole lines of the stencil.
std::vector<Batch> batches_of(const Stencil& stencil) {
  constexpr int most_lines = 5;
  const auto line_of = [&](int bond) {
    return std::pair(stencil.bonds[bond].offset[1], stencil.bonds[bond].offset[2]);
  };
  std::vector<Batch> batches;
  for (int bond = 0, lines = 0; bond < std::ssize(stencil.bonds); batches.back().end = ++bond) {
    if ((bond == 0 || line_of(bond) != line_of(bond - 1)) && lines++ % most_lines == 0)
      batches.push_back({bond, bond});
  }
  return batches;
}

}  // namespace

template <class T>
PaddedArray<T>::PaddedArray(std::size_t size, std::size_t margin)
    : memory_(hwy::AllocateAligned<T>(size + 2 * margin)), margin_(margin) {
  if (!memory_) throw std::bad_alloc();
  std::fill_n(memory_.get(), size + 2 * margin, T{0});
}

// Bonds that leave the sample are masked, but their far ends are still addressed: hence the margins.
template <class Real>
Slab<Real>::Slab(const Solid& body, const std::vector<float>& mobility, const Strip& strip,
                 std::size_t first_packed)
    : body(&body),
      coupled(body.is_coupled() || body.is_frictional()),
      threshold(body.series                                         ? Threshold::by_bond
                : body.critical_stretch.factors.empty() && !coupled ? Threshold::uniform
                : body.softens()                                    ? Threshold::mean_strength
                                                                    : Threshold::mean_stretch),
      dimensions(body.lattice.dimensions),
      layers(body.lattice.layers),
      reach(body.stencil.reach),
      width((static_cast<int>(strip.columns.size()) + lanes - 1) / lanes),
      bonds(static_cast<int>(body.stencil.bonds.size())),
      state_size(lanes * (body.is_frictional() ? friction_components(dimensions)
                                               : dimensions + (threshold == Threshold::uniform ? 1
                                                               : coupled                       ? 3
                                                                                               : 2))),
      first_row(strip.first),
      end_row(strip.end),
      first_packed(first_packed),
      columns(strip.columns),
      places(body.lattice.columns, -1),
      states(line(end_row - first_row + 2 * reach, 0) * (width + 2 * reach) * state_size,
             line(0, reach + 1) * (width + 2 * reach) * state_size),
      motions(line(end_row - first_row, 0) * width * (dimensions + 1) * lanes, 0),
      forces(line(reach + 1, 0) * (width + 2 * reach) * dimensions * lanes,
             line(0, reach + 1) * (width + 2 * reach) * dimensions * lanes),
      own_forces(line(1, 0) * width * dimensions * lanes, 0),
      intact_bonds(line(end_row - first_row + reach, 0) * width * bonds, 0),
      newly_broken(line(1, 0) * width * bonds, 0),
      bond_codes(body.series ? cell_number(end_row, 0, 0) : 0, bonds),
      crushing_codes(body.series && body.crushing > 0 ? cell_number(end_row, 0, 0) : 0, bonds),
      even_rows(find_even_rows(body, first_row, end_row)),
      batches(batches_of(body.stencil)),
      held_cells(line(end_row - first_row, 0)) {
  for (int place = 0; place < place_count(); ++place) places[columns[place]] = place;
  for (int cell = -reach; cell < width + reach; ++cell) {
    const int source = (cell % width + width) % width;
    if (source != cell) halos.push_back({cell, source, std::clamp((cell - source) / width, -lanes, lanes)});
  }
  for (int row = 0; row <= reach; ++row) {
    for (const Bond& bond : body.stencil.bonds) {
      const auto [dx, dy, dz] = bond.offset;
      force_offsets.push_back(static_cast<std::int32_t>(force(row + dy, dz, dx) - force(row, 0, 0)));
      if (row == 0)
        state_offsets.push_back(
            static_cast<std::int32_t>(state(first_row + dy, dz, dx) - state(first_row, 0, 0)));
    }
  }
  std::vector<std::uint32_t> codes(bonds);
  for (int row = std::max(0, first_row - reach); row < std::min(body.lattice.rows, end_row + reach); ++row) {
    for (int layer = 0; layer < layers; ++layer) {
      for (const int x : columns) {
        pack_node(*this, mobility, x, row, layer);
        if (body.series && row < end_row) pack_bonds(*this, x, row, layer, codes);
      }
    }
    fill_halos(row, state_size / lanes);
  }
  set_bonds(body.bond_bits, {});
}

void CodeTable::Cell::write(int lane, std::span<const std::uint32_t> codes) const {
  const CodeRange own(codes);
  range[lane] = own.least;
  range[lanes + lane] = own.step;
  for (std::size_t b = 0; b < codes.size(); ++b)
    std::ranges::copy(own.steps_to(codes[b]), steps + 2 * (b * lanes + lane));
}

std::uint32_t CodeTable::Cell::read(int lane, int bond) const {
  return CodeRange::code_at(range[lane], range[lanes + lane],
                            steps + 2 * (std::ptrdiff_t{bond} * lanes + lane));
}

template <class Real>
void Slab<Real>::set_bonds(const std::vector<std::uint32_t>& bits, const std::vector<SoftBond>& soft_bonds) {
  const int lowest = std::max(0, first_row - reach);
  std::fill(intact(lowest, 0, 0), intact(end_row, 0, 0), 0);
  for_each_node(*this, lowest, [&, nodes = body->lattice.nodes()](std::size_t node, LaneBits* own, int lane) {
    for (int b = 0; b < bonds; ++b)
      own[b] |= static_cast<LaneBits>((bits[b / 32 * nodes + node] >> b % 32 & 1) << lane);
  });
  if (!body->is_frictional() && (body->softens() || body->crack_closure))
    soft = std::make_unique<SoftZone<Real>>(*this, soft_bonds);
}

template <class Real>
void Slab<Real>::read_bonds(BodyState& state) const {
  for_each_node(*this, first_row,
                [&, nodes = body->lattice.nodes()](std::size_t node, LaneBits* own, int lane) {
                  for (int b = 0; b < bonds; ++b)
                    state.intact[b / 32 * nodes + node] |= (own[b] >> lane & 1U) << b % 32;
                });
  if (friction) friction->read(*this, state);
  if (!soft) return;
  soft->for_each_bond(*this, first_row, [&](std::uint32_t node, std::uint32_t bond, Real history) {
    state.soft.push_back({node, bond, history});
  });
}

template <class Real>
Slab<Real>::Slab(Slab&&) noexcept = default;

template <class Real>
Slab<Real>::~Slab() = default;

template <class Real>
void Slab<Real>::fill_halos(int row, int components) {
  for (int layer = 0; layer < layers; ++layer) {
    for (const Halo& halo : halos) {
      // Lanes past the sample's sides receive other finite values, which no bond uses.
      std::memmove(state(row, layer, halo.cell), state(row, layer, halo.source) + halo.shift,
                   sizeof(Real) * components * lanes);
    }
  }
}

template <class Real>
void Slab<Real>::pull_rows(const Slab& neighbour) {
  const bool is_below = neighbour.first_row < first_row;
  const int first = is_below ? first_row - reach : end_row;
  std::vector<std::array<std::int32_t, 2>>& shared = shared_nodes[is_below ? 0 : 1];
  if (shared.empty() && neighbour.columns == columns) {
    std::copy(neighbour.state(first, 0, -reach), neighbour.state(first + reach, 0, -reach),
              state(first, 0, -reach));
    return;
  }
  if (shared.empty()) {
    for_each_column([&](int x, int cell, int lane) {
      if (neighbour.has(x))
        shared.push_back(
            {cell * state_size + lane, neighbour.seat(x).cell * state_size + neighbour.seat(x).lane});
    });
  }
  const int changing = coupled ? state_size / lanes : dimensions;
  for (int row = first; row < first + reach; ++row) {
    for (int layer = 0; layer < layers; ++layer) {
      for (int a = 0; a < changing; ++a) {
        Real* const to = state(row, layer, 0) + a * lanes;
        const Real* const from = neighbour.state(row, layer, 0) + a * lanes;
        for (const auto [here, there] : shared) to[here] = from[there];
      }
    }
    fill_halos(row, changing);
  }
}

template <class Real>
void Slab<Real>::collect_broken(int row) {
  // Of the bonds that break in one step, the first listed is where a crack began. So this order is part of
  // the numerical version.
  constexpr int batch = 8 * sizeof(Real);
  // A row below the slab is reported by its owner.
  const bool reports = row >= first_row && !body->softens();
  for (int layer = 0; layer < layers; ++layer) {
    for (int cell = 0; cell < width; ++cell) {
      LaneBits* marks = newly_broken.data() + (line(0, layer) * width + cell) * bonds;
      for (int first = 0; first < bonds; first += batch) {
        const int end = std::min(bonds, first + batch);
        unsigned marked = std::reduce(marks + first, marks + end, 0U, std::bit_or());
        if (marked == 0) continue;
        for (; marked != 0; marked &= marked - 1) {
          const int lane = std::countr_zero(marked);
          for (int b = first; b < end; ++b) {
            if ((marks[b] >> lane & 1) == 0) continue;
            if (reports) report_broken(b, column(cell, lane), row, layer);
            if (soft) soft->note(lane * width + cell, b);
          }
        }
        std::fill(marks + first, marks + end, 0);
      }
    }
    if (soft) soft->admit(*this, row, layer);
  }
}

template <class Real>
void Slab<Real>::report_broken(int bond, int x, int row, int layer) {
  const auto [dx, dy, dz] = body->stencil.bonds[bond].offset;
  broken.push_back({static_cast<std::uint32_t>(body->lattice.index(x, row, layer)),
                    static_cast<std::uint32_t>(body->lattice.index(x + dx, row + dy, layer + dz))});
}

template class PaddedArray<float>;
template class PaddedArray<double>;
template class PaddedArray<LaneBits>;
template class PaddedArray<std::uint8_t>;
template class PaddedArray<std::uint32_t>;
template struct Slab<float>;
template struct Slab<double>;

}  // namespace firn::model
