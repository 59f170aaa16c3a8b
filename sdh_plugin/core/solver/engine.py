"""A model on an OpenCL device. The device chooses its own steps; the host queues them in batches."""

from __future__ import annotations

import time as wall
from collections.abc import Callable
from typing import Any

import numpy as np
import pyopencl as cl

from ..geo import geometry
from ..grid.layout import CELLS
from ..runtime.errors import SdhError
from . import columns as c
from . import packing
from .columns import Clock, Halt, Peak, State, ticks
from .devices import Program
from .ground import pack_ground
from .launches import Launches, March
from .model import Model
from .sharing import Sharing

BATCH_SECONDS = 0.1
LONGEST_BATCH = 256  # cycles
FASTEST_SIGNAL = 600.0  # m/s; a step that only such a speed explains has collapsed


class Solver:
    """Holds the state, the maxima and the meters of one run at a time.

    `seconds` is the time that it has taken of the device, which is less than its own if it is `sharing` that.
    """

    def __init__(self, model: Model, program: Program, sharing: Sharing | None = None) -> None:
        self._sharing = sharing or Sharing()
        self.program = program.with_mixing() if model.mixing else program
        self.queue = cl.CommandQueue(self.program.context)
        self.datum = float(np.floor(np.nanmin(model.grid.bed)))
        self.clock = np.zeros(c.width(Clock), np.int64)
        self.samples: list[np.ndarray] = []
        self.sample_times: list[float] = []
        self.seconds = 0.0
        self._batch = 1
        self._buffers: dict[str, Any] = {}
        self._forms: dict[str, tuple[tuple[int, ...], Any]] = {}
        count = len(model.grid.layout)
        real = program.real
        edge_count = len(model.grid.layout.edges.axis)
        self.gauges, taps = packing.gauges_of(model)
        links = int(packing.first_links(model.lines)[-1])
        for name, shape, kind in (
            ("state", (count + 1, c.width(State), CELLS), real),
            ("peaks", (count, c.width(Peak), CELLS), real),
            ("rims", (count, 4, c.width(c.Rim), 32), real),
            ("status", (count + 1, c.width(c.Status)), np.int32),
            ("touched", (count, 8), np.int32),
            ("due", (c.TIERS, count + edge_count), np.int32),
            ("tally", (c.width(c.Tally),), np.int32),
            ("sources", (links, 2, 3), real),
            ("meters", (links + len(taps), c.width(c.Meter)), real),
            ("extremes", (len(self.gauges), 2), real),
            ("samples", (LONGEST_BATCH + 2, len(self.gauges) + 3 * len(model.watched)), real),
        ):
            self.write(name, np.zeros(shape, kind))
        self.write("tiers", np.full((2, count + 1), c.TIERS - 1, np.int32))
        self.write("clock", self.clock)
        self.load(model)

    def write(self, name: str, values: np.ndarray) -> None:
        """Put an array on the device."""
        values = np.ascontiguousarray(values)
        if self._forms.get(name) != (values.shape, values.dtype):
            self._forms[name] = (values.shape, values.dtype)
            self._buffers[name] = cl.Buffer(self.program.context, cl.mem_flags.READ_WRITE, max(values.nbytes, 8))
        if values.size:
            cl.enqueue_copy(self.queue, self._buffers[name], values)

    def read(self, name: str, rows: int | None = None) -> np.ndarray:
        """Return an array from the device, or its first rows."""
        shape, kind = self._forms[name]
        values = np.empty(shape if rows is None else (rows, *shape[1:]), kind)
        if values.size:
            cl.enqueue_copy(self.queue, values, self._buffers[name])
        return values

    def load(self, model: Model) -> None:
        """Take another model with the same cells and links: other series, alarms or ground. The state stays."""
        self.model = model
        real = self.program.real
        arrays, table_of = pack_ground(model, self.datum, real)
        arrays.update(packing.pack_lines(model.lines, self.datum, real))
        arrays.update(packing.pack_blocks(model, table_of, arrays["link_cells"], packing.gauges_of(model)[1]))
        arrays.update(gauges=packing.pack_gauges(self.gauges), watched=model.watched.astype(np.int32))
        arrays.update(
            alarms=model.alarms.astype(real),
            constants=np.array([model.grid.layout.cell_size, model.shallow, model.mixing], real),
        )
        for name, values in arrays.items():
            self.write(name, values)
        blocks = len(model.grid.layout)
        edges = len(arrays["edges"])
        lines = len(arrays["lines"])
        self.clock[Clock.BLOCKS : Clock.WATCHED + 1] = blocks, edges, lines, len(self.gauges), len(model.watched)
        self.clock[Clock.TOP_TIER] = c.TIERS - 1 if model.local_steps else 0
        self.clock[Clock.FLOOR] = ticks(c.COURANT * model.grid.layout.cell_size / FASTEST_SIGNAL)

        self.write("clock", self.clock)
        kind = March if self.program.marches else Launches
        self._launches = kind(self.program, self.queue, self._buffers, blocks, lines)
        self._launches.measure()

    def release(self) -> None:
        """Give the device's memory back. Only the figures of the work remain."""
        self._buffers.clear()
        del self._launches

    @property
    def time(self) -> float:
        return float(self.clock[Clock.NOW] / c.TICKS_PER_SECOND)

    @property
    def cell_steps(self) -> int:
        """Cells of wet blocks, each counted once for every step that it took."""
        return int(self.clock[Clock.BLOCK_STEPS]) * CELLS

    @property
    def device_bytes(self) -> int:
        return sum(buffer.size for buffer in self._buffers.values())

    def state(self) -> np.ndarray:
        """Return (State, cells)."""
        return self.read("state")[:-1].swapaxes(0, 1).reshape(c.width(State), -1)

    def peaks(self) -> np.ndarray:
        """Return (Peak, cells)."""
        return self.read("peaks").swapaxes(0, 1).reshape(c.width(Peak), -1)

    def set_fields(self, name: str, fields: np.ndarray) -> None:
        """Set the state or the peaks from (fields, cells). Fields left out are zero.

        A new state is eased into with short steps. One that has been running is not, since that would jolt it.
        """
        if name == "state":
            self.clock[Clock.CEILING] = ticks(0.01 * self.model.grid.layout.cell_size)
        values = np.zeros(*self._forms[name])
        values[: fields.shape[1] // CELLS, : len(fields)] = fields.reshape(len(fields), -1, CELLS).swapaxes(0, 1)
        self.write(name, values)
        self._launches.measure()

    def gauge_volumes(self) -> np.ndarray:
        """Return (gauges, 2): the cubic metres that have passed each forwards and backwards."""
        meters = self.read("meters").astype(float)[:, c.Meter.FORWARD :].reshape(-1, 2, 2).sum(axis=2)
        ways = [
            np.where(signs[:, None] > 0, meters[index], meters[index, ::-1]).T @ np.abs(signs)
            for index, signs in self.gauges
        ]
        return np.reshape(ways, (-1, 2))

    def boundary_volumes(self) -> tuple[float, float]:
        """Return the cubic metres that have entered and left the model."""
        entered = left = 0.0
        for line, (forwards, backwards) in zip(self.model.lines, self.gauge_volumes().tolist()):
            if line.kind == c.Kind.INFLOW:
                entered += forwards
            elif line.is_boundary:
                entered, left = entered + backwards, left + forwards
        return entered, left

    def start(self, time: float, sample_every: float | None = None, held: bool = False) -> None:
        """Begin a run from the present state. If `held`, the boundaries keep their values of that time."""
        for name in ("peaks", "extremes"):
            self.write(name, np.zeros(*self._forms[name]))
        meters = self.read("meters")
        meters[:, c.Meter.FORWARD :] = 0
        self.write("meters", meters)
        self.samples, self.sample_times = [], []
        self.clock[[Clock.NOW, Clock.HELD_AT]] = ticks(time)
        self.clock[Clock.HELD] = held
        self.clock[Clock.SAMPLE_EVERY] = ticks(sample_every or 0)
        self.clock[Clock.NEXT_SAMPLE] = ticks(time) if sample_every else packing.FAR_TICKS
        self.survey()

    def survey(self) -> None:
        """Look over the state, and count it towards the maxima."""
        self.write("clock", self.clock)
        self._launches.begin()

    def sample_now(self) -> None:
        """Take a sample, unless the last one is of this moment."""
        if not self.sample_times or self.time - self.sample_times[-1] > 1e-6:
            self.clock[Clock.NEXT_SAMPLE] = self.clock[Clock.NOW]
            self.run_until(self.time)

    def _run(self, cycles: int) -> None:
        first_sample = int(self.clock[Clock.NEXT_SAMPLE])
        self.clock[Clock.SAMPLES] = 0
        self.write("clock", self.clock)
        self._launches.run(cycles, self._sharing.own_units(self.program.device.max_compute_units))
        self.clock = self.read("clock")
        for number, sample in enumerate(self.read("samples", int(self.clock[Clock.SAMPLES]))):
            self.samples.append(sample)
            self.sample_times.append((first_sample + number * int(self.clock[Clock.SAMPLE_EVERY])) / c.TICKS_PER_SECOND)

    def run_until(self, time: float, after_batch: Callable[[], None] = lambda: None) -> bool:
        """Step to a time. Return False if an alarm has stopped the run before it."""
        self.clock[Clock.UNTIL] = ticks(time)
        self.clock[Clock.STEP] = 0
        self._run(0)
        while self.clock[Clock.STEP] > 0:
            started = wall.perf_counter()
            needed = (self.clock[Clock.UNTIL] - self.clock[Clock.NOW]) // (c.SUBSTEPS * self.clock[Clock.STEP]) + 1
            cycles = int(min(self._batch, needed))
            self._run(cycles)
            spent = wall.perf_counter() - started
            self.seconds += spent / self._sharing.count
            self._batch = int(
                np.clip(cycles * BATCH_SECONDS / max(spent, 1e-6), 1, min(4 * self._batch, LONGEST_BATCH))
            )
            if self.clock[Clock.HALT] != Halt.UNSTABLE:
                after_batch()
        if self.clock[Clock.HALT] == Halt.UNSTABLE:
            raise self._instability()
        return bool(self.clock[Clock.HALT] == Halt.NONE)

    def fastest_cell(self) -> tuple[np.ndarray, float, float]:
        """Return the place, depth and speed of the cell that sets the time step."""
        state = self.state()
        cells = np.arange(len(self.model.grid.bed))
        with np.errstate(all="ignore"):
            speed = np.hypot(state[State.U], state[State.V]) + 0 * state[State.CARRY]
            rate = (speed + 2 * np.sqrt(c.GRAVITY * state[State.DEPTH])) / self.model.grid.layout.size_of(cells)
        cell = int(np.argmax(np.nan_to_num(rate, nan=np.inf)))
        return self.model.grid.layout.centres(cells[[cell]])[0], float(state[State.DEPTH, cell]), float(speed[cell])

    def _instability(self) -> SdhError:
        place, depth, speed = self.fastest_cell()
        return SdhError(
            f"The time step collapsed at {self.time:.1f} s, near {geometry.place(place)}, where the water is "
            f"{depth:.3g} m deep and moves at {speed:.3g} m/s. Check the DTM, the roughness and any boundary or "
            "structure there."
        )
