#pragma once

#include "model/solver/loading/test_run.hpp"
#include "model/specimens/parts/grips.hpp"
#include "worker/solver/tensile_test.hpp"

// Between the types of the installed headers and the model's. This header is not installed.
namespace firn::solver {

inline model::Lattice to_model(const Lattice& lattice) {
  return {lattice.dimensions, lattice.columns, lattice.rows, lattice.layers, lattice.spacing};
}

inline model::Precision to_model(Precision precision) {
  return precision == Precision::single ? model::Precision::single_precision
                                        : model::Precision::double_precision;
}

inline std::vector<model::Cut> to_model(const Notch& notch, const model::Lattice& lattice) {
  return notch_at_mid_height(lattice, notch.position == Notch::Position::edge, notch.half_length,
                             notch.angle);
}

/// Throws std::invalid_argument for a sample that cannot be tested.
model::Sample to_model(const Sample& sample);
model::Grips grips_of(const model::Sample& sample);
model::Solid to_model(const Body& body);

inline CurvePoint from_model(const model::CurvePoint& point) {
  return {point.step, point.strain, point.stress};
}

inline std::vector<CurvePoint> from_model(const std::vector<model::CurvePoint>& points) {
  std::vector<CurvePoint> converted;
  converted.reserve(points.size());
  for (const model::CurvePoint& point : points) converted.push_back(from_model(point));
  return converted;
}

inline Damage from_model(model::Damage damage) {
  return {damage.broken_bonds, damage.mean, damage.largest, std::move(damage.map)};
}

inline std::optional<Crack> from_model(const std::optional<model::Crack>& crack) {
  if (!crack) return std::nullopt;
  return Crack{crack->origin, crack->through_notch, crack->at_fixture};
}

/// An observer's look at the model's engine, which it cannot change.
std::unique_ptr<const Engine> view_of(const model::Engine& engine);

}  // namespace firn::solver
