#include "model/solver/material/series.hpp"

#include <algorithm>
#include <cmath>

namespace firn::model {

SeriesRule::SeriesRule(const Sample& sample, const Stencil& stencil, const std::vector<float>& stiffness,
                       const std::vector<float>& corrected)
    : links_(sample.links),
      dimensions_(sample.lattice.dimensions),
      mean_stretch_(sample.critical_stretch.mean) {
  if (sample.law.softens()) onsets_.emplace(sample, stencil);
  compliances_.resize(stiffness.size());
  corrections_.resize(corrected == stiffness ? 0 : stiffness.size());
  for (std::size_t node = 0; node < stiffness.size(); ++node) {
    compliances_[node] = stiffness[node] > 0 ? 1 / stiffness[node] : HUGE_VALF;
    if (!corrections_.empty() && stiffness[node] > 0) corrections_[node] = corrected[node] / stiffness[node];
  }
  for (const Bond& bond : stencil.bonds) paths_.push_back(path_of(sample.lattice, bond));
}

void SeriesRule::crop(const Body& whole, const Box& box) {
  links_ = std::make_shared<const std::vector<Link>>(box.crop(whole.lattice, *links_, dimensions_));
  for (std::vector<float>* values : {&compliances_, &corrections_})
    *values = box.crop(whole.lattice, *values);
  paths_.clear();
  for (const Bond& bond : whole.stencil.bonds) paths_.push_back(path_of(box.part_of(whole.lattice), bond));
}

SeriesRule::Path SeriesRule::path_of(const Lattice& lattice, const Bond& bond) const {
  const auto offset_of = [&](const std::array<int, 3>& cell) {
    return (std::ptrdiff_t{cell[2]} * lattice.rows + cell[1]) * lattice.columns + cell[0];
  };
  const auto links_of = [&](const Passage::Way& faces) {
    Path::Way way;
    for (const auto& [cell, axis] : faces) way.push_back(offset_of(cell) * dimensions_ + axis);
    return way;
  };
  const Passage passage = passage_of(bond.offset);
  Path path{.links = links_of(passage.faces)};
  for (const auto& [cell, share] : passage.cells)
    path.cells.push_back({offset_of(cell), static_cast<float>(share)});
  for (const std::vector<Passage::Way>& ways : passage.corners)
    std::ranges::transform(ways, std::back_inserter(path.corners.emplace_back()), links_of);
  return path;
}

void SeriesRule::find_stiffnesses(std::size_t bond, std::size_t from, int count, float* stiffnesses) const {
  std::fill_n(stiffnesses, count, 0.0F);
  for (const auto [offset, share] : paths_[bond].cells) {
    const float* compliances = &compliances_[from + offset];
    for (int i = 0; i < count; ++i) stiffnesses[i] += share * compliances[i];
  }
  for (int i = 0; i < count; ++i) stiffnesses[i] = 1 / stiffnesses[i];
}

// Through a corner it takes the strongest way round. So it may graze a weak cell, but cannot slip between
// two.
const Link& SeriesRule::weakest_link(const Path& path, std::size_t from) const {
  static constexpr Link unbreakable{HUGE_VALF}, missing;
  const Link* own = &(*links_)[from * dimensions_];
  const auto weakest_of = [&](const Path::Way& way) {
    const Link* weakest = &unbreakable;
    for (const std::ptrdiff_t link : way) weakest = own[link] < *weakest ? &own[link] : weakest;
    return weakest;
  };
  const Link* weakest = weakest_of(path.links);
  for (const std::vector<Path::Way>& ways : path.corners) {
    const Link* best = &missing;
    for (const Path::Way& way : ways) {
      if (const Link* link = weakest_of(way); *best < *link) best = link;
    }
    if (*best < *weakest) weakest = best;
  }
  return *weakest;
}

BondMaterial SeriesRule::at(std::size_t bond, std::size_t from) const {
  const Path& path = paths_[bond];
  float compliance = 0;
  for (const auto [offset, share] : path.cells) compliance += share * compliances_[from + offset];
  const Link& link = weakest_link(path, from);
  const double at_strength = link.strength() * compliance;
  const double brittle = onsets_ ? std::sqrt(link.energy() * compliance) : at_strength;
  // The onset is the bond's own, since the softening of a stiffer path leaves oblique bonds more to add.
  const double share = onsets_ ? onsets_->share_for(at_strength, 1, brittle) : 1;
  return {correction(from, from + path.cells.back().offset) / compliance,
          static_cast<float>(share * brittle * mean_stretch_), static_cast<float>(brittle * mean_stretch_),
          link.place()};
}

}  // namespace firn::model
