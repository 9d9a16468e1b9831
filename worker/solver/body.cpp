// stencil.hpp, simd.hpp and body.hpp
#include "worker/solver/body.hpp"

#include "model/solver/engine/simd/simd.hpp"
#include "model/solver/material/elasticity.hpp"
#include "worker/solver/conversions.hpp"
#include "worker/solver/simd.hpp"

namespace firn::solver {
namespace {

template <class To, class From>
To copy_of_stencil(const From& stencil) {
  To copy{.reach = stencil.reach};
  for (const auto& bond : stencil.bonds) copy.bonds.push_back({bond.offset, bond.weight, bond.length});
  return copy;
}

model::Property property_of(const Property& property) { return {property.mean, property.factors}; }

}  // namespace

Stencil make_stencil(int dimensions, double m, bool partial_volumes) {
  return copy_of_stencil<Stencil>(model::make_stencil(dimensions, m, partial_volumes));
}

int grip_rows(double m) { return model::grip_rows(m); }

double micromodulus(int dimensions, double youngs_modulus, double horizon) {
  return model::micromodulus(dimensions, youngs_modulus, horizon);
}

double critical_stretch_for(int dimensions, double fracture_energy, double youngs_modulus, double horizon) {
  return model::critical_stretch_for(dimensions, fracture_energy, youngs_modulus, horizon);
}

std::string simd_target() { return model::simd_target(); }
std::vector<std::string> simd_targets() { return model::simd_targets(); }
void choose_simd_target(const std::string& name) { model::choose_simd_target(name); }

model::Grips grips_of(const model::Sample& sample) {
  return {sample.lattice, grip_rows(sample.horizon / sample.lattice.spacing)};
}

model::Sample to_model(const Sample& sample) {
  model::Sample converted{.lattice = to_model(sample.lattice),
                          .horizon = sample.horizon,
                          .partial_volumes = sample.partial_volumes,
                          .surface_correction = sample.surface_correction,
                          .youngs_modulus = property_of(sample.youngs_modulus),
                          .density = property_of(sample.density),
                          .critical_stretch = property_of(sample.critical_stretch),
                          .bond_deletion = sample.bond_deletion,
                          .deletion_seed = sample.deletion_seed};
  check(converted);
  const model::Grips grips = grips_of(converted);
  converted.shape.notches = to_model(sample.notch, converted.lattice);
  if (sample.unbreakable_grips) converted.shape.unbreakable = grips.nodes();
  return converted;
}

model::Solid to_model(const Body& body) {
  model::Solid solid{{to_model(body.lattice), copy_of_stencil<model::Stencil>(body.stencil), body.bond_bits,
                      body.family_size, body.bonds}};
  solid.force_density = body.force_density;
  solid.stiffness = body.stiffness;
  solid.critical_stretch = property_of(body.critical_stretch);
  return solid;
}

Body make_body(const Sample& sample) {
  model::Solid body = model::make_solid(to_model(sample));
  return {.lattice = sample.lattice,
          .stencil = copy_of_stencil<Stencil>(body.stencil),
          .grip_rows = grip_rows(sample.horizon / sample.lattice.spacing),
          .clamped_grips = sample.clamped_grips,
          .force_density = body.force_density,
          .stiffness = std::move(body.stiffness),
          .critical_stretch = {body.critical_stretch.mean, std::move(body.critical_stretch.factors)},
          .bond_bits = std::move(body.bond_bits),
          .family_size = std::move(body.family_size),
          .bonds = body.bonds};
}

}  // namespace firn::solver
