/* The fluxes inside a block, a row at a time: the jumps between cells, their slopes, their centres half a step on, and
 * the faces' Riemann problems. Each stage is a loop of its own, so that its values fit a processor's registers.
 */

/* The jumps through the faces on the left of a row's cells. */
INLINE void jump_left(BUFFERS, local scalar *tile, int block, int j, bool detailed) {
    Strips row = CELL_ROW(j);
    Cell c = CELLS(OWN, row), beside = CELLS(PREVIOUS, row);
    Change left = jump(beside, c);
    if (detailed) left = through_face(left, beside, c, ROW(FACE_ROW(0, CREST, j)), ROW(FACE_ROW(0, BED, j)));
    left = either(LANE == 0, FOUR(Change, SPREAD, RIM_AT(0, DEPTH) + j), left);
    PUT_CHANGE(JUMP_LEFT(j), left);
}

/* The same for the faces above them. Row 16 is the first of the next block. */
INLINE void jump_up(BUFFERS, local scalar *tile, int block, int j, bool detailed) {
    if (j == 0 || j == 16) {
        Change up = turned(FOUR(Change, TILE, RIM_AT(j ? 3 : 2, DEPTH)));
        PUT_CHANGE(JUMP_UP(j), up);
        return;
    }
    Strips row = CELL_ROW(j), above = CELL_ROW(j - 1);
    Cell c = CELLS(OWN, row), beside = CELLS(OWN, above);
    Change up = jump(beside, c);
    if (detailed) up = through_face(up, beside, c, ROW(FACE_ROW(1, CREST, j)), ROW(FACE_ROW(1, BED, j)));
    PUT_CHANGE(JUMP_UP(j), up);
}

INLINE void find_jumps(BUFFERS, local scalar *tile, int block, int j, int last, bool detailed) {
    jump_left(PASS_BUFFERS, tile, block, j, detailed);
    jump_up(PASS_BUFFERS, tile, block, j, detailed);
    if (j == last) jump_up(PASS_BUFFERS, tile, block, j + 1, detailed);
}

INLINE void find_slopes(BUFFERS, local scalar *tile, int block, int j, bool detailed) {
    for (int k = 0; k < PEAK_COUNT; k++) FETCH(PEAK(block, DEPTH) + 256 * k + 16 * j);
    real h = ROW(STATE(block, DEPTH) + 16 * j);
    mask drowned = 0;
    if (detailed) drowned = is_drowned(ROOM_ROW(OWN, j));
    Change left = FOUR(Change, TILE, JUMP_LEFT(j));
    Change right = FOUR(Change, TILE_NEXT, JUMP_LEFT(j));
    right = either(LANE == 15, FOUR(Change, SPREAD, RIM_AT(1, DEPTH) + j), right);
    Change x = half_slope(left, right, h, drowned);
    PUT_CHANGE(SLOPE_X(j), x);
    Change y = half_slope(FOUR(Change, TILE, JUMP_UP(j)), FOUR(Change, TILE, JUMP_UP(j + 1)), h, drowned);
    PUT_CHANGE(SLOPE_Y(j), y);
}

INLINE void predict_row(BUFFERS, local scalar *tile, int block, int j, scalar dt, scalar size) {
    Strips row = CELL_ROW(j);
    Change x = FOUR(Change, TILE, SLOPE_X(j)), y = FOUR(Change, TILE, SLOPE_Y(j));
    Change centre = predict(CELLS(OWN, row), ROW(STATE(block, DAMPING) + 16 * j), x, y, .5f * dt, size);
    PUT_CHANGE(CENTRE(j), centre);
}

INLINE void put_rim_flux(local scalar *tile, int j, int side, bool on_rim) {
    real mass = TILE(RIM_AT(side, MASS)), across = TILE(RIM_AT(side, ACROSS)), along = TILE(RIM_AT(side, ALONG));
    Flux f = on_rim ? (Flux){mass, across, across, along} : (Flux){ZERO, ZERO, ZERO, ZERO};
    PUT_FLUX(FLUX_UP(j), f);
}

/* Solve the faces on the left of each cell of a row. */
INLINE void solve_left(BUFFERS, local scalar *tile, int block, int j, scalar size, bool detailed) {
    Strips row = CELL_ROW(j);
    Cell c = CELLS(OWN, row), beside = CELLS(PREVIOUS, row);
    Change l = plus(FOUR(Change, TILE_PREVIOUS, CENTRE(j)), FOUR(Change, TILE_PREVIOUS, SLOPE_X(j)));
    Change r = minus(FOUR(Change, TILE, CENTRE(j)), FOUR(Change, TILE, SLOPE_X(j)));
    Strip damping = strip(STATE(block, DAMPING), 16 * j, 1, WHOLE_SIDE);
    Shear shear = shear_between(beside, c, PREVIOUS(damping), OWN(damping), MIXING, size);
    global const scalar *face = FACES(block, 0) + 16 * j;
    Flux f = detailed ? detailed_flux(beside, c, l, r, face, 256, ROOM_ROW(PREVIOUS, j), ROOM_ROW(OWN, j), shear)
                      : plain_flux(TILE(JUMP_LEFT(j) + 16), l, r, shear);
    PUT_FLUX(FLUX_LEFT(j), f);
    FETCH(STATE(block, CARRY) + 16 * j);
    FETCH(GROUND(block, MANNING) + 16 * j);
}

/* The same for the faces above them. */
INLINE void solve_up(BUFFERS, local scalar *tile, int block, int j, int first, int last, scalar size, bool detailed) {
    if (j == last) put_rim_flux(tile, j + 1, 3, j == 15);
    if (j == first) {
        put_rim_flux(tile, j, 2, j == 0);
        return;
    }
    Strips row = CELL_ROW(j), above = CELL_ROW(j - 1);
    Cell c = CELLS(OWN, row), beside = CELLS(OWN, above);
    Change l = turned(plus(FOUR(Change, TILE, CENTRE(j - 1)), FOUR(Change, TILE, SLOPE_Y(j - 1))));
    Change r = turned(minus(FOUR(Change, TILE, CENTRE(j)), FOUR(Change, TILE, SLOPE_Y(j))));
    global const scalar *damping = STATE(block, DAMPING) + 16 * j;
    Shear shear = shear_between(turned_cell(beside), turned_cell(c), ROW(damping - 16), ROW(damping), MIXING, size);
    global const scalar *face = FACES(block, 1) + 16 * j;
    Flux f = detailed ? detailed_flux(beside, c, l, r, face, 256, ROOM_ROW(OWN, j - 1), ROOM_ROW(OWN, j), shear)
                      : plain_flux(TILE(JUMP_UP(j) + 16), l, r, shear);
    PUT_FLUX(FLUX_UP(j), f);
}
