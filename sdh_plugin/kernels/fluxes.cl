/* The flux through a face between cells a and b, whose states at the face are l and r. */

/* What acts between two cells' centres: the eddy viscosity's coefficient, their distance, the mean and the lesser of
 * the rates at which friction slows the two, and their mean and differing velocities. */
typedef struct { scalar mixing, distance; real damping, least_damping, u, v, du, dv; } Shear;

INLINE Shear shear_between(Cell a, Cell b, real damping_a, real damping_b, scalar mixing, scalar distance) {
    real mean = .5f * (damping_a + damping_b), least = MIN(damping_a, damping_b);
    return (Shear){mixing, distance, mean, least, .5f * (a.u + b.u), .5f * (a.v + b.v), b.u - a.u, b.v - a.v};
}

/* Add the stress of an eddy viscosity, coefficient x shear velocity x depth, held to what the time step can bear.
 * Only a build that MIXES has it, so the others pay nothing. */
INLINE Flux mixed(Flux f, Shear s, real depth, real share) {
    if (!MIXES) return f;
    real mean_depth = share * depth;
    real shear_velocity = ROOT(s.damping * mean_depth * ROOT(s.u * s.u + s.v * s.v));
    real wanted = s.mixing / s.distance * shear_velocity * mean_depth, most = .2f * ROOT(GRAVITY * depth);
    real rate = mean_depth * MIN(wanted, most);
    return (Flux){f.mass, f.before - rate * s.du, f.after - rate * s.du, f.along - rate * s.dv};
}

/* HLLC between depths over a common bed. The contact carries the velocity along the face with the water.
 * `levelling` is the share that is kept of the flow which a jump in level drives by itself. */
INLINE Flux hllc(real hl, real hr, Change l, Change r, real c, real levelling) {
    real sl = MIN(l.u, r.u) - c, sr = positive(MAX(l.u, r.u) + c);
    sl = MIN(sl, ZERO);
    mask open = MAX(hl, hr) > DRY;
    real inverse = open ? 1 / (sr - sl) : ZERO, push = open ? .5f * GRAVITY * (hr - hl) * (hr + hl) : ZERO;
    real ql = hl * l.u, qr = hr * r.u;
    real mass = (sr * ql - sl * qr + sl * sr * (levelling * (hr - hl))) * inverse;
    real before = (sr * ql * l.u - sl * (qr * r.u + push) + sl * sr * (qr - ql)) * inverse;
    return (Flux){mass, before, before - push, mass * (mass > ZERO ? l.v : r.v)};
}

/* Between flat cells, the face's bed is the higher of the two. */
INLINE Flux plain_flux(real level_jump, Change l, Change r, Shear shear) {
    real step = level_jump + (r.level - l.level);
    real hl = positive(MIN(l.h, r.h - step)), hr = positive(MIN(r.h, l.h + step));
    return mixed(hllc(hl, hr, l, r, ROOT(GRAVITY * MAX(hl, hr)), (real)1), shear, MIN(hl, hr), (real)1);
}

/* What `note_room` has left of a cell. */
typedef struct { real narrowness, emptiness, lightness; } Room;
#define ROOM(PICK, p, first, stride, part) \
    ((Room){PICK(strip(p, first, stride, part)), PICK(strip((p) + 256, first, stride, part)), \
            PICK(strip((p) + 512, first, stride, part))})

/* Whether a cell has steps, and nearly all of them are under water. */
INLINE mask is_drowned(Room room) { return (room.lightness > 0) & (room.narrowness < 1.1f); }

#define RESISTANCE 5.f /* fitted to a flood wave and three rivers on fine cells */
#define SLACK .05f     /* m/s; slower water has no direction to speak of */

/* The share of the levelling flow that friction lets pass, while a wave goes from one cell's centre to the other's.
 *
 * HLLC knows no friction, so on large cells it would bring a flood wave early and leave a river too low. Only flow along
 * the current is held back, and as little as in the freer and deeper cell: hollows beside a river must still fill at once.
 * Where the water `deepens` along its way, an upwind flux's share is kept, or the face would draw on more than its cell holds.
 */
INLINE real past_friction(Shear s, real greater_depth, real speed, mask deepens) {
    real celerity = ROOT(GRAVITY * greater_depth) + 1e-6f;
    real along_current = fabs(s.u) / (ROOT(s.u * s.u + s.v * s.v) + SLACK);
    real passed = celerity / (celerity + RESISTANCE * s.least_damping * along_current * s.distance);
    real upwind = deepens ? speed / (speed + celerity) : ZERO;
    return MAX(passed, upwind);
}

#define DEEPEST_FACE 1.5f /* times a cell's own depth, as under a minmod slope */
#define MOST_CROWDED 4.f

/* The same where the face has a bed and steps of its own. Its fields start at `face`, and lie `stride` apart.
 *
 * A sliver, a cell that holds little water behind a wide face, would need a shorter time step. Up to CROWDED times the
 * cell's wet share, a face needs nothing. Beyond that its levelling flow is cut back, which hardly changes a steady
 * flow, and only beyond MOST_CROWDED is the face itself narrowed. So it is where fast water would empty the cell
 * within a step. No storage is added.
 */
INLINE Flux detailed_flux(Cell a, Cell b, Change l, Change r, global const scalar *face, int stride, Room room_a,
                          Room room_b, Shear shear) {
    real bed = ROW(face + stride * FACE_BED);
    real lowest_l = -most_fall(head(a, bed), a.h), lowest_r = -most_fall(head(b, bed), b.h);
    l.level = MAX(l.level, lowest_l);
    r.level = MAX(r.level, lowest_r);
    real step = jump(a, b).level + (r.level - l.level);
    real most_l = bed > NO_CREST ? DEEPEST_FACE * a.h : l.h, most_r = bed > NO_CREST ? DEEPEST_FACE * b.h : r.h;
    real head_l = head(a, bed) + l.level, head_r = head(b, bed) + r.level;
    real hl = MIN(most_l, most_r - step), hr = MIN(most_r, most_l + step);
    hl = positive(MIN(hl, head_l));
    hr = positive(MIN(hr, head_r));
    real deepest = MAX(head_l, head_r);
    real share = open_share(face, stride, MAX(deepest, (real)DRY));
    real c = ROOT(GRAVITY * MAX(hl, hr)), speed = MAX(fabs(l.u), fabs(r.u));

    real narrowness = MAX(room_a.narrowness, room_b.narrowness);
    real lightness = MAX(hl * room_a.lightness, hr * room_b.lightness);
    real draining = l.u + r.u > ZERO ? hl * room_a.emptiness : hr * room_b.emptiness;
    real carried = speed / (speed + 2 * c + 1e-6f); /* the share of a cell that the water crosses in a step, at most */
    real excess = MAX(narrowness, draining) * carried;
    excess = MAX(excess, narrowness * (1 / MOST_CROWDED));
    excess = MAX(excess, lightness * (1 / CROWDED));
    share /= MAX(share * excess, (real)1);
    real levelling = CROWDED / MAX(share * narrowness, (real)CROWDED);
    real passed = bed > NO_CREST ? past_friction(shear, MAX(a.h, b.h), speed, (hr - hl) * (l.u + r.u) > ZERO) : (real)1;
    levelling = MIN(levelling, passed);

    Flux f = hllc(hl, hr, l, r, c, levelling);
    return mixed((Flux){share * f.mass, share * f.before, share * f.after, share * f.along}, shear, MIN(hl, hr), share);
}
