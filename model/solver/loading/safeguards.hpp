#pragma once

#include <span>

#include "model/solver/material/sample.hpp"

namespace firn::model {

/// How uneven a material is. A contrast is a property's mean times the mean of its inverse, over the solid: 1
/// if it is uniform, and the ratio of its stiffness in parallel to that in series.
struct Unevenness {
  double modulus_contrast = 1, stretch_contrast = 1;
  bool pores = false;
  bool sparse = false;  // see is_sparse
  /// Of a weak layer that is loaded through states of rest: the opening at which it parts, over the
  /// lengthening of a cell at its onset.
  double ductility = 1;
};

/// Of the positive factors.
double contrast_among(std::span<const float> factors);

/// Whether so many bonds are deleted that parts of a sample may hang by a few.
bool is_sparse(int dimensions, double neighbours, double bond_deletion);

/// The shortcuts that a material is too uneven for. docs/model.md and docs/loading.md give the reasons.
struct Safeguards {
  /// A load that has fallen may rise again, so the test goes on until it cannot; see ResidualStrength.
  bool residual_strength = false;
  /// In single precision, rounding would drown the strain of the stiff parts.
  bool double_precision = false;
  /// Quasi-static loading refuses the sample unless it is firm, since no method for it has matched slow
  /// dynamics.
  bool must_be_firm = false;
  /// A body rings after its load has fallen, which must not pass for a new peak. Dynamic loading averages
  /// that out, and quasi-static loading lets it die. Only the replay of a run from the first release does
  /// without.
  bool discounts_ringing = true;
};

/// Whether fast stepping may go near the limit of stability. A part of an uneven sample can shatter long
/// before the peak. If its cracks close, its pieces rattle, and long steps would give them energy.
inline bool allows_long_steps(const Safeguards& safeguards, bool crack_closure) {
  return !safeguards.residual_strength || !crack_closure;
}

Safeguards safeguards_for(const Unevenness& material);

/// Whether single precision is too coarse for the static balance of a softening body: a large one moves so
/// far as a whole that rounding drowns what happens at a crack's tip. `m` and the gauge length are in cells.
bool outgrows_single_precision(const Lattice& lattice, double m, double gauge_length);

/// An uneven sample whose modulus is under this settles too slowly, or its parts turn too far, for the usual
/// quasi-static loading. `even_modulus` is what its solid would give if it were all strained alike.
double least_firm_modulus(double even_modulus, double critical_stretch, bool sparse);

}  // namespace firn::model
