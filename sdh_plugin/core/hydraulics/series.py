"""The series that go into a run and come out of it."""

from __future__ import annotations

from ..runtime.feedback import Feedback
from ..solver.columns import Kind
from ..solver.model import Model
from .peak_times import warn_of_missed_peaks


def round_interval(duration: float) -> float:
    """Return a round number of seconds that fits 200 to 500 times into a duration."""
    steps = [s * 10.0**e for e in range(-6, 1) for s in (1, 2, 5)] + [10, 20, 30, 60, 120, 300, 600, 900, 1800, 3600]
    return float(max(step for step in [*steps, duration // 720_000 * 3600] if step <= duration / 200))


def warn_of_held_ends(model: Model, start: float, end: float, feedback: Feedback) -> None:
    """Say where a series does not cover the run, unless it is an inflow that starts or ends at zero."""
    for line in model.lines:
        if line.times is not None and len(line.times) > 1:
            for time, beyond, word in ((line.times[0], start, "starts"), (line.times[-1], end, "ends")):
                short = time > start + 1e-3 if word == "starts" else time < end - 1e-3
                if short and (line.value_at(beyond) or line.kind == Kind.LEVEL):
                    feedback.warn(
                        f"The series of {line.name} {word} at {time:g} s. Its value there, {line.value_at(time):g}, "
                        "is held."
                    )


def warn_of_short_series(model: Model, start: float, end: float, feedback: Feedback) -> None:
    """Say where a series and a design hydrograph, which lasts between these seconds, do not cover each other."""
    warn_of_held_ends(model, start, end, feedback)
    warn_of_missed_peaks(model, start, end, feedback)
