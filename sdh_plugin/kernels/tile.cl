/* The tile: the local memory in which one block takes its step.
 *
 * It holds the rim, then each cell's predicted centre and two slopes, then each face's jumps, which its flux replaces.
 */
#define RIM_AT(side, field) (tile + ((side) * RIM_COUNT + RIM_##field) * 16)
#define CENTRE(j) (tile + 4 * RIM_COUNT * 16 + (j) * 192)
#define SLOPE_X(j) (CENTRE(j) + 64)
#define SLOPE_Y(j) (CENTRE(j) + 128)
#define FLUX_LEFT(j) (CENTRE(16) + (j) * 64)
#define FLUX_UP(j) (FLUX_LEFT(16) + (j) * 64)
#define JUMP_LEFT FLUX_LEFT
#define JUMP_UP FLUX_UP
#define TILE_SIZE (4 * RIM_COUNT * 16 + 16 * 192 + 33 * 64)

#define FOUR(Type, GET, p) ((Type){GET(p), GET((p) + 16), GET((p) + 32), GET((p) + 48)})
#define PUT_FOUR(p, a, b, c, d) (TILE(p) = (a), TILE((p) + 16) = (b), TILE((p) + 32) = (c), TILE((p) + 48) = (d))
#define PUT_CHANGE(p, c) PUT_FOUR(p, (c).h, (c).level, (c).u, (c).v)
#define PUT_FLUX(p, f) PUT_FOUR(p, (f).mass, (f).before, (f).after, (f).along)
#define SPREAD(p) ((real)*(p))
#define CELL_ROW(j) strips(state, ground, block, 16 * (j), 1, 0, WHOLE_SIDE)
#define FACE_ROW(axis, field, j) (FACE(block, axis, field) + 16 * (j))
#define ROOM_ROW(PICK, j) ROOM(PICK, TABLE(block, NARROWNESS), 16 * (j), 1, WHOLE_SIDE)

/* Move what the edges delivered to local memory. A coarse cell takes the mean of its two fine faces. */
INLINE void collect_rim(BUFFERS, local scalar *tile, int block) {
    FOR_ROWS(side, 0, 3) {
        global scalar *rim = RIM(block, side);
        bool used = touched[8 * block + 2 * side] | touched[8 * block + 2 * side + 1];
        bool split = BLOCK(block, SPLIT_SIDES) >> side & 1;
        for (int k = 0; k < RIM_COUNT; k++)
            TILE(RIM_AT(side, DEPTH) + 16 * k) = !used ? ZERO : split ? pair_means(rim + 32 * k) : ROW(rim + 32 * k);
    }
    SYNC;
    FOR_ROWS(side, 0, 3) {
        for (int part = 0; part <= (BLOCK(block, SPLIT_SIDES) >> side & 1); part++) {
            for (int k = RIM_MASS; k < RIM_COUNT; k++) ROW(RIM(block, side) + 32 * k + 16 * part) = ZERO;
            if (FIRST_LANE == 0) touched[8 * block + 2 * side + part] = 0;
        }
    }
}

/* The rows that can change, as bits: the wet ones, those beside them, and those that water enters. */
INLINE int live_rows(local const scalar *tile, int wet, int fed) {
    int rows = (wet | wet << 1 | wet >> 1 | fed) & 0xffff;
    if (rows == 0xffff) return rows;
    for (int i = 0; i < 16; i++) {
        rows |= (RIM_AT(0, MASS)[i] != 0 | RIM_AT(1, MASS)[i] != 0) << i;
        rows |= (RIM_AT(2, MASS)[i] != 0) | (RIM_AT(3, MASS)[i] != 0) << 15;
    }
    return rows;
}
