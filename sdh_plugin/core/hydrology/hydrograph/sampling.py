"""Each flood's greatest mean discharge Q_D over a duration D, and the peak's place r_D in that duration."""

from __future__ import annotations

import numpy as np

from ...records.record import Record
from ..frequency.floods import LONGEST_FLOOD, Floods

MOST_STEPS = 5e6
RECEDED = 0.2  # a flood is over once it is within this share of its height of the mean flow


def running_volume(record: Record, grid: np.ndarray) -> np.ndarray:
    """Return the cubic metres that have passed by each time, so that uneven steps count by their length.

    Nothing flows in a series' gaps. Between events, and around them, the lower of their ends' discharges flows.
    """
    times, values = record.times, record.values
    spans = np.r_[np.where(record.gaps, record.step * record.daily, record.steps), record.step * record.daily]
    slopes = np.zeros(len(times)) if record.daily else np.r_[np.diff(values) / record.steps, 0]
    gained = spans * (values + slopes * spans / 2)
    between = np.minimum(values, np.r_[values[1:], np.inf]) if record.kind == "events" else None
    if between is not None:
        gained[:-1] += between[:-1] * np.maximum(record.steps - spans[:-1], 0)
    last = np.maximum(np.searchsorted(times, grid, side="right") - 1, 0)
    elapsed = grid - times[last]
    since = np.clip(elapsed, 0, spans[last])
    volume = np.r_[0, np.cumsum(gained)][last] + since * (values[last] + slopes[last] * since / 2)
    return np.asarray(volume if between is None else volume + between[last] * (elapsed - since))


class Sampler:
    """Holds a record's running volume on an even step."""

    def __init__(self, record: Record, floods: Floods) -> None:
        self.record, self.floods = record, floods
        first, last = record.times[[0, -1]]
        self.step = max(
            record.step if record.even or record.daily else min(record.step, 900), (last - first) // MOST_STEPS
        )
        margin = self.step * (LONGEST_FLOOD // self.step) if record.kind == "events" else 0
        self.grid = np.arange(first - margin, last + margin + self.step * (1.5 if record.daily else 0.5), self.step)
        self.volume = running_volume(record, self.grid)
        lacking = 0 if record.kind == "events" else record.steps[record.gaps].sum()
        self.mean_flow = float((self.volume[-1] - self.volume[0]) / (self.grid[-1] - self.grid[0] - lacking))

    def _best(self, first: int, end: int, steps: int) -> tuple[float, int]:
        gained = self.volume[first + steps : end + steps] - self.volume[first:end]
        best = int(gained.argmax())
        return float(gained[best]), first + best

    def _windows(self, steps: int) -> list[tuple[float, int]]:
        """Return the volume and the first step of each flood's best window.

        A window holds the peak of a flood over a threshold. Else it counts in the year of its middle, and if
        two years' windows overlap, the smaller looks elsewhere.
        """
        floods = self.floods
        span = steps * self.step
        room = len(self.grid) - steps
        around = floods.times[:, None] + [-span + self.record.daily * self.step, 1]
        limits = np.searchsorted(self.grid, around if floods.spans is None else floods.spans - span / 2)
        limits[:, 0] = np.clip(limits[:, 0], 0, room - 1)
        limits[:, 1] = np.clip(limits[:, 1], limits[:, 0] + 1, room)
        windows = [self._best(first, end, steps) for first, end in limits.tolist()]
        for year in range(len(windows) - 1 if floods.spans is not None else 0):
            (before, early), (after, late) = windows[year : year + 2]
            if late - early < steps:
                if before >= after and early + steps < limits[year + 1, 1]:
                    windows[year + 1] = self._best(early + steps, limits[year + 1, 1], steps)
                elif before < after and limits[year, 0] <= late - steps:
                    windows[year] = self._best(limits[year, 0], late - steps + 1, steps)
        return windows

    def sample(self, steps: int) -> tuple[np.ndarray, np.ndarray]:
        """Return each flood's Q_D and r_D for a duration of so many steps."""
        record = self.record
        span = steps * self.step
        places = []
        volumes, firsts = zip(*self._windows(steps))
        starts = self.grid[list(firsts)]
        rows = np.searchsorted(record.times, [starts, starts + span + (0 if record.daily else 1)])
        for start, low, high in zip(starts, *rows):
            within = record.values[low:high]
            if high > low:
                peak = record.times[low:high][within == within.max()].mean() + record.daily * record.step / 2
            places.append((peak - start) / span if high > low else 0.5)
        return np.array(volumes) / span, np.array(places)

    def flood_duration(self) -> float:
        """Return the seconds in which the mean flood comes and goes.

        The volume gained by lengthening D is the hydrograph's discharge at its ends, so that is followed down.
        """
        steps = np.unique(np.round(np.geomspace(2, max(LONGEST_FLOOD / self.step, 8), 40))).astype(int)
        low = self.mean_flow + RECEDED * (self.floods.peaks.mean() - self.mean_flow)
        before = 0.0
        for shorter, longer in zip([0, *steps], steps):
            volume = np.mean(self._windows(longer), axis=0)[0]
            if longer >= 4 and (volume - before) / ((longer - shorter) * self.step) <= low:
                break
            before = volume
        return float(longer * self.step)
