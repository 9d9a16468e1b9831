#include "model/solver/observe/energy.hpp"

#include "model/solver/observe/stress.hpp"

namespace firn::model {
namespace {

// The springs' energy, and that of each node's mean stretch; see Elasticity.
class ElasticEnergy {
 public:
  explicit ElasticEnergy(const Solid& body)
      : body_(body), springs_(body.lattice.nodes()), forces_(body.lattice.nodes()) {}

  void add(std::size_t from, std::size_t to, double spring, double stretch) {
    add_uncoupled(spring, stretch);
    for (const std::size_t end : {from, to}) {
      springs_[end] += spring;
      forces_[end] += spring * stretch;
    }
  }
  void add_uncoupled(double spring, double stretch) { sum_ += spring * stretch * stretch / 2; }

  double total() const {
    double total = sum_;
    for (std::size_t node = 0; node < springs_.size(); ++node) {
      if (springs_[node] > 0)
        total += (body_.law_of(node).elasticity.bulk_ratio() - 1) * std::pow(forces_[node], 2) /
                 (4 * springs_[node]);
    }
    return total;
  }

 private:
  const Solid& body_;
  std::vector<double> springs_, forces_;
  double sum_ = 0;
};

}  // namespace

double elastic_energy(const Solid& body, const BodyState& state) {
  Stretches stretches(body, state.displacements, body.kinematics);
  ElasticEnergy sum(body);
  for_each_span(body, [&](std::size_t b, std::size_t from, std::size_t to, int count) {
    const float* all = stretches.of(b, from, to, count);
    const std::uint32_t* bits = &state.intact[b / 32 * body.lattice.nodes() + from];
    for (int i = 0; i < count; ++i) {
      if ((bits[i] >> b % 32 & 1) != 0)
        sum.add(from + i, to + i, body.spring_of(b, from + i, to + i), all[i]);
    }
  });
  for (const auto [from, b, largest] : state.soft) {
    const std::size_t to = body.far_end(from, b);
    const double spring = body.spring_of(b, from, to), stretch = *stretches.of(b, from, to, 1);
    if (body.crack_closure && stretch < 0) {
      sum.add_uncoupled(spring, std::min(0.0, stretch + (largest >= crushed_history ? compaction : 0)));
    } else {
      sum.add(from, to, spring * body.law_at(b, from, to, largest).stiffness, stretch);
    }
  }
  return body.joules(sum.total());
}

double constant_work(const Solid& body, const Rig& rig, const std::vector<double>& displacements) {
  double work = 0;
  for (const Hold& hold : rig.holds) {
    if (hold.kind != Hold::Kind::constant) continue;
    double sum = 0, nodes = 0;
    for (const std::size_t node : hold.nodes) {
      if (body.family_size[node] == 0) continue;
      sum += (hold.shares.empty() ? 1 : hold.shares[node]) *
             displacements[node * body.lattice.dimensions + hold.axis];
      ++nodes;
    }
    if (nodes > 0) work += hold.force * sum / nodes;
  }
  return work;
}

}  // namespace firn::model
