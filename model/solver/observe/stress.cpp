#include "model/solver/observe/stress.hpp"

#include <Eigen/Eigenvalues>

#include "model/solver/material/stress_fit.hpp"

namespace firn::model {
namespace {

constexpr int zz = 2;

// The spring constant. Short bonds then count most, and blur a stress concentration least.
double fit_weight(const Bond& bond) { return bond.weight / bond.length; }

// Adds bonds to the right-hand sides of the normal equations, which the field holds until they are solved.
class Sums {
 public:
  Sums(const Sample& sample, const Solid& body, StressField& field)
      : sample_(sample),
        series_(body.series ? &*body.series : nullptr),
        field_(field),
        forces_(body.lattice.columns) {
    for (const Bond& bond : body.stencil.bonds) weights_.emplace_back(fit_weight(bond) * projector_of(bond));
  }

  void add(std::size_t bond, std::size_t from, std::size_t to, int count, const float* stretches) {
    // Without a surface correction, which makes up for missing bonds and is no stiffness of the material.
    const Property& modulus = sample_.youngs_modulus;
    if (series_ != nullptr) series_->find_stiffnesses(bond, from, count, forces_.data());
    for (int i = 0; i < count; ++i) {
      forces_[i] =
          stretches[i] *
          (series_ != nullptr ? forces_[i] : (modulus.factor(from + i) + modulus.factor(to + i)) / 2);
    }
    for (std::size_t c = 0; c < field_.stress.size(); ++c) {
      const auto weight = static_cast<float>(weights_[bond][static_cast<Eigen::Index>(c)]);
      if (weight == 0) continue;
      for (const std::size_t end : {from, to}) {
        float *stress = &field_.stress[c][end], *strain = &field_.strain[c][end];
        for (int i = 0; i < count; ++i) stress[i] += weight * forces_[i];
        for (int i = 0; i < count; ++i) strain[i] += weight * stretches[i];
      }
    }
  }

