"""The settings of the `damrisk` job."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from .declare import setting
from .features import HEIGHT, RETURN_PERIOD
from .hydrology import AREA, L_SKEWNESS, RECORD, Reading, first_month, return_periods, seed
from .kinds import Choice, Number, Numbers, WrongValueError
from .pools import SIZE, Reservoir, need_together

FEWEST_ABOVE = 10  # synthetic floods above the rarest level that is asked for


@dataclass(frozen=True)
class DamRisk(Reservoir, Reading):
    """Put a return period on a reservoir's water level and release (Mediero et al. 2010).

    Each year's largest flood is separated from the inflow record. A GEV distribution gives 100,000 synthetic peaks, a
    regression with its scatter gives their volumes, and each takes the shape of the observed flood that is most like
    it. All are routed from the same level, through outlets without gates.

    A return period then belongs to a curve of peaks and volumes, not to one flood; five hydrographs along it are
    written. Given spillway lengths and a limit, it finds the shortest spillway that keeps the limit.
    """

    record: Path = setting(RECORD, "Inflow record", "A daily or finer series of at least ten years.", required=True)
    area_km2: float | None = setting(
        AREA, "Catchment area", "With it, daily means are raised to peaks by Fuller's formula."
    )
    year_start_month: int = first_month()
    return_periods: tuple[float, ...] = return_periods(
        "Each gets a level and a curve.", (5.0, 10.0, 50.0, 100.0, 500.0, 1000.0)
    )
    design_period: float = setting(
        RETURN_PERIOD, "Design return period", "Of the design hydrographs and the limits.", 1000.0
    )
    initial_level_m: float | None = setting(
        HEIGHT,
        "Initial level",
        "The top of the conservation pool. Without it, the spillway's crest, or else the highest level without "
        "outflow.",
    )
    level_limit_m: float | None = setting(HEIGHT, "Level limit", "The level that the design flood must not pass.")
    release_limit_m3s: float | None = setting(Number("m3/s", 0), "Release limit", "The release that it must not pass.")
    spillway_lengths_m: tuple[float, ...] = setting(
        Numbers(SIZE, "m"), "Spillway lengths to try", "The shortest that keeps the limits is chosen.", ()
    )
    distribution: str = setting(
        Choice(("gev", "gumbel", "glo", "ln2", "ln3", "lp3")),
        "Distribution",
        "Of peaks and of volumes.",
        "gev",
        advanced=True,
    )
    regional_skewness: float | None = setting(
        L_SKEWNESS, "Regional L-skewness of the peaks", "Replaces the sample's own.", advanced=True
    )
    regional_volume_skewness: float | None = setting(
        L_SKEWNESS,
        "Regional L-skewness of the volumes",
        "For the curve that the synthetic volumes are checked by.",
        advanced=True,
    )
    regional_a: float | None = setting(
        Number("", -2, 2), "Regional intercept", "a in log10(V / mean V) = a + b log10(Q / mean Q).", advanced=True
    )
    regional_b: float | None = setting(Number("", 0, 3), "Regional slope", "b in that regression.", advanced=True)
    regional_sigma: float | None = setting(
        Number("", 0, 1),
        "Regional scatter",
        "Its residuals' deviation. The three replace the local regression.",
        advanced=True,
    )
    flood_rise: float = setting(
        Number("%", 1, 500), "Rise that starts a flood", "Of the discharge, within a day.", 20.0, advanced=True
    )
    recession_per_h: float = setting(
        Number("1/h", 1e-4, 1),
        "Recession that ends a flood",
        "k in the base flow's fall, exp(-k t).",
        0.0063,
        advanced=True,
    )
    floods: int = setting(
        Number("", 1000, 5_000_000, whole=True), "Synthetic floods", "Each stands for a year.", 100_000, advanced=True
    )
    seed: int = seed()

    def check(self) -> None:
        super().check()
        need_together(self, "regional_a", "regional_b", "regional_sigma")
        if self.given("regional_skewness", "regional_volume_skewness") and self.distribution not in (
            "gev",
            "glo",
            "ln3",
        ):
            raise WrongValueError('"distribution" must be one of gev, glo, ln3 with a regional L-skewness.')
        if self.spillway_lengths_m:
            need_together(self, "spillway_lengths_m", "spillway_crest_m")
        if self.floods < (needed := FEWEST_ABOVE * max(self.design_period, *self.return_periods)):
            raise WrongValueError(f'"floods" must be at least {needed:,.0f} for the longest return period.')

    def _spillway_keys(self) -> tuple[str, ...]:
        return ("spillway_crest_m", "spillway_lengths_m") if self.spillway_lengths_m else super()._spillway_keys()
