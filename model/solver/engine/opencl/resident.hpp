#pragma once

#include <cstring>
#include <utility>

#include "model/solver/engine/opencl/harbour.hpp"
#include "model/solver/engine/opencl/stowage.hpp"

namespace firn::model::opencl {

/// What a work-group leaves in the mail.
template <class Real>
struct Found {
  Real sum, most;
};

/// A rig's holds, as Layout has them.
template <class Real>
struct HeldStrands {
  HeldStrands(const Lattice& lattice, const Rig& rig);

  std::vector<Count> places, members, segment_ends{0};
  std::vector<Real> travels;
  std::vector<std::size_t> segment_holds;
  std::size_t holds, strands = 0;
};

/// A body that lies in a berth. Its orders pile up until an answer is needed, and then go as one errand.
/// Keeps a reference to the body.
template <class Real>
class Resident {
 public:
  Resident(Harbour& harbour, const Solid& body, const Rig& rig, const std::vector<float>& mobility);

  /// Adds an order for every strand. The reference is valid until the next.
  Order& order(Task task, Bytes from, Bytes to, std::initializer_list<double> numbers = {});
  void clear(Bytes at, Bytes size);
  /// Has the last order's groups answer. Returns the place of that in the mail.
  Bytes ask();
  /// Makes room for a log of so many breaks, and returns its place in the mail.
  Bytes open_log(std::size_t room) { return errand_.expect((room + 1) * sizeof(Break)); }
  /// Asks for the reactions in so many slots from this one on. That closes the log.
  Bytes ask_reactions(int first_slot, int slots, Bytes log);

  /// The values must last until `send`.
  template <class Values>
  void write(Bytes at, const Values& values) {
    errand_.writes.push_back({at, std::as_bytes(std::span(values))});
  }
  template <class Value>
  void read(Bytes at, std::span<Value> values) {
    errand_.reads.push_back({at, std::as_writable_bytes(values)});
    send();
  }
  void send() { mail_ = berth_.run(std::exchange(errand_, {})); }

  /// These read the mail of the last errand.
  template <class Value>
  Value mail_at(Bytes at, std::size_t index) const {
    Value value;
    std::memcpy(&value, &mail_[at + index * sizeof value], sizeof value);
    return value;
  }
  Found<double> answer(Bytes at) const;
  std::vector<double> reactions(Bytes at, int slot) const;

  /// Between a slot's planes and the vectors of BodyState.
  std::vector<double> read_planes(Bytes first);
  void write_planes(Bytes first, const std::vector<double>& values);
  std::vector<std::uint32_t> read_bonds();
  void write_bonds(const std::vector<std::uint32_t>& bits);

  Bytes present() const { return stowage.slot(present_slot); }
  /// Call before the present state changes, since the later ones then no longer follow from it.
  void forget_later_states() { later_states = 0; }

  const Solid& body;

 private:
  const HeldStrands<Real> held_;

 public:
  const Stowage stowage;
  int present_slot = 0;
  int later_states = 0;  // in the next slots

 private:
  /// Calls `visit(a node's index, its place in a plane)`.
  template <class Visit>
  void for_each_node(Visit visit) const;
  Count groups() const { return (stowage.layout.strands + group_size - 1) / group_size; }

  Harbour::Berth berth_;
  Errand errand_;
  std::vector<std::byte> mail_;
};

}  // namespace firn::model::opencl
