"""How often the intervals cover, and how often the tests reject at their boundary."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import special

from ..core._normalizers import NORMALIZERS
from ..core._typing import Array
from ..data._arguments import METHODS, check_choice, check_integer
from ._processes import DESIGN, PROCESSES, VECTOR
from ._runs import Cell, Runs, averages, records, run_cells

_LAGS = np.array([1, 2, 4, 10, 20])
_VECTOR_LAGS = _LAGS[:3]  # 20 lags of 5 series are more than 100 rows can fit
_ALPHA = 0.10
_KEYS = ["process", "nobs", "method", "normalizer", "measure", "lag"]


def calibrate(
    runs: int = 1000,
    *,
    nobs: Sequence[int] = (100, 200, 1000),
    processes: Sequence[str] = (*DESIGN, "white noise", *VECTOR),
    methods: Sequence[str] = METHODS,
    reps: int = 199,
    seed: int = 0,
    n_jobs: int | None = 1,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Measure the coverage of 90% intervals, and the size of 5% tests.

    Every method sees the same samples, with their mean removed, and no run is
    dropped: an interval that is NaN counts as a miss.

    Parameters
    ----------
    runs : int
        The number of samples for each process and size.
    nobs : sequence of int
        The sample sizes, each at least 40.
    processes : sequence of str
        Those of the default to use.
    methods : sequence of str
        The methods of ``fit``. ``"stable"`` runs with every normalizer, and beside
        statsmodels' band, as the method ``"band"``.
    reps : int
        The number of resamples of ``"bootstrap"``.
    seed : int
        The results depend on it, and not on ``n_jobs``.
    n_jobs, progress
        As in ``fit_many``.

    Returns
    -------
    DataFrame
        By process, size, method, normalizer, measure and lag: the ``coverage``;
        how often the truth is ``below`` and ``above`` the interval; its mean
        ``length``; and the ``size`` of the test that claims predictability, at the
        true value. Each has its Monte Carlo standard error, in ``*_se``.
    """
    for method in methods:
        check_choice(method, "each method", METHODS)
    reps = check_integer(reps, "reps", 19)
    cells = [
        Cell(
            check_choice(process, "each process", PROCESSES),
            check_integer(size, "each nobs", 40),
            _record,
            (tuple(methods), reps),
        )
        for size in nobs
        for process in processes
    ]
    if not cells or not methods:
        raise ValueError("nobs, processes and methods each need at least one entry.")
    tables = run_cells(cells, runs, seed, n_jobs, progress)
    return pd.concat([averages(table, _KEYS) for table in tables])


def overview(cells: pd.DataFrame) -> pd.DataFrame:
    """The cells of ``calibrate``, condensed over processes and lags."""
    table = cells.reset_index()
    family = dict.fromkeys(DESIGN, "design") | dict.fromkeys(VECTOR, "vector")
    table["processes"] = [family.get(name, name) for name in table["process"]]
    table["error"] = (table["coverage"] - (1 - _ALPHA)).abs()
    return table.groupby(["processes", "measure", "method", "normalizer", "nobs"]).agg(
        error=("error", "mean"),
        worst=("coverage", "min"),
        coverage=("coverage", "mean"),
        below=("below", "mean"),
        above=("above", "mean"),
        length=("length", "mean"),
        largest_size=("size", "max"),
    )


def _record(runs: Runs, methods: Sequence[str], reps: int) -> pd.DataFrame:
    _, dim, nobs = runs.x.shape
    lags = _LAGS if dim == 1 else _VECTOR_LAGS
    measures, nlags = ["pacf"] * (dim == 1) + ["rfpe", "fpe"], int(lags[-1])
    tables = []
    for method in methods:
        for normalizer in NORMALIZERS if method == "stable" else ["l1"]:
            batch = runs.fit(nlags, measures, method, "c", normalizer, reps)
            for measure in measures:
                found, truth = (
                    batch[measure],
                    runs.process.truth(measure, nlags)[lags - 1],
                )
                at = lags - found.measure.first_lag
                lower, upper = (limit[:, at] for limit in found.interval(_ALPHA))
                claims = [
                    found.test(
                        abs(value), found.measure.predictable, _ALPHA / 2
                    ).reject[:, i]
                    for value, i in zip(truth, at, strict=True)
                ]
                table = _outcomes(lags, truth, lower, upper, np.column_stack(claims))
                tables.append(
                    table.assign(method=method, normalizer=normalizer, measure=measure)
                )
                if (method, normalizer, measure) == ("stable", "l1", "pacf"):
                    tables.append(_band(lags, truth, found.estimate[:, at], nobs))
    return pd.concat(tables)


def _band(lags: Array, truth: Array, pacf: Array, nobs: int) -> pd.DataFrame:
    reach = special.ndtri(1 - _ALPHA / 2) / np.sqrt(nobs)
    table = _outcomes(
        lags, truth, pacf - reach, pacf + reach, np.full(pacf.shape, np.nan)
    )
    return table.assign(method="band", normalizer="none", measure="pacf")


def _outcomes(
    lags: Array, truth: Array, lower: Array, upper: Array, claims: Array
) -> pd.DataFrame:
    return records(
        "lag",
        lags,
        coverage=(lower <= truth) & (truth <= upper),
        below=truth < lower,
        above=truth > upper,
        length=upper - lower,
        size=claims.astype(float),
    )
