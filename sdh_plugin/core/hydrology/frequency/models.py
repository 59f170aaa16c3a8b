"""Fitted models of a sample of floods, the criteria to choose between them, and their confidence intervals."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from .distributions import Distribution
from .estimators import BY_MOMENTS, ESTIMATORS, Method, estimate, fit
from .floods import Floods
from .lmoments import sample_lmoments

SIMULATIONS = 10_000
MOST_VALUES = 2_000_000  # simulated at a time


@dataclass(frozen=True)
class FittedModel:
    """The distribution of the annual maximum that a fit gives, and how well the fit explains the sample."""

    distribution: Distribution
    log_likelihood: float
    parameter_count: int
    sample_size: int

    @property
    def aicc(self) -> float:
        n, p = self.sample_size, self.parameter_count
        return -2 * self.log_likelihood + 2 * p * n / (n - p - 1)

    @property
    def bic(self) -> float:
        return -2 * self.log_likelihood + self.parameter_count * math.log(self.sample_size)


def akaike_weights(scores: Sequence[float]) -> np.ndarray:
    """Return each model's share of the evidence. One that rules out an observation has none."""
    values = np.asarray(scores)
    return np.asarray(special.softmax(-values / 2)) if np.isfinite(values).any() else np.zeros(len(values))


def _pareto(name: str, excesses: np.ndarray) -> tuple[Any, Any]:
    """Return the scale and shape of the generalised Pareto, or for `gumbel` the exponential, of excesses."""
    lmoments = sample_lmoments(excesses)
    k = lmoments.mean / lmoments.scale - 2 if name == "gev" else 0 * lmoments.mean
    return (1 + k) * lmoments.mean, k


def _annual(name: str, threshold: float, scale: Any, k: Any, rate: Any) -> Distribution:
    """Poisson arrivals of generalised Pareto excesses have annual maxima that follow a GEV of the same shape."""
    logged = np.log(rate)
    return Distribution(name, threshold + scale * logged * special.exprel(-k * logged), scale * rate**-k, k)


def _threshold_model(name: str, floods: Floods, threshold: float) -> FittedModel:
    excesses = floods.peaks - threshold
    count = len(floods.peaks)
    scale, k = map(float, _pareto(name, excesses))
    with np.errstate(all="ignore"):
        y = -np.log1p(-k * excesses / scale) / k if k else excesses / scale
    likelihood = float(np.sum(-(1 - k) * y - math.log(scale)))
    annual = _annual(name, threshold, scale, k, count / floods.year_count)
    annual = replace(annual, location=float(annual.location))
    return FittedModel(annual, likelihood if math.isfinite(likelihood) else -math.inf, 1 + (name == "gev"), count)


def fit_models(floods: Floods, method: Method) -> dict[str, FittedModel]:
    """Return every model that the method can fit."""
    if floods.threshold is not None:
        varied = len(np.unique(floods.peaks)) > 2
        return {name: _threshold_model(name, floods, floods.threshold) for name in ("gumbel", "gev") if varied}
    return {
        name: FittedModel(fitted, fitted.log_likelihood(floods.peaks), method.parameter_count(name), len(floods.peaks))
        for name in (BY_MOMENTS if method.moments else ESTIMATORS)
        if (fitted := fit(name, floods.peaks, method))
    }


def _refitted(
    fitted: Distribution, floods: Floods, method: Method, rng: np.random.Generator, count: int
) -> Distribution:
    """Return the fits to so many samples drawn from the fit, as (count, 1) parameters."""
    name = fitted.name
    size = (count, 1, len(floods.peaks))
    if floods.threshold is None:
        return estimate(name, fitted.draw(rng, size), method)
    scale, k = _pareto(name, floods.peaks - floods.threshold)
    y = rng.exponential(size=size)
    rates = np.maximum(rng.poisson(size[2], size[:2]), 1) / floods.year_count
    return _annual(name, floods.threshold, *_pareto(name, scale * y * special.exprel(-k * y)), rates)


def confidence_bounds(
    fitted: Distribution, floods: Floods, method: Method, periods: np.ndarray, confidence: float, seed: int
) -> np.ndarray:
    """Return (2, periods): the lower and upper bounds of the quantiles, by Hosking and Wallis (1997, section 6.4).

    Samples are drawn from the fit and fitted in turn. As their quantiles scatter about the fit's, so the fit's
    are taken to scatter about the truth. A quantile that is not positive has no bounds.
    """
    rng = np.random.default_rng(seed)
    best = fitted.quantile(periods)
    batches = np.array_split(np.arange(SIMULATIONS), SIMULATIONS * len(floods.peaks) // MOST_VALUES + 1)
    again = np.concatenate([_refitted(fitted, floods, method, rng, len(batch)).quantile(periods) for batch in batches])
    spread = np.quantile(again[np.isfinite(again).all(axis=1)], [(1 + confidence) / 2, (1 - confidence) / 2], axis=0)
    with np.errstate(all="ignore"):
        # Where the scatter nears zero its ratio means nothing, and its difference is used.
        bounds = np.where(spread > best / 4, best**2 / spread, 4 * best + (best / 4 - spread))
    return np.asarray(np.where(best > 0, [np.minimum(bounds[0], best), np.maximum(bounds[1], best)], np.nan))


def bounds_of_choice(
    chosen: FittedModel,
    models: dict[str, FittedModel],
    floods: Floods,
    method: Method,
    periods: np.ndarray,
    confidence: float,
    seed: int,
) -> np.ndarray:
    """Return the bounds for a model that was chosen from several.

    A sample often cannot tell a heavy tail from Gumbel's, and a model with no shape of its own would hide that doubt.
    So its interval is widened to take in that of the best model that has one.
    """
    most = max(model.parameter_count for model in models.values())
    freest = min((model for model in models.values() if model.parameter_count == most), key=lambda model: model.aicc)
    both = [chosen] if chosen.parameter_count == most else [chosen, freest]
    bounds = np.array(
        [confidence_bounds(model.distribution, floods, method, periods, confidence, seed) for model in both]
    )
    return np.array([np.fmin.reduce(bounds[:, 0]), np.fmax.reduce(bounds[:, 1])])
