"""The one route for many samples: in chunks, at a checked cost, with progress."""

import importlib.util
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from ..core._typing import Array, Progress, no_progress
from ..core.inference._methods import Settings, cost_of
from ..core.measures._measure import Measure
from ._checks import check_flag, check_integer, require
from ._limits import announce, check_cost, quicker_fit

Result = TypeVar("Result")

# A chunk holds about this many numbers, so that the recursion stays in cache, or so
# many samples if each is resampled.
_CHUNK = 2**17
_RESAMPLED_CHUNK = 4
# Work that ends within this many seconds shows no bar unless one is asked for.
_BAR_DELAY = 3.0
# By the unit of a batch: what the warning of a long run calls it, and what it advises.
_LONG_RUNS = {
    "windows": ("The windows", "A larger step is quicker."),
    "resamples": ("The test", "Fewer series or lags are quicker."),
}


@dataclass(frozen=True)
class Batch:
    """Samples that are fitted alike: series of a panel, windows, or resamples.

    Attributes
    ----------
    members : ndarray
        A number for each. Nothing else of a sample is held until its chunk is due.
    shape : tuple
        That of one sample, (d, N).
    nlags : int
    settings : Settings
    passes : int
        If above 0, each sample is fitted so often, and is not resampled itself.
    """

    members: Array
    shape: tuple[int, ...]
    nlags: int
    settings: Settings
    passes: int = 0

    @property
    def resamples(self) -> int:
        """How many each sample gets."""
        dim, nobs = self.shape
        return 0 if self.passes else self.settings.resamples(nobs, dim * self.nlags)

    def chunks(self) -> list[Array]:
        """The members, in parts that are fitted at once."""
        dim, nobs = self.shape
        numbers = dim * max(nobs, self.settings.grid * self.nlags * dim)
        size = max(_CHUNK * (4 if self.passes else 1) // numbers, 1)
        size = min(size, _RESAMPLED_CHUNK) if self.resamples else size
        return [self.members[i : i + size] for i in range(0, len(self.members), size)]


def run_batches(
    work: Callable[..., Result],
    batches: Sequence[Batch],
    measures: Sequence[Measure],
    unit: str,
    progress: Progress,
    prepare: Callable[[Batch, Array], tuple] = lambda batch, members: (members,),
    n_jobs: int | None = 1,
) -> Iterator[Result]:
    """The result of ``work`` for each chunk, once the cost of ``measures`` is checked.

    ``prepare`` gives its arguments, from a batch and the members of the chunk. The
    chunks do not depend on ``n_jobs``.
    """
    chunks = []
    seconds = 0.0
    advice = ""
    for batch in batches:
        parts = batch.chunks()
        shape = len(parts[0]), *batch.shape
        cost = cost_of(shape, batch.nlags, batch.settings, measures, batch.resamples)
        check_cost(cost._replace(seconds=0.0))  # memory is needed a chunk at a time
        seconds += cost.seconds * len(parts) * max(batch.passes, 1)
        chunks += [(batch, part) for part in parts]
        advice = quicker_fit(cost)
    workers = min(_workers(n_jobs), len(chunks))
    if measures and chunks:
        announce(seconds / workers, *_LONG_RUNS.get(unit, ("The fits", advice)))
    jobs = itertools.starmap(prepare, chunks)
    sizes = [len(members) for _, members in chunks]
    return run_jobs(work, jobs, sizes, unit, n_jobs, progress)


def run_jobs(
    function: Callable[..., Result],
    jobs: Iterable[tuple],
    sizes: Sequence[int],
    unit: str,
    n_jobs: int | None,
    progress: Progress,
) -> Iterator[Result]:
    """The function's result for each tuple of arguments, in order.

    ``sizes`` says how many units each job adds to the bar.
    """
    if _workers(n_jobs) == n_jobs == 1:
        results: Iterable[Result] = (function(*job) for job in jobs)
    else:
        results = _in_parallel(function, jobs, n_jobs)
    return progress(results, sizes, unit)


def _workers(n_jobs: int | None) -> int:
    """How many jobs run at once.

    joblib knows the cores that this process may use, counts a negative ``n_jobs`` back
    from them, and takes None from any ``parallel_config``, or else as 1.
    """
    if n_jobs is not None and check_integer(n_jobs, "n_jobs", -1024) == 0:
        raise ValueError("n_jobs must not be 0. Use 1, or -1 for every core.")
    if n_jobs == 1:
        return 1
    joblib = require("joblib", "An n_jobs other than 1", "parallel")
    return max(joblib.effective_n_jobs(n_jobs), 1)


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
