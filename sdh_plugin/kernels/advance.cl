/* One time step of one block, in place. It reads its own cells and what the edges have left on its rim. */

/* A row's new depth and speed. `inverse` is about 1 / depth. */
typedef struct { real h, speed, inverse; } Outcome;

#define RAISE(field, value) \
    do { real before = ROW(PEAK(block, field) + 16 * j), after = (value); \
         ROW(PEAK(block, field) + 16 * j) = MAX(after, before); } while (0)

INLINE void track_peaks(global scalar *peaks, int block, int j, Outcome now, scalar time, scalar shallow) {
    real deepest = ROW(PEAK(block, DEPTH) + 16 * j), speed = now.h > shallow ? now.speed : ZERO;
    ROW(PEAK(block, TIME) + 16 * j) = now.h > deepest ? (real)time : ROW(PEAK(block, TIME) + 16 * j);
    ROW(PEAK(block, ARRIVAL) + 16 * j) = deepest > shallow ? ROW(PEAK(block, ARRIVAL) + 16 * j) : (real)time;
    RAISE(DEPTH, now.h);
    RAISE(SPEED, speed);
    RAISE(UNIT_FLOW, now.h * speed);
    RAISE(FROUDE_SQUARED, speed * speed * now.inverse * (1 / GRAVITY));
}

/* Write down where a block is wet and, if asked, its fastest signal: overall, and within four cells of each side.
 * Speeds are compared as the bits of floats, where a NaN is the largest of all. */
INLINE void survey(BUFFERS, local int *found, int block, int first, int last, bool with_speeds) {
    mask wet = 0;
    ints all = 0, top = 0, bottom = 0;
    FOR_ROWS(j, first, last) {
        real h = ROW(STATE(block, DEPTH) + 16 * j);
        wet |= h > DRY ? (mask)(1 << j) | (mask)0x10000 << LANE : (mask)0;
        if (!with_speeds) continue;
        real signal = fabs(ROW(STATE(block, U) + 16 * j)) + fabs(ROW(STATE(block, V) + 16 * j)) +
                      (h > DRY ? 2 * ROOT(GRAVITY * h) : ZERO) + 0 * ROW(STATE(block, CARRY) + 16 * j);
        ints bits = WIDE(as_int)(TO_FLOATS(signal)) & 0x7fffffff;
        all = MAX(all, bits);
        if (j < 4) top = MAX(top, bits);
        if (j > 11) bottom = MAX(bottom, bits);
    }
    merge_bits(found + STATUS_WET, wet);
    if (with_speeds) {
        merge_largest(found + STATUS_SPEED, all);
        merge_largest(found + STATUS_SIDE_SPEEDS, TO_INTS(LANE) < 4 ? all : 0);
        merge_largest(found + STATUS_SIDE_SPEEDS + 1, TO_INTS(LANE) > 11 ? all : 0);
        merge_largest(found + STATUS_SIDE_SPEEDS + 2, top);
        merge_largest(found + STATUS_SIDE_SPEEDS + 3, bottom);
    }
    SYNC;
    if (LEADER) {
        for (int k = 0; k < STATUS_WORK; k++) status[block * STATUS_COUNT + k] = found[k];
    }
}

INLINE void clear_survey(local int *found) {
    SYNC;
    if (LEADER) for (int k = 0; k < STATUS_WORK; k++) found[k] = 0;
    SYNC;
}

/* A constant `detailed` gives each kind of block code of its own. */
#define FOR_LIVE_ROWS(CALL) \
    if (has_table) FOR_ROWS(j, first, last) { const bool detailed = true; CALL; } \
    else FOR_ROWS(j, first, last) { const bool detailed = false; CALL; }

INLINE void finish_row(BUFFERS, local scalar *tile, int block, int j, scalar time) {
    Outcome now = {ROW(STATE(block, DEPTH) + 16 * j), SPEED(j), SHALLOWNESS(j)};
    track_peaks(peaks, block, j, now, time, constants[CONSTANT_SHALLOW]);
    /* The next block in memory is most often the next one due. */
    for (int k = 0; k < STATE_CARRY; k++) FETCH(STATE(block + 1, DEPTH) + 256 * k + 16 * j);
    FETCH(GROUND(block + 1, BED) + 16 * j);
}

