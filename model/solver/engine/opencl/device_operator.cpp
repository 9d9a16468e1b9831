#include "model/solver/engine/opencl/device_engine.hpp"

namespace firn::model::opencl {
namespace {

template <class Real>
class DeviceOperator final : public Stiffness<Real> {
 public:
  using Weight = typename Stiffness<Real>::Weight;

  explicit DeviceOperator(Resident<Real>& resident) : resident_(resident) {
    const Stowage& stowage = resident.stowage;
    for (int i = 0; i < most_vectors; ++i) free_.push_back(stowage.first_vector + i * stowage.vector_size);
  }

  std::size_t index(int x, int row, int layer, int axis) const override {
    const Lattice& lattice = resident_.body.lattice;
    const std::size_t line = std::size_t{1} * row * lattice.dimensions + axis;
    return (line * lattice.layers + layer) * lattice.columns + x;
  }
  std::size_t start_of(int row) const override { return index(0, row, 0, 0); }
  std::size_t size() const override {
    return std::size_t{resident_.stowage.layout.strands} * strand_nodes * resident_.body.lattice.dimensions;
  }

  void apply(const Vector<Real>& x, Vector<Real>& y) override {
    set_displacements(x);
    read_accelerations(y);
  }
  void read_accelerations(Vector<Real>& y) override {
    resident_.order(find_accelerations, resident_.present(), at(y));
  }
  std::vector<double> reactions() const override {
    const Bytes sums = resident_.ask_reactions(resident_.present_slot, 1, resident_.open_log(0));
    resident_.send();
    return resident_.reactions(sums, 0);
  }

  double dot(const Vector<Real>& x, const Vector<Real>& y) const override {
    return ask(dot_by_mass, x, y).sum;
  }
  double plain_dot(const Vector<Real>& x, const Vector<Real>& y) const override {
    return ask(dot_plainly, x, y).sum;
  }
  Real largest(const Vector<Real>& x) const override {
    return static_cast<Real>(ask(dot_plainly, x, x).most);
  }

  void combine(Real a, const Vector<Real>& x, Real b, Vector<Real>& y) const override {
    resident_.order(combine_vectors, at(x), at(y), {a, b});
  }
  void weigh(Weight weight, Vector<Real>& x, Real factor) const override {
    const Task task = weight == Weight::mass               ? times_mass
                      : weight == Weight::mobility         ? times_mobility
                      : weight == Weight::root_of_mobility ? times_root_of_mobility
                                                           : zero_without_bonds;
    resident_.order(task, at(x), at(x), {factor});
  }
  void place_holds(double drive, Vector<Real>& x) const override {
    resident_.order(place_held_nodes, at(x), at(x), {drive});
  }

  void set_displacements(const Vector<Real>& x) override {
    resident_.forget_later_states();
    resident_.order(assign_displacements, at(x), resident_.present());
  }
  void displace(Real a, const Vector<Real>& x) override {
    resident_.forget_later_states();
    resident_.order(add_displacements, at(x), resident_.present(), {a});
  }
  void read_displacements(Vector<Real>& x) override {
    resident_.order(copy_displacements, resident_.present(), at(x));
  }

 private:
  // One of the berth's places for vectors.
  struct Place final : Vector<Real>::Remote {
    // Without values, it holds zeros.
    Place(const DeviceOperator& owner, std::span<const Real> values) : owner(owner) {
      if (owner.free_.empty())
        throw std::logic_error("a solver has more vectors than a device keeps room for");
      at = owner.free_.back();
      if (values.empty()) {
        owner.resident_.clear(at, owner.resident_.stowage.vector_size);
      } else {
        owner.resident_.write(at, values);
        owner.resident_.send();
      }
      owner.free_.pop_back();
    }
    ~Place() override { owner.free_.push_back(at); }

    void fetch(std::span<Real> values) const override { owner.resident_.read(at, values); }
    std::unique_ptr<typename Vector<Real>::Remote> copy() const override {
      auto other = std::make_unique<Place>(owner, std::span<const Real>());
      owner.resident_.order(combine_vectors, at, other->at, {1, 0});
      return other;
    }

    const DeviceOperator& owner;
    Bytes at;
  };

  Bytes at(const Vector<Real>& vector) const {
    const auto send = [this](std::span<const Real> values) { return std::make_unique<Place>(*this, values); };
    return static_cast<const Place&>(vector.remote(send)).at;
  }

  Found<double> ask(Task task, const Vector<Real>& x, const Vector<Real>& y) const {
    resident_.order(task, at(x), at(y));
    const Bytes answer = resident_.ask();
    resident_.send();
    return resident_.answer(answer);
  }

  Resident<Real>& resident_;
  mutable std::vector<Bytes> free_;
};

}  // namespace

template <class Real>
std::unique_ptr<Stiffness<Real>> stiffness_of(Resident<Real>& resident) {
  return std::make_unique<DeviceOperator<Real>>(resident);
}

template std::unique_ptr<Stiffness<float>> stiffness_of(Resident<float>&);
template std::unique_ptr<Stiffness<double>> stiffness_of(Resident<double>&);

}  // namespace firn::model::opencl
