"""What a record's floods show of their shape: the samples by duration, their uncertainty, and the curves for them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...records.record import Record
from ...runtime.errors import InputError
from ...runtime.feedback import Feedback
from ...settings.hydrology import Hydrographs
from ..frequency.floods import Floods
from ..frequency.lmoments import sample_lmoments
from .curves import AnyReduction, fit_reduction
from .sampling import Sampler

SAMPLED_DURATIONS = 24
RESAMPLES = 5000
WORST_FIT = 0.05  # by which a reduction curve may miss a sampled ratio
DRIFTS = {"variation": ("L-CV", 0.04), "skewness": ("L-skewness", 0.1)}  # changes over duration that matter


@dataclass(frozen=True, eq=False)
class Shapes:
    """Durations are in hours. `means` is (floods, durations) of Q_D, and `peaks` the same floods' Q_0."""

    longest: float
    durations: np.ndarray
    peaks: np.ndarray
    means: np.ndarray
    places: np.ndarray  # the mean r_D
    bounds: np.ndarray  # (2, durations), of the ratios

    @property
    def ratios(self) -> np.ndarray:
        return np.asarray(self.means.mean(axis=0) / self.peaks.mean())


def _longest(sampler: Sampler, given: float | None, feedback: Feedback) -> float:
    record = sampler.record
    whole = float(np.median(record.event_lengths())) / 3600 if record.kind == "events" else np.inf
    longest = given or min(sampler.flood_duration() / 3600, whole)
    if not given:
        feedback.info(
            f'Chose {longest:g} h as the longest duration, from how the floods recede. Set "max_duration_h" for '
            "another."
        )
    if longest > whole:
        feedback.warn(
            f"Half of the events last {whole:g} h or less. Beyond its ends, an event is taken to stay at base flow."
        )
    return longest


def sample_shapes(record: Record, floods: Floods, factor: float, settings: Hydrographs, feedback: Feedback) -> Shapes:
    """Sample a record's floods, whose true peaks are `factor` times those that it shows."""
    sampler = Sampler(record, floods)
    longest = _longest(sampler, settings.max_duration_h, feedback)
    most = max(longest * 3600 / sampler.step, 3)
    steps = np.unique(np.ceil(most * np.linspace(0, 1, SAMPLED_DURATIONS + 1)[1:] ** 1.5)).astype(int)
    if steps[-1] >= len(sampler.grid):
        raise InputError(f'{record.name}: is shorter than {longest:g} h. Lower "max_duration_h".')
    means, places = np.transpose([sampler.sample(count) for count in steps], (1, 2, 0))
    places = np.where(steps == 1, 0.5, places.mean(axis=0))  # within one step, the record cannot say where the peak is
    peaks = factor * floods.peaks
    count = len(floods.peaks)
    picks = np.random.default_rng(settings.seed).multinomial(count, np.full(count, 1 / count), RESAMPLES).astype(float)
    shares = [0.5 - settings.confidence / 200, 0.5 + settings.confidence / 200]
    bounds = np.quantile(picks @ means / np.maximum(picks @ peaks, 1e-30)[:, None], shares, axis=0)
    return Shapes(longest, steps * sampler.step / 3600, peaks, means, places, bounds)


def drift(shapes: Shapes, seed: int) -> str | None:
    """Describe a change of L-CV or L-skewness over duration that is large, and beyond chance at the 5 % level."""
    columns = [len(shapes.durations) // 2, len(shapes.durations) - 1]
    samples = np.vstack([shapes.peaks, shapes.means.T[columns]])
    count = len(shapes.peaks)
    seen = sample_lmoments(samples)
    again = sample_lmoments(samples[:, np.random.default_rng(seed).integers(count, size=(1000, count))])
    for field, (label, large) in DRIFTS.items():
        values, resampled = getattr(seen, field), getattr(again, field)
        resampled = resampled[:, np.isfinite(resampled).all(axis=0)]
        low, high = np.quantile(resampled[1:] - resampled[0], [0.025, 0.975], axis=1)
        for place in (1, 0):
            if abs(values[place + 1] - values[0]) > large and low[place] * high[place] > 0:
                hours = shapes.durations[columns[place]]
                return f"{label} goes from {values[0]:.2f} at the peak to {values[place + 1]:.2f} at {hours:g} h"
    return None


def reduction_for(name: str, durations: np.ndarray, ratios: np.ndarray, feedback: Feedback) -> tuple[str, AnyReduction]:
    """Return the kind of curve and the curve. `auto` is the two-parameter one, unless that misses the sample."""
    kind = "two_parameter" if name == "auto" else name
    curve = fit_reduction(kind, durations, ratios)
    misses = curve(durations) / ratios - 1
    worst = int(np.abs(misses).argmax())
    if abs(misses[worst]) > WORST_FIT:
        text = f"The {kind} reduction curve misses the sample by {misses[worst]:+.0%} at {durations[worst]:g} h"
        if name == "auto":
            feedback.info(f"{text}, so the sample itself is followed.")
            return "sample", fit_reduction("sample", durations, ratios)
        feedback.warn(f'{text}. Try another "reduction_curve".')
    return kind, curve