 private:
  const Sample& sample_;
  const SeriesRule* series_;
  StressField& field_;
  std::vector<Tensor> weights_;
  std::vector<float> forces_;
};

std::vector<std::uint32_t> bonds_without_histories(const Solid& body, const BodyState& state) {
  std::vector<std::uint32_t> bits = state.intact;
  for (const NodeHistory& history : state.histories) {
    for (std::size_t word = history.node; word < bits.size(); word += body.lattice.nodes()) bits[word] = 0;
  }
  return bits;
}

void add_bonds(const Solid& body, const BodyState& state, Kinematics kinematics, Sums sums) {
  const Lattice& lattice = body.lattice;
  const std::vector<std::uint32_t> without_histories =
      state.histories.empty() ? std::vector<std::uint32_t>() : bonds_without_histories(body, state);
  const std::vector<std::uint32_t>& intact = !state.histories.empty() ? without_histories
                                             : state.intact.empty()   ? body.bond_bits
                                                                      : state.intact;
  Stretches stretches(body, state.displacements, kinematics);
  std::vector<float> kept(lattice.columns);
  for_each_span(body, [&](std::size_t b, std::size_t from, std::size_t to, int count) {
    const std::uint32_t* bits = &intact[b / 32 * lattice.nodes() + from];
    const float* all = stretches.of(b, from, to, count);
    for (int i = 0; i < count; ++i)
      kept[i] = static_cast<float>(static_cast<int>(bits[i] >> b % 32 & 1)) * all[i];
    sums.add(b, from, to, count, kept.data());
  });
  for (const auto& [from, plastic, kept_shares, unused] : state.histories) {
    for (std::size_t b = 0; b < plastic.size(); ++b) {
      if (!body.has_bond(from, b)) continue;
      const std::size_t to = body.far_end(from, b);
      auto elastic = static_cast<float>(*stretches.of(b, from, to, 1) - plastic[b]);
      if (elastic > 0 && !kept_shares.empty()) elastic *= static_cast<float>(kept_shares[b]);
      sums.add(b, from, to, 1, &elastic);
    }
  }
  if (body.is_frictional()) return;
  for (const auto [from, b, largest] : state.soft) {
    const std::size_t to = body.far_end(from, b);
    const double stretch = *stretches.of(b, from, to, 1), slack = largest >= crushed_history ? compaction : 0;
    const auto elastic = static_cast<float>(body.crack_closure && stretch < 0
                                                ? std::min(0.0, stretch + slack)
                                                : stretch * body.law_at(b, from, to, largest).stiffness);
    sums.add(b, from, to, 1, &elastic);
  }
}

}  // namespace

float StressField::principal(std::size_t node) const {
  const auto at = [&](int c) -> double { return stress[c][node]; };
  if (stress.size() < tensor_axes.size())
    return static_cast<float>((at(0) + at(1)) / 2 +
                              std::sqrt(std::pow((at(0) - at(1)) / 2, 2) + at(3) * at(3)));
  const Eigen::Matrix3d tensor{{at(0), at(3), at(4)}, {at(3), at(1), at(5)}, {at(4), at(5), at(2)}};
  return static_cast<float>(Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d>()
                                .computeDirect(tensor, Eigen::EigenvaluesOnly)
                                .eigenvalues()[2]);
}

StressField stress_field(const Sample& sample, const Solid& body, const BodyState& state,
                         Kinematics kinematics) {
  const Elasticity& elasticity = body.elasticity;
  const int components = body.lattice.dimensions == 2 ? 4 : 6;
  StressField field;
  for (auto* tensors : {&field.stress, &field.strain})
    tensors->assign(components, std::vector<float>(body.lattice.nodes()));
  add_bonds(body, state, kinematics, Sums(sample, body, field));

  std::vector<Fit> stiffnesses;
  for (const PhaseLaw& law : body.all_laws())
    stiffnesses.emplace_back((1 - sample.bond_deletion) *
                             Fit(body.stress(1, 1) * hookes_law(body.stencil, law.elasticity)));
  const bool plane_stress = components == 4 && !elasticity.is_plane_strain();
  Fits fits(body, fit_weight);
  for (std::size_t node = 0; node < body.lattice.nodes(); ++node) {
    if (body.family_size[node] == 0) continue;
    Tensor stress = Tensor::Zero(), strain = Tensor::Zero();
    for (int c = 0; c < components; ++c) {
      stress[c] = field.stress[c][node];
      strain[c] = field.strain[c][node];
    }
    const Fit& fit = fits.at(node);
    strain = fit * strain;
    stress = stiffnesses[body.phases.empty() ? 0 : body.phases[node]] * (fit * stress);
    const double ratio = body.law_of(node).elasticity.poissons_ratio();
    if (plane_stress) strain[zz] = -ratio / (1 - ratio) * (strain[0] + strain[1]);
    for (int c = 0; c < components; ++c) {
      field.stress[c][node] = static_cast<float>(stress[c]);
      field.strain[c][node] = static_cast<float>(strain[c]);
    }
  }
  return field;
}

Stretches::Stretches(const Body& body, const std::vector<double>& displacements, Kinematics kinematics)
    : body_(body),
      kinematics_(kinematics),
      along_(body.lattice.dimensions, std::vector<double>(body.lattice.nodes())),
      sums_(body.lattice.columns),
      stretches_(body.lattice.columns) {
  for (std::size_t a = 0; a < along_.size(); ++a) {
    for (std::size_t node = 0; node < along_[a].size(); ++node)
      along_[a][node] = displacements[node * along_.size() + a];
  }
}

const float* Stretches::of(std::size_t bond, std::size_t from, std::size_t to, int count) {
  const auto& [offset, weight, length] = body_.stencil.bonds[bond];
  const double square_share = kinematics_ == Kinematics::exact ? 0.5 : 0, scale = 1 / (length * length);
  std::fill_n(sums_.begin(), count, 0);
  for (std::size_t a = 0; a < along_.size(); ++a) {
    const double *near = &along_[a][from], *far = &along_[a][to], xi = offset[a];
    for (int i = 0; i < count; ++i) sums_[i] += (far[i] - near[i]) * (xi + square_share * (far[i] - near[i]));
  }
  for (int i = 0; i < count; ++i) stretches_[i] = static_cast<float>(sums_[i] * scale);
  // So far it is Green's strain.
  for (int i = 0; kinematics_ == Kinematics::exact && i < count; ++i)
    stretches_[i] = 2 * stretches_[i] / (1 + std::sqrt(std::max(0.0F, 1 + 2 * stretches_[i])));
  return stretches_.data();
}

}  // namespace firn::model
