"""The settings for reading a record, for fitting its floods, and for making hydrographs from it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .declare import Settings, setting
from .features import AREA, RETURN_PERIOD
from .kinds import Choice, File, Flag, Number, Numbers, Text, WrongValueError

RECORD = File("discharge record", from_layer=True)
RECORD_HELP = "A discharge series of at least five years, or its separate floods, as the agency exports it."
DISCHARGE_UNITS = ("m3/s", "l/s", "cfs")
DISTRIBUTIONS = Choice(("auto", "gumbel", "gev", "glo", "ln2", "ln3", "lp3"))
L_SKEWNESS = Number("", -0.5, 0.9)


def return_periods(help: str, default: tuple[float, ...] = (10.0, 100.0, 500.0)) -> Any:
    """Declare the return periods with a job's own help."""
    return setting(Numbers(RETURN_PERIOD, "years"), "Return periods", help, default)


def seed(help: str = "The same seed gives the same random samples.") -> Any:
    """Declare the seed of a job's random numbers."""
    return setting(Number("", 0, 2**31 - 1, whole=True), "Seed", help, 1, advanced=True)


def first_month() -> Any:
    """Declare the month in which the years start."""
    return setting(Number("", 1, 12, whole=True), "First month of the year", "Best put in the season of low flow.", 1)


@dataclass(frozen=True)
class TableOptions(Settings):
    """What settles anything that a file of dated values leaves open."""

    column: str | None = setting(
        Text(), "Column of values", "Its name or number, where several could be meant.", advanced=True
    )
    station: str | None = setting(Text(), "Station", "Its number or name, in a file with several.", advanced=True)
    sheet: str | None = setting(Text(), "Sheet", "Its name or number, in a workbook with several.", advanced=True)
    date_order: str | None = setting(
        Choice(("dmy", "mdy", "ymd")), "Order of dates", "Needed only where the dates do not show it.", advanced=True
    )
    decimal_mark: str | None = setting(
        Choice(("point", "comma")), "Decimal mark", "Needed only where the numbers do not show it.", advanced=True
    )


@dataclass(frozen=True)
class Reading(TableOptions):
    """A gauge's record, and how to read it."""

    record: Path = setting(RECORD, "Discharge record", RECORD_HELP, required=True)
    unit: str | None = setting(
        Choice((*DISCHARGE_UNITS, "m", "cm", "mm", "ft")),
        "Unit of the record",
        "Without it, the unit that the file states; if it states none, m3/s with a warning. Lengths go with `rating`.",
        advanced=True,
    )
    rating: Path | None = setting(
        File("CSV file"), "Rating", "`level_m,discharge_m3s`, for a record of water levels on its datum.", advanced=True
    )
    record_type: str = setting(
        Choice(("auto", "series", "events", "annual_maxima")),
        "Kind of record",
        "A continuous series, separate floods, or one peak for each year. Needed only where the times do not show it.",
        "auto",
        advanced=True,
    )

    def check(self) -> None:
        super().check()
        if self.unit and (self.unit in DISCHARGE_UNITS) == bool(self.rating):
            raise WrongValueError('"unit" must be a length with a "rating", and a discharge without one.')


