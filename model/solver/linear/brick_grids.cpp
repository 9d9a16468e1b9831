#include "model/solver/linear/brick_grids.hpp"

#include <algorithm>
#include <cmath>

namespace firn::model {

BrickGrids::BrickGrids(Bricks bricks)
    : bricks_(std::move(bricks)), compliances_(bricks_.compliances()), of_bricks_(bricks_.size()) {
  if (std::ranges::max(bricks_.box().counts) > 1) coarsen();
}

// Only the shortest sides are doubled, since relaxing is slow along a brick that is much longer than wide.
void BrickGrids::coarsen() {
  constexpr double alike = 1.5;
  const Bricks::Box& fine = bricks_.box();
  Bricks::Box box = fine;
  double shortest = HUGE_VAL;
  for (int a = 0; a < 3; ++a) shortest = std::min(shortest, fine.counts[a] > 1 ? fine.sides[a] : HUGE_VAL);
  Links overlaps;
  for (int a = 0; a < 3; ++a) {
    const int count = fine.counts[a];
    if (fine.sides[a] < alike * shortest) box.counts[a] = (count + 1) / 2;
    const double ratio = 1.0 * box.counts[a] / count;
    box.sides[a] /= ratio;
    box.lame /= ratio;
    box.shear_modulus /= ratio;
    for (int i = 0; i <= count; ++i) {
      // In whole numbers, so that the faces fall exactly on each other.
      const std::int64_t at = std::int64_t{i} * box.counts[a];
      const auto place = static_cast<int>(std::min<std::int64_t>(at / count, box.counts[a] - 1));
      const std::int64_t beyond = at - std::int64_t{place} * count;
      corners_[a].push_back({place, static_cast<float>(beyond) / static_cast<float>(count)});
      overlaps[a].push_back(
          {place, static_cast<float>(std::max<std::int64_t>(0, beyond + box.counts[a] - count)) /
                      static_cast<float>(box.counts[a])});
    }
  }
  const auto [columns, rows, layers] = box.counts;
  std::vector<float> factors(std::size_t{1} * columns * rows * layers);
  const auto volume_share = static_cast<float>(fine.shear_modulus / box.shear_modulus);
  const float* factor = bricks_.factors().data();
  for (int y = 0; y < fine.counts[1]; ++y) {
    for (int z = 0; z < fine.counts[2]; ++z) {
      for (int x = 0; x < fine.counts[0]; ++x, ++factor) {
        const std::array links{overlaps[0][x], overlaps[1][y], overlaps[2][z]};
        for (int next = 0; next < 8 && *factor > 0; ++next) {
          float share = *factor * volume_share;
          std::array<std::size_t, 3> at{};
          for (int a = 0; a < 3; ++a) {
            at[a] = links[a].place + (next >> a & 1);
            share *= (next >> a & 1) != 0 ? links[a].share : 1 - links[a].share;
          }
          if (share > 0) factors[(at[1] * layers + at[2]) * columns + at[0]] += share;
        }
      }
    }
  }
  coarse_ = std::make_unique<BrickGrids>(Bricks(box, std::move(factors), bricks_.threads()));
  coarse_forces_.resize(coarse_->bricks_.size());
  coarse_displacements_.resize(coarse_->bricks_.size());
}

void BrickGrids::relax(std::span<const float> forces, std::span<float> displacements) {
  bricks_.find_forces(displacements, of_bricks_);
#pragma omp parallel for simd num_threads(bricks_.threads())
  for (std::size_t i = 0; i < forces.size(); ++i)
    displacements[i] += compliances_[i] * (forces[i] + of_bricks_[i]);
}

template <class Visit>
void BrickGrids::for_each_coarse_line(int y, int z, int axis, Visit visit) const {
  const Link row = corners_[1][y], layer = corners_[2][z];
  for (const int up : {0, 1}) {
    for (const int back : {0, 1}) {
      const float weight =
          (up == 1 ? row.share : 1 - row.share) * (back == 1 ? layer.share : 1 - layer.share);
      if (weight > 0) visit(coarse_->bricks_.line(row.place + up, layer.place + back, axis), weight);
    }
  }
}

// The transpose of `spread`, of what the bricks leave of the forces.
void BrickGrids::gather(std::span<const float> forces) {
  const Bricks& coarse = coarse_->bricks_;
  std::ranges::fill(coarse_forces_, 0.0F);
#pragma omp parallel for num_threads(std::min(bricks_.threads(), 3))
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<float> sums(coarse.box().counts[0] + 1);
    for (int y = 0; y < std::ssize(corners_[1]); ++y) {
      for (int z = 0; z < std::ssize(corners_[2]); ++z) {
        std::ranges::fill(sums, 0.0F);
        std::size_t i = bricks_.line(y, z, axis);
        for (const auto [place, share] : corners_[0]) {
          const float force = forces[i] + of_bricks_[i];
          sums[place] += (1 - share) * force;
          sums[place + 1] += share * force;
          ++i;
        }
        for_each_coarse_line(y, z, axis, [&](std::size_t first, float weight) {
          for (std::size_t x = 0; x < sums.size(); ++x) coarse_forces_[first + x] += weight * sums[x];
        });
      }
    }
  }
}

void BrickGrids::spread(std::span<float> displacements) const {
#pragma omp parallel for num_threads(bricks_.threads())
  for (int y = 0; y < std::ssize(corners_[1]); ++y) {
    std::vector<float> between(coarse_->bricks_.box().counts[0] + 1);
    for (int line = 0; line < 3 * std::ssize(corners_[2]); ++line) {
      std::ranges::fill(between, 0.0F);
      for_each_coarse_line(y, line / 3, line % 3, [&](std::size_t first, float weight) {
        for (std::size_t x = 0; x < between.size(); ++x)
          between[x] += weight * coarse_displacements_[first + x];
      });
      float* value = &displacements[bricks_.line(y, line / 3, line % 3)];
      for (const auto [place, share] : corners_[0])
        *value++ += (1 - share) * between[place] + share * between[place + 1];
    }
  }
}

// Coarse sweeps are cheap, so each grid takes twice as many as the one before.
void BrickGrids::respond(std::span<const float> forces, std::span<float> displacements, int sweeps) {
  constexpr int most_sweeps = 8;
#pragma omp parallel for simd num_threads(bricks_.threads())
  for (std::size_t i = 0; i < forces.size(); ++i) displacements[i] = compliances_[i] * forces[i];
  for (int sweep = 1; sweep < sweeps; ++sweep) relax(forces, displacements);
  if (!coarse_) return;
  bricks_.find_forces(displacements, of_bricks_);
  gather(forces);
  coarse_->respond(coarse_forces_, coarse_displacements_, std::min(2 * sweeps, most_sweeps));
  spread(displacements);
  for (int sweep = 0; sweep < sweeps; ++sweep) relax(forces, displacements);
}

}  // namespace firn::model