/* Advance one share of the blocks whose step ends with `substep`. */
INLINE void advance_blocks(BUFFERS, local scalar *tile, local int *found, int substep, int share, int shares) {
    scalar time = seconds(clock[CLOCK_NOW] + (substep + 1) * clock[CLOCK_STEP]);
    for (int tier = 0; tier < TIERS && (substep + 1) % (1 << tier) == 0; tier++) {
        scalar dt = seconds(clock[CLOCK_STEP]) * (1 << tier);
        FOR_SHARE(i, tally[TALLY_DUE_BLOCKS + tier], share, shares) {
            int block = DUE_BLOCKS(tier)[i], wet = STATUS(block, WET) & 0xffff, entered = 0;
            for (int k = 0; k < 8; k++) entered |= touched[8 * block + k];
            int rows = 0;
            clear_survey(found);
            if (wet | entered | BLOCK(block, HOOK_ROWS)) {
                collect_rim(PASS_BUFFERS, tile, block);
                rows = live_rows(tile, wet, BLOCK(block, HOOK_ROWS));
            }
            if (rows) {
                int first = 31 - clz(rows & -rows), last = 31 - clz(rows);
                bool has_table = BLOCK(block, TABLE);
                scalar size = CELL_SIZE(block);
                FOR_LIVE_ROWS(find_jumps(PASS_BUFFERS, tile, block, j, last, detailed));
                SYNC;
                FOR_LIVE_ROWS(find_slopes(PASS_BUFFERS, tile, block, j, detailed));
                FOR_ROWS(j, first, last) predict_row(PASS_BUFFERS, tile, block, j, dt, size);
                SYNC;
                FOR_LIVE_ROWS(solve_left(PASS_BUFFERS, tile, block, j, size, detailed));
                FOR_LIVE_ROWS(solve_up(PASS_BUFFERS, tile, block, j, first, last, size, detailed));
                SYNC;
                FOR_LIVE_ROWS(update_row(PASS_BUFFERS, tile, block, j, dt, size, detailed));
                FOR_LIVE_ROWS(find_drag(PASS_BUFFERS, tile, block, j, detailed));
                FOR_ROWS(j, first, last) {
                    apply_friction(PASS_BUFFERS, tile, block, j, dt);
                    finish_row(PASS_BUFFERS, tile, block, j, time);
                }
                survey(PASS_BUFFERS, found, block, first, last, substep == SUBSTEPS - 1);
                if (LEADER && (wet | found[STATUS_WET])) STATUS(block, WORK) += 1;
            }
        }
    }
}

/* Survey every block of a state that the host has set, and count that state towards the maxima. */
kernel __attribute__((reqd_work_group_size(BLOCK_TEAM, 1, 1)))
void begin(BUFFERS) {
    local int found[STATUS_COUNT];
    FOR_SHARE(block, clock[CLOCK_BLOCKS], get_group_id(0), get_num_groups(0)) {
        clear_survey(found);
        FOR_ROWS(j, 0, 15) {
            real h = ROW(STATE(block, DEPTH) + 16 * j);
            real u = ROW(STATE(block, U) + 16 * j), v = ROW(STATE(block, V) + 16 * j);
            Outcome now = {h, ROOT(u * u + v * v), 1 / MAX(h, (real)DRY)};
            track_peaks(peaks, block, j, now, seconds(clock[CLOCK_NOW]), constants[CONSTANT_SHALLOW]);
        }
        survey(PASS_BUFFERS, found, block, 0, 15, true);
    }
}

/* Note the room in each cell of a state that the host has set. */
kernel __attribute__((reqd_work_group_size(BLOCK_TEAM, 1, 1)))
void measure(BUFFERS) {
    FOR_SHARE(block, clock[CLOCK_BLOCKS], get_group_id(0), get_num_groups(0)) {
        if (!BLOCK(block, TABLE)) continue;
        FOR_ROWS(j, 0, 15) {
            global scalar *table = TABLE(block, RISES) + 16 * j;
            Floor floor = floor_at(table);
            real h = ROW(STATE(block, DEPTH) + 16 * j), ballast = ROW(table + 256 * DETAIL_BALLAST) * h;
            note_room(table, &floor, h, stored(&floor, h), stored(&floor, h) + ballast);
        }
    }
}
