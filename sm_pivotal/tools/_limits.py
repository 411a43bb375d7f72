"""The limits on a request, and the warning that one will take long."""

import contextlib
import ctypes
import importlib
import math
import os
from pathlib import Path

from ..core.inference._methods import Cost
from ._warnings import LongRunWarning, warn

MAX_REPS = 5_000_000
MAX_NLAGS = 50_000
MAX_HORIZONS = 100_000
MAX_SERIES = 2_000  # that are forecast jointly
_CGROUP = Path("/sys/fs/cgroup")  # where a container has its limits
_SMALL = 2**28  # bytes that any machine has
_LONG = 300  # seconds
_ADVICE = {
    None: "The resampling will take roughly {}. Fewer series, lags or reps are "
    'quicker, and fit(normalizer="cosine") does not resample at all.',
    "windows": "The windows will take roughly {}. A larger step is quicker.",
    "resamples": "The test will take roughly {}. Fewer series or lags are quicker.",
}


def check_cost(cost: Cost) -> None:
    """Refuse what would not fit into memory, and announce what will take long."""
    needed = cost.arrays + cost.draws
    if needed > _SMALL and needed > (available := _memory()):
        way = (
            "horizons or lag"
            if cost.horizons
            else "nlags, grid or the number of series"
        )
        raise ValueError(
            f"This needs about {needed / 1e9:,.1f} GB of memory, and "
            f"{available / 1e9:,.1f} GB are available. Lower "
            f"{'reps' if cost.draws > cost.arrays else way}."
        )
    announce(cost.seconds)


def announce(seconds: float, unit: str | None = None) -> None:
    """Warn of a fit that will take long, or of a batch with so many of some unit."""
    if seconds > _LONG:
        hours = seconds / 3600
        time = f"{hours:,.0f} hours" if hours >= 2 else f"{hours * 60:.0f} minutes"
        warn(_ADVICE.get(unit, _ADVICE[None]).format(time), LongRunWarning)


def _memory() -> float:
    """The machine's memory in bytes, or a lower limit that is set for this process."""
    found = [math.inf]
    with contextlib.suppress(AttributeError, ValueError, OSError):
        found.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    if windows := getattr(ctypes, "windll", None):
        # This stands for a MEMORYSTATUSEX, which starts with its own size.
        status = (ctypes.c_uint64 * 8)(64)
        windows.kernel32.GlobalMemoryStatusEx(status)
        found.append(status[1])
    for file in "memory.max", "memory/memory.limit_in_bytes":  # of cgroup v2 and v1
        with contextlib.suppress(ValueError, OSError):
            found.append(int((_CGROUP / file).read_text()))
    with contextlib.suppress(ImportError):
        resource = importlib.import_module("resource")
        found.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min(limit for limit in found if limit > 0)
