#include "model/solver/linear/window.hpp"

#include <Eigen/Eigenvalues>

#include "model/solver/engine/inertia.hpp"
#include "model/solver/linear/coarse_grids.hpp"
#include "model/solver/linear/descent.hpp"

namespace firn::model {
namespace {

// Those nodes of a box that only the modes move: they are near its edge, or held.
NodeSet rim_of(const Solid& body, const Rig& rig, const Box& box) {
  const Lattice &whole = body.lattice, part = box.part_of(whole);
  const int depth = body.stencil.reach * (body.is_coupled() ? 2 : 1);
  Box inner = box;
  for (int a = 0; a < 2; ++a) {
    if (box.first[a] > 0) inner.first[a] += depth;
    if (box.end[a] < whole.count(a)) inner.end[a] -= depth;
  }
  std::vector<bool> held(whole.nodes());
  for (const Hold& hold : rig.holds) {
    if (is_force(hold.kind)) continue;
    for (const std::uint32_t node : hold.nodes) held[node] = true;
  }
  NodeSet rim;
  for (std::uint32_t node = 0; node < part.nodes(); ++node) {
    const auto [column, row, layer] = part.position(node);
    const int x = column + box.first[0], y = row + box.first[1];
    if (!inner.holds(x, y) || held[whole.index(x, y, layer)]) rim.push_back(node);
  }
  return rim;
}

// Of the bonds alone.
BodyState crop_state(const Solid& body, const Box& box, const BodyState& whole) {
  const Lattice part = box.part_of(body.lattice);
  BodyState state{.intact = box.crop_bonds(body, whole.intact)};
  for (SoftBond soft : whole.soft) {
    const auto [x, y, z] = body.lattice.position(soft.node);
    const std::array<int, 3>& offset = body.stencil.bonds[soft.bond].offset;
    if (!box.holds(x, y) || !box.holds(x + offset[0], y + offset[1])) continue;
    soft.node = static_cast<std::uint32_t>(part.index(x - box.first[0], y - box.first[1], z));
    state.soft.push_back(soft);
  }
  return state;
}

template <class Real>
Stiffness<Real>& stiffness_in(Engine& engine) {
  return *std::get<Stiffness<Real>*>(engine.stiffness());
}

// K x, with the cracks as they stand.
template <class Real>
void resist(Stiffness<Real>& stiffness, const Vector<Real>& x, Vector<Real>& y) {
  stiffness.apply(x, y);
  stiffness.weigh(Stiffness<Real>::Weight::mass, y);
}

// Scales a symmetric matrix on both sides, changes its eigenvalues, and scales it again.
Eigen::MatrixXd with_eigenvalues(const Eigen::MatrixXd& matrix, const Eigen::VectorXd& before,
                                 const Eigen::VectorXd& after, double (*change)(double)) {
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> eigen(before.asDiagonal() * matrix *
                                                             before.asDiagonal());
  const Eigen::MatrixXd ways = after.asDiagonal() * eigen.eigenvectors();
  return ways * eigen.eigenvalues().unaryExpr(change).asDiagonal() * ways.transpose();
}

}  // namespace

// Its vectors have the values of the window's nodes, and then one for each mode. A move's are what the nodes
// do in all and the modes' shares in that. The forces' are those of the window's bonds and of all the others.
template <class Real>
class Window<Real>::Part final : public Landscape<Real> {
 public:
  Part(Engine& whole, const Solid& body, const Rig& rig, const Focus& focus, const BodyState& state)
      : body_(cropped(body, focus.box)),
        rig_{.presses = rig.presses},
        engine_(make_engine(body_, rig_, lightest_inertia(body_, focus.threads).mobility,
                            sizeof(Real) == 4 ? Precision::single_precision : Precision::double_precision,
                            focus.threads)),
        own_(stiffness_in<Real>(*engine_)),
        places_(own_.size(), nowhere) {
    engine_->set_state(state);
    const Stiffness<Real>& all = stiffness_in<Real>(whole);
    const NodeSet rim = rim_of(body, rig, focus.box);
    Rig clamped;
    for (int a = 0; a < body.lattice.dimensions; ++a) {
      clamped.holds.push_back({.nodes = rim, .axis = a, .kind = Hold::Kind::still});
      for (std::uint32_t node = 0; node < body_.lattice.nodes(); ++node) {
        const auto [x, y, z] = body_.lattice.position(node);
        const std::size_t place = own_.index(x, y, z, a);
        places_[place] = all.index(x + focus.box.first[0], y + focus.box.first[1], z, a);
        if (body_.family_size[node] == 0 || std::ranges::binary_search(rim, node)) fixed_.push_back(place);
      }
    }
    std::ranges::sort(fixed_);
    grids_ = coarse_grids(body_, clamped, own_);
  }

