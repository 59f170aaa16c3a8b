import os

import numpy as np
import pytest

from validation.kit import DATA, run, write_table

if "PYTEST_XDIST_WORKER" in os.environ:  # each core has a process already, and more threads only get in its way
    os.environ.update(POCL_MAX_PTHREAD_COUNT="1", POCL_CPU_MAX_CU_COUNT="1", OPENBLAS_NUM_THREADS="1")


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        pytest.skip(f"no public data at {DATA}; name their folder in SDH_TEST_DATA")
    return DATA


@pytest.fixture(scope="session")
def sample(tmp_path_factory):
    """The synthetic sample data's folder and summary."""
    return run(tmp_path_factory.mktemp("sample"), "sampledata")


@pytest.fixture(scope="session")
def record(tmp_path_factory):
    """Twelve years, hourly, of 5 m3/s with one triangular flood each June: 10 h up and 30 h down, 100 to 210 m3/s."""
    times = np.arange("2001-01-01T00", "2013-01-01T00", dtype="datetime64[h]")
    flows = np.full(len(times), 5.0)
    for year, peak in zip(range(2001, 2013), 100 + 10 * np.array([3, 7, 0, 11, 5, 1, 9, 4, 2, 10, 6, 8])):
        flows = np.maximum(
            flows, np.interp((times - np.datetime64(f"{year}-06-15T00")).astype(int), [-10, 0, 30], [0, peak, 0])
        )
    return write_table(
        tmp_path_factory.mktemp("record") / "gauge.csv", time=times.astype("datetime64[s]"), discharge_m3s=flows
    )
