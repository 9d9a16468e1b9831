#include "model/solver/damage.hpp"

#include <algorithm>

namespace firn::model {
namespace {

// Moves the unvisited crack nodes that are connected to `start` into a band.
std::vector<std::uint32_t> flood(const Lattice& lattice, std::uint32_t start, std::vector<bool>& unvisited) {
  std::vector<std::uint32_t> band{start};
  unvisited[start] = false;
  for (std::size_t next = 0; next < band.size(); ++next) {
    const auto [x0, y0, z0] = lattice.position(band[next]);
    for (int z = std::max(0, z0 - 1); z <= std::min(lattice.layers - 1, z0 + 1); ++z) {
      for (int y = std::max(0, y0 - 1); y <= std::min(lattice.rows - 1, y0 + 1); ++y) {
        for (int x = std::max(0, x0 - 1); x <= std::min(lattice.columns - 1, x0 + 1); ++x) {
          const std::size_t node = lattice.index(x, y, z);
          if (!unvisited[node]) continue;
          unvisited[node] = false;
          band.push_back(static_cast<std::uint32_t>(node));
        }
      }
    }
  }
  return band;
}

}  // namespace

DamageLedger::DamageLedger(const Body& body)
    : body_(body), broken_(body.lattice.nodes()), broken_at_peak_(body.lattice.nodes()) {}

void DamageLedger::record(const std::vector<BrokenBond>& broken) {
  for (const BrokenBond& bond : broken) {
    for (const BrokenBond end : {bond, BrokenBond{bond.to, bond.from}}) {
      if (broken_[end.from] == 0) first_breaks_.push_back(end);
      if (broken_[end.from] == broken_at_peak_[end.from]) changed_since_peak_.push_back(end.from);
      ++broken_[end.from];
    }
  }
  total_ += static_cast<std::int64_t>(broken.size());
}

void DamageLedger::mark_peak() {
  for (const std::uint32_t node : changed_since_peak_) broken_at_peak_[node] = broken_[node];
  changed_since_peak_.clear();
  total_at_peak_ = total_;
}

Damage DamageLedger::summarise(const std::vector<std::uint16_t>& broken, std::int64_t total) const {
  Damage damage{.broken_bonds = total, .map = std::vector<float>(broken.size())};
  std::size_t solid = 0;
  for (std::size_t node = 0; node < broken.size(); ++node) {
    if (body_.family_size[node] == 0) continue;
    const double share = static_cast<double>(broken[node]) / body_.family_size[node];
    damage.map[node] = static_cast<float>(share);
    damage.mean += share;
    damage.largest = std::max(damage.largest, share);
    ++solid;
  }
  if (solid > 0) damage.mean /= static_cast<double>(solid);
  return damage;
}

std::pair<std::vector<std::uint32_t>, bool> DamageLedger::largest_band(
    const std::vector<Cut>& notches) const {
  std::vector<bool> unvisited(broken_.size());
  for (const BrokenBond& first : first_breaks_) {
    unvisited[first.from] = broken_[first.from] >= crack_damage * body_.family_size[first.from];
  }
  const auto at_notch = [&](std::uint32_t node) {
    const std::array<int, 3> at = body_.lattice.position(node);
    return std::ranges::any_of(notches, [&](const Cut& notch) {
      return notch.distance(at[0], at[1]) <= body_.stencil.reach / 2.0 + 0.5;
    });
  };
  // The notch joins the bands that touch it, such as those from its two tips, into one.
  std::vector<std::uint32_t> largest, through_notch;
  for (const BrokenBond& first : first_breaks_) {
    if (!unvisited[first.from]) continue;
    std::vector<std::uint32_t> band = flood(body_.lattice, first.from, unvisited);
    if (std::any_of(band.begin(), band.end(), at_notch)) {
      through_notch.insert(through_notch.end(), band.begin(), band.end());
    } else if (band.size() > largest.size()) {
      largest = std::move(band);
    }
  }
  const bool notch_won = through_notch.size() >= largest.size();
  return {std::move(notch_won ? through_notch : largest), notch_won};
}

std::optional<Crack> DamageLedger::fatal_crack(const std::vector<Cut>& notches, const Rig& rig) const {
  const auto [band, through_notch] = largest_band(notches);
  if (band.empty()) return std::nullopt;
  const Lattice& lattice = body_.lattice;
  Crack crack{.through_notch = through_notch};
  std::vector<bool> in_band(broken_.size());
  double ends = 0;
  double ends_near_fixtures = 0;
  for (const std::uint32_t node : band) {
    in_band[node] = true;
    ends += broken_[node];
    if (rig.near_fixture(lattice.position(node))) ends_near_fixtures += broken_[node];
  }
  const BrokenBond& first = *std::find_if(first_breaks_.begin(), first_breaks_.end(),
                                          [&](const BrokenBond& bond) { return in_band[bond.from]; });
  crack.at_fixture = ends_near_fixtures > ends / 3 || rig.near_fixture(lattice.position(first.from)) ||
                     rig.near_fixture(lattice.position(first.to));
  for (int a = 0; a < lattice.dimensions; ++a) {
    crack.origin[a] =
        (lattice.position(first.from)[a] + lattice.position(first.to)[a] + 1) * lattice.spacing / 2;
  }
  return crack;
}

}  // namespace firn::model
