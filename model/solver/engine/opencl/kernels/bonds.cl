// The forces on a strand. Each node adds up its whole family, so no two work-items write to one place, and every
// sum has one order. A bond is thus computed from both ends, which each keep a bit for it.

typedef struct {
  Real4 displacement[DIMENSIONS], stiffness, half_stretch;
} Nodes;

// A bond's strain is (1 + stretch)² − 1.
typedef struct {
  Real4 force[DIMENSIONS];
  Real4 most_strain;
  Real4 highest_load, limit;  // only of a careful pass; see Layout::limits
} Sums;

INLINE Nodes nodes_at(Work work, Bytes slot, int offset, bool careful) {
  Nodes nodes;
  EACH_AXIS nodes.displacement[a] = plane(work, slot, a)[offset];
  nodes.stiffness = plane(work, work.layout->stiffness, 0)[offset];
  nodes.half_stretch = careful ? plane(work, work.layout->half_stretch, 0)[offset] : (Real4)0;
  return nodes;
}

INLINE Real4 slide(Real4 lower, Real4 upper, int by) {
  return by == 0   ? lower
         : by == 1 ? (Real4)(lower.yzw, upper.x)
         : by == 2 ? (Real4)(lower.zw, upper.xy)
                   : (Real4)(lower.w, upper.xyz);
}

// The four nodes that begin `by` rows above the lower strand's first.
INLINE Nodes nodes_between(Nodes lower, Nodes upper, int by) {
  Nodes nodes;
  EACH_AXIS nodes.displacement[a] = slide(lower.displacement[a], upper.displacement[a], by);
  nodes.stiffness = slide(lower.stiffness, upper.stiffness, by);
  nodes.half_stretch = slide(lower.half_stretch, upper.half_stretch, by);
  return nodes;
}

// Adds one bond of each node. A careful pass first takes those from `intact` that are stretched too far.
INLINE void add_bond(Nodes near, Nodes far, const Real* xi, struct Term term, uint bit, bool careful,
                     uint4* intact, Sums* sums) {
  Real4 deformed[DIMENSIONS], strain;
  EACH_AXIS {
    // Δu · (2ξ + Δu) loses no digits.
    const Real4 difference = far.displacement[a] - near.displacement[a];
    deformed[a] = xi[a] + difference;
    strain = a == 0 ? difference * (deformed[a] + xi[a]) : fma(difference, deformed[a] + xi[a], strain);
  }
  strain *= term.inverse_length_squared;
  const Real4 stretch = near.half_stretch + far.half_stretch, critical = stretch * (2 + stretch);
  if (careful) *intact &= ~(NARROW_MASK(strain > critical) & bit);
  strain = where_set(*intact, bit, strain, 0);
  if (careful) {
    sums->highest_load = fmax(sums->highest_load, where_set(*intact, bit, strain * quick_inverse(critical), 0));
    sums->limit = fmin(sums->limit, where_set(*intact, bit, critical, MAXFLOAT));
  } else {
    sums->most_strain = fmax(sums->most_strain, strain);
  }
  // With r the bond's length over what it was, 1 − 1/r = strain / (r² + r). The weight is folded into both.
  const Real4 square = fabs(fma(strain, (Real4)term.inverse_weight, (Real4)term.inverse_weight));
  const Real4 tension = (near.stiffness + far.stiffness) * strain *
                        quick_inverse(fma(quick_root(square), (Real4)term.its_root, square));
  EACH_AXIS sums->force[a] = fma(tension, deformed[a], sums->force[a]);
}

