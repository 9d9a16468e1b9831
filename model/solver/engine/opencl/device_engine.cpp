#include "model/solver/engine/opencl/device_engine.hpp"

namespace firn::model::opencl {
namespace {

// A visit to the device costs as much as many steps of a small sample. So the engine takes the steps that it
// foresees along with the one that it is asked for, and keeps each state in a slot of its own. If the next
// motion is not the one foreseen, it goes on from the state that the caller has reached. No result depends
// on how well it foresaw.
template <class Real>
class DeviceEngine final : public Engine {
 public:
  DeviceEngine(Harbour& harbour, const Solid& body, const Rig& rig, const std::vector<float>& mobility)
      : resident_(harbour, body, rig, mobility), operator_(stiffness_of(resident_)) {}

  void foresee_with(Foresight foresight) override { foresight_ = std::move(foresight); }

  const StepReport& step(const Motion& motion) override {
    if (resident_.later_states == 0 || steps_[taken_].motion != motion) take_steps(motions_from(motion));
    --resident_.later_states;
    resident_.present_slot = (resident_.present_slot + 1) % slots();
    kinetic_energy_ = steps_[taken_].kinetic_energy;
    return steps_[taken_++].report;
  }

  void scale_mobility(double factor) override {
    resident_.forget_later_states();
    resident_.order(multiply_mobility, 0, 0, {factor});
    kinetic_energy_.reset();
  }

  BodyState state() const override {
    return {.displacements = displacements(), .velocities = velocities(), .intact = resident_.read_bonds()};
  }

  void set_state(const BodyState& state) override {
    if (!state.origin.empty()) throw std::logic_error("a device's engine has no preload");
    resident_.forget_later_states();
    if (!state.displacements.empty()) resident_.write_planes(resident_.present(), state.displacements);
    if (!state.intact.empty()) resident_.write_bonds(state.intact);
    if (state.velocities.empty()) return;
    resident_.write_planes(resident_.present() + resident_.stowage.layout.velocities, state.velocities);
    kinetic_energy_.reset();
  }

  std::vector<double> displacements() const override { return resident_.read_planes(resident_.present()); }

  std::function<double()> probe(const NodeSet&, int) const override {
    throw std::logic_error("a device's engine has no gauges");
  }

  double kinetic_energy() const override {
    if (kinetic_energy_) return *kinetic_energy_;
    resident_.order(find_kinetic_energy, resident_.present(), 0);
    const Bytes twice = resident_.ask();
    resident_.send();
    return resident_.answer(twice).sum / 2;
  }

  std::variant<Stiffness<float>*, Stiffness<double>*> stiffness() override { return operator_.get(); }

 private:
  struct Step {
    Motion motion;
    StepReport report;
    double kinetic_energy = 0;
  };

  static constexpr std::size_t least_log = 256;

  int slots() const { return static_cast<int>(resident_.stowage.layout.slots); }

  std::vector<double> velocities() const {
    return resident_.read_planes(resident_.present() + resident_.stowage.layout.velocities);
  }

  // Steps that were not foreseen rightly are wasted, so it looks only about as far as it lately could.
  std::vector<Motion> motions_from(const Motion& first) {
    if (!steps_.empty()) sight_ = taken_ == steps_.size() ? 2 * sight_ : (sight_ + taken_ + 1) / 2;
    sight_ = std::min<std::size_t>(sight_, slots() - 1);
    std::vector<Motion> motions = foresight_ && sight_ > 1 ? foresight_(sight_ - 1) : std::vector<Motion>();
    motions.insert(motions.begin(), first);
    return motions;
  }

  void take_steps(const std::vector<Motion>& motions) {
    const int first = resident_.present_slot, count = static_cast<int>(motions.size());
    const std::size_t room = log_room_;
    const Bytes log = resident_.open_log(room);
    std::vector<Bytes> answers;
    for (int i = 0; i < count; ++i) {
      const Motion& motion = motions[i];
      Order& order =
          resident_.order(take_step, resident_.stowage.slot(first + i), resident_.stowage.slot(first + i + 1),
                          {motion.retention, motion.scale, motion.drift, motion.drive, motion.watched_level});
      order.which = i;
      order.count = static_cast<Count>(room);
      order.log = log;
      answers.push_back(resident_.ask());
    }
    const Bytes reactions = resident_.ask_reactions(first + 1, count, log);
    resident_.send();

    const std::size_t breaks = resident_.template mail_at<Break>(log, 0).node;
    log_room_ = std::max({least_log, 4 * breaks, room / 2});
    if (breaks > room) return take_steps(motions);
    steps_.resize(count);
    for (int i = 0; i < count; ++i) {
      const Found<double> found = resident_.answer(answers[i]);
      steps_[i] = {motions[i],
                   {.reactions = resident_.reactions(reactions, i), .highest_load = found.most},
                   found.sum / 2};
    }
    read_log(log, breaks);
    taken_ = 0;
    resident_.later_states = count;
  }

  void read_log(Bytes log, std::size_t breaks) {
    const Lattice& lattice = resident_.body.lattice;
    for (std::size_t i = 1; i <= breaks; ++i) {
      const auto entry = resident_.template mail_at<Break>(log, i);
      const auto [x, y, z] = position_in_plane(lattice, entry.node);
      const auto [dx, dy, dz] =
          resident_.stowage.family.bits().at(entry.step_and_bit % (1U << step_shift)).offset;
      steps_.at(entry.step_and_bit >> step_shift)
          .report.broken.push_back({static_cast<std::uint32_t>(lattice.index(x, y, z)),
                                    static_cast<std::uint32_t>(lattice.index(x + dx, y + dy, z + dz))});
    }
    // The log has the order in which the device happened to work.
    for (Step& step : steps_)
      std::ranges::sort(step.report.broken, {},
                        [](const BrokenBond& bond) { return std::pair(bond.from, bond.to); });
  }

  mutable Resident<Real> resident_;
  std::unique_ptr<Stiffness<Real>> operator_;
  Foresight foresight_;
  std::vector<Step> steps_;  // of the last visit
  std::size_t taken_ = 0;    // of those, by the caller
  std::size_t sight_ = 1, log_room_ = least_log;
  std::optional<double> kinetic_energy_;  // if the last step has told it
};

}  // namespace

template <class Real>
std::unique_ptr<Engine> make_device_engine(Harbour& harbour, const Solid& body, const Rig& rig,
                                           const std::vector<float>& mobility) {
  return std::make_unique<DeviceEngine<Real>>(harbour, body, rig, mobility);
}

template std::unique_ptr<Engine> make_device_engine<float>(Harbour&, const Solid&, const Rig&,
                                                           const std::vector<float>&);
template std::unique_ptr<Engine> make_device_engine<double>(Harbour&, const Solid&, const Rig&,
                                                            const std::vector<float>&);

}  // namespace firn::model::opencl
