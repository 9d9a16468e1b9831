#pragma once

namespace firn::model {

/// The micromodulus c for Young's modulus E: plane stress and per unit thickness in 2D.
double micromodulus(int dimensions, double youngs_modulus, double horizon);

/// The critical stretch that gives the fracture energy G.
double critical_stretch_for(int dimensions, double fracture_energy, double youngs_modulus, double horizon);

}  // namespace firn::model
