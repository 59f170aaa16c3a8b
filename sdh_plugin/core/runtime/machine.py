"""What differs between operating systems: memory, locks, and ending processes. Standard library only."""

from __future__ import annotations

import ctypes
import os
import signal
import subprocess  # nosec B404  # it starts only Python and Windows' taskkill, with no shell
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def memory_bytes() -> int:
    """Return the computer's memory, or any lower limit on this process."""
    if sys.platform == "win32":
        status = (ctypes.c_uint64 * 8)(64)  # MEMORYSTATUSEX: its own size, then the total physical memory
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return int(status[1])
    import resource

    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), resource.getrlimit(resource.RLIMIT_AS)[0]]
    for name in CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(name).read_text()))
    return min(limit for limit in limits if limit > 0)


def lock(file: IO[bytes]) -> bool:
    """Try to lock an open file until it is closed or this process ends, however it ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True


def start(command: Sequence[str], **options: Any) -> subprocess.Popen[bytes]:
    """Start a program with no console window. Its output is a pipe, and it has no input unless told."""
    options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, **options}
    return subprocess.Popen(command, creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0), **options)  # nosec B603


def end_family(pid: int) -> None:
    """Kill a process that leads a session of its own, and all that it has started."""
    with suppress(OSError):
        if sys.platform == "win32":
            program = Path(os.environ.get("SYSTEMROOT", "C:/Windows"), "System32", "taskkill.exe")
            start([str(program), "/F", "/T", "/PID", str(pid)], stderr=subprocess.DEVNULL).communicate()
        else:
            os.killpg(pid, signal.SIGKILL)