// `height` is a constant wherever this is called, so that the far nodes stay in registers for all their bonds.
INLINE void add_column(Work work, Bytes slot, Nodes near, constant struct Column* column, const int height,
                       bool careful, uint4* word, Sums* sums) {
  const int beside = column->z * (int)work.layout->columns + column->x;
  const int below = (height + strand_nodes - 1) / strand_nodes;
  uint4 intact = *word >> column->shift;
  Nodes lower, upper = nodes_at(work, slot, beside - below * work.line, careful);
  UNROLL for (int y = -below * strand_nodes; y <= height; ++y) {
    const int by = y & (strand_nodes - 1);
    if (by == 0) lower = upper;
    if (by == 0 && y < height) upper = nodes_at(work, slot, beside + (y / strand_nodes + 1) * work.line, careful);
    if (y < -height) continue;
    const Real xi[3] = {column->x, y, column->z};
    add_bond(near, nodes_between(lower, upper, by), xi, terms[column->first_term + (y < 0 ? -y : y)],
             1U << (y + height), careful, &intact, sums);
  }
  if (careful) *word ^= (*word >> column->shift ^ intact) << column->shift;
}

INLINE void log_breaks(Work work, uint bits, int word, int node) {
  for (bits &= forward_bits[word]; bits != 0; bits &= bits - 1) {
    const uint place = atomic_inc(&AT(struct Layout, 0)->breaks);
    if (place >= work.order->count) continue;
    global struct Break* entry = (global struct Break*)(work.mail + work.order->log) + 1 + place;
    entry->node = work.strand * strand_nodes + node;
    entry->step_and_bit = work.order->which << step_shift | (32 * word + 31 - clz(bits & -bits));
  }
}

// In a step, this also passes the bonds on to the slot `to`.
INLINE Sums sum_family(Work work, bool steps, bool careful) {
  const Bytes slot = work.order->from;
  const Nodes near = nodes_at(work, slot, 0, careful);
  Sums sums;
  EACH_AXIS sums.force[a] = 0;
  sums.most_strain = sums.highest_load = 0;
  sums.limit = MAXFLOAT;
  _Pragma("unroll 1") for (int w = 0; w < WORDS; ++w) {
    const uint4 before = *bit_plane(work, slot, w);
    uint4 word = before;
    _Pragma("unroll 1") for (int c = first_columns[w]; c < first_columns[w + 1]; ++c) {
#define ADD_COLUMN(height) \
  case height:             \
    add_column(work, slot, near, &columns[c], height, careful, &word, &sums); \
    break;
      switch (columns[c].height) { EACH_HEIGHT(ADD_COLUMN) }
    }
    if (steps) *bit_plane(work, work.order->to, w) = word;
    if (!careful) continue;
    const uint4 lost = before ^ word;
    log_breaks(work, lost.x, w, 0);
    log_breaks(work, lost.y, w, 1);
    log_breaks(work, lost.z, w, 2);
    log_breaks(work, lost.w, w, 3);
  }
  return sums;
}

// Whether the body has the bond from this node to the one that lies so far off. `bond` is as in `bond_numbers`.
INLINE uint has_bond(Work work, int3 node, int3 offset, int bond) {
  const int3 counts = (int3)(work.layout->columns, work.layout->rows, work.layout->layers);
  const int3 owner = bond < 0 ? node + offset : node;
  if (all(offset == 0) || node.y >= counts.y || any(owner < 0) || any(owner >= counts)) return 0;
  const int number = bond < 0 ? ~bond : bond;
  const long line = ((long)(number / 32) * counts.z + owner.z) * counts.y + owner.y;
  return AT(uint, work.order->from)[line * counts.x + owner.x] >> number % 32 & 1;
}

INLINE void link_strand(Work work) {
  const int width = work.layout->columns;
  for (int r = 0; r < strand_nodes; ++r) {
    const int3 node =
        (int3)(work.strand % width, work.strand / work.line * strand_nodes + r, work.strand % work.line / width);
    for (int w = 0; w < WORDS; ++w) {
      uint word = 0;
      for (int c = first_columns[w]; c < first_columns[w + 1]; ++c) {
        const struct Column column = columns[c];
        for (int bit = 0; bit <= 2 * column.height; ++bit) {
          word |= has_bond(work, node, (int3)(column.x, bit - column.height, column.z),
                           bond_numbers[2 * column.first_term + bit])
                  << (column.shift + bit);
        }
      }
      ((global uint*)bit_plane(work, work.order->to, w))[r] = word;
    }
  }
  // So the first step looks closely at every bond that is stretched.
  *plane(work, work.order->to + work.layout->limits, 0) = 0;
}
