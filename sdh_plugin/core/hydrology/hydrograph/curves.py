"""The reduction curves eps_D and the peak-position curves r_D, with their least-squares fits. Times are in hours."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, Union

import numpy as np
from scipy.optimize import least_squares, nnls

STEEPEST = 0.9  # of an exponent; beyond 1, a longer duration would hold less volume
SMOOTHING = 0.02  # spreads the fall of a sampled curve's hydrograph over its ramps, where it would come in steps
LEAST_SHARE = 0.05  # of a longer duration that each limb takes


class Reduction(NamedTuple):
    """eps_D = [theta / 2D (2 + e^(-4D/theta) - 3 theta / 4D (1 - e^(-4D/theta)))]^beta (Aureli et al. 2023, eq. 6).

    With beta 1/2 it is Bacchi's curve. The paper prints the exponent upside down; this form gives its own values.
    """

    theta: float
    beta: float = 0.5

    def __call__(self, duration: Any) -> np.ndarray:
        x = 4 * np.asarray(duration, float) / self.theta
        large = np.maximum(x, 0.01)
        closed = 2 / large * (2 + np.exp(-large) + 3 * np.expm1(-large) / large)
        # The closed form cancels as x goes to 0, where its series takes over.
        return np.asarray(np.where(x < 0.01, 1 - x**2 / 12 + x**3 / 30 - x**4 / 120, closed) ** self.beta)


class NercReduction(NamedTuple):
    """eps_D = (1 + b D)^-c (NERC 1975)."""

    b: float
    c: float

    def __call__(self, duration: Any) -> np.ndarray:
        return np.asarray((1 + self.b * np.asarray(duration, float)) ** -self.c)


def _ramps(knots: np.ndarray, duration: Any) -> np.ndarray:
    """Return (durations, knots + 1): the means up to each duration of a constant, and of ramps from 1 to 0."""
    starts = np.r_[0, knots[:-1]]
    duration = np.maximum(np.asarray(duration, float), 1e-9)[..., None]
    within = np.clip(duration - starts, 0, knots - starts)
    means = (np.minimum(duration, starts) + within - within**2 / (2 * (knots - starts))) / duration
    return np.concatenate([np.ones_like(duration), means], axis=-1)


class SampledReduction(NamedTuple):
    """The nearest curve to a sample whose hydrograph falls all the way from its peak: a sum of ramps."""

    knots: np.ndarray
    weights: np.ndarray

    def __call__(self, duration: Any) -> np.ndarray:
        return np.asarray(_ramps(self.knots, duration) @ self.weights)


class PeakPosition(NamedTuple):
    """r_D = r_inf + (1/2 - r_inf) e^(-D/theta) (Aureli et al. 2023, eq. 8). With theta 0 it is constant."""

    limit: float
    theta: float = 0.0

    def __call__(self, duration: Any) -> np.ndarray:
        duration = np.asarray(duration, float)
        fading = np.exp(-duration / self.theta) if self.theta else 0 * duration
        return np.asarray(self.limit + (0.5 - self.limit) * fading)


class RationalPosition(NamedTuple):
    """r_D = a + b / (c + D^d) (Tomirotti and Mignosa 2017, eq. 6)."""

    a: float
    b: float
    c: float
    d: float

    def __call__(self, duration: Any) -> np.ndarray:
        return np.asarray(self.a + self.b / (self.c + np.asarray(duration, float) ** self.d))


class SampledPosition(NamedTuple):
    """Straight lines between the hours that lie before the peak at each of some durations."""

    knots: np.ndarray
    hours_before: np.ndarray

    def __call__(self, duration: Any) -> np.ndarray:
        duration = np.clip(np.asarray(duration, float), self.knots[0], self.knots[-1])
        return np.asarray(np.interp(duration, self.knots, self.hours_before) / duration)


AnyReduction = Union[Reduction, NercReduction, SampledReduction]
AnyPosition = Union[PeakPosition, RationalPosition, SampledPosition]


def parameters(curve: AnyReduction | AnyPosition) -> dict[str, float]:
    """Return a curve's parameters by name. One that follows a sample has none."""
    return {name: value for name, value in curve._asdict().items() if isinstance(value, float)}


def _nearest(make: Any, limits: list[tuple[float, float, float]], misses: Callable[[Any], np.ndarray]) -> Any:
    """Return the least-squares curve. `limits` has each parameter's lowest, first and highest value."""
    low, start, high = np.transpose(limits)
    return make(*least_squares(lambda p: misses(make(*p)), start, bounds=(low, high)).x.tolist())


def fit_reduction(name: str, durations: np.ndarray, ratios: np.ndarray, shortest: float = 0.0) -> AnyReduction:
    """Return the curve of a kind: `nerc`, `bacchi`, `two_parameter` or `sample`.

    For all but the last, the ratios may be to the mean over a `shortest` duration, where the peaks are not known.
    """
    if name == "sample":
        rows = np.vstack(
            [
                _ramps(durations, durations) / ratios[:, None],
                np.full(len(durations) + 1, 1e3),
                SMOOTHING * np.eye(len(durations) + 1)[1:],
            ]
        )
        weights = nnls(rows, np.r_[np.ones(len(ratios)), 1e3, 0 * ratios], maxiter=10_000)[0]
        return SampledReduction(durations, weights / weights.sum())
    scale = tuple(np.log([durations[0] / 100, durations[-1] / 8, durations[-1] * 100]))
    power = (0.01, 0.4, STEEPEST)
    make, limits = {
        "nerc": (lambda u, c: NercReduction(float(np.exp(-u)), c), [scale, power]),
        "bacchi": (lambda u: Reduction(float(np.exp(u))), [scale]),
        "two_parameter": (lambda u, beta: Reduction(float(np.exp(u)), beta), [scale, power]),
    }[name]
    return _nearest(make, limits, lambda curve: curve(durations) / curve(shortest) - ratios)  # type: ignore[no-any-return]


def fit_peak_position(name: str, durations: np.ndarray, places: np.ndarray) -> AnyPosition:
    """Return the curve of a kind: `aureli`, `tomirotti`, `constant` or `sample`."""
    if name == "constant":
        return PeakPosition(float(np.clip(places.mean(), 0.1, 0.9)))
    if name == "sample":
        hours = []
        before = 0.0
        for wanted, longer in zip(places * durations, np.diff(durations, prepend=0)):
            hours.append(before := before + np.clip(wanted - before, LEAST_SHARE * longer, (1 - LEAST_SHARE) * longer))
        return SampledPosition(durations, np.array(hours))
    limit = (0.1, float(np.clip(places[-1], 0.11, 0.89)), 0.9)
    scale = tuple(np.log([durations[0] / 10, durations[-1] / 4, durations[-1] * 3]))

    def rational(a: float, u: float, first: float, d: float) -> RationalPosition:
        return RationalPosition(a, (first - a) * float(np.exp(u * d)), float(np.exp(u * d)), d)

    make, limits = {
        "aureli": (lambda r, u: PeakPosition(r, float(np.exp(u))), [limit, scale]),
        "tomirotti": (rational, [limit, scale, (0.1, 0.5, 0.9), (0.5, 1.5, 4)]),
    }[name]
    return _nearest(make, limits, lambda curve: curve(durations) - places)  # type: ignore[no-any-return]
