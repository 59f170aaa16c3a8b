"""Tasks in a row, each of which can start as soon as the one before has handed something on."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextvars import copy_context
from dataclasses import replace
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar

from .feedback import Feedback

Baton = TypeVar("Baton")
Result = TypeVar("Result")
LOOK_SECONDS = 0.1


class _Leg(NamedTuple):
    """A task in a thread: its result to come, and what it has said."""

    result: Future[Any]
    said: Feedback


def _hand_on(baton: Future[Baton], value: Baton) -> None:
    if not baton.done():
        baton.set_result(value)


class Relay(Generic[Baton, Result]):
    """Runs `task(number, baton, hand_on, feedback)` for each of the `parts` of a feedback.

    A task must call `hand_on`, and only its first call counts. So the results, and all that the tasks say, are the same
    and in the same order however many run at once.
    """

    def __init__(
        self,
        task: Callable[[int, Baton, Callable[[Baton], None], Feedback], Result],
        first: Baton,
        parts: Sequence[Feedback],
    ) -> None:
        self._task = task
        self._parts = parts
        self._batons: dict[int, Future[Baton]] = {number: Future() for number in range(len(parts) + 1)}
        self._batons[0].set_result(first)
        self._gone = [0.0] * len(parts)  # each task's progress, in that of the whole job

    def _run(self, number: int, feedback: Feedback) -> Result:
        following = self._batons[number + 1]
        try:
            baton = self._batons[number].result()
            del self._batons[number]
            return self._task(number, baton, partial(_hand_on, following), feedback)
        finally:
            following.cancel()  # frees the next task, if this one has failed before it handed on

    def in_turn(self) -> Generator[Result, None, None]:
        """Yield each result. A task starts only once its result is asked for."""
        for number, part in enumerate(self._parts):
            yield self._run(number, part)

    def _kept_quiet(self, number: int) -> Feedback:
        part = self._parts[number]

        def note(kind: str, value: Any) -> None:
            if kind == "progress":
                self._gone[number] = max(self._gone[number], value - part.start)

        return Feedback(note, start=part.start, end=part.end)

    def side_by_side(self, at_once: int, stop: Callable[[], None]) -> Generator[Result, None, None]:
        """Yield each result. `stop` must soon end the running tasks; it is called if no more results are wanted."""
        first = self._parts[0]
        whole = replace(first, start=0.0, end=1.0)
        with ThreadPoolExecutor(at_once) as pool:
            quiet = map(self._kept_quiet, range(len(self._parts)))
            # A thread starts without this one's context, which holds the units that messages give places in.
            legs = [
                _Leg(pool.submit(copy_context().run, self._run, number, said), said)
                for number, said in enumerate(quiet)
            ]
            try:
                for number, part in enumerate(self._parts):
                    while wait([legs[0].result], LOOK_SECONDS).not_done:
                        whole.progress(first.start + sum(self._gone))
                    self._gone[number] = part.end - part.start
                    part.repeat(legs[0].said)
                    yield legs.pop(0).result.result()
            finally:
                stop()
