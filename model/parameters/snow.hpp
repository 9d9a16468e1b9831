#pragma once

/// The default material, in SI units.
namespace firn::model::snow {

inline constexpr double youngs_modulus = 3e6, density = 200, fracture_energy = 0.4, horizon = 0.004;

}  // namespace firn::model::snow
