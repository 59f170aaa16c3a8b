"""Units of discharge as files spell them. A unit that is stated is understood, or else it is refused."""

from __future__ import annotations

import html
import re
from functools import cache
from typing import NamedTuple

from ..runtime.text import folded

FOOT = 0.3048
DAY = 86400
UNITS = {"m3/s": 1.0, "l/s": 1e-3, "cfs": FOOT**3, "ml/day": 1000 / DAY}  # that a setting can name
LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": FOOT}

_CUBED = r"(?:\^|\*\*|[._ ](?=3[./_ ]{1,3}[sd]))?(?:3|a3|[?łі\ufffd])"  # all but the 3 come of wrong code pages
_CUBIC_METRES = (
    rf"(?:[mм]|met(?:er|re)s?){_CUBED}|mc(?=[/_])|cbm|cu\.? ?m|m\.? ?cub\.?"
    r"|cubic.?met(?:er|re)s?|kubi[ck]?k?met(?:er|re)n?|met(?:re|ri|ro)s? cub\w+"
    r"|куб\.? ?м|м\.? ?куб\.?|立方米|立方公尺|立方メートル|ลบ\.? ?ม\.?"
)
VOLUMES = {  # their names, their cubic metres, and their spellings
    "m3": (1.0, _CUBIC_METRES),
    "l": (1e-3, rf"[lл](?=/| /|_s|_per_|\W?s\W{{0,3}}-1| per )|dm{_CUBED}|lit(?:er|re|ro|ri)s?|lts?(?=/)"),
    "ft3": (FOOT**3, rf"(?:ft|feet|pies|pi){_CUBED}|cu\.? ?ft\.?|cubic.?f(?:ee|oo)t|pie(?:s|ds) cub\w+"),
    "ML": (1e3, rf"ml(?=[\W_]?(?:/|per|p)?[\W_]?d)|megalit(?:er|re)s?|dam{_CUBED}"),
    "hm3": (1e6, rf"hm{_CUBED}|gl(?=/)|mcm|mm{_CUBED}|gigalit(?:er|re)s?"),
    "acre-ft": (43560 * FOOT**3, r"ac(?:re)?\W?f(?:ee|oo)?t|af(?=/)"),
}
TIMES = {
    "s": (1, r"s(?:e[ckg](?:onde?s?|unde?n?|undos?|ondo)?|n)?|det(?:ik)?|dtk?|giay|с(?:ек)?|秒|วิ|" + folded("초")),
    "min": (60, r"min(?:ute)?"),
    "h": (3600, r"h(?:rs?|our)?|std"),
    "day": (DAY, r"d(?:ay|ia)?|tag|j(?:our)?"),
}
_WORD_END = r"(?:(?<=\d)|(?![a-z])|(?=per|p[sd]\b))"
_PER = r"[\W_]?(?:/|per|pro|por|par|al|je|p|毎|每)?[\W_]?"
_NOT_PER_AREA = r"(?![a-z]|\W?\^?\(?-1\)?\W?(?:km|ha)|\W{0,3}(?:km|ha\b|sq|mi\b|m2))"
OWN_NAMES = {
    "m3/s": r"cumecs?|cms|mcs|秒立方米",
    "l/s": r"lps|ls\W{0,3}-1|(?<=[_q])ls$|(?<=\.\.)l\.s",
    "cfs": r"cfs|c\.f\.s|cusecs?|sec(?:ond)?\W?f(?:ee|oo)?t|(?<![^-_:\s])00060(?![^-_:\s])",
    "ML/day": r"mld",
}
_START = r"(?:(?<![a-z])|(?<=\bq)|(?<=flow)|(?<=discharge)|(?<=obs)|(?<=mean)|(?<=peak)|(?<=max)|(?<=\bk))"
FACTORS = {
    1e2: r"hundreds?",
    1e3: r"thousands?|tausend|tsd\.?|mil(?:es|liers|le)?|migliaia|тыс\.?|['’]000s?|000s|k",
    1e5: r"lakhs?|lacs?",
    1e6: r"millions?|mio\.?|millionen|millones",
}
_POWER = r"10(?:\^|\*\*)\(?(?P<power>-?\d)\)?|1e\+?(?P<exponent>-?0?\d)|(?P<digits>1(?:[, ]?0)+|0[.,]0*1)['’]?s?"
_WORDS = "|".join(FACTORS.values())
MULTIPLIER = re.compile(rf"(?<![a-z\d.,])(?:x ?|\* ?)?(?:{_POWER}|(?P<word>{_WORDS}))[ _]?(?:of|de|di|x|\*)?[ _.]?$")
LOOSE_MULTIPLIER = re.compile(r"(?:[x*/] ?|\^)\(?1(?:[, ]?0)+(?!\d)|10(?:\^|\*\*)|(?<![a-z\d])1e[-+]?\d|['’]000")
LOOSE_WORD = re.compile(r"(?<![a-z])(?:hundreds|thousands?|tausend|lakhs?|millions?|mio)(?![a-z])")
OTHER_UNITS = re.compile(
    r"(?<![a-z])(?:mm(?:\W?/\W?\w+)?|mgd|gpm|gal\w*|acre\W?f\w+|megalit\w+|(?:[hkd]|da)?m3|m/s|ft/s|deg ?[cf]|°\W?[cf]"
    r"|cubic\w*|per[_ ](?:s|sec|second|day)|celsius|mg/l|[μu]s/cm|ntu|inch(?:es)?)(?![a-z])"
    r"|(?<=[_(\[ ])[mg]l(?![a-z])|/\W?km\w*|(?<=\bq)mm"
)
MARKUP = re.compile(r"</sup>|[${}]")
NO_UNIT = re.compile(
    r"[\d\W]*|m(?:ax|in|ean)|obs|sim|raw|avg|est|peak|inst|day|dygn|d.gn|tag|jour|dia|utc|new|old|all"
    r"|[a-z]{5,}|.* [a-z]+"
)


