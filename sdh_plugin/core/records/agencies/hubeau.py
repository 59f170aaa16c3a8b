"""France's Hub'Eau. It states no unit: discharges are in l/s, and levels in mm."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..cells import mapped
from ..table import Table, key_of
from .parts import column_named
from .series import by_series, with_doubts, with_page_remark

QUANTITIES = {"q": "discharge [l/s]", "h": "level [mm]"}
STATISTICS = {
    "": "instantaneous",
    "mj": "daily mean",
    "mnj": "daily mean",
    "ixnj": "daily maximum instantaneous",
    "innj": "daily minimum",
    "mm": "monthly mean",
    "ixm": "monthly maximum instantaneous",
    "inm": "monthly minimum",
}
PAGES = (1000, 5000, 10_000, 20_000)


def _label(code: str) -> str:
    return f"{code} {STATISTICS.get(code[1:].lower(), 'other')} {QUANTITIES.get(code[:1].lower(), 'quantity [?]')}"


def hubeau(table: Table, levels: bool) -> Table:
    """Return the observations, whether real-time or worked up. A row without a station is its site's."""
    codes = column_named(table, "grandeur_hydro_elab", "grandeur_hydro")
    if (codes == "").all():
        raise table.error("does not say if it holds discharges or levels. Download it again with all its fields.")
    stations = column_named(table, "code_station")
    keys = {
        "station": np.where(stations == "", column_named(table, "code_site"), stations),
        "site": column_named(table, "code_site"),
        "date": column_named(table, "date_obs_elab", "date_obs"),
    }
    name = next(name for name in table.names if key_of(name) in ("resultatobs", "resultatobselab"))
    values = column_named(table, name)
    quality = column_named(table, "libelle_qualification", "libelle_qualification_obs")
    table = with_doubts(with_page_remark(table, PAGES), quality == "Douteuse")
    table = replace(by_series(table, keys, mapped(codes, _label), values, levels), layout="Hub'Eau")
    *others, only = table.names
    if len(others) > len(keys):
        return table
    return replace(table, names=[*others, f"{name} {only}"], kind="events" if "monthly max" in only else None)
