"""Water that passes from cell to cell is unbroken on the map, and no other pixel is wetted for it."""

import numpy as np
import pytest
import rasterio
from scipy import ndimage

from sdh_plugin.core.maps import rasters
from sdh_plugin.core.terrain.dtm import Dtm
from validation.kit import Basin, pixel_centres, write_raster

X, Y = pixel_centres(960, 480, 10)
TOUCHING = np.ones((3, 3))


def mapped(folder, basin, z, depth):
    write_raster(folder / "z.tif", z, 10)
    maxima = rasters.CellMaxima(*[depth] * 6)
    with Dtm(folder / "z.tif") as dtm:
        rasters.write_maxima(basin.grid, dtm, maxima, lambda name: folder / f"{name}.tif", {"max_depth": "m"})
    with rasterio.open(folder / "max_depth.tif") as file:
        return file.read(1, masked=True).filled(0)


@pytest.mark.parametrize("seed", range(8))
def test_a_steep_rough_winding_stream_is_unbroken_in_tiles_of_any_size(tmp_path, monkeypatch, seed):
    random = np.random.default_rng(seed)
    axis = 240 + random.uniform(40, 120) * np.sin(X / random.uniform(70, 150))
    z = abs(Y - axis) / 2 - X * random.uniform(0.02, 0.1) + random.uniform(0, 0.5, X.shape)
    z = z.round() if seed % 2 else z  # whole metres, as in SRTM, give cells several lowest pixels
    inflow = {"line": [[0, 200], [0, 280]], "discharge": 20}
    outflow = {"line": [[960, 0], [960, 480]], "slope": 0.05}
    size = [13, 20, 25, 30, 40, 55, 60, 80][seed]
    basin = Basin(tmp_path, z, 10, cell_size_m=size, manning=0.05, inflows=[inflow], outflows=[outflow])
    depth = basin.run(3000).depth
    whole = mapped(tmp_path, basin, z, depth)
    pieces, _ = ndimage.label(whole > 0, TOUCHING)
    assert (set(pieces[:, 8]) & set(pieces[:, -9])) - {0}
    assert not whole[abs(Y - axis) > 80].any()
    monkeypatch.setattr(rasters, "TILE", 16)
    pieces, _ = ndimage.label(mapped(tmp_path, basin, z, depth) > 0, TOUCHING)
    assert (set(pieces[:, 8]) & set(pieces[:, -9])) - {0}


@pytest.mark.parametrize(("levels", "parts"), [((1.0, 1.9), 2), ((1.0, 2.25), 1)])
def test_two_ponds_are_joined_only_if_one_overtops_the_bank_and_by_its_head(tmp_path, levels, parts):
    z = np.where(abs(X - 480) < 20, 2.0 + abs(Y - 245) / 2, 0)
    basin = Basin(tmp_path, z, 10, cell_size_m=40)
    level = np.where(basin.x < 480, *levels)
    depth = mapped(tmp_path, basin, z, np.nan_to_num(np.maximum(level - basin.grid.bed, 0)))
    assert ndimage.label(depth > 0, TOUCHING)[1] == parts
    np.testing.assert_allclose(depth[z == 2], max(levels[1] - 2, 0), atol=1e-5)
    assert not depth[z > 2].any()
