"""Runs cases and keeps their figures in a page of the docs, each case's rows between two marks."""

from __future__ import annotations

import re
import sys
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path

from .kit import DATA, Check

Case = Callable[[Path], list[Check]]


def _row(check: Check) -> str:
    limits = [
        f"{word} {limit:g}" for word, limit in (("at least", check.least), ("at most", check.most)) if limit is not None
    ]
    value = f"{check.value:,.0f}" if abs(check.value) >= 1000 else f"{check.value:.3g}"
    return (
        f"| {check.case} | {check.quantity} | {value} | {', '.join(limits)}{'' if check.passed else ': **missed**'} |"
    )


def run_cases(cases: Mapping[str, Case], page: Path) -> None:
    """Run the cases named on the command line, or all, and exit with 1 if a target is missed.

    Each table is rewritten on whichever page of the docs has it. A new one goes to the end of `page`.
    """
    if unknown := set(sys.argv[1:]) - set(cases):
        raise SystemExit(f"No such case: {', '.join(unknown)}. There are: {', '.join(cases)}.")
    missed = []
    for name in sys.argv[1:] or cases:
        with tempfile.TemporaryDirectory() as folder:
            try:
                checks = cases[name](Path(folder))
            except FileNotFoundError:
                if DATA.exists():
                    raise
                print(f"Skipped {name}: there is no {DATA}. Name the folder of public data in SDH_TEST_DATA.")
                continue
        rows = "\n".join(map(_row, checks))
        print(rows, flush=True)
        missed += [f"{check.case}: {check.quantity}" for check in checks if not check.passed]
        table = f"<!-- {name} -->\n| Case | Quantity | Measured | Target |\n|---|---|---|---|\n{rows}\n<!-- end -->"
        home = next(
            (other for other in page.parent.glob("*.md") if f"<!-- {name} -->" in other.read_text("utf-8")), page
        )
        text = home.read_text("utf-8")
        found = re.search(rf"<!-- {name} -->.*?<!-- end -->", text, re.DOTALL)
        home.write_text(text.replace(found[0], table) if found else f"{text}\n{table}\n", "utf-8")
    if missed:
        raise SystemExit("Missed:\n  " + "\n  ".join(missed))
