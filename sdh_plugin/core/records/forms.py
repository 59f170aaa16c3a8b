"""What a cell's text looks like: a date, a number, a number with a flag, or the label of a statistic."""

from __future__ import annotations

import re

from ..runtime.text import folded

DATE = re.compile(
    r"(?:[^\W\d]{2,9}\.?,? )?(?:\d{4}\.\d\d?\.\d\d?\.(?!\d)|\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}"
    r"|\d{4}\. \d\d?\. \d\d?\.?|\d\d?\. \d\d?\. \d{4}|\d{4}[年년] ?\d\d?[月월] ?\d\d?[日일]"
    r"|\d{4}[-/ ][^\W\d]{3,}[-/ ]\d\d?|\d\d? de [^\W\d]{3,}\.? de \d{4}"
    r"|\d\d?(?:st|nd|rd|th)?\.?[-/ ]?[^\W\d]{3,}\.?,?[-/ ]?\d{2,4}"
    r"|[^\W\d]{3,}\.? \d\d?(?:st|nd|rd|th)?,? \d{4}|\d{8}T\d{4}|\d{8}(?=[ T]\d\d?:\d\d|[ /_]\d{4}))"
)
CLOCK_TIME = re.compile(r"\d\d?:\d\d")
NUMBER = re.compile(r"[-+−]?(?:[.,]?\d[\d.,'’]*|\d{1,3}(?:\s\d{3})+(?:[.,]\d*)?)(?:[eE][-+]?\d+)?\s*$")
_DIGITS = r"[-+−]?[.,]?\d(?:[\d.,'’ ]*\d)?"
# Not k, which may be thousands; nor a unit; nor, without a space, a letter that may be a mistyped 0 or 1.
_LETTERS = r"(?!(?:[kK]|[cm]?m|ft|cfs|cms)\b)(?:(?<= )|(?![oOlI]))[A-Za-z]{1,3}\.?"
FLAGGED = re.compile(
    rf"(?P<before>[<>≤≥]=?|[~≈*(\[]|[eE]|ca?\.)? ?(?P<number>{_DIGITS})[)\]]?"
    rf" ?(?:[*?#†+!^]+|{_LETTERS}|[(\[][A-Za-z*?]{{1,3}}[)\]])?$"
)
CLEARLY_FLAGGED = re.compile(rf"[<>~]{_DIGITS}$|{_DIGITS}(?: ?[*?]| ?[A-Z]| [A-Z]{{2}}| e)$")
SPREADSHEET_ERROR = re.compile(r"#(?:[A-Z/0]+[!?]|N/A|NV|#{2,})(?=$|[\s,;|])")
STATISTIC = re.compile(
    r"(?:(?:annual|sample|overall|grand|long.term|log) )?"
    r"(?:totale?s?|sum|summe|somme|suma|somma|mean|average|avg|mittel(?:wert)?|moyenne|media|promedio|mediane?|mediana"
    r"|m(?:in|ax)(?:im(?:um|a|o))?|massim[ao]|highest|lowest|largest|smallest|range|count|n|anzahl|number|records?"
    r"|st(?:an)?d?(?:ard)?\W*(?:dev(?:iation)?|err(?:or)?|abw\w*)|std|sd|ecart.type|varian[cz][ea]?|cv|cs|skew(?:ness)?"
    r"|schiefe|kurtosis|l.?(?:cv|skew\w*|kurt\w*)|coeff?\w*\W+(?:of )?\w+|[mh]?h?q(?:med|bar|\d+)|[mn]n?q"
    r"|\d+(?:th|st|nd|rd)? ?(?:%|percentile)|\d+.year(?: flood)?)"
    r"(?:\W+(?:of|values?|flows?|peaks?|discharges?|years?|rows?|annual|daily|logs?|\d+))*\W*(?:[(\[].*[)\]])?\W*"
)
MONTHS = (
    *("jan|gen|ene", "feb|fev", "mar|mrz|maa", "apr|avr|abr", "may|mai|mag|mei", "jun|juin|giu", "jul|juil|lug"),
    *("aug|aou|ago", "sep|set", "oct|okt|ott|out", "nov", "dec|dez|dic"),
)
TIME_NAME = re.compile(r"dat[aeu]|time|zeit|fecha|giorno|дата|日期|时间|時間|日付|年月日")
YEAR_NAME = re.compile(r"(?<![a-z])(?:years?|yr|yyyy|wy|jahr|anno|annee|ano)(?![a-z])|wateryear|abflussjahr")


def month_number(name: str) -> int:
    """Return the number of a month's folded name, or 0."""
    return next((number for number, names in enumerate(MONTHS, 1) if re.match(names, name)), 0)


def is_value(text: str) -> bool:
    """Return whether a cell holds a number, with or without a flag."""
    return bool(NUMBER.match(text) or CLEARLY_FLAGGED.match(text))


def is_statistic(text: str) -> bool:
    """Return whether a cell is a label such as `Mean` or `Std dev`."""
    return len(text) < 60 and bool(STATISTIC.fullmatch(folded(text).strip()))


def is_comment(text: str) -> bool:
    """Return whether a line, or its first cell, starts a comment."""
    text = text.lstrip(' \t"')
    return text.startswith("#") and not SPREADSHEET_ERROR.match(text)


def partial_date(text: str) -> tuple[int, int] | None:
    """Return the year and the month, or 0 for none, of a date without a day: `Mar 1999`, `1999-03-00` or `c. 1890`."""
    bare = re.sub(r"^(?:circa|ca?\.?|~)\s*|[ t]\d\d?:\d\d(?::\d\d)?$", "", folded(text).strip())
    if not re.fullmatch(r"[a-z\d]*(?:[-/. ,?*]+[a-z\d]*){0,3}", bare):
        return None
    fields = re.findall(r"\d+|[a-z]+", bare)
    years = [field for field in fields if re.fullmatch(r"1\d{3}|20\d\d", field)]
    known = [field for field in fields if field not in years and not re.fullmatch(r"0+|x+", field)]
    if len(years) != 1 or len(known) > 1 or re.fullmatch(r"\d{4}\.\d+", bare):
        return None
    if not known or re.match(r"\d{4}\W0+\W", bare):
        return int(years[0]), 0
    month = int(known[0]) if known[0].isdigit() else month_number(known[0])
    return (int(years[0]), month) if 1 <= month <= 12 else None
