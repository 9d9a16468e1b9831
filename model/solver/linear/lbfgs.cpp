#include "model/solver/linear/lbfgs.hpp"

#include <algorithm>
#include <cereal/archives/binary.hpp>
#include <cereal/types/array.hpp>
#include <cereal/types/deque.hpp>
#include <cereal/types/optional.hpp>
#include <cereal/types/vector.hpp>
#include <cmath>
#include <deque>
#include <limits>

#include "model/solver/engine/flush_denormals.hpp"
#include "model/solver/linear/coarse_grids.hpp"
#include "model/solver/linear/descent.hpp"
#include "model/solver/linear/equilibrium.hpp"

namespace firn::model {
namespace {

constexpr int iterations_a_look = 32, iterations_a_window = 8;
// In a part that has turned, rounding leaves more in the forces than the displacements explain. A solve has
// met that floor if it is within this factor of the expected one, and so many iterations have not halved it.
constexpr double near_rounding = 100;
constexpr int iterations_in_vain = 512;

template <class Real>
class Lbfgs final : public Landscape<Real> {
 public:
  Lbfgs() = default;
  Lbfgs(Stiffness<Real>& stiffness, const Rig& rig, const Lattice& lattice)
      : trend_(starting_vector(stiffness, lattice, rig, 1)) {
    for (Vector* vector : {&descent_.forces, &kept_}) vector->resize(trend_.size());
    if (!rig.has(Hold::Kind::constant)) return;
    stiffness.read_displacements(kept_);
    origin_ = kept_;
  }

  void start_here(Stiffness<Real>& stiffness, double drive) {
    stiffness.read_displacements(kept_);
    drive_ = kept_drive_ = drive;
  }

  void keep(Stiffness<Real>& stiffness, bool in_line) {
    body_ = &stiffness;
    if (window_.is_open()) window_.add_mode(advance());
    body_->read_displacements(trend_);
    std::swap(trend_, kept_);
    const double rise = in_line ? drive_ - kept_drive_ : drive_;
    if (!in_line && !origin_.empty()) trend_ = origin_;
    const bool from_zero = !in_line && origin_.empty();
    body_->combine(static_cast<Real>(1 / rise), kept_, from_zero ? 0 : static_cast<Real>(-1 / rise), trend_);
    kept_drive_ = drive_;
  }

  SolveReport solve(Engine& engine, const Solid& body, const Rig& rig, double drive,
                    const std::function<double(double)>& tolerance,
                    const std::function<bool(double)>& proceed, const Focus& focus) {
    using End = SolveReport::End;
    body_ = std::get<Stiffness<Real>*>(engine.stiffness());
    if (!grids_) grids_ = coarse_grids(body, rig, *body_);
    const FlushDenormals flush;
    rig_ = &rig;
    proceed_ = &proceed;
    // What was learnt in a state that was given up would mislead.
    if (drive_ != kept_drive_) descent_.forget();
    window_.prepare(engine, body, rig, focus, kept_);
    drive_ = drive;
    predict();
    double rounding = 0, least = HUGE_VAL;
    int in_vain = 0;
    if (!evaluate(descent_.forces)) return {End::stopped};
    for (int iterations = 0;; ++iterations) {
      if (iterations % iterations_a_look == 0) rounding = energy_of_rounding();
      if (window_.is_ready() && iterations % iterations_a_window == 0) {
        window_.relax(engine, descent_.forces, std::max(rounding, tolerance(load_)), focus,
                      descent_.direction);
        if (!evaluate(descent_.forces)) return {End::stopped, iterations};
        descent_.forget();
      }
      const double slope = descent_.find_direction(*this);
      if (!std::isfinite(slope)) return {End::broke_down, iterations};
      in_vain = slope < least / 2 ? 0 : in_vain + 1;
      if (in_vain == 0) least = slope;
      const double floor = in_vain < iterations_in_vain ? rounding : near_rounding * rounding;
      if (slope <= std::max(floor, tolerance(load_))) return {End::converged, iterations};
      if (!descent_.search_line(*this, slope)) return {End::stopped, iterations};
    }
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(drive_, load_, kept_drive_, origin_, kept_, trend_, descent_, window_);
  }

