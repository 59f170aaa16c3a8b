/* All that differs between the two builds: what a `real` is, how it is loaded, and who works on which row.
 *
 * WIDTH 16 (CPUs): a real is a block's row of 16 cells, and one work-item does a whole block.
 * WIDTH 1 (GPUs):  a real is one cell, and a work-group of 256 does a block.
 */
#define INLINE static inline __attribute__((always_inline))
#define PASTE(a, b) a##b
#define JOIN(a, b) PASTE(a, b)
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define ZERO ((real)0)

#if DOUBLE
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#define scalar double
#define whole long
#define ROOT sqrt
#else
#define scalar float
#define whole int
#define ROOT native_sqrt
#endif

/* Which part of a block's side an edge covers: all of it, or half where the neighbour is finer. */
#define WHOLE_SIDE (-1)

#if WIDTH == 16

#define WIDE(name) JOIN(name, 16)
typedef WIDE(scalar) real;
typedef WIDE(whole) mask;
#define LANE ((mask)(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15))
#define FIRST_LANE 0
#define ANY_LANE(x) (x).s0
#define FOR_ROWS(j, first, last) for (int j = (first); j <= (last); j++)
#define SYNC
#define LEADER true
#if defined(__has_builtin) && defined(POCL_DEVICE_ADDRESS_BITS)
#define PREFETCH(p) __builtin_prefetch((global const void *)(p))
#else
#define PREFETCH(p) prefetch((p), 16)
#endif

/* Column i of a block's field. Reading four columns and turning them round is much quicker than sixteen single loads. */
#define QUAD(j) (*(global const JOIN(scalar, 4) *)(field + 16 * (j) + (i & ~3)))
#define QUADS(j) ((real)(QUAD(j), QUAD(j + 4), QUAD(j + 8), QUAD(j + 12)))
INLINE real zip_half(real a, real b, bool second) {
    return second ? (real)(a.s2, b.s2, a.s3, b.s3, a.s6, b.s6, a.s7, b.s7, a.sa, b.sa, a.sb, b.sb, a.se, b.se, a.sf, b.sf)
                  : (real)(a.s0, b.s0, a.s1, b.s1, a.s4, b.s4, a.s5, b.s5, a.s8, b.s8, a.s9, b.s9, a.sc, b.sc, a.sd, b.sd);
}
INLINE real column(global const scalar *field, int i) {
    real a = zip_half(QUADS(0), QUADS(1), i & 2), b = zip_half(QUADS(2), QUADS(3), i & 2);
    return i & 1 ? (real)(a.s23, b.s23, a.s67, b.s67, a.sab, b.sab, a.sef, b.sef)
                 : (real)(a.s01, b.s01, a.s45, b.s45, a.s89, b.s89, a.scd, b.scd);
}

/* Sixteen values of a block's field, from its cell `first`: a row (stride 1) or a column (stride 16). */
typedef real Strip;
INLINE Strip strip(global const scalar *field, int first, int stride, int part) {
    return stride == 1 ? *(global const real *)(field + first) : column(field, first);
}
#define OWN(s) (s)
#define PREVIOUS(s) (s).s00123456789abcde
#define NEXT(s) (s).s123456789abcdeff
#define INNER(s) (s).s1123456789abcdee
#define INNER_PREVIOUS(s) (s).s00123456789abcdd
#define INNER_NEXT(s) (s).s223456789abcdeff

/* A row of the tile, moved by one cell. The end lane takes whatever lies beside the row, and is replaced by the rim's
 * value later. PoCL's vload16 would slow the whole step by a sixth. */
typedef struct __attribute__((packed)) { real row; } Unaligned;
#define TILE_PREVIOUS(p) (((local const Unaligned *)((p) - 1))->row)
#define TILE_NEXT(p) (((local const Unaligned *)((p) + 1))->row)

