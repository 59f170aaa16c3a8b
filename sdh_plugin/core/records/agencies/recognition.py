"""Which agency's layout a file has, by the head of its text or by the names of its columns."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path

from ..table import Table, key_of
from . import britain, camels, ehyd, gkd, grdc, hidroweb, hubeau, hydat, imgw, kisters, nve, usgs, uvf
from .parts import table_under_names

HEAD = 30_000  # characters


def _mark(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.MULTILINE | re.IGNORECASE)


BY_HEAD: dict[re.Pattern[str], Callable[[str, Path], Table]] = {
    _mark(r"^#.*(?:[|;]\*[|;])"): kisters.zrxp_table,
    _mark(r"^\[(?:AM|POT) (?:Details|Values)\]"): britain.winfap_table,
    _mark(r"^(?:HZB-Nummer|Exportzeitreihe):"): ehyd.ehyd_table,
    _mark(r'^"?Time series unit\b'): kisters.wiski_table,
    _mark(r"^dataType,units,"): britain.nrfa_table,
    _mark(r"^#.*\bGRDC\b[\s\S]*^YYYY-MM-DD;"): grdc.grdc_table,
    _mark(r"^agency_cd\t.*\tpeak_va\tpeak_cd"): usgs.rdb_peaks,
    _mark(r"^agency_cd\t.*\tmeasurement_dt\t.*\tdischarge_va"): usgs.rdb_gaugings,
    _mark(r"^#(?:WSYS|DCHA) "): nve.vardat_table,
    uvf.HEADER: uvf.uvf_table,
    usgs.PEAK_CARD: usgs.watstore_peaks,
    hidroweb.HEADER: hidroweb.hidroweb_table,
    imgw.ROW: imgw.imgw_table,
    camels.US_ROW: camels.camels_us,
    camels.CHILEAN_HEADER: camels.camels_chile,
}
# Services fill their rows with ids and further dates, which would mislead a search for the rows' pattern.
SERVICE_HEADER = _mark(r'^(?!#)(?=.*[,;\t])(?:.*[,;\t])?"?(?:resultat_obs(?:_elab)?|time_?series_id)"?(?:[,;\t]|$)')
BY_NAMES: dict[tuple[str, ...], Callable[[Table, bool], Table]] = {
    ("time", "value", "parametercode"): usgs.usgs_api,
    ("time", "value", "monitoringlocationid"): usgs.usgs_api,
    ("time", "value", "unitofmeasure", "qualifier"): usgs.usgs_api,
    ("parametercode",): usgs.usgs_parameter,
    ("resultatobselab",): hubeau.hubeau,
    ("resultatobs",): hubeau.hubeau,
    ("measure", "value"): britain.environment_agency,
    ("measureid", "value"): britain.environment_agency,
    ("param",): hydat.hydat_parameter,
    ("stationnumber", "flow", "flowsymbol"): hydat.hydat_database,
    ("stationnumber", "level", "levelsymbol"): hydat.hydat_database,
    ("datum", "mittelwert"): gkd.gkd_daily,
    ("yyyy", "qobs", "ckhs"): camels.lamah,
    ("yyyy", "qobs", "qcflag"): camels.lamah,
    ("date", "streamflow"): camels.caravan,
}


def agency_table(text: str, path: Path) -> Table | None:
    """Return the table in a text whose head shows its agency."""
    head = text[:HEAD]
    for mark, read in BY_HEAD.items():
        if mark.search(head):
            return read(text, path)
    header = SERVICE_HEADER.search(head)
    return table_under_names(text, path, header.start()) if header else None


def as_its_agency_means(table: Table, levels: bool) -> Table:
    """Return a table with its quantities and units, if its names show its agency. `levels` says which rows to keep."""
    keys = set(map(key_of, table.names))
    for names, read in BY_NAMES.items():
        if keys.issuperset(names):
            return read(table, levels)
    return camels.with_camels_units(table)
