"""Many runs, on this computer's devices or on a Dask cluster. One that fails or crashes does not stop the others."""

from __future__ import annotations

import multiprocessing
import os
import shutil
import threading
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import Any

from ... import __version__
from ..runtime.errors import InputError, SdhError
from ..runtime.feedback import Feedback
from ..settings.jobfile import STAGING_PREFIX
from .kept_runs import RunStatus, Task, is_of_another_release, perform, usable_devices

CRASHED = "Its process crashed. The usual causes are too little memory and the OpenCL driver."
SECONDS_TO_CONNECT = 20


def _exit_with_parent() -> None:
    def watch() -> None:
        parent = multiprocessing.parent_process()
        if parent:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _process() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _exit_with_parent)


def _here(tasks: Sequence[Task], runs: Path, device: str | None) -> Iterator[RunStatus]:
    """Keep one process busy for each device."""
    waiting = list(reversed(tasks))
    idle = [_process() for _ in usable_devices(device)]
    busy: dict[Future[RunStatus], tuple[Task, ProcessPoolExecutor]] = {}
    try:
        while waiting or busy:
            while waiting and idle:
                task = waiting.pop()
                process = idle.pop()
                busy[process.submit(perform, task, runs, device)] = task, process
            for future in wait(busy, return_when=FIRST_COMPLETED).done:
                task, process = busy.pop(future)
                crashed = isinstance(future.exception(), BrokenProcessPool)
                idle.append(_process() if crashed else process)
                yield RunStatus(task.name, "failed", {}, [CRASHED]) if crashed else future.result()
    finally:
        for process in (*idle, *(process for _, process in busy.values())):
            process.shutdown(wait=not busy)


def release() -> str:
    """Return the version that this process runs."""
    return __version__


def _on_cluster(
    tasks: Sequence[Task], runs: Path, device: str | None, address: str, feedback: Feedback
) -> Iterator[RunStatus]:
    """Dask hands a lost worker's task to another."""
    import distributed

    try:
        client = distributed.Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f'No Dask scheduler answers at {address} ({error}). Start it, or correct "scheduler".'
        ) from None
    with client:
        try:
            releases = client.run(release)
        except Exception as error:  # a worker's own exception, of any class
            raise SdhError(f"A Dask worker cannot run the plugin ({error}). Install it on every worker.") from None
        if set(releases.values()) - {__version__}:
            raise SdhError(f"A Dask worker has another release than {__version__}. Install the same on every worker.")
        feedback.info(
            f"Running on {address}, which has {len(releases)} workers now." + " Waiting for one." * (not releases)
        )
        futures = {client.submit(perform, task, runs, device, pure=False): task.name for task in tasks}
        for future in distributed.as_completed(list(futures), loop=client.loop):
            name = futures.pop(future)
            if future.status not in ("finished", "error"):
                raise SdhError(
                    f"The scheduler at {address} was lost. Start it and the job again; finished runs are kept."
                )
            fault = future.exception()
            cause = CRASHED if isinstance(fault, distributed.KilledWorker) else f"{type(fault).__name__}: {fault}"
            yield RunStatus(name, "failed", {}, [cause]) if fault else future.result()


def run_all(
    tasks: Sequence[Task], out: Path, device: str | None, scheduler: str | None, feedback: Feedback
) -> list[RunStatus]:
    """Do what `out/runs` lacks, and return each task's status. If all fail, raise the first one's message."""
    runs = out / "runs"
    found = {}
    runs.mkdir(exist_ok=True)
    feedback.info(f"There are {len(tasks):,} runs.")
    if outdated := sum(is_of_another_release(runs / task.name) for task in tasks):
        feedback.info(f"{outdated:,} runs in the folder are from another release, and are done again.")
    for status in _on_cluster(tasks, runs, device, scheduler, feedback) if scheduler else _here(tasks, runs, device):
        found[status.name] = status
        if status.state == "failed":
            feedback.listener("info", f"Run {status.name} failed: {status.messages[0]}")
        feedback.progress(len(found) / len(tasks))
    for leftover in runs.glob(STAGING_PREFIX + "*"):
        shutil.rmtree(leftover, ignore_errors=True)
    statuses = [found[task.name] for task in tasks]
    counts = Counter(status.state for status in statuses)
    if counts["failed"] == len(tasks):
        raise InputError(f"Every run failed. The first, {statuses[0].name}: {statuses[0].messages[0]}")
    feedback.info(
        f"{counts['done']:,} runs were done, {counts['kept']:,} were kept from before, and {counts['failed']:,} failed."
    )
    return statuses


def figures_of(statuses: Sequence[RunStatus]) -> dict[str, Any]:
    """Return a campaign's figures for the summary."""
    counts = Counter(status.state for status in statuses)
    return {
        **{f"runs_{state}": counts[state] for state in ("done", "kept", "failed")},
        "failures": {status.name: status.messages[0] for status in statuses if status.state == "failed"},
        "run_seconds": sum(status.seconds for status in statuses),
        "volume_error": max(status.figures.get("volume_error", 0.0) for status in statuses),
    }
