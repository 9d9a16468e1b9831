#include "model/solver/loading/turning.hpp"

#include <utility>

namespace firn::model {

void TurnWatch::follow(const Solid& body, const Engine& engine, double drive, double load, bool is_damaged) {
  const bool turns_back = drive < std::exchange(drive_, drive);
  if (load > most_load_) {
    most_load_ = load;
    drive_at_peak_ = drive;
  }
  if ((is_damaged || turns_back) && measured_at_ == 0) measure(body, engine);
  check();
}

void TurnWatch::finish(const Solid& body, const Engine& engine) {
  if (measured_at_ == 0) measure(body, engine);
  check();
}

void TurnWatch::measure(const Solid& body, const Engine& engine) {
  const std::vector<double> displacements = engine.displacements();
  const int dimensions = body.lattice.dimensions;
  double squares = 0, products = 0, turns = 0;
  for_each_span(body, [&](std::size_t b, std::size_t from, std::size_t to, int count) {
    // The nearest neighbours and those across a corner feel every strain.
    constexpr double longest = 1.5;
    const auto& [offset, weight, length] = body.stencil.bonds[b];
    for (int i = 0; length < longest && i < count; ++i) {
      if (!body.has_bond(from + i, b)) continue;
      double along = 0, squared = 0;
      for (int a = 0; a < dimensions; ++a) {
        const double change =
            displacements[(to + i) * dimensions + a] - displacements[(from + i) * dimensions + a];
        along += change * offset[a];
        squared += change * change;
      }
      // A bond that turns by an angle is longer by half its square.
      const double stretch = along / (length * length),
                   turn = (squared / (length * length) - stretch * stretch) / 2;
      squares += stretch * stretch;
      products += stretch * turn;
      turns += turn * turn;
    }
  });
  if (squares == 0) return;
  measured_at_ = drive_;
  with_the_stress_ = 2 * std::abs(products) / squares;
  by_itself_ = turns / squares;
}

void TurnWatch::check() const {
  // The body can mostly avoid that energy, so its load is off by less.
  constexpr double most_share = 0.005;
  if (measured_at_ == 0) return;
  const double scale = drive_at_peak_ / measured_at_;
  if (scale * (with_the_stress_ + scale * by_itself_) > most_share) throw Turned();
}

}  // namespace firn::model
