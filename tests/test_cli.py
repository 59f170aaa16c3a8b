import json
import re
import subprocess
import sys
import zipfile

import numpy as np
import pytest

import sdh_plugin
from scripts import reference
from scripts.package import build_zip
from sdh_plugin.cli import main
from validation.kit import ROOT, write_raster, write_table


def job_file(folder, **keys):
    (folder / "job.json").write_text(json.dumps({"format": 1, **keys}))
    return str(folder / "job.json")


@pytest.mark.slow
def test_the_job_as_run_repeats_the_run(tmp_path, record):
    assert main(["run", job_file(tmp_path, job="hydrographs", record=record), "--out", str(tmp_path / "à b")]) == 0
    assert main(["run", str(tmp_path / "à b" / "job.json"), "--out", str(tmp_path / "c")]) == 0
    files = json.loads((tmp_path / "c" / "summary.json").read_text())["files"]
    assert {path.name for path in (tmp_path / "c").iterdir()} == {*files, "job.json", "report.html", "summary.json"}
    assert (tmp_path / "c" / "hydrographs.csv").read_text() == (tmp_path / "à b" / "hydrographs.csv").read_text()


def test_inspect(record, capsys):
    assert main(["inspect", record, "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert [facts[key] for key in ("count", "start", "max_m3s")] == [4383 * 24, "2001-01-01T00:00:00", 210]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"job": "simulat"}, 'Did you mean "simulate"'),
        ({"job": "hydrographs", "retrun_periods": [10]}, 'Did you mean "return_periods"'),
        ({"job": "hydrographs"}, '"record" is missing'),
        ({"job": "hydrographs", "record": "nowhere.csv"}, "nowhere.csv, which does not exist"),
        ({"job": "hydrographs", "record": "job.json", "return_periods": [1]}, "from 1.01"),
        ({"job": "buildgrid", "dtm": "job.json", "levels": 6}, "whole number from 1 to 5"),
        ({"job": "simulate", "duration_s": 1, "inflows": [{"line": [[0, 0]]}]}, '"inflows" number 1: "line" needs'),
        ({"job": "sampledata", "format": 2}, "Update the plugin"),
    ],
)
def test_bad_jobs_exit_2_with_one_line(tmp_path, capsys, keys, words):
    assert main(["run", job_file(tmp_path, **keys), "--out", str(tmp_path / "out")]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "job.json" in line and words in line


def test_results_replace_no_input_and_a_failure_no_result(tmp_path, capsys):
    keys = {"job": "simulate", "dtm": write_raster(tmp_path / "z.tif", np.zeros((8, 8))), "duration_s": 1}
    probes = write_table(tmp_path / "probes.csv", id=["<b>a</b>"], x=[1], y=[1])
    assert main(["run", job_file(tmp_path, **keys, probes=probes), "--out", str(tmp_path)]) == 2
    assert "would replace it" in capsys.readouterr().err
    out, section = tmp_path / "out", {"line": [[4, 0], [4, 8]], "name": "<script>"}
    assert main(["run", job_file(tmp_path, **keys, probes=probes, sections=[section]), "--out", str(out)]) == 0
    assert "<script>" not in (out / "report.html").read_text()
    before = {path: path.read_bytes() for path in out.iterdir()}
    assert main(["run", job_file(tmp_path, **keys, sections=[[[90, 0], [90, 9]]]), "--out", str(out)]) == 2
    assert {path: path.read_bytes() for path in out.iterdir()} == before


def test_the_zip_is_one_plugin_folder_that_runs_by_itself(tmp_path, record):
    with zipfile.ZipFile(build_zip(tmp_path / "plugin.zip", ("author=A", "email="))) as archive:
        assert {name.split("/")[0] for name in archive.namelist()} == {"sdh_plugin"}
        archive.extractall(tmp_path)
    metadata = (tmp_path / "sdh_plugin" / "metadata.txt").read_text()
    assert f"version={sdh_plugin.__version__}\n" in metadata and "author=A" in metadata and "email" not in metadata
    done = subprocess.run(
        [sys.executable, "-m", "sdh_plugin", "inspect", record], cwd=tmp_path, capture_output=True, text=True
    )
    assert "The largest is 210 m3/s" in done.stdout


def test_the_reference_page_is_current_and_the_docs_links_lead_somewhere():
    assert reference.PAGE.read_text("utf-8") == reference.text(), "run make reference"
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)