  BodyState state() const { return engine_->state(); }

  void take_damage(const Vector<Real>& whole) {
    own_.set_displacements(crop(whole));
    engine_->step({.retention = 0, .drift = 0});
  }

  void take_modes(Stiffness<Real>& all, std::deque<Mode>& modes) {
    const auto count = std::ssize(modes);
    modes_.clear();
    for (const Mode& mode : modes) modes_.push_back(crop(mode.whole));
    Eigen::MatrixXd inner(count, count);
    outer_.resize(count, count);
    Vector<Real> forces(own_.size()), all_forces(all.size());
    for (int j = 0; j < count; ++j) {
      std::vector<double>& outer = modes[j].outer;
      const bool is_new = outer.empty();
      resist(own_, modes_[j], forces);
      if (is_new) resist(all, modes[j].whole, all_forces);
      for (int i = 0; i <= j; ++i) {
        inner(i, j) = inner(j, i) = -own_.plain_dot(modes_[i], forces);
        if (is_new) outer.push_back(-all.plain_dot(modes[i].whole, all_forces) - inner(i, j));
      }
      for (int i = 0; i <= j; ++i) outer_(i, j) = outer_(j, i) = outer[outer.size() - 1 - (j - i)];
    }
    const Eigen::VectorXd sizes =
        (inner + outer_).diagonal().cwiseMax(std::numeric_limits<double>::min()).cwiseSqrt();
    // Modes that are nearly alike differ by little more than the errors of their stiffness.
    constexpr double least_share = 1e-4;
    outer_ = with_eigenvalues(outer_, sizes.cwiseInverse(), sizes,
                              [](double value) { return std::max(0.0, value); });
    compliance_ = with_eigenvalues(inner + outer_, sizes.cwiseInverse(), sizes.cwiseInverse(),
                                   [](double value) { return value > least_share ? 1 / value : 0; });
    descent_ = {};
  }

  void relax(Stiffness<Real>& all, const std::deque<Mode>& modes, const Vector<Real>& forces,
             double tolerance, const Focus& focus, Vector<Real>& displacements) {
    constexpr int most_iterations = 200;
    all.read_displacements(displacements);
    own_.set_displacements(crop(displacements));
    shares_.setZero(std::ssize(modes));
    // The forces of the bonds outside, and the constant ones.
    descent_.forces = crop(forces, modes.size());
    others_ = Vector<Real>(descent_.forces.size());
    read_forces(others_);
    for (int j = 0; j < shares_.size(); ++j)
      of_modes(descent_.forces)[j] = static_cast<Real>(all.plain_dot(modes[j].whole, forces) -
                                                       own_.plain_dot(modes_[j], descent_.forces));
    combine(1, descent_.forces, -1, others_);

    for (int iterations = 0; iterations < most_iterations; ++iterations) {
      focus.between_iterations();
      const double slope = descent_.find_direction(*this);
      if (!std::isfinite(slope)) return;
      if (slope <= tolerance) break;
      descent_.search_line(*this, slope);
    }

    for (int j = 0; j < shares_.size(); ++j)
      all.combine(static_cast<Real>(shares_[j]), modes[j].whole, 1, displacements);
    Vector<Real> found(own_.size());
    own_.read_displacements(found);
    const std::span<Real> to = displacements.values(), from = found.values();
    for (std::size_t i = 0; i < from.size(); ++i) {
      if (places_[i] != nowhere) to[places_[i]] = from[i];
    }
  }

  double dot(const Vector<Real>& x, const Vector<Real>& y) const override {
    return own_.plain_dot(x, y) +
           of_modes(x).template cast<double>().dot(of_modes(y).template cast<double>());
  }

