"""Queues cycles of substeps on a device, in the way that suits it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyopencl as cl

from .columns import SUBSTEPS, TURN_SPACING
from .devices import Program

# The kernels' arguments, as the macros of the same names list them.
BUFFERS = (
    "state ground tables peaks blocks hooks status tiers edges edge_faces rims touched due tally clock "
    "sources meters constants"
)
LINE_BUFFERS = "lines line_values link_cells link_values knots series"
GAUGE_BUFFERS = "watched alarms gauges extremes samples"
PHASES = 2 * SUBSTEPS + 1
BLOCKS_A_SHARE = 16
MOST_SHARES = 8  # for each thread
ATTEMPTS = 6  # launches of one march


class Launches:
    """The kernels with a model's buffers bound to them: a launch for each phase of a cycle."""

    def __init__(self, program: Program, queue: Any, buffers: Mapping[str, Any], blocks: int, lines: int) -> None:
        self._program = program
        self._queue = queue
        self._buffers = buffers
        self._begin = self._bound("begin", BUFFERS, program.groups(blocks), program.block_team)
        self._measure = self._bound("measure", BUFFERS, program.groups(blocks), program.block_team)
        self._bind_cycle(blocks, lines)

    def _bound(self, name: str, buffers: str, groups: int, team: int, *more: Any) -> tuple[Any, ...]:
        kernel = cl.Kernel(self._program.binary, name)
        for index, value in enumerate([*(self._buffers[key] for key in buffers.split()), *more]):
            kernel.set_arg(index, value)
        return self._queue, kernel, (groups * team,), (team,)

    def _bind_cycle(self, blocks: int, lines: int) -> None:
        team = self._program.team
        groups = self._program.groups(blocks)
        planners = self._program.groups(blocks // team)
        self._plan = [
            self._bound("rate", BUFFERS, planners, team),
            self._bound("control", f"{BUFFERS} {LINE_BUFFERS} {GAUGE_BUFFERS}", 1, team),
            # A processor is quickest with the blocks listed in the order of their memory.
            self._bound("schedule", BUFFERS, planners if team > 1 else 1, team),
        ]
        self._substeps = []
        for substep in np.arange(SUBSTEPS, dtype=np.int32):
            self._substeps.append(self._bound("exchange", f"{BUFFERS} {LINE_BUFFERS}", lines + groups, team, substep))
            self._substeps.append(self._bound("advance", BUFFERS, groups, self._program.block_team, substep))

    def begin(self) -> None:
        """Survey a state that the host has set, and count it towards the maxima."""
        cl.enqueue_nd_range_kernel(*self._begin)

    def measure(self) -> None:
        """Note the room in each cell of a state that the host has set."""
        cl.enqueue_nd_range_kernel(*self._measure)

    def run(self, cycles: int, units: int) -> None:
        """Take so many cycles, and plan the one after each. With none, only plan.

        `units` are the compute units that are this run's own. A driver shares them out by itself, unless it marches.
        """
        for launch in [*self._substeps, *self._plan] * cycles or self._plan:
            cl.enqueue_nd_range_kernel(*launch)


class March(Launches):
    """One launch for any number of cycles. kernels/march.cl tells how its threads keep in step."""

    def _bind_cycle(self, blocks: int, lines: int) -> None:
        threads = max(min(self._program.device.max_compute_units, blocks // 2), 1)
        own = int(np.clip(blocks // (BLOCKS_A_SHARE * threads), 2, MOST_SHARES))
        self._zeros = np.zeros((2 + own * threads) * TURN_SPACING, np.int32)
        self._turns = cl.Buffer(self._program.context, cl.mem_flags.READ_WRITE, self._zeros.nbytes)
        names = f"{BUFFERS} {LINE_BUFFERS} {GAUGE_BUFFERS}"
        self._march = self._bound("march", names, threads, 1, self._turns, np.int32(own))

    def run(self, cycles: int, units: int) -> None:
        queue, kernel, (threads,), team = self._march
        first, end = (0, PHASES * cycles) if cycles else (PHASES - 1, PHASES)
        kernel.set_arg(kernel.num_args - 3, np.int32(first))
        kernel.set_arg(kernel.num_args - 2, np.int32(end))
        cl.enqueue_copy(self._queue, self._turns, self._zeros)
        for attempt in reversed(range(min(cycles + 1, ATTEMPTS))):
            kernel.set_arg(kernel.num_args - 1, np.int32(attempt))
            cl.enqueue_nd_range_kernel(queue, kernel, (min(threads, units),), team)
