"""Seeded random terrains, levels and inflows: depth stays finite and non-negative, and volume is kept."""

import numpy as np
import pytest
from scipy import ndimage

from validation.kit import Basin, pixel_centres


def terrain(random):
    """Hills of any roughness on any tilt and at any altitude, with cliffs, walls, pits and holes."""
    x, y = pixel_centres(96, 80)
    hills = ndimage.gaussian_filter(random.normal(size=x.shape), random.uniform(0.3, 8))
    z = hills / hills.std() * 10 ** random.uniform(-2, 0.5) + random.normal(0, 0.05) * x + random.normal(0, 0.05) * y
    for _ in range(random.integers(8)):
        row, column, down, across = random.integers(1, [70, 86, 25, 25])
        z[row : row + down, column : column + across] += random.choice([-6, -1, 1, 6, np.nan]) if down < 12 else 3
    return z + random.choice([-400, 0, 3000])


@pytest.mark.parametrize("seed", range(24))
def test_any_flood_stays_sound(tmp_path, seed):
    random = np.random.default_rng(seed)
    z, seconds = terrain(random), 30
    flows = 10 ** random.uniform(-2, 2.3) * random.random(4)
    times = np.linspace(0, seconds, 4)
    line = random.uniform([[2, 2], [60, 2]], [[30, 78], [94, 78]])
    basin = Basin(
        tmp_path,
        z,
        inflows=[{"line": line, "discharge": (times, flows)}],
        cell_size_m=random.choice([1, 1.7, 3]),
        levels=int(random.integers(1, 4)),
        manning=random.choice([0, 0.01, 0.04, 0.2]),
        edges=random.choice(["open", "closed"]),
        local_steps=bool(random.integers(2)),
    )
    level = np.nanquantile(z, random.random()) + random.uniform(0, 2)
    basin.fill((level - np.nan_to_num(basin.grid.bed)) * (basin.x < random.uniform(-20, 110)))
    for time in (1, 10, seconds):
        depth = basin.run(time).depth
        assert np.isfinite(depth).all() and np.isfinite(basin.speed).all() and depth.min() >= 0
    entered = np.diff(times) @ (flows[1:] + flows[:-1]) / 2
    left = basin.solver.boundary_volumes()[1]
    assert basin.grid.volume(depth) + left == pytest.approx(basin.initial_volume + entered, rel=1e-5)
