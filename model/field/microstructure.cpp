#include "model/field/microstructure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <stdexcept>

#include "model/field/detail/random.hpp"

namespace firn::field {
namespace {

using Position = std::array<double, 3>;
using Bin = std::array<int, 3>;

struct Ball {
  Position centre;
  double radius;
};

double ball_volume(int dimensions, double diameter) {
  return std::numbers::pi * std::pow(diameter, dimensions) / (2 * dimensions);
}

int wrapped(int index, int count) { return (index % count + count) % count; }

template <class Visit>
void for_each_between(const Bin& first, const Bin& last, Visit visit) {
  for (int z = first[2]; z <= last[2]; ++z) {
    for (int y = first[1]; y <= last[1]; ++y) {
      for (int x = first[0]; x <= last[0]; ++x) visit(Bin{x, y, z});
    }
  }
}

// Balls in a box that repeats, each listed in the bins that it reaches.
class Balls {
 public:
  // The box is the spec's, but wide enough that no grain meets itself.
  Balls(const GrainSpec& spec, double least_side, double bin_side) : dimensions_(spec.dimensions) {
    for (int a = 0; a < dimensions_; ++a) {
      sides_[a] = std::max(spec.sides[a], least_side);
      counts_[a] = std::max(1, static_cast<int>(sides_[a] / bin_side));
    }
    bins_.resize(static_cast<std::size_t>(counts_[0]) * counts_[1] * counts_[2]);
  }

  double volume() const { return sides_[0] * sides_[1] * sides_[2]; }

  Position random_place(std::uint64_t seed, std::uint64_t draw) const {
    const auto bits = detail::random_bits(seed, detail::Stream::grain_place, draw);
    Position place{};
    for (int a = 0; a < dimensions_; ++a) place[a] = sides_[a] * r123::u01fixedpt<double>(bits[a]);
    return place;
  }

  void add(const Ball& ball) {
    balls_.push_back(ball);
    for_each_bin(ball,
                 [&](std::size_t bin) { bins_[bin].push_back(static_cast<std::uint32_t>(balls_.size())); });
  }

  // The number, from 1, of the one that reaches deepest into this ball; or else 0.
  std::uint32_t deepest_in(const Ball& ball) const {
    std::uint32_t deepest = 0;
    double depth = 0;
    for_each_bin(ball, [&](std::size_t bin) {
      for (const std::uint32_t number : bins_[bin]) {
        const Ball& other = balls_[number - 1];
        const double reach = ball.radius + other.radius - depth,
                     square = square_between(ball.centre, other.centre);
        if (reach <= 0 || square >= reach * reach) continue;
        depth = ball.radius + other.radius - std::sqrt(square);
        deepest = number;
      }
    });
    return deepest;
  }

 private:
  double square_between(const Position& one, const Position& other) const {
    double square = 0;
    for (int a = 0; a < dimensions_; ++a) {
      const double apart = std::abs(one[a] - other[a]), least = std::min(apart, sides_[a] - apart);
      square += least * least;
    }
    return square;
  }

  template <class Visit>
  void for_each_bin(const Ball& ball, Visit visit) const {
    Bin first{}, last{};
    for (int a = 0; a < dimensions_; ++a) {
      const auto bin_at = [&](double at) {
        return static_cast<int>(std::floor(at / sides_[a] * counts_[a]));
      };
      first[a] = bin_at(ball.centre[a] - ball.radius);
      last[a] = std::min(bin_at(ball.centre[a] + ball.radius), first[a] + counts_[a] - 1);
    }
    for_each_between(first, last, [&](const Bin& bin) {
      const std::size_t line = static_cast<std::size_t>(wrapped(bin[2], counts_[2])) * counts_[1];
      visit((line + wrapped(bin[1], counts_[1])) * counts_[0] + wrapped(bin[0], counts_[0]));
    });
  }