class Unit(NamedTuple):
    """A unit's name without its `multiplier`, and the m3/s of one with it."""

    base: str
    m3s: float
    multiplier: float = 1.0

    @property
    def name(self) -> str:
        return self.base if self.multiplier == 1 else f"{self.multiplier:,.10g} {self.base}"

    def times(self, factor: float) -> Unit:
        """Return so many of the unit."""
        return Unit(self.base, factor * self.m3s, factor * self.multiplier)


def unit_named(name: str) -> Unit:
    """Return one of UNITS."""
    return Unit(name.replace("ml/", "ML/"), UNITS[name.lower()])


@cache
def _all_spellings() -> list[tuple[Unit, re.Pattern[str]]]:
    spellings = [(unit_named(name), words) for name, words in OWN_NAMES.items()]
    for volume, (size, volume_words) in VOLUMES.items():
        for time, (seconds, time_words) in TIMES.items():
            name = f"{volume}/{time}".replace("ft3/s", "cfs")
            spellings.append((Unit(name, size / seconds), f"(?:{volume_words}){_WORD_END}{_PER}(?:{time_words})"))
    return [(unit, re.compile(f"{_START}(?:{words}){_NOT_PER_AREA}", re.MULTILINE)) for unit, words in spellings]


def plain(text: str) -> str:
    """Return text folded and without markup, with powers of ten kept and with one kind of minus and of times."""
    text = re.sub(r"10(?=[⁻²³⁴⁵⁶])", "10^", MARKUP.sub("", html.unescape(text).replace("<sup>", "^")))
    return folded(text).replace("−", "-").replace("×", "x").replace("·", ".").replace("∕", "/")


def _word_factor(word: str) -> float:
    return next(factor for factor, words in FACTORS.items() if re.fullmatch(words, word))


def _factor(before: str, is_name: bool) -> float:
    """Return the multiplier that a text ends in. In prose, a bare number before a unit is a discharge."""
    found = MULTIPLIER.search(before)
    if not found:
        return 1.0
    if found["word"]:
        return _word_factor(found["word"])
    if not found["digits"]:
        return 10.0 ** int(found["power"] or found["exponent"])
    is_announced = found[0][0] in "x*" or re.search(r"(?:[(\[:=]|\bin|\ben|units?\W*)\s*$", before[: found.start()])
    number = float(re.sub(r"^0,", "0.", found["digits"]).replace(",", "").replace(" ", ""))
    return number if is_announced or (is_name and number >= 1000) else 1.0


def units_in(text: str, is_name: bool = True) -> list[Unit]:
    """Return the different units of discharge that a column's name, or some prose, spells."""
    text = plain(text)
    units = (
        unit.times(_factor(text[max(found.start() - 40, 0) : found.start()], is_name))
        for unit, spelling in _all_spellings()
        for found in spelling.finditer(text)
    )
    return list({round(unit.m3s, 12): unit for unit in units}.values())


def loose_factor(name: str) -> float | None:
    """Return what a word such as `thousands`, anywhere in a name, multiplies by; or None for a number such as x1000.

    That could mean that the unit is so much larger, or that the values were multiplied by it.
    """
    if word := LOOSE_WORD.search(plain(name)):
        return _word_factor(word[0])
    return None if LOOSE_MULTIPLIER.search(plain(name)) else 1.0


def other_unit(name: str) -> str:
    """Return the unit that a name without one of discharge states, or nothing."""
    if known := OTHER_UNITS.search(plain(name)):
        return known[0]
    bracketed = (text.strip() for text in re.findall(r"[(\[]([^)\]]*)[)\]]", name))
    return next((text for text in bracketed if "/" in text or not NO_UNIT.fullmatch(plain(text))), "")


def declared_units(notes: str) -> list[str]:
    """Return what follows each `Unit:` in the text around a table."""
    words = r"units?(?: of measure(?:ment)?)?|ma(?:ß|ss)einheit|einheit|unit[eé]s?|unit[aà](?: di misura)?|unidade?s?"
    found = re.findall(rf'(?mi)(?:^|[^\w\n])(?:{words})"?[ ]*[:=,;\t][ \t,;"]*([^\n"]*)', notes)
    return [unit for text in found if (unit := text.strip(" \t,;-"))]
