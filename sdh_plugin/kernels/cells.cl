/* What a step does to a row of cells: the fluxes and sources, then friction. */

INLINE Flux with_rim(Flux f, mask on_rim, local const scalar *tile, int side, int j) {
    real across = SPREAD(RIM_AT(side, ACROSS) + j);
    return (Flux){on_rim ? SPREAD(RIM_AT(side, MASS) + j) : f.mass, on_rim ? across : f.before,
                  on_rim ? across : f.after, on_rim ? SPREAD(RIM_AT(side, ALONG) + j) : f.along};
}

/* Apply fluxes and sources to a row. `hooks` lists, row by row, the cells with a source or a meter. */
INLINE void update_row(BUFFERS, local scalar *tile, int block, int j, scalar dt, scalar size, bool detailed) {
    Flux left = with_rim(FOUR(Flux, TILE, FLUX_LEFT(j)), LANE == 0, tile, 0, j);
    Flux right = with_rim(FOUR(Flux, TILE_NEXT, FLUX_LEFT(j)), LANE == 15, tile, 1, j);
    Flux up = FOUR(Flux, TILE, FLUX_UP(j)), down = FOUR(Flux, TILE, FLUX_UP(j + 1));
    global scalar *table = TABLE(block, RISES) + 16 * j;
    Floor floor;
    if (detailed) floor = floor_at(table);
    real old = ROW(STATE(block, DEPTH) + 16 * j), volume = detailed ? stored(&floor, old) : old;
    real weight = 2 * GRAVITY * positive(volume + TILE(CENTRE(j) + 16));
    scalar k = dt / size;
    real added = -k * ((right.mass - left.mass) + (down.mass - up.mass));
    real qx = volume * ROW(STATE(block, U) + 16 * j) -
              k * ((right.before - left.after) + (down.along - up.along) + weight * TILE(SLOPE_X(j) + 16));
    real qy = volume * ROW(STATE(block, V) + 16 * j) -
              k * ((down.before - up.after) + (right.along - left.along) + weight * TILE(SLOPE_Y(j) + 16));
    /* The water that enters or leaves along each axis. */
    real traffic_x = fabs(left.mass) + fabs(right.mass), traffic_y = fabs(up.mass) + fabs(down.mass);

    if (BLOCK(block, HOOK_ROWS) >> j & 1) {
        for (int i = hooks[16 * block + j]; i < hooks[16 * block + j + 1]; i += HOOK_COUNT) {
            int lane = hooks[i + HOOK_LANE], side = hooks[i + HOOK_SIDE], target = hooks[i + HOOK_TARGET];
            scalar flux;
            if (side < 0) {
                global const scalar *source = sources + 3 * target;
                mask here = LANE == lane;
                added += here ? (real)(dt * source[0]) : ZERO;
                qx += here ? (real)(dt * source[1]) : ZERO;
                qy += here ? (real)(dt * source[2]) : ZERO;
                traffic_x += here ? (real)fabs(source[0]) : ZERO;
                traffic_y += here ? (real)fabs(source[0]) : ZERO;
            } else if (take_lane(side == 0 ? -left.mass : side == 1 ? right.mass : side == 2 ? -up.mass : down.mass,
                                 lane, &flux)) {
                record(meters, target, flux * size, dt);
            }
        }
    }

    /* The carry keeps what the depth cannot show: a change below its last digit, or an overdraft on a drying cell. */
    added += ROW(STATE(block, CARRY) + 16 * j);
    real h = positive(old + (detailed ? depth_gain(&floor, old, added) : added));
    real gained = detailed ? stored_between(&floor, old, h) : h - old;
    ROW(STATE(block, CARRY) + 16 * j) = added - gained;
    ROW(STATE(block, DEPTH) + 16 * j) = h;

    /* A cell that has all but emptied must not keep the momentum of the water that left it. Nor can water move
     * between two closed faces. */
    real now = detailed ? stored(&floor, h) : h, inertia = MAX(now, .3f * volume);
    if (detailed) { /* a sliver's ballast slows its answer to a force, and leaves a steady flow as it is */
        real ballast = ROW(table + 256 * DETAIL_BALLAST) * h;
        qx += ballast * ROW(STATE(block, U) + 16 * j);
        qy += ballast * ROW(STATE(block, V) + 16 * j);
        inertia += ballast;
        note_room(table, &floor, h, now, now + ballast);
        /* A channel inside a cell can run askew to the faces by which it enters and leaves. */
        real askew = floor.share[0] < 1 ? traffic_x + traffic_y : ZERO;
        traffic_x += askew;
        traffic_y += askew;
    }
    real inverse = h > DRY ? 1 / inertia : ZERO;
    ROW(STATE(block, U) + 16 * j) = traffic_x != ZERO ? qx * inverse : ZERO;
    ROW(STATE(block, V) + 16 * j) = traffic_y != ZERO ? qy * inverse : ZERO;
}

/* The friction of a row's water per speed squared, about 1 / depth, and its speed. They replace its centre. */
#define DRAG(j) TILE(CENTRE(j))
#define SHALLOWNESS(j) TILE(CENTRE(j) + 16)
#define SPEED(j) TILE(CENTRE(j) + 32)

INLINE void find_drag(BUFFERS, local scalar *tile, int block, int j, bool detailed) {
    real u = ROW(STATE(block, U) + 16 * j), v = ROW(STATE(block, V) + 16 * j);
    SPEED(j) = ROOT(u * u + v * v);
    real h = ROW(STATE(block, DEPTH) + 16 * j), n = ROW(GROUND(block, MANNING) + 16 * j);
    if (detailed) {
        global scalar *table = TABLE(block, RISES) + 16 * j;
        Floor floor = floor_at(table);
        real volume = stored(&floor, h), inertia = volume + ROW(table + 256 * DETAIL_BALLAST) * h;
        real conveyance = conveyed(table, &floor, h), slowness = n * volume / MAX(conveyance, (real)1e-14f);
        DRAG(j) = GRAVITY * slowness * slowness * (volume / MAX(inertia, (real)1e-14f));
        SHALLOWNESS(j) = 1 / MAX(h, (real)DRY);
    } else {
        real root = inverse_cube_root(MAX(h, (real)DRY));
        DRAG(j) = GRAVITY * n * n * (root * root) * (root * root);
        SHALLOWNESS(j) = root * root * root;
    }
}

INLINE void apply_friction(BUFFERS, local scalar *tile, int block, int j, scalar dt) {
    real u = ROW(STATE(block, U) + 16 * j), v = ROW(STATE(block, V) + 16 * j), speed = SPEED(j);
    real kept = after_friction(speed, DRAG(j), dt);
    ROW(STATE(block, U) + 16 * j) = u * kept;
    ROW(STATE(block, V) + 16 * j) = v * kept;
    ROW(STATE(block, DAMPING) + 16 * j) = DRAG(j) * speed * kept;
    SPEED(j) = speed * kept;
}
