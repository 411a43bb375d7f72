"""Studies that use the package as a user does, one sample at a time."""

import warnings
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..tools._checks import check_integer
from ..tools._jobs import run_jobs

_CHUNK = 50  # runs in one job

# What happened in one run: by row of the study's table, the value of each column.
Outcome = Mapping[Any, Mapping[str, float]]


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
        spans = [range(i, min(i + _CHUNK, runs)) for i in range(0, runs, _CHUNK)]
        jobs = [(self, case, seed, span) for case in self.cases for span in spans]
        sizes = [len(job[-1]) for job in jobs]
        table = pd.concat(run_jobs(_repeat, jobs, sizes, "runs", n_jobs, None))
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