@dataclass(frozen=True)
class Frequency(Reading):
    """Estimate the peak discharge of each return period, with its confidence interval.

    The record is a discharge series or a list of annual maxima. Six distributions are fitted by L-moments, and the one
    with the lowest AICc is used. The peaks are tested for a trend and for a sudden change.
    """

    record: Path = setting(RECORD, "Discharge record", "A series, separate floods, or annual maxima.", required=True)
    return_periods: tuple[float, ...] = return_periods("Each gets a result.")
    distribution: str = setting(
        DISTRIBUTIONS, "Distribution of the peaks", "`auto` takes the best by `criterion`.", "auto"
    )
    year_start_month: int = first_month()
    area_km2: float | None = setting(
        AREA, "Catchment of the gauge", "With it, daily means are raised to peaks by Fuller's formula."
    )
    sample: str = setting(
        Choice(("annual", "threshold")),
        "Floods to fit",
        "Each year's largest, or the independent peaks over a threshold.",
        "annual",
        advanced=True,
    )
    threshold_m3s: float | None = setting(
        Number("m3/s", 0), "Threshold", "Without it, the one that gives `floods_per_year`.", advanced=True
    )
    floods_per_year: float = setting(
        Number("", 0.2, 20),
        "Floods a year",
        "How many peaks are over a threshold that is not given.",
        3.0,
        advanced=True,
    )
    separation_h: float | None = setting(
        Number("h", 0),
        "Time between floods",
        "Nearer peaks over a threshold are one flood. Without it, three times the floods' time of rise.",
        advanced=True,
    )
    fitting: str = setting(
        Choice(("lmoments", "moments")),
        "Fitting method",
        "Moments fit `gumbel`, `ln2` and `lp3`.",
        "lmoments",
        advanced=True,
    )
    criterion: str = setting(Choice(("aicc", "bic")), "Criterion", "What `auto` chooses by.", "aicc", advanced=True)
    regional_skewness: float | None = setting(
        L_SKEWNESS,
        "Regional L-skewness",
        "Replaces the sample's own in `gev`, `glo` and `ln3`. With it, `auto` is `gev`.",
        advanced=True,
    )
    log_skew: float | None = setting(
        Number("", -3, 3),
        "Skew of the logarithms",
        "Replaces the sample's own in `lp3`. With it, `auto` is `lp3`.",
        advanced=True,
    )
    confidence: float = setting(
        Number("%", 50, 99), "Confidence", "The share of samples whose interval holds the truth.", 80.0, advanced=True
    )
    seed: int = seed()

    def _allow(self, allowed: tuple[str, ...], because: str) -> None:
        if self.distribution not in ("auto", *allowed):
            raise WrongValueError(f'"distribution" must be one of {", ".join(allowed)} {because}.')

    def check(self) -> None:
        super().check()
        skews = self.given("regional_skewness", "log_skew")
        if self.sample == "threshold":
            self._allow(("gumbel", "gev"), 'with a "sample" over a threshold')
            if skews or self.fitting == "moments":
                raise WrongValueError('peaks over a threshold take neither a given skewness nor "fitting" by moments.')
        elif unused := self.given("threshold_m3s", "separation_h"):
            raise WrongValueError(f'"{unused[0]}" needs "sample" to be "threshold".')
        if self.fitting == "moments":
            self._allow(("gumbel", "ln2", "lp3"), "to be fitted by moments")
        if "regional_skewness" in skews:
            self._allow(("gev", "glo", "ln3"), 'with a "regional_skewness"')
            if "log_skew" in skews or self.fitting == "moments":
                raise WrongValueError('"regional_skewness" goes with neither "log_skew" nor "fitting" by moments.')
        if "log_skew" in skews:
            self._allow(("lp3",), 'with a "log_skew"')


@dataclass(frozen=True)
class Hydrographs(Frequency):
    """Make a Synthetic Design Hydrograph for each return period from a gauge's record.

    The peak comes from a frequency analysis. The shape comes from the record's floods: over every duration the
    hydrograph holds the volume of its return period, placed around the peak as those floods place it.
    """

    record: Path = setting(RECORD, "Discharge record", RECORD_HELP, required=True)
    peaks: Path | None = setting(
        File("record of annual peaks"), "Annual peaks", "The gauge's true peaks, where the record holds daily means."
    )
    peaks_unit: str | None = setting(
        Choice(DISCHARGE_UNITS), "Unit of the annual peaks", "As `unit`, for `peaks`.", advanced=True
    )
    peaks_column: str | None = setting(Text(), "Column of the annual peaks", "As `column`, for `peaks`.", advanced=True)
    max_duration_h: float | None = setting(
        Number("h", 0.1, 4392),
        "Longest duration",
        "The hydrographs' length. Without it, the time over which a flood stands well above the river's mean flow.",
        advanced=True,
    )
    reduction_curve: str = setting(
        Choice(("auto", "two_parameter", "bacchi", "nerc", "sample")),
        "Reduction curve",
        "`auto` is `two_parameter`, or `sample` where that misses by over 5 %.",
        "auto",
        advanced=True,
    )
    peak_position: str = setting(
        Choice(("aureli", "tomirotti", "constant", "sample")),
        "Peak-position curve",
        "How the share of a duration that lies before the peak changes with the duration.",
        "aureli",
        advanced=True,
    )
    peak_share: float | None = setting(
        Number("", 0.05, 0.95), "Constant peak position", "Replaces `peak_position`. 0.5 is symmetric.", advanced=True
    )
    fit_per_duration: bool = setting(
        Flag(),
        "Fit each duration",
        "Give each return period its own shape, for floods whose L-CV or L-skewness changes with the duration.",
        False,
        advanced=True,
    )
    estimate: str = setting(
        Choice(("best", "lower", "upper")),
        "Estimate",
        "Scale the hydrographs to the fitted peaks, or to a bound of their confidence interval.",
        "best",
        advanced=True,
    )

    def check(self) -> None:
        super().check()
        if self.sample == "threshold" and (self.fit_per_duration or self.peaks):
            raise WrongValueError('"fit_per_duration" and "peaks" need "sample" to be "annual".')
