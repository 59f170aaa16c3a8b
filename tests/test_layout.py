"""What the import rules cannot hold of the code's layout."""

import re
from collections import Counter

from sdh_plugin.core.settings.jobfile import JOBS
from validation.kit import ROOT

PACKAGE = ROOT / "sdh_plugin"


def test_the_folder_of_jobs_holds_the_jobs_alone():
    assert {path.stem for path in (PACKAGE / "core" / "jobs").glob("[!_]*.py")} == set(JOBS)


def test_each_class_name_has_one_meaning():
    sources = (path.read_text("utf-8") for path in PACKAGE.rglob("*.py"))
    names = Counter(name for text in sources for name in re.findall(r"^class (\w+)", text, re.MULTILINE))
    assert [name for name, count in names.items() if count > 1] == []
