"""The `sampledata` job."""

from __future__ import annotations

import json

import numpy as np
import rasterio
from rasterio.crs import CRS
from rasterio.transform import Affine

from ..maps.vectors import write_features
from ..records.write import write_csv
from ..reports.page import Page
from ..runtime.feedback import Feedback
from ..runtime.outcome import Folders, Outcome
from ..settings.jobfile import FORMAT
from ..settings.setup import SampleData
from ..terrain import synthetic

RESULTS = DTM, RECORD, GAUGES, TOWN, RESERVOIR, INFLOW, OUTFLOW, JOB = (
    "synthetic_dtm.tif",
    "synthetic_record.csv",
    "synthetic_gauges.geojson",
    "synthetic_buildings.geojson",
    "synthetic_reservoir.csv",
    "synthetic_inflow.geojson",
    "synthetic_outflow.geojson",
    "floodmap.json",
)
EPSG, WEST, SOUTH = 32632, 500_000.0, 4_800_000.0  # open sea, so that nobody takes it for a real place


def run(settings: SampleData, folders: Folders, feedback: Feedback) -> Outcome:
    """Write the sample data and a job that maps its floods."""
    folder = folders.staging
    z = synthetic.valley()
    crs = CRS.from_epsg(EPSG)
    transform = Affine(synthetic.PIXEL, 0, WEST, 0, -synthetic.PIXEL, SOUTH + synthetic.WIDTH)
    profile = {"width": z.shape[1], "height": z.shape[0], "count": 1, "dtype": "float32", "compress": "deflate"}
    with rasterio.open(folder / DTM, "w", driver="GTiff", crs=crs, transform=transform, **profile) as file:
        file.write(z, 1)
    times, flows = synthetic.record(settings.seed)
    rows = map("{},{:.2f}\n".format, np.datetime_as_string(times, "m").tolist(), flows.tolist())
    (folder / RECORD).write_text(
        "# A synthetic record\ntime,discharge_m3s\n" + "".join(rows).replace("T", " "), "utf-8"
    )

    point = [WEST + 100, SOUTH + round(float(synthetic.river_y(np.array(100.0))))]
    write_features(folder / GAUGES, crs, [("Point", point, {"name": "Synthetic gauge", "record": RECORD})])
    rings = [
        [[WEST + x, SOUTH + y] for x, y in ((w, s), (e, s), (e, n), (w, n), (w, s))]
        for w, s, e, n in synthetic.buildings()
    ]
    write_features(folder / TOWN, crs, [("Polygon", [ring], {"number": i}) for i, ring in enumerate(rings, 1)])
    write_csv(folder / RESERVOIR, ["level_m", "storage_m3", "outflow_m3s"], synthetic.reservoir())
    for name, x, fields in ((INFLOW, 0, {"name": "dam"}), (OUTFLOW, synthetic.LENGTH, {"slope": synthetic.SLOPE})):
        write_features(folder / name, crs, [("LineString", [[WEST + x, SOUTH + y] for y in (760, 120)], fields)])
    job = {"format": FORMAT, "job": "floodmap", "record": RECORD, "dtm": DTM, "point": point, "cell_size_m": 12}
    (folder / JOB).write_text(json.dumps(job, indent=2) + "\n", "utf-8")

    feedback.info(
        f"Wrote a synthetic valley and {synthetic.YEARS} years of synthetic discharges. The river point is {point}."
    )
    page = Page("Synthetic sample data")
    page.text(f"Run Flood map on {DTM} and {RECORD}, with a click near the river's western end. Or run {JOB}.")
    return Outcome(page, {"point": point, "crs": f"EPSG:{EPSG}"})
