"""The `regional` job."""

from __future__ import annotations

import math

import numpy as np

from ..hydrology.frequency.estimators import from_lmoments
from ..hydrology.frequency.region import FEWEST_SITES, Pooling, discordancy, fit_power_law, pool
from ..hydrology.region_gauges import Station, gather_stations, some
from ..hydrology.regional_model import RegionalModel, save_model
from ..records.write import as_text, by_period, write_csv
from ..reports import regional as report
from ..reports.page import Page
from ..reservoir.risk import HM3, Regression
from ..runtime.feedback import Feedback
from ..runtime.outcome import Folders, Outcome
from ..settings.ungauged import Regional

RESULTS = ("regional.json", "stations.csv")
GOOD_FIT = 1.64


def _family(settings: Regional, pooling: Pooling, feedback: Feedback) -> str:
    name = settings.distribution
    first = pooling.heterogeneity[0]
    name = min(pooling.goodness, key=lambda key: abs(pooling.goodness[key])) if name == "auto" else name
    if first >= 1:
        feedback.warn(
            f"The region is {'definitely' if first >= 2 else 'possibly'} heterogeneous (H1 = {first:.1f}), so one "
            "growth curve may not suit all its rivers. Pool gauges that are more alike."
        )
    if abs(pooling.goodness.get(name, 0)) > GOOD_FIT:
        feedback.warn(
            f"The {name} distribution does not match the region's L-kurtosis (Z = {pooling.goodness[name]:.1f})."
        )
    return name


def _peak_volume(stations: list[Station], page: Page) -> dict[str, float] | None:
    """Return the regression between peaks and volumes over their gauges' means (Mediero et al. 2010, eq. 8)."""
    pairs = [station.pairs / station.pairs.mean(axis=0) for station in stations if station.pairs is not None]
    if not pairs:
        return None
    peaks, volumes = np.concatenate(pairs).T
    fitted = Regression.fitted(peaks, HM3 * volumes)
    report.add_peak_volume(page, peaks, volumes, fitted)
    return {f"regional_{key}": value for key, value in fitted._asdict().items()}


def run(settings: Regional, folders: Folders, feedback: Feedback) -> Outcome:
    """Pool the gauges, and write the model."""
    stations = gather_stations(settings, feedback.part(0, 0.7))
    years, ratios, areas, means, thetas, shares = (
        np.array([getattr(station, key) for station in stations])
        for key in ("years", "ratios", "area", "mean", "theta", "peak_share")
    )
    (measures, critical) = discordancy(ratios)
    pooling = pool(ratios, years, settings.simulations, settings.seed)
    if odd := [stations[i].name for i in np.argsort(-measures) if measures[i] > critical]:
        feedback.warn(
            f"These gauges are discordant (D over {critical:.2f}), and are kept. Check their records: {some(odd)}."
        )
    name = _family(settings, pooling, feedback)
    (index, index_left_out), (theta, theta_left_out) = fit_power_law(areas, means), fit_power_law(areas, thetas)
    if not index:
        feedback.warn(
            f'There is no law for the index flood, which needs the areas of {FEWEST_SITES} gauges. Give "sites".'
        )
    elif not theta:
        feedback.warn(
            f"There is no law for θ, which needs {FEWEST_SITES} gauges with series or with maxima by duration."
        )
    share = float(np.nanmean(shares)) if np.isfinite(shares).any() else None
    model = RegionalModel(name, pooling.lmoments, pooling.heterogeneity[0], index, theta, share)
    save_model(folders.staging / "regional.json", model)

    columns = {
        "years": years,
        "area_km2": areas,
        "mean_m3s": means,
        **dict(zip(("l_cv", "l_skewness", "l_kurtosis"), ratios.T)),
    }
    columns.update(
        discordancy=measures, theta_h=thetas, left_out_mean_m3s=index_left_out, left_out_theta_h=theta_left_out
    )
    rows = [
        [as_text(s.name), *("" if math.isnan(v) else f"{v:.6g}" for v in row)]
        for s, *row in zip(stations, *columns.values())
    ]
    write_csv(folders.staging / "stations.csv", ["station", *columns], rows)

    growth = from_lmoments(name, pooling.lmoments)
    factors = dict(zip(settings.return_periods, growth.quantile(settings.return_periods).tolist()))
    feedback.info(f"Pooled {years.sum():,} years of {len(stations):,} gauges into a {name} growth curve.")
    page = Page("Regional flood frequency")
    report.add_growth(page, growth, factors, pooling, ratios)
    for law, values, quantity in ((index, means, "Index flood (m³/s)"), (theta, thetas, "θ (h)")):
        if law:
            report.add_law(page, law, areas, values, quantity)
    summary = {
        **model.plain(),
        "stations": len(stations),
        "station_years": int(years.sum()),
        "growth_factors": by_period(factors),
        "heterogeneity": pooling.heterogeneity,
        "goodness_of_fit": pooling.goodness,
        "kappa": pooling.kappa._asdict(),
        "discordant": odd,
        "peak_volume": _peak_volume(stations, page),
    }
    return Outcome(page, summary)
