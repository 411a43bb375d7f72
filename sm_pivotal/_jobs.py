"""Running independent jobs, in parallel and under a progress bar if asked."""

import importlib.util
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

from ._optional import require
from .data._arguments import check_flag, check_integer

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
    if progress is None:
        shown, delay = importlib.util.find_spec("tqdm") is not None, _BAR_DELAY
    else:
        shown, delay = check_flag(progress, "progress"), 0.0
    tqdm = require("tqdm", "A progress bar", "parallel").tqdm if shown else None
    if n_jobs == 1:
        results: Iterable[Result] = (function(*job) for job in jobs)
    else:
        results = _in_parallel(function, jobs, n_jobs)
    if tqdm is None:
        yield from results
        return
    with tqdm(total=sum(sizes), unit=f" {unit}", delay=delay) as bar:
        for result, size in zip(results, sizes, strict=True):
            bar.update(size)
            yield result


def _in_parallel(function: Callable, jobs: Iterable[tuple], n_jobs: int | None) -> Any:
    joblib = require("joblib", "An n_jobs other than 1", "parallel")
    try:
        parallel = joblib.Parallel(n_jobs, return_as="generator")
    except ValueError:  # a backend that hands results back only at the end
        parallel = joblib.Parallel(n_jobs)
    return parallel(joblib.delayed(function)(*job) for job in jobs)