  void combine(Real a, const Vector<Real>& x, Real b, Vector<Real>& y) const override {
    own_.combine(a, x, b, y);
    of_modes(y) = a * of_modes(x) + b * of_modes(y);
  }

  void precondition(Vector<Real>& values) override {
    Eigen::VectorXd forces = of_modes(values).template cast<double>();
    for (int j = 0; j < forces.size(); ++j) forces[j] += own_.plain_dot(modes_[j], values);
    of_modes(values) = (compliance_ * forces).template cast<Real>();
    clear_rim(values);
    grids_(own_, values);
    clear_rim(values);
    for (int j = 0; j < forces.size(); ++j) own_.combine(of_modes(values)[j], modes_[j], 1, values);
  }

  void confine(Vector<Real>&) const override {}

  void move(Real length, const Vector<Real>& direction) override {
    own_.displace(length, direction);
    shares_ += length * of_modes(direction).template cast<double>();
  }

  bool evaluate(Vector<Real>& forces) override {
    read_forces(forces);
    of_modes(forces) = (-outer_ * shares_).template cast<Real>();
    combine(1, others_, 1, forces);
    return true;
  }

 private:
  using Column = Eigen::Matrix<Real, Eigen::Dynamic, 1>;

  Eigen::Map<Column> of_modes(Vector<Real>& x) const {
    return {x.values().data() + own_.size(), shares_.size()};
  }
  Eigen::Map<const Column> of_modes(const Vector<Real>& x) const {
    return {x.values().data() + own_.size(), shares_.size()};
  }

  Vector<Real> crop(const Vector<Real>& whole, std::size_t more = 0) const {
    Vector<Real> part(places_.size() + more);
    std::ranges::transform(places_, part.values().begin(), [values = whole.values()](std::size_t place) {
      return place == nowhere ? 0 : values[place];
    });
    return part;
  }

  void clear_rim(Vector<Real>& x) const {
    const std::span<Real> values = x.values();
    for (const std::size_t place : fixed_) values[place] = 0;
  }

  void read_forces(Vector<Real>& forces) {
    own_.read_accelerations(forces);
    own_.weigh(Stiffness<Real>::Weight::mass, forces);
  }

  Solid body_;
  Rig rig_;
  std::unique_ptr<Engine> engine_;
  Stiffness<Real>& own_;
  std::vector<std::size_t> places_;  // of its values, in the whole body's vectors
  std::vector<std::size_t> fixed_;
  Preconditioner<Real> grids_;

  std::vector<Vector<Real>> modes_;
  Eigen::MatrixXd outer_, compliance_;
  Eigen::VectorXd shares_;
  Vector<Real> others_;
  Descent<Real> descent_;
};

template <class Real>
void Window<Real>::add_mode(Vector<Real> mode) {
  // Each takes a vector of the whole body, and more of them save few iterations.
  constexpr std::size_t most_modes = 2;
  if (modes_.size() == most_modes) modes_.pop_front();
  modes_.push_back({std::move(mode)});
}

template <class Real>
void Window<Real>::prepare(Engine& engine, const Solid& body, const Rig& rig, const Focus& focus,
                           const Vector<Real>& kept) {
  if (focus.box.first != box_.first || focus.box.end != box_.end) {
    box_ = focus.box;
    part_ = nullptr;
    loaded_ = box_.empty() ? BodyState() : crop_state(body, box_, engine.state());
    for (Mode& mode : modes_) mode.outer.clear();
  }
  if (box_.empty()) return modes_.clear();
  if (!part_) part_ = std::make_shared<Part>(engine, body, rig, focus, std::exchange(loaded_, {}));
  part_->take_damage(kept);
  if (!modes_.empty()) part_->take_modes(stiffness_in<Real>(engine), modes_);
}

template <class Real>
void Window<Real>::relax(Engine& engine, const Vector<Real>& forces, double tolerance, const Focus& focus,
                         Vector<Real>& spare) {
  Stiffness<Real>& all = stiffness_in<Real>(engine);
  spare.resize(all.size());
  part_->relax(all, modes_, forces, tolerance, focus, spare);
  all.set_displacements(spare);
}

template <class Real>
BodyState Window<Real>::part_state() const {
  return part_->state();
}

template class Window<float>;
template class Window<double>;

}  // namespace firn::model