 private:
  using Vector = model::Vector<Real>;

  double dot(const Vector& x, const Vector& y) const override { return body_->plain_dot(x, y); }
  void combine(Real a, const Vector& x, Real b, Vector& y) const override { body_->combine(a, x, b, y); }
  void precondition(Vector& values) override { grids_(*body_, values); }
  void confine(Vector& move) const override { body_->keep_holds_still(move); }
  void move(Real length, const Vector& direction) override { body_->displace(length, direction); }

  bool evaluate(Vector& forces) override {
    body_->read_accelerations(forces);
    body_->weigh(Stiffness<Real>::Weight::mass, forces);
    load_ = rig_->load(body_->reactions());
    return (*proceed_)(load_);
  }

  void predict() {
    Vector& state = descent_.direction = kept_;
    combine(static_cast<Real>(drive_ - kept_drive_), trend_, 1, state);
    body_->place_holds(drive_ + rig_->lead, state);
    body_->set_displacements(state);
  }

  // What damage has added to the state at hand, beyond a scaling of the kept one. It is made so small that no
  // bond feels it.
  Vector advance() const {
    constexpr double share = 1e-4;
    Vector mode(kept_.size());
    body_->read_displacements(mode);
    const double scale = drive_ / kept_drive_;
    combine(static_cast<Real>(-scale), kept_, 1, mode);
    if (!origin_.empty()) combine(static_cast<Real>(scale - 1), origin_, 1, mode);
    combine(0, mode, static_cast<Real>(share), mode);
    confine(mode);
    return mode;
  }

  // Rounding the displacements leaves about a third of this.
  double energy_of_rounding() {
    Vector& state = descent_.direction;
    state.resize(kept_.size());
    body_->read_displacements(state);
    // A node without bonds has no mobility, and would count as infinitely heavy.
    confine(state);
    return std::pow(std::numeric_limits<Real>::epsilon() / 2, 2) * body_->dot(state, state);
  }

  // Of the call under way.
  Stiffness<Real>* body_ = nullptr;
  const Rig* rig_ = nullptr;
  const std::function<bool(double)>* proceed_ = nullptr;

  Preconditioner<Real> grids_;
  double drive_ = 0, load_ = 0, kept_drive_ = 0;
  Vector origin_;        // empty for zero
  Vector kept_, trend_;  // the latter for each unit of drive
  Descent<Real> descent_;
  Window<Real> window_;
};

template <class Real>
Lbfgs<Real>& memory_for(Stiffness<Real>*, std::any& memory) {
  return std::any_cast<Lbfgs<Real>&>(memory);
}

}  // namespace

Statics::Statics(Engine& engine, const Rig& rig, const Lattice& lattice) {
  std::visit([&](auto* stiffness) { memory_ = Lbfgs(*stiffness, rig, lattice); }, engine.stiffness());
}

void Statics::start_here(Engine& engine, double drive) {
  std::visit([&](auto* of) { memory_for(of, memory_).start_here(*of, drive); }, engine.stiffness());
}

SolveReport Statics::solve(Engine& engine, const Solid& body, const Rig& rig, double drive,
                           const std::function<double(double)>& tolerance,
                           const std::function<bool(double)>& proceed, const Focus& focus) {
  return std::visit(
      [&](auto* of) {
        return memory_for(of, memory_).solve(engine, body, rig, drive, tolerance, proceed, focus);
      },
      engine.stiffness());
}

void Statics::save(cereal::BinaryOutputArchive& archive) const {
  const auto* single = std::any_cast<Lbfgs<float>>(&memory_);
  archive(single != nullptr);
  single != nullptr ? archive(*single) : archive(std::any_cast<const Lbfgs<double>&>(memory_));
}

void Statics::load(cereal::BinaryInputArchive& archive) {
  bool is_single = false;
  archive(is_single);
  is_single ? archive(memory_.emplace<Lbfgs<float>>()) : archive(memory_.emplace<Lbfgs<double>>());
}

void Statics::keep(Engine& engine, bool in_line) {
  std::visit([&](auto* of) { memory_for(of, memory_).keep(*of, in_line); }, engine.stiffness());
}

}  // namespace firn::model
