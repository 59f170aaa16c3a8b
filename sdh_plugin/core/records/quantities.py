"""What a column's name says that it holds, in the languages of the agencies that are read."""

from __future__ import annotations

import re

from ..runtime.text import folded
from .units import units_in


def _words(pattern: str) -> re.Pattern[str]:
    """Return a pattern for folded text, in which Korean and Thai letters are taken apart or lose their marks."""
    return re.compile(folded(pattern))


DISCHARGE = _words(
    r"discharge|flow|abfluss|durchfluss|zufluss|portata|debi[et]|caudal|cabal|gasto|vazao|afvoer|vannf.ring|vattenf.ring"
    r"|virtaama|przep.yw|prutok|pretok|protok|prietok|vizhozam|vandf.ring|rennsli|vooluhulk|caurplud|luu.luong"
    r"|расход|витрат|παροχ|流量|ปริมาณนําท่า|อัตราการไหล|دبی|유량|(?<![a-z])q(?:_?(?:obs|sim|max|min|mean|m))?(?![a-z])"
)
STAGE = _words(
    r"stage|level|height|elevation|wasserstand|livello|hauteur|niveau|nivel|altura|cota|vannstand|waterstand|gage.ht"
    r"|stan.wody|vodostaj|vodn..stav|hladina|vizallas|vedenkorkeus|vattenstand|vattenniva|vandstand|muka.air|seviye"
    r"|muc.nuoc|(?<![a-z])(?:waterpeil|peil|tma)(?![a-z])|уров[ен]|рівень|σταθμη|水位|ระดับ|수위"
    r"|(?:^|_)00065|(?<![a-z])(?:h|w|cm|m|ft)(?![a-z0-9^/*])"
)
WEATHER = _words(
    r"rain(?:fall)?(?![a-z])|precip|prcp|niederschlag|pioggia|pluie|lluvia|chuva|te?mp(?:erat|$|[^a-z0-9])|evapo|snow"
    r"|neerslag|nedb.r|nederbord|(?<![a-z])opad|srazk|csapadek|hujan|yag.s|teplota|lampotila|homerseklet"
    r"|температур|осадк|雨量|降水|气温|気温|水温|강수|강우|기온"
    r"|^(?:p|pp|pr|ppt|pcp|rr|t|ta|tw|et0?|eto)(?:_(?:obs|mm))?$|veloc|conduct|turbid|sediment|^\d+_\d{5}(?:_|$)|(?<![a-z])(?:prec|t_?(?:min|max|mean|avg|air)|pet|etp|swe)(?![a-z])"
)
REMARK = re.compile(
    r"_cd$|flag|qual|symbol|code|status|grade|site|station|event|date|%|ordinate|timestep|interpolation|remark|comment"
    r"|latitude|longitude|(?<![a-z])(?:id|fid|no|nr|index|row|number|rank|year|sym|qc|qf|lat|lon)(?![a-z])"
)
VALUE = re.compile(
    r"(?:value|result|(?:mess)?wert|(?:numerieke)?waarde|valor|valore|valeur|varde|verdi|arvo|hodnota)s?"
)
DERIVED = re.compile(
    r"(?<![a-z])q?(?:sim|mod)(?:ul\w+|el\w*)?(?![a-z])|forecast|baseflow|roll|smooth|moving|cumul"
    r"|(?:last|previous).(?:\d+.)?year|long.term|climatolog|percentile"
)
INSTANT = re.compile(
    r"instant|(?<![a-z])(?:inst|imax|qci|hq)(?![a-z])|peak|scheitel|spitze|colmo|pointe|punta|pico|crest"
)
GREATEST = re.compile(r"max|massim|hochst|highest|largest")
MEAN = re.compile(r"mean|mittel|medi[ao]|moyen|average|(?<![a-z])(?:avg|mq)(?![a-z])")
LEAST = re.compile(r"minim|(?<![a-z])q?(?:min|nq)(?![a-z])|lowest|niedrig")
DAILY = re.compile(r"daily|(?<![a-z])day|tages|giornal|journal|diari")


def is_discharge(text: str) -> bool:
    """Return whether a name is that of a discharge."""
    return bool(DISCHARGE.search(folded(text)) or units_in(text))


def is_stage(text: str) -> bool:
    """Return whether a name is that of a water level."""
    return bool(STAGE.search(folded(text))) and not is_discharge(text)


def is_weather(text: str) -> bool:
    """Return whether a name is that of rain, a temperature or the like."""
    return bool(WEATHER.search(folded(text))) and not is_discharge(text)


def is_remark(name: str) -> bool:
    """Return whether a name is that of a code, a flag or a count. One with a unit of discharge may hold such a word."""
    name = folded(name)
    is_flag = re.search(r"_cd$|flag|qual|symbol|code|status", name)
    return bool(REMARK.search(name)) and bool(is_flag or not units_in(name))


def statistic_of(name: str) -> str:
    """Return `peak`, `daily maximum` for the largest daily mean, `maximum`, `mean`, `minimum`, or nothing."""
    name = folded(name)
    is_of_days = DAILY.search(name) or MEAN.search(name)
    if INSTANT.search(name) and (not is_of_days or "inst" in name):
        return "peak"
    if GREATEST.search(name) or INSTANT.search(name):
        return "daily maximum" if is_of_days else "maximum"
    return "minimum" if LEAST.search(name) else "mean" if MEAN.search(name) else ""