  int dimensions_;
  Position sides_{1, 1, 1};
  Bin counts_{1, 1, 1};
  std::vector<Ball> balls_;
  std::vector<std::vector<std::uint32_t>> bins_;
};

// Places them at random, from the largest down. Nothing if one finds no room.
std::optional<Balls> pack(const GrainSpec& spec, std::uint64_t seed, std::uint64_t& draws) {
  constexpr int most_tries = 20'000;
  constexpr double least_side = 2.5, finest_bin = 1.0 / 8;  // in the largest diameter
  const double gap = 0.02 * spec.smallest;
  Balls balls(spec, least_side * spec.size, std::max(spec.smallest, finest_bin * spec.size));
  const double wanted = spec.fraction * balls.volume();
  for (double left = wanted; left > 0;) {
    // Of the aggregate over the smallest sieve, the share that passes another goes with its root.
    double diameter = std::pow(std::lerp(std::sqrt(spec.smallest), std::sqrt(spec.size), left / wanted), 2);
    const double volume = ball_volume(spec.dimensions, diameter);
    diameter *= std::pow(std::min(1.0, left / volume), 1.0 / spec.dimensions);
    left -= volume;
    for (int tries = 0;; ++tries) {
      if (tries == most_tries) return std::nullopt;
      const Position centre = balls.random_place(seed, draws++);
      if (balls.deepest_in({centre, 0}) != 0 || balls.deepest_in({centre, diameter / 2 + gap}) != 0) continue;
      balls.add({centre, diameter / 2});
      break;
    }
  }
  return balls;
}

// A box of few aggregates may jam by bad luck.
std::optional<Balls> pack_in_attempts(const GrainSpec& spec, std::uint64_t seed, int attempts) {
  std::optional<Balls> balls;
  for (std::uint64_t draws = 0; !balls && attempts-- > 0;) balls = pack(spec, seed, draws);
  return balls;
}

template <class Find>
std::vector<std::uint32_t> at_centres(const Grid& grid, const GrainSpec& spec, Find find) {
  std::vector<std::uint32_t> numbers;
  numbers.reserve(grid.size());
  for_each_between({}, {grid.counts[0] - 1, grid.counts[1] - 1, grid.counts[2] - 1}, [&](const Bin& cell) {
    Position place{};
    for (int a = 0; a < spec.dimensions; ++a)
      place[a] = (cell[a] + 0.5 - grid.counts[a] / 2.0) * grid.spacing + spec.sides[a] / 2;
    numbers.push_back(find(place));
  });
  return numbers;
}

}  // namespace

void check_packing(const GrainSpec& spec) {
  // A wider grading only packs more easily, and a larger box no less.
  constexpr double widest_grading = 6, largest_side = 6, room_to_spare = 1.02;
  GrainSpec trial{spec.dimensions,
                  {},
                  1,
                  std::max(spec.smallest / spec.size, 1 / widest_grading),
                  room_to_spare * spec.fraction};
  for (int a = 0; a < spec.dimensions; ++a)
    trial.sides[a] = std::min(largest_side, spec.sides[a] / spec.size);
  if (pack_in_attempts(trial, 0, 3)) return;
  throw std::invalid_argument(fmt::format(
      "aggregates whose sizes differ only {:.3g}-fold jam before they fill {:.3g} % of the volume; lower "
      "aggregate_fraction or smallest_grain_size",
      spec.size / spec.smallest, 100 * spec.fraction));
}

std::vector<std::uint32_t> aggregates_on(const Grid& grid, const GrainSpec& spec, std::uint64_t seed) {
  const std::optional<Balls> balls = pack_in_attempts(spec, seed, 100);
  if (!balls)
    throw std::runtime_error("the aggregates found no room; lower aggregate_fraction or smallest_grain_size");
  return at_centres(grid, spec, [&](const Position& place) { return balls->deepest_in({place, 0}); });
}

std::vector<std::uint32_t> grains_on(const Grid& grid, const GrainSpec& spec, std::uint64_t seed) {
  // So that no grain reaches from one face round to the other.
  constexpr double margin = 4;
  GrainSpec wider = spec;
  for (double& side : wider.sides) side += margin * spec.size;
  Balls points(wider, 0, spec.size);
  const auto count = std::llround(points.volume() / ball_volume(spec.dimensions, spec.size));
  for (std::int64_t i = 0; i < count; ++i) points.add({points.random_place(seed, i), 0});
  return at_centres(grid, spec, [&](const Position& place) {
    std::uint32_t nearest = 0;
    for (double reach = 0.75 * spec.size; nearest == 0; reach *= 2)
      nearest = points.deepest_in({place, reach});
    return nearest;
  });
}

double lot_of(std::uint32_t grain, std::uint64_t seed) {
  return detail::uniform(seed, detail::Stream::grain_lot, grain);
}

}  // namespace firn::field
