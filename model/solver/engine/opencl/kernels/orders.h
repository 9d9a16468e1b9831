// What the host tells the device. Both compile this file, so it is in the C that they have in common.
#ifndef FIRN_ORDERS_H
#define FIRN_ORDERS_H

#ifndef __cplusplus
typedef uint Count;
typedef ulong Bytes;
#else
#include <cstdint>
namespace firn::model::opencl {
typedef std::uint32_t Count;
typedef std::uint64_t Bytes;
#endif

// A strand is four nodes, one above the other, and is one work-item's share. A plane is an array with a vector
// of four for each strand, and enough zeros around it that any bond's far end can be read.
enum { strand_nodes = 4, group_size = 128 };

// Stands at the start of a sample's berth, from which all its offsets count.
struct Layout {
  Count columns, rows, layers;
  Count strands;
  Count pitch;  // from one plane to the next, in strands
  Count slots;
  Count segments;
  Count breaks;  // since the last `sum_reactions`
  // Planes.
  Bytes stiffness, half_stretch, mobility;
  Bytes held_places;   // for each strand, its place among the held ones, from 1; or else 0
  Bytes travels;       // for each held strand and axis: infinite where a node is free, and NaN where it is still
  Bytes members;       // each hold's components, as indices into a slot's `held_forces`
  Bytes segment_ends;  // cut those into pieces, of which a work-group adds one
  // A slot holds one state, and begins with its displacements. The next four count from there.
  Bytes first_slot, slot_size;
  Bytes velocities;
  Bytes limits;  // for each node, at most the least `strain` at which one of its bonds breaks
  Bytes intact;  // see Family
  Bytes held_forces;
};

// `from` and `to` are slots or vectors. A work-group leaves a sum and a maximum in the mail.
enum Task {
  clear_bytes,         // `count` times 16 bytes of `to`
  link_bonds,          // gives the slot `to` the bonds at `from`, which are laid out as Body::bond_bits
  take_step,           // numbers: retention, scale, drift, drive and watched level
  find_accelerations,  // of the slot `from`
  sum_reactions,       // of the slots from number `which` on; a work-group for each slot and segment
  multiply_mobility,
  find_kinetic_energy,  // twice that of the slot `from`
  first_vector_task,
  assign_displacements = first_vector_task,
  add_displacements,
  copy_displacements,
  combine_vectors,
  dot_by_mass,
  dot_plainly,  // its maximum is the largest magnitude in `from`
  times_mass,
  times_mobility,
  times_root_of_mobility,
  zero_without_bonds,
  place_held_nodes
};

struct Order {
  Count task, groups;
  Count which, count;  // of a step: its number in the errand, and the room in the log
  Count next, unused;  // the place of an order on vectors that the same launch goes on with; or else 0
  Bytes berth, from, to;
  Bytes mail, log;
  Bytes numbers[5];  // the bits of a Real each
};

// The log begins with an entry whose `node` is the number of breaks, which may be more than it has room for.
struct Break {
  Count node;  // four times the strand, plus its place in that
  Count step_and_bit;
};

enum { step_shift = 16 };

#ifdef __cplusplus
}  // namespace firn::model::opencl
#endif
#endif
