"""One device, shared by solvers that run side by side in threads."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

FILLING_BLOCKS = 128  # for each compute unit; with fewer, the units spend much of their time waiting for each other


class StoppedError(Exception):
    """Ends a solver's thread whose result is no longer wanted."""


def runs_that_fill(device: Any, blocks: int) -> int:
    """Return how many runs on a grid of so many blocks keep a device busy. Their memory stays small together."""
    units = int(device.max_compute_units)
    most = units + 1 if units > 1 else 1  # the spare one evens out runs of different lengths
    return min(math.ceil(FILLING_BLOCKS * units / blocks), most)


class Sharing:
    """Knows which threads are at work, and parts the compute units among them."""

    def __init__(self) -> None:
        self._threads: list[int] = []
        self._stopped = threading.Event()

    @contextmanager
    def joined(self) -> Iterator[None]:
        """Count this thread as at work."""
        self._threads.append(threading.get_ident())
        try:
            yield
        finally:
            self._threads.remove(threading.get_ident())

    @property
    def count(self) -> int:
        """How many solvers the device's time is shared by."""
        return max(len(self._threads), 1)

    def own_units(self, units: int) -> int:
        """Return this thread's part of some compute units, or end it if all have been stopped."""
        if self._stopped.is_set():
            raise StoppedError
        threads = self._threads.copy()
        if threading.get_ident() not in threads:
            return units
        each, spare = divmod(units, len(threads))
        return max(each + (threads.index(threading.get_ident()) < spare), 1)

    def stop(self) -> None:
        """Have each solver end at its next batch of cycles."""
        self._stopped.set()
