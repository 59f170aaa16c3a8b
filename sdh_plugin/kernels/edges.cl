/* Fluxes between blocks. An edge is 16 faces of the finer block, solved once and handed to both sides.
 *
 * It is solved as often as the quicker of its blocks steps. The slower one is predicted to each of those times and
 * collects the fluxes, so volume is kept exactly across cell sizes and across time steps.
 */
typedef struct { Strip h, z, u, v; } Strips;
#define CELLS(PICK, s) ((Cell){PICK((s).h), PICK((s).z), PICK((s).u), PICK((s).v)})

/* The line of cells that starts at cell `first` of a block, with u along `axis`. */
INLINE Strips strips(global const scalar *state, global const scalar *ground, int block, int first, int stride,
                     int axis, int part) {
    return (Strips){strip(STATE(block, DEPTH), first, stride, part), strip(GROUND(block, BED), first, stride, part),
                    strip(STATE(block, U) + 256 * axis, first, stride, part),
                    strip(STATE(block, V) - 256 * axis, first, stride, part)};
}

/* One block's cells along an edge: the jump to the next cells inward, the slope along the edge, and the shift from
 * a coarse cell's centre to the middle of a fine face. */
typedef struct { Cell cell; Change inward, along, shift; real damping; Room room; } Side;

INLINE Change facing_change(Change c, int part) {
    return (Change){facing(c.h, part), facing(c.level, part), facing(c.u, part), facing(c.v, part)};
}

INLINE Side side_of(BUFFERS, int block, int axis, bool far, int part, bool detailed) {
    int stride = axis ? 1 : 16, across = axis ? 16 : 1, first = far ? 15 * across : 0;
    Strips rim = strips(state, ground, block, first, stride, axis, part);
    Strips next = strips(state, ground, block, far ? first - across : across, stride, axis, part);
    Cell cell = CELLS(OWN, rim), a = far ? CELLS(OWN, next) : cell, b = far ? cell : CELLS(OWN, next);
    /* The cells at the two ends borrow their neighbours' slope along the edge, so no third block is read. */
    Cell low = CELLS(INNER_PREVIOUS, rim), middle = CELLS(INNER, rim), high = CELLS(INNER_NEXT, rim);
    Change inward = jump(a, b), below = jump(low, middle), above = jump(middle, high);
    Room room = {(real)1, ZERO, ZERO};
    if (detailed && BLOCK(block, TABLE)) {
        int behind = far ? first : across;
        Strip crest = strip(FACE(block, axis, CREST), behind, stride, part);
        Strip bed = strip(FACE(block, axis, BED), behind, stride, part);
        Strip crests = strip(FACE(block, 1 - axis, CREST), first, stride, part);
        Strip beds = strip(FACE(block, 1 - axis, BED), first, stride, part);
        inward = through_face(inward, a, b, OWN(crest), OWN(bed));
        below = through_face(below, low, middle, INNER(crests), INNER(beds));
        above = through_face(above, middle, high, INNER_NEXT(crests), INNER_NEXT(beds));
        room = ROOM(OWN, TABLE(block, NARROWNESS), first, stride, part);
        room = (Room){facing(room.narrowness, part), facing(room.emptiness, part), facing(room.lightness, part)};
    }
    Change along = half_slope(below, above, MIN(cell.h, middle.h), (mask)0);
    along.h = MIN(along.h, cell.h);
    along.h = MAX(along.h, -cell.h);
    along = facing_change(along, part);
    Strip damping = strip(STATE(block, DAMPING), first, stride, part);
    real quarter = part == WHOLE_SIDE ? ZERO : (LANE & 1) != 0 ? (real).5f : (real)-.5f;
    return (Side){{facing(cell.h, part), facing(cell.z, part), facing(cell.u, part), facing(cell.v, part)},
                  facing_change(inward, part), along, times(along, quarter), facing(OWN(damping), part), room};
}

/* Hand an edge's results to one block: the jumps as its step begins, and the fluxes as a mean over its step. */
INLINE void deliver(global scalar *rim, bool begins, scalar weight, Change change, real mass, real across, real along) {
    if (begins) {
        ROW(rim + 32 * RIM_DEPTH) = change.h;
        ROW(rim + 32 * RIM_LEVEL) = change.level;
        ROW(rim + 32 * RIM_U) = change.u;
        ROW(rim + 32 * RIM_V) = change.v;
    }
    ROW(rim + 32 * RIM_MASS) += weight * mass;
    ROW(rim + 32 * RIM_ACROSS) += weight * across;
    ROW(rim + 32 * RIM_ALONG) += weight * along;
}

