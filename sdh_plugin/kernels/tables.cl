/* The ground inside a cell, and along a face, as STEPS level steps. core/grid/tables.py has the same relations.
 *
 * A depth is measured from the lowest step. Volumes are per unit of the cell's area, and areas per metre of the face.
 * Only detailed blocks have a table of their own; the others share one of flat cells, and their code never reads it.
 */
#define TABLE(block, field) (tables + ((size_t)BLOCK(block, TABLE) * DETAIL_COUNT + DETAIL_##field) * 256)
#define FACES(block, axis) (TABLE(block, FACES) + (axis) * FACE_COUNT * 256)
#define FACE(block, axis, field) (FACES(block, axis) + 256 * FACE_##field)
#define FOR_STEPS(i, first) _Pragma("unroll") for (int i = (first); i < STEPS; i++)

/* A cell's steps: how far each stands above the lowest, and its share of the area. */
typedef struct { real rise[STEPS], share[STEPS]; } Floor;

/* `table` points at a row of the first field. */
INLINE Floor floor_at(global const scalar *table) {
    Floor f;
    f.rise[0] = ZERO;
    FOR_STEPS(i, 1) f.rise[i] = ROW(table + 256 * (DETAIL_RISES + i - 1));
    FOR_STEPS(i, 0) f.share[i] = ROW(table + 256 * (DETAIL_SHARES + i));
    return f;
}

INLINE real stored(const Floor *f, real h) {
    real volume = f->share[0] * h;
    FOR_STEPS(i, 1) volume += f->share[i] * positive(h - f->rise[i]);
    return volume;
}

/* The volume between two depths. It is summed from differences, so that a small one keeps its digits. */
INLINE real stored_between(const Floor *f, real from, real to) {
    real volume = f->share[0] * (to - from);
    FOR_STEPS(i, 1) volume += f->share[i] * (MAX(to, f->rise[i]) - MAX(from, f->rise[i]));
    return volume;
}

/* The depth gained with `added` more volume: the least of what it would be with the water on one step, two, or more. */
INLINE real depth_gain(const Floor *f, real h, real added) {
    real beyond[STEPS], below = ZERO, wet = f->share[0];
    beyond[STEPS - 1] = ZERO;
    FOR_STEPS(i, 1) {
        int k = STEPS - i;
        beyond[k - 1] = beyond[k] + f->share[k] * positive(h - f->rise[k]);
    }
    real gain = (added + beyond[0]) / wet;
    FOR_STEPS(i, 1) {
        wet += f->share[i];
        below += f->share[i] * positive(f->rise[i] - h);
        real trial = (added + (beyond[i] + below)) / wet;
        gain = MIN(gain, trial);
    }
    return gain;
}

/* The mean of depth^(5/3), each step weighted by how freely it carries water, relative to the cell's Manning's n. */
INLINE real conveyed(global const scalar *table, const Floor *f, real h) {
    real total = ZERO;
    FOR_STEPS(i, 0) {
        real depth = positive(h - f->rise[i]);
        total += ROW(table + 256 * (DETAIL_CONVEYANCES + i)) * depth * depth * inverse_cube_root(MAX(depth, (real)DRY));
    }
    return total;
}

/* Leave for the faces' fluxes how little room a cell has: the inverses of its wet share, its volume and its inertia. The
 * last two are zero for a flat cell. */
INLINE void note_room(global scalar *table, const Floor *f, real h, real volume, real inertia) {
    real wet = f->share[0];
    FOR_STEPS(i, 1) wet += h > f->rise[i] ? f->share[i] : ZERO;
    ROW(table + 256 * DETAIL_NARROWNESS) = 1 / wet;
    ROW(table + 256 * DETAIL_EMPTINESS) = f->share[0] < 1 ? 1 / MAX(volume, (real)1e-12f) : ZERO;
    ROW(table + 256 * DETAIL_LIGHTNESS) = f->share[0] < 1 ? 1 / MAX(inertia, (real)1e-12f) : ZERO;
}

/* A face whose fields start at `p` and lie `stride` apart. Its depth is `deepest` on its lowest step. */
INLINE real open_share(global const scalar *p, int stride, real deepest) {
    real blocked = ZERO;
    FOR_STEPS(i, 1) {
        real rise = ROW(p + stride * (FACE_RISES + i - 1));
        blocked += ROW(p + stride * (FACE_SHARES + i - 1)) * MIN(deepest, rise);
    }
    return positive(1 - blocked / deepest);
}

/* The same for one cell, whose first field is at `table`, and for one face. */
#define STEP_DEPTH(i) ((i) ? MAX(h - table[256 * (DETAIL_RISES + (i) - 1)], 0) : h)

INLINE scalar cell_volume(global const scalar *table, scalar h) {
    scalar volume = 0;
    FOR_STEPS(i, 0) volume += table[256 * (DETAIL_SHARES + i)] * STEP_DEPTH(i);
    return volume;
}

/* The steps' `weights` lie `stride` apart. */
INLINE scalar cell_conveyance(global const scalar *table, global const scalar *weights, int stride, scalar h) {
    scalar total = 0;
    for (int i = 0; i < STEPS; i++) {
        scalar depth = STEP_DEPTH(i), weight = weights[stride * i];
        if (depth <= 0 || weight <= 0) continue;
        real root = inverse_cube_root((real)MAX(depth, DRY)); /* the library's cbrt takes a twelfth of a small run */
        total += weight * depth * depth * ANY_LANE(root);
    }
    return total;
}

/* The open share of the band of a face between two heights above its lowest step. */
INLINE scalar open_between(global const scalar *rises, global const scalar *shares, scalar low, scalar high) {
    scalar open = 1, band = MAX(high - low, DRY);
    FOR_STEPS(i, 1) open -= shares[i - 1] * clamp((rises[i - 1] - low) / band, (scalar)0, (scalar)1);
    return MAX(open, 0);
}
