// The one kernel. Each row of work-groups carries out one sample's orders, so a launch can serve many samples, whatever each
// of them is doing.

INLINE Real twice_energy(Real4 velocity, Real4 mobility) { return sum_of(velocity * times_masses(velocity, mobility)); }

// A step, or else the accelerations. Of a step it finds twice the kinetic energy, and the highest load.
INLINE Found use_forces(Work work, bool steps) {
  const Bytes from = work.order->from, to = work.order->to;
  Sums sums = sum_family(work, steps, false);
  Found found = {0, 0};
  if (steps) {
    Real4 limit = *plane(work, from + work.layout->limits, 0);
    if (any(sums.most_strain > limit * fmin(NUMBER(4), (Real)1))) {
      sums = sum_family(work, true, true);
      limit = sums.limit;
      found.most = most_of(sums.highest_load);
    }
    *plane(work, to + work.layout->limits, 0) = limit;
  }
  const Real4 mobility = *plane(work, work.layout->mobility, 0);
  const int held = held_place(work);
  EACH_AXIS {
    Real4 force = sums.force[a], travel = INFINITY;
    if (held >= 0) {
      AT(Real4, (steps ? to : from) + work.layout->held_forces)[held + a] = force;
      travel = AT(Real4, work.layout->travels)[held + a];
      force = select((Real4)0, force, isinf(travel));
    }
    if (!steps) {
      write_vector(work, to, a, mobility * force);
      continue;
    }
    const Real4 velocity = fma(mobility, force, NUMBER(0) * *plane(work, from + work.layout->velocities, a));
    const Real4 moved = fma((Real4)NUMBER(2), velocity, NUMBER(1) * *plane(work, from, a));
    *plane(work, to + work.layout->velocities, a) = velocity;
    *plane(work, to, a) = select(moved, travel * NUMBER(3), isfinite(travel));
    found.sum += twice_energy(velocity, mobility);
  }
  return found;
}

INLINE Real add_reactions(Work work) {
  global const struct Layout* layout = work.layout;
  if (work.strand == 0) {
    ((global struct Break*)(work.mail + work.order->log))->node = layout->breaks;
    AT(struct Layout, 0)->breaks = 0;
  }
  const uint group = get_group_id(0), segment = group % layout->segments;
  const uint slot = (work.order->which + group / layout->segments) % layout->slots;
  global const Real* forces = AT(Real, layout->first_slot + slot * layout->slot_size + layout->held_forces);
  global const uint* ends = AT(uint, layout->segment_ends);
  Real sum = 0;
  for (uint i = ends[segment] + get_local_id(0); i < ends[segment + 1]; i += group_size)
    sum += forces[AT(uint, layout->members)[i]];
  return sum;
}

INLINE Found use_vectors(Work work) {
  const uint task = work.order->task;
  const Bytes from = work.order->from, to = work.order->to;
  const Real4 mobility = *plane(work, work.layout->mobility, 0);
  Found found = {0, 0};
  EACH_AXIS {
    if (task == copy_displacements) {
      write_vector(work, to, a, *plane(work, from, a));
      continue;
    }
    const Real4 x = read_vector(work, from, a);
    if (task == assign_displacements) {
      *plane(work, to, a) = x;
    } else if (task == add_displacements) {
      *plane(work, to, a) += NUMBER(0) * x;
    } else if (task == combine_vectors) {
      write_vector(work, to, a, NUMBER(0) * x + NUMBER(1) * read_vector(work, to, a));
    } else if (task == dot_by_mass || task == dot_plainly) {
      const Real4 y = read_vector(work, to, a);
      found.sum += sum_of(x * (task == dot_by_mass ? times_masses(y, mobility) : y));
      found.most = fmax(found.most, most_of(fabs(x)));
    } else if (task == place_held_nodes) {
      const int held = held_place(work);
      if (held < 0) continue;
      const Real4 travel = AT(Real4, work.layout->travels)[held + a];
      write_vector(work, to, a, select(select(travel * NUMBER(0), (Real4)0, isnan(travel)), x, isinf(travel)));
    } else {
      write_vector(work, to, a,
                   task == times_mass               ? times_masses(x, mobility)
                   : task == times_mobility         ? NUMBER(0) * mobility * x
                   : task == times_root_of_mobility ? sqrt(mobility) * x
                                                    : select((Real4)0, x, mobility > 0));
    }
  }
  return found;
}

// Any task but those on vectors.
INLINE Found carry_out(Work work) {
  const uint task = work.order->task;
  Found found = {0, 0};
  if (task == clear_bytes) {
    for (uint i = get_global_id(0); i < work.order->count; i += work.order->groups * group_size)
      AT(uint4, work.order->to)[i] = 0;
  } else if (task == sum_reactions) {
    found.sum = add_reactions(work);
  } else if (work.strand >= work.layout->strands) {
  } else if (task == take_step || task == find_accelerations) {
    found = use_forces(work, task == take_step);
  } else if (task == link_bonds) {
    link_strand(work);
  } else if (task == multiply_mobility) {
    *plane(work, work.layout->mobility, 0) *= NUMBER(0);
  } else if (task == find_kinetic_energy) {
    EACH_AXIS {
      found.sum += twice_energy(*plane(work, work.order->from + work.layout->velocities, a),
                                *plane(work, work.layout->mobility, 0));
    }
  }
  return found;
}

INLINE Found merge(local const Found* found, int first, int stride, int end) {
  Found all = {0, 0};
  for (int i = first; i < end; i += stride) {
    all.sum += found[i].sum;
    all.most = fmax(all.most, found[i].most);
  }
  return all;
}

kernel __attribute__((reqd_work_group_size(group_size, 1, 1))) void serve(
    global char* bank, global const struct Order* restrict orders, global char* mail, uint first_order) {
  enum { shares = 16 };
  local Found found[group_size], merged[shares];
  const int item = get_local_id(0);
  Work work;
  work.order = orders + first_order + get_group_id(1);
  work.berth = bank + work.order->berth;
  work.layout = AT(struct Layout, 0);
  work.mail = mail;
  work.strand = get_global_id(0);
  const bool takes_part = get_group_id(0) < work.order->groups;
  Found own = {0, 0};
  if (takes_part) {
    work.pitch = work.layout->pitch;
    work.line = work.layout->columns * work.layout->layers;
    own = carry_out(work);
    for (;; work.order = orders + work.order->next) {
      if (work.order->task >= first_vector_task && work.strand < work.layout->strands) own = use_vectors(work);
      if (work.order->next == 0) break;
    }
  }
  found[item] = own;
  barrier(CLK_LOCAL_MEM_FENCE);
  if (item < shares) merged[item] = merge(found, item, shares, group_size);
  barrier(CLK_LOCAL_MEM_FENCE);
  if (item == 0 && takes_part && work.order->mail != 0)
    ((global Found*)(mail + work.order->mail))[get_group_id(0)] = merge(merged, 0, 1, shares);
}