/* Block a lies left of or above block b. Where there is no block, the last one stands in: it is all wall. */
INLINE void solve_edge(BUFFERS, int edge, int tier, int substep, int axis, bool simple) {
    int a = EDGE(edge, BEFORE), b = EDGE(edge, AFTER), wall = clock[CLOCK_BLOCKS];
    int part_a = simple ? WHOLE_SIDE : EDGE(edge, BEFORE_PART), part_b = simple ? WHOLE_SIDE : EDGE(edge, AFTER_PART);
    bool detailed = !simple && EDGE(edge, DETAILED);
    Side l = side_of(PASS_BUFFERS, a, axis, true, part_a, detailed);
    Side r = side_of(PASS_BUFFERS, b, axis, false, part_b, detailed);

    Change across = jump(l.cell, r.cell);
    global const scalar *face = edge_faces + (size_t)edge * FACE_COUNT * 16;
    if (detailed) across = through_face(across, l.cell, r.cell, ROW(face + 16 * FACE_CREST), ROW(face + 16 * FACE_BED));
    Change seen_a = across, seen_b = across;
    if (part_a != part_b) { /* the centres are 1.5 fine cells apart */
        across = plus(across, minus(r.shift, l.shift));
        seen_a = times(across, (real)(part_a == WHOLE_SIDE ? 2.f / 3 : 4.f / 3));
        seen_b = times(across, (real)(part_b == WHOLE_SIDE ? 2.f / 3 : 4.f / 3));
    }
    Change slope_a = half_slope(l.inward, seen_a, l.cell.h, is_drowned(l.room));
    Change slope_b = half_slope(seen_b, r.inward, r.cell.h, is_drowned(r.room));

    scalar dt = seconds(clock[CLOCK_STEP]), middle = .5f * (1 << tier);
    int age_a = substep & ((1 << tiers[a]) - 1), age_b = substep & ((1 << tiers[b]) - 1);
    scalar size_a = CELL_SIZE(a), size_b = CELL_SIZE(b);
    Change left = predict(l.cell, l.damping, slope_a, l.along, (age_a + middle) * dt, size_a);
    Change right = predict(r.cell, r.damping, slope_b, r.along, (age_b + middle) * dt, size_b);
    left = plus(left, slope_a);
    right = minus(right, slope_b);
    if (part_a != part_b) {
        left = plus(left, l.shift);
        right = plus(right, r.shift);
    }
    Shear shear = shear_between(l.cell, r.cell, l.damping, r.damping, MIXING, .5f * (size_a + size_b));
    Flux f = detailed ? detailed_flux(l.cell, r.cell, left, right, face, 16, l.room, r.room, shear)
                      : plain_flux(jump(l.cell, r.cell).level, left, right, shear);

    int half_a = max(part_a, 0), half_b = max(part_b, 0);
    if (a != wall) {
        scalar weight = (scalar)(1 << tier) / (1 << tiers[a]);
        deliver(RIM(a, 2 * axis + 1) + 16 * half_a, age_a == 0, weight, seen_a, f.mass, f.before, f.along);
        if (FIRST_LANE == 0) touched[8 * a + 4 * axis + 2 + half_a] = 1;
    }
    if (b != wall) {
        scalar weight = (scalar)(1 << tier) / (1 << tiers[b]);
        deliver(RIM(b, 2 * axis) + 16 * half_b, age_b == 0, weight, seen_b, f.mass, f.after, f.along);
        if (FIRST_LANE == 0) touched[8 * b + 4 * axis + half_b] = 1;
    }
}

/* Solve one share of the edges whose step begins at `substep`. */
INLINE void solve_edges(BUFFERS, int substep, int share, int shares) {
    const int at_once = (TEAM * WIDTH) / 16, mine = get_local_id(0) / 16;
    for (int tier = 0; tier < TIERS && substep % (1 << tier) == 0; tier++) {
        FOR_SHARE(i, tally[TALLY_DUE_EDGES + tier], share * at_once + mine, shares * at_once) {
            int edge = DUE_EDGES(tier)[i], axis = EDGE(edge, AXIS);
            if (!side_is_wet(STATUS(EDGE(edge, BEFORE), WET), 2 * axis + 1) &&
                !side_is_wet(STATUS(EDGE(edge, AFTER), WET), 2 * axis)) continue;
            /* Constant arguments give each case code of its own. */
            bool simple = !EDGE(edge, DETAILED) && EDGE(edge, BEFORE_PART) == EDGE(edge, AFTER_PART);
            if (simple && axis) solve_edge(PASS_BUFFERS, edge, tier, substep, 1, true);
            else if (simple) solve_edge(PASS_BUFFERS, edge, tier, substep, 0, true);
            else if (axis) solve_edge(PASS_BUFFERS, edge, tier, substep, 1, false);
            else solve_edge(PASS_BUFFERS, edge, tier, substep, 0, false);
        }
    }
}
