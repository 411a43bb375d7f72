"""The limits on a request, and the warning that one will take long."""

import contextlib
import ctypes
import importlib
import math
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from ..core.inference._methods import Cost
from ._warnings import LongRunWarning, warn

MIN_NOBS = 10  # in a series that can be fitted
MAX_REPS = 5_000_000
MAX_NLAGS = 50_000
MAX_HORIZONS = 100_000
MAX_SERIES = 2_000  # that are forecast jointly
_CGROUP = Path("/sys/fs/cgroup")  # where Linux has the limits of groups of processes
_MEMBERSHIP = Path("/proc/self/cgroup")  # names the groups of this process
_PAGES = Path("/proc/self/statm")  # starts with the pages that this process has mapped
_SMALL = 2**28  # bytes that any machine has
_LONG = 300  # seconds


def check_cost(cost: Cost, work: str | None = None, advice: str | None = None) -> None:
    """Refuse what would not fit into memory, and announce what will take long.

    A call that lacks the arguments of ``fit`` names its ``work``, and gives ``advice``
    in terms of its own arguments.
    """
    arguments = "nlags, grid or the number of series"
    if cost.horizons:
        arguments = "horizons or lag"
    largest = "reps" if cost.draws > cost.arrays else arguments
    check_memory(cost.arrays + cost.draws, advice or f"Lower {largest}.")
    work = work or ("The resampling" if cost.draws else "The fit")
    announce(cost.seconds, work, advice or quicker_fit(cost))


def quicker_fit(cost: Cost) -> str:
    """How a fit with this cost can be made quicker."""
    sizes = "horizons or lags" if cost.horizons else "series or lags"
    if not cost.draws:
        return f"Fewer {sizes} are quicker."
    return (
        f'Fewer {sizes}, or fewer reps, are quicker, and method="stable" does not '
        "resample at all."
    )


def check_memory(needed: float, advice: str) -> None:
    """Refuse work that needs more bytes than this process may use."""
    if needed > _SMALL and needed > (available := _memory()):
        raise ValueError(
            f"This needs about {needed / 1e9:,.1f} GB of memory, and "
            f"{available / 1e9:,.1f} GB are available. {advice}"
        )


def announce(seconds: float, work: str, advice: str) -> None:
    """Warn of work that will take long."""
    if seconds > _LONG:
        hours = seconds / 3600
        time = f"{hours:,.0f} hours" if hours >= 2 else f"{hours * 60:.0f} minutes"
        warn(f"{work} will take roughly {time}. {advice}", LongRunWarning)


def _memory() -> float:
    """The machine's memory in bytes, or a lower limit that is set for this process."""
    limits = [math.inf]
    with contextlib.suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    if windows := getattr(ctypes, "windll", None):
        # This stands for a MEMORYSTATUSEX, which starts with its own size.
        status = (ctypes.c_uint64 * 8)(64)
        windows.kernel32.GlobalMemoryStatusEx(status)
        limits.append(status[1])
    for file in _cgroup_limit_files():
        with contextlib.suppress(
            ValueError, OSError
        ):  # It may be absent, or say "max".
            limits.append(int(file.read_text()))
    with contextlib.suppress(ImportError):
        resource = importlib.import_module("resource")
        if (address_space := resource.getrlimit(resource.RLIMIT_AS)[0]) > 0:
            limits.append(max(address_space - _address_space_in_use(), 1))
    return min(limit for limit in limits if limit > 0)


def _address_space_in_use() -> int:
    """The bytes that this process has mapped, libraries included; 0 if not known."""
    with contextlib.suppress(ValueError, OSError):
        return int(_PAGES.read_text().split()[0]) * os.sysconf("SC_PAGE_SIZE")
    return 0


def _cgroup_limit_files() -> Iterator[Path]:
    """The files that may limit the memory of this process's cgroup, or of one above it.

    A container has its limit at the root. A job under SLURM or systemd has it in a
    nested group, which a line such as ``0::/slurm/job_7/step_0`` names. That is the
    form of version 2; in version 1 the line's second field lists ``memory``.
    """
    lines = ["0::/", "0:memory:/"]
    with contextlib.suppress(ValueError, OSError):
        lines += _MEMBERSHIP.read_text().splitlines()
    for line in lines:
        controllers, _, path = line.partition(":")[2].partition(":")
        group = PurePosixPath(path.lstrip("/"))
        for folder in group, *group.parents:
            if not controllers:
                yield _CGROUP / folder / "memory.max"
            elif "memory" in controllers.split(","):
                yield _CGROUP / "memory" / folder / "memory.limit_in_bytes"
