"""Seeded Monte Carlo runs: fitted as one batch, or one at a time as a user does."""

import warnings
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..core._batch import SampleBatch
from ..core._typing import Array
from ..core.inference._fit import Fit
from ..data._rows import Rows
from ..data._terms import Terms
from ..models._settings import DEFAULT_REPS, fit_settings
from ..tools._batches import progress_bar, run_jobs
from ..tools._checks import check_integer
from ._processes import PROCESSES

_CHUNK = 100  # runs in one job
_STUDY_CHUNK = 50  # runs in one job

# What happened in one run: by row of the study's table, the value of each column.
Outcome = Mapping[Any, Mapping[str, float]]


@dataclass(frozen=True)
class Cell:
    """A process, a sample size, and what to record of each run.

    ``record`` takes the ``Runs`` and ``arguments``, and returns a table with a
    row for each run and lag or threshold.
    """

    process: str
    nobs: int
    record: Callable[..., pd.DataFrame]
    arguments: tuple


class Runs:
    """Samples of one process. They depend on the seed, and not on the study."""

    def __init__(self, process: str, nobs: int, runs: int, seed: Sequence[int]) -> None:
        rng = np.random.default_rng([*seed, nobs, zlib.crc32(process.encode())])
        self.process = PROCESSES[process]
        self.x = self.process.sample(rng, runs, nobs)
        self.seeds = rng.integers(2**63, size=runs).tolist()

    def fit(
        self,
        nlags: int,
        method: str,
        trend: str,
        normalizer: str | None = None,
        reps: int = DEFAULT_REPS,
        estimates: str = "yule-walker",
    ) -> Fit:
        """The fit of every sample, on the default grid."""
        runs, dim, nobs = self.x.shape
        terms = Terms(Rows.numbered(nobs), trend)
        samples = SampleBatch(terms.remove(self.x.copy()), np.ones(dim), [terms] * runs)
        settings = fit_settings(
            False, method, normalizer, None, reps, 0, False, estimates
        )(nobs)
        return Fit.of(samples, nlags, settings, self.seeds)


def run_cells(
    cells: Sequence[Cell],
    runs: int,
    seed: int,
    n_jobs: int | None,
    progress: bool | None,
) -> list[pd.DataFrame]:
    """Each cell's records, with its process and sample size as columns."""
    runs = check_integer(runs, "runs", 2)
    seed = check_integer(seed, "seed", 0)
    sizes = [min(_CHUNK, runs - start) for start in range(0, runs, _CHUNK)]
    jobs = [(cell, size, (seed, i)) for cell in cells for i, size in enumerate(sizes)]
    parts = list(
        run_jobs(_run, jobs, sizes * len(cells), "runs", n_jobs, progress_bar(progress))
    )
    return [
        pd.concat(parts[i : i + len(sizes)], ignore_index=True)
        for i in range(0, len(parts), len(sizes))
    ]


def records(key: str, labels: Any, **columns: Array) -> pd.DataFrame:
    """Arrays (runs, labels) as a table with a row for each entry."""
    runs = len(next(iter(columns.values())))
    return pd.DataFrame(
        {key: np.tile(labels, runs)} | {k: np.ravel(v) for k, v in columns.items()}
    )


def averages(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Means over the runs, each with its Monte Carlo standard error."""
    groups = table.astype({c: float for c in table if c not in keys}).groupby(
        keys, sort=False
    )
    means, errors = groups.mean(), groups.sem().add_suffix("_se")
    order = [name for column in means for name in (column, f"{column}_se")]
    return means.join(errors)[order].assign(runs=groups.size())


def _run(cell: Cell, runs: int, seed: tuple[int, int]) -> pd.DataFrame:
    table = cell.record(Runs(cell.process, cell.nobs, runs, seed), *cell.arguments)
    return table.assign(process=cell.process, nobs=cell.nobs)


@dataclass(frozen=True)
class Study:
    """A trial, the cases that it is run on, and how many times by default.

    ``trial`` takes a Generator and a case's entries. ``keys`` name those entries,
    and then the rows of its outcome.
    """

    title: str
    trial: Callable[..., Outcome]
    keys: Sequence[str]
    cases: Sequence[tuple]
    runs: int = 1000

    def run(
        self, runs: int | None = None, seed: int = 0, n_jobs: int | None = 1
    ) -> pd.DataFrame:
        """The mean outcome of each case, or the median of a column that is named so."""
        runs = check_integer(self.runs if runs is None else runs, "runs", 2)
        spans = [
            range(i, min(i + _STUDY_CHUNK, runs)) for i in range(0, runs, _STUDY_CHUNK)
        ]
        jobs = [(self, case, seed, span) for case in self.cases for span in spans]
        sizes = [len(job[-1]) for job in jobs]
        table = pd.concat(
            run_jobs(_repeat, jobs, sizes, "runs", n_jobs, progress_bar(None))
        )
        groups = table.groupby(list(self.keys), sort=False)
        medians = [name for name in table if name.startswith("median")]
        return groups.mean().assign(**{name: groups[name].median() for name in medians})


def _repeat(study: Study, case: tuple, seed: int, span: range) -> pd.DataFrame:
    rows = []
    for run in span:
        rng = np.random.default_rng([seed, zlib.crc32(repr(case).encode()), run])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # no sample is dropped for a warning
            outcome = study.trial(rng, *case)
        for row, values in outcome.items():
            labels = dict(zip(study.keys, (*case, row), strict=True))
            rows.append(labels | {name: float(v) for name, v in values.items()})
    return pd.DataFrame(rows)
