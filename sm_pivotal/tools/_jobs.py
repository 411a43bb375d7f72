"""Running independent jobs, in parallel and under a progress bar if asked."""

import importlib.util
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

from ..core._progress import Progress, no_progress
from ._checks import check_flag, check_integer
from ._optional import require

Result = TypeVar("Result")

# Work that ends within this many seconds shows no bar unless one is asked for.
_BAR_DELAY = 3.0


def run_jobs(
    function: Callable[..., Result],
    jobs: Iterable[tuple],
    sizes: Sequence[int],
    unit: str,
    n_jobs: int | None,
    progress: bool | None,
) -> Iterator[Result]:
    """The function's result for each tuple of arguments, in order.

    ``sizes`` says how many units each job adds to the bar.
    """
    if n_jobs is not None and check_integer(n_jobs, "n_jobs", -1024) == 0:
        raise ValueError("n_jobs must not be 0. Use 1, or -1 for every core.")
    bar = progress_bar(progress)
    if n_jobs == 1:
        results: Iterable[Result] = (function(*job) for job in jobs)
    else:
        results = _in_parallel(function, jobs, n_jobs)
    return bar(results, sizes, unit)


def progress_bar(progress: bool | None) -> Progress:
    """A function that yields the steps of some work, under a bar if one is wanted."""
    if progress is None:
        return _with_late_bar
    if not check_flag(progress, "progress"):
        return no_progress
    require("tqdm", "A progress bar", "parallel")
    return _with_bar


def _with_late_bar(
    steps: Iterable[Any], sizes: Sequence[int], unit: str
) -> Iterator[Any]:
    """Show a bar once the work has lasted a while, if tqdm is installed."""
    if len(sizes) < 2 or importlib.util.find_spec("tqdm") is None:
        return iter(steps)
    return _with_bar(steps, sizes, unit, _BAR_DELAY)


def _with_bar(
    steps: Iterable[Result], sizes: Sequence[int], unit: str, delay: float = 0.0
) -> Iterator[Result]:
    tqdm = require("tqdm", "A progress bar", "parallel").tqdm
    with tqdm(total=sum(sizes), unit=f" {unit}", delay=delay) as bar:
        for step, size in zip(steps, sizes, strict=True):
            yield step
            bar.update(size)


def _in_parallel(function: Callable, jobs: Iterable[tuple], n_jobs: int | None) -> Any:
    joblib = require("joblib", "An n_jobs other than 1", "parallel")
    try:
        parallel = joblib.Parallel(n_jobs, return_as="generator")
    except ValueError:  # a backend that hands results back only at the end
        parallel = joblib.Parallel(n_jobs)
    return parallel(joblib.delayed(function)(*job) for job in jobs)
