// What all tasks share. Family::source comes before this file, and defines DIMENSIONS and the stencil's tables.
#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("unroll")
#define EACH_AXIS UNROLL for (int a = 0; a < DIMENSIONS; ++a)
#define AT(Type, offset) ((global Type*)(work.berth + (offset)))

// Both ends of a bond must round alike.
#pragma OPENCL FP_CONTRACT OFF

#ifdef DOUBLE_PRECISION
#define quick_root sqrt
#define quick_inverse(x) (1 / (x))
#define NUMBER(i) as_double(work.order->numbers[i])
#define NARROW_MASK(mask) as_uint4(convert_int4(mask))
#else
#define NUMBER(i) as_float((uint)work.order->numbers[i])
#define NARROW_MASK as_uint4
#ifdef cl_nv_pragma_unroll
// NVIDIA's native functions take care of denormal numbers, whatever the options say, in several more instructions.
#define BY_INSTRUCTION(name, instruction)                      \
  INLINE float name##_of_one(float x) {                        \
    asm(instruction ".approx.ftz.f32 %0, %0;" : "+f"(x));      \
    return x;                                                  \
  }                                                            \
  INLINE float4 name(float4 v) {                               \
    return (float4)(name##_of_one(v.x), name##_of_one(v.y), name##_of_one(v.z), name##_of_one(v.w)); \
  }
BY_INSTRUCTION(quick_root, "sqrt")
BY_INSTRUCTION(quick_inverse, "rcp")
#else
#define quick_root native_sqrt
#define quick_inverse native_recip
#endif
#endif

// One work-item's view of its order.
typedef struct {
  global const struct Order* order;
  global const struct Layout* layout;
  global char *berth, *mail;
  int strand, pitch;
  int line;  // from a strand to the one above it
} Work;

// What a work-item adds to its group's mail.
typedef struct {
  Real sum, most;
} Found;

INLINE Real sum_of(Real4 v) { return (v.x + v.y) + (v.z + v.w); }
INLINE Real most_of(Real4 v) { return fmax(fmax(v.x, v.y), fmax(v.z, v.w)); }

// A GPU does this in fewer instructions than `select`.
INLINE Real4 where_set(uint4 words, uint bit, Real4 values, Real others) {
  return (Real4)(words.x & bit ? values.x : others, words.y & bit ? values.y : others,
                 words.z & bit ? values.z : others, words.w & bit ? values.w : others);
}

INLINE global Real4* plane(Work work, Bytes first, int index) {
  return AT(Real4, first) + (index * work.pitch + work.strand);
}

INLINE global uint4* bit_plane(Work work, Bytes slot, int word) {
  return AT(uint4, slot + work.layout->intact) + (word * work.pitch + work.strand);
}

// The strand's first value along an axis. A vector has a line of values for each row and axis.
INLINE global Real* in_vector(Work work, Bytes vector, int axis) {
  const int block = work.strand / work.line;
  return AT(Real, vector) + ((long)(block * strand_nodes * DIMENSIONS + axis - block) * work.line + work.strand);
}

INLINE Real4 read_vector(Work work, Bytes vector, int axis) {
  global const Real* first = in_vector(work, vector, axis);
  const int row = DIMENSIONS * work.line;
  return (Real4)(first[0], first[row], first[2 * row], first[3 * row]);
}

INLINE void write_vector(Work work, Bytes vector, int axis, Real4 values) {
  global Real* first = in_vector(work, vector, axis);
  const int row = DIMENSIONS * work.line;
  first[0] = values.x;
  first[row] = values.y;
  first[2 * row] = values.z;
  first[3 * row] = values.w;
}

// Where the mobility is zero, so is the motion that it divides.
INLINE Real4 times_masses(Real4 values, Real4 mobility) { return values / (mobility + (Real)1e-30f); }

// The strand's place in Layout::travels and in a slot's `held_forces`, or a negative number if it is free.
INLINE int held_place(Work work) { return (AT(int, work.layout->held_places)[work.strand] - 1) * DIMENSIONS; }
