"""One of many runs: done in a folder of its own on a device of its own, unless it has been done before."""

from __future__ import annotations

import getpass
import hashlib
import json
import os
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..errors import SdhError
from ..feedback import Feedback
from ..machine import lock
from ..settings.declare import Settings
from ..settings.jobfile import STAGING_PREFIX
from ..solver.devices import all_devices, choose_device

FORMAT, RECORD = 1, "run.json"
LARGE_FILE = 50e6  # bytes; a larger file is known by its size and date, not by its content


class Prepared(NamedTuple):
    """All that a run's results depend on, and what computes them into a folder on a device and returns its figures."""

    inputs: tuple[Any, ...]
    compute: Callable[[Path, Any, Feedback], dict[str, Any]]


class Task(Protocol):
    """What is sent to another process, so it holds only plain values."""

    @property
    def name(self) -> str:
        """Its folder's name."""

    def prepare(self, feedback: Feedback) -> Prepared:
        """Read the inputs."""


class Status(NamedTuple):
    """`state` is `done`, `kept` from an earlier start, or `failed`. `seconds` is the time that the run itself took."""

    name: str
    state: str
    figures: dict[str, Any]
    messages: list[str]
    seconds: float = 0.0


@lru_cache(maxsize=64)
def _file_digest(path: Path, size: int, changed: int) -> bytes:
    if size > LARGE_FILE or path.is_dir():
        return f"{size} {changed}".encode()
    return hashlib.sha256(path.read_bytes()).digest()


def digest(value: Any) -> bytes:
    """Return a digest of settings, files, arrays and tuples of them. Settings at their defaults do not count."""
    if isinstance(value, Settings):
        value = tuple(
            (key, getattr(value, key)) for key, spec in value.specs().items() if getattr(value, key) != spec.default
        )
    if isinstance(value, Path):
        return _file_digest(value, value.stat().st_size, value.stat().st_mtime_ns)
    if isinstance(value, np.ndarray):
        return hashlib.sha256(np.ascontiguousarray(value).tobytes()).digest()
    return hashlib.sha256(b"".join(map(digest, value)) if isinstance(value, tuple) else repr(value).encode()).digest()


def usable_devices(name: str | None) -> list[Any]:
    """Return the best device and all that are its twins."""
    best = choose_device(name)
    return [device for device in all_devices() if (device.name, device.platform) == (best.name, best.platform)]


@contextmanager
def _free_device(name: str | None) -> Iterator[Any]:
    """Wait for a device that no other run on this computer is using."""
    devices, user = usable_devices(name), os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    while True:
        for number, device in enumerate(devices):
            with Path(tempfile.gettempdir(), f"sdh-{user}-{digest(device.name).hex()[:8]}-{number}.lock").open(
                "ab"
            ) as file:
                if lock(file):
                    yield device
                    return
        time.sleep(0.05)


def _kept(folder: Path, key: str) -> Status | None:
    try:
        record = json.loads((folder / RECORD).read_text("utf-8"))
        whole = all((folder / name).stat().st_size == size for name, size in record["files"].items())
        if whole and (record["format"], record["inputs"]) == (FORMAT, key):
            return Status(folder.name, "kept", record["figures"], record["warnings"], record["seconds"])
    except (OSError, ValueError, KeyError):
        pass
    return None


def _compute(folder: Path, prepared: Prepared, key: str, device: Any, feedback: Feedback, spent: float) -> Status:
    started, scratch = time.perf_counter(), Path(tempfile.mkdtemp(prefix=STAGING_PREFIX, dir=folder.parent))
    try:
        (work := scratch / "new").mkdir()
        figures = prepared.compute(work, device, feedback)
        seconds = spent + time.perf_counter() - started
        record = {"format": FORMAT, "inputs": key, "files": {path.name: path.stat().st_size for path in work.iterdir()}}
        record.update(figures=figures, seconds=seconds, warnings=feedback.warnings, log=feedback.notes)
        (work / RECORD).write_text(json.dumps(record, indent=1), "utf-8")
        if folder.exists():
            folder.replace(scratch / "earlier")
        work.replace(folder)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    return Status(folder.name, "done", figures, feedback.warnings, seconds)


def perform(task: Task, runs: Path, device_name: str | None) -> Status:
    """Do a task into a subfolder of `runs`. A failure is returned, not raised."""
    feedback, folder, started = Feedback(), runs / task.name, time.perf_counter()
    try:
        if not runs.is_dir():
            raise SdhError(f"{runs}: is not seen by a worker. Share it, under the same path on every computer.")
        prepared = task.prepare(feedback)
        key, spent = digest(prepared.inputs).hex(), time.perf_counter() - started
        if kept := _kept(folder, key):
            return kept
        with _free_device(device_name) as device:  # an earlier start's worker may have finished it meanwhile
            return _kept(folder, key) or _compute(folder, prepared, key, device, feedback, spent)
    except Exception as error:
        if os.environ.get("SDH_DEBUG") and not isinstance(error, SdhError):
            raise
        cause = str(error) if isinstance(error, SdhError) else f"{type(error).__name__}: {error}"
        return Status(task.name, "failed", {}, [cause, *feedback.warnings])