/* A coarse side's values, each repeated for the two fine faces that it meets. */
INLINE real facing(real x, int part) {
    return part == WHOLE_SIDE ? x : part == 0 ? x.s0011223344556677 : x.s8899aabbccddeeff;
}
/* The means of 32 values, two by two. */
INLINE real pair_means(global const scalar *p) {
    real a = *(global const real *)p, b = *(global const real *)(p + 16);
    return .5f * ((real)(a.even, b.even) + (real)(a.odd, b.odd));
}
INLINE bool take_lane(real x, int lane, scalar *value) {
    scalar lanes[16];
    vstore16(x, 0, lanes);
    *value = lanes[lane];
    return true;
}
INLINE void merge_bits(local int *into, mask x) {
    JOIN(whole, 8) a = x.lo | x.hi;
    JOIN(whole, 4) b = a.lo | a.hi;
    *into |= (int)(b.x | b.y | b.z | b.w);
}
INLINE void merge_largest(local int *into, int16 x) {
    int8 a = MAX(x.lo, x.hi);
    int4 b = MAX(a.lo, a.hi);
    int2 c = MAX(b.lo, b.hi);
    *into = MAX(c.x, c.y);
}

#else

#define WIDE(name) name
typedef scalar real;
typedef int mask;
#define LANE ((int)get_local_id(0) & 15)
#define FIRST_LANE LANE
#define ANY_LANE(x) (x)
#define FOR_ROWS(j, first, last) for (int j = (int)get_local_id(0) >> 4; j >= (first) && j <= (last); j = 99)
#define SYNC barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE)
#define LEADER (get_local_id(0) == 0)
#define PREFETCH(p) (void)0

typedef struct { global const scalar *p; int stride, lane; } Strip;
INLINE Strip strip(global const scalar *field, int first, int stride, int part) {
    return (Strip){field + first, stride, part == WHOLE_SIDE ? LANE : 8 * part + LANE / 2};
}
#define OWN(s) (s).p[(s).stride * (s).lane]
#define PREVIOUS(s) (s).p[(s).stride * max((s).lane - 1, 0)]
#define NEXT(s) (s).p[(s).stride * min((s).lane + 1, 15)]
#define INNER(s) (s).p[(s).stride * clamp((s).lane, 1, 14)]
#define INNER_PREVIOUS(s) (s).p[(s).stride * (clamp((s).lane, 1, 14) - 1)]
#define INNER_NEXT(s) (s).p[(s).stride * (clamp((s).lane, 1, 14) + 1)]
#define TILE_PREVIOUS(p) (p)[max(LANE - 1, 0)]
#define TILE_NEXT(p) (p)[min(LANE + 1, 15)]

INLINE real facing(real x, int part) { return x; }
INLINE real pair_means(global const scalar *p) { return .5f * (p[2 * LANE] + p[2 * LANE + 1]); }
INLINE bool take_lane(real x, int lane, scalar *value) {
    *value = x;
    return lane == LANE;
}
INLINE void merge_bits(local int *into, mask x) { if (x) atomic_or(into, x); }
INLINE void merge_largest(local int *into, int x) { if (x) atomic_max(into, x); }

#endif

typedef WIDE(int) ints;
typedef WIDE(float) floats;
#define TO_FLOATS WIDE(convert_float)
#define TO_INTS WIDE(convert_int)
#define TO_REAL WIDE(JOIN(convert_, scalar))

/* The row of 16 values that starts at p, to read or assign, in global and in local memory. */
#define ROW(p) (*(global real *)((p) + FIRST_LANE))
#define TILE(p) (*(local real *)((p) + FIRST_LANE))

/* The sum over a work-group of TEAM items, for the kernels that work one value at a time. */
INLINE scalar team_sum(local scalar *scratch, scalar x) {
#if TEAM > 1
    barrier(CLK_LOCAL_MEM_FENCE);
    scratch[get_local_id(0)] = x;
    barrier(CLK_LOCAL_MEM_FENCE);
    x = 0;
    for (int i = 0; i < TEAM; i++) x += scratch[i];
#endif
    return x;
}
#define FOR_TEAM(i, first, end) for (int i = (first) + (int)get_local_id(0); i < (end); i += TEAM)
