"""`checksetup`, and what is shipped."""

import json
import os
import re
import subprocess
import sys
import zipfile

import pytest

from scripts.package import build_zip
from sdh_plugin.core.runtime import packages
from sdh_plugin.core.solver.devices import all_devices
from validation.kit import ROOT, run


def check(folder, *flags, install=False, **variables):
    (folder / "job.json").write_text(json.dumps({"format": 1, "job": "checksetup", "install": install}))
    command = [sys.executable, *flags, "-m", "sdh_plugin", "run", folder / "job.json", "--out", folder / "out"]
    done = subprocess.run(command, cwd=ROOT, env={**os.environ, **variables}, capture_output=True, text=True)
    summary = folder / "out" / "summary.json"
    return done, summary.exists() and json.loads(summary.read_text())


@pytest.fixture
def private(tmp_path, monkeypatch):
    """A private folder of packages. While it is empty, the worker has the standard library alone."""
    monkeypatch.setenv(packages.VARIABLE, str(tmp_path / "private"))
    packages.private_folder().mkdir(parents=True)
    return packages.private_folder()


@pytest.mark.slow
def test_every_device_is_listed_and_meets_the_exact_dam_break(tmp_path):
    summary = run(tmp_path, "checksetup").summary
    assert summary["ready"] and summary["missing"] == []
    assert [device["name"] for device in summary["devices"]] == [device.name.strip() for device in all_devices()]
    assert all(device["passed"] and device["depth_error"] > 0 for device in summary["devices"])


def test_packages_that_are_missing_too_old_or_crash_are_named(tmp_path, private):
    (private / "numpy.py").write_text("__version__ = '1.9.3'")
    (private / "pyopencl.py").write_text("import os; os.abort()")
    done, summary = check(tmp_path)
    assert done.returncode == 0 and not summary["ready"] and summary["missing"] == list(packages.REQUIRED)
    for words in ("numpy is 1.9.3, and 1.20 is the least", "pyopencl crashed", "rasterio is missing"):
        assert words in done.stdout


@pytest.mark.slow
def test_a_failed_install_changes_nothing(tmp_path, private):
    (private / "kept.py").touch()
    done, summary = check(tmp_path, install=True, PIP_NO_INDEX="1", PIP_FIND_LINKS=str(tmp_path))
    assert (done.returncode, summary) == (1, False) and "could not be installed" in done.stderr
    assert [path.name for path in private.parent.rglob("*")] == [private.name, "kept.py"]


@pytest.mark.skipif(sys.platform != "linux", reason="hides the drivers from Linux's OpenCL loader")
@pytest.mark.slow
def test_with_no_device_it_says_what_to_install_on_each_system(tmp_path):
    (tmp_path / "no drivers").mkdir()
    _, summary = check(tmp_path, OCL_ICD_VENDORS=str(tmp_path / "no drivers"))
    (warning,) = summary["warnings"]
    assert not summary["ready"] and all(word in warning for word in ("Windows", "pocl-opencl-icd", "macOS"))


def test_the_packages_are_those_that_pip_installs():
    listed = dict(re.findall(r'"(\w+)>=([\d.]+)"', (ROOT / "pyproject.toml").read_text().split("[project]")[1]))
    assert listed == {**packages.REQUIRED, **packages.FOR_FILES, **packages.EXTRAS}


@pytest.mark.slow
def test_the_zip_meets_the_official_repositorys_rules(tmp_path):
    path = build_zip(tmp_path / "plugin.zip")
    with zipfile.ZipFile(path) as archive:
        archive.extractall(tmp_path)
        for name in archive.namelist():
            assert "/." not in name and "__pycache__" not in name and b"\0" not in archive.read(name), name
    assert path.stat().st_size < 25e6 and "GNU GENERAL PUBLIC" in (tmp_path / "sdh_plugin" / "LICENSE").read_text()
    metadata = dict(line.split("=", 1) for line in (tmp_path / "sdh_plugin/metadata.txt").read_text().splitlines()[1:])
    assert {"name", "description", "about", "version", "qgisMinimumVersion"} <= set(metadata)
    assert (tmp_path / "sdh_plugin" / metadata["icon"]).exists()
    pytest.importorskip("bandit")
    scan = subprocess.run(
        [sys.executable, "-m", "bandit", "-qr", tmp_path / "sdh_plugin"], capture_output=True, text=True
    )
    assert scan.returncode == 0, scan.stdout
