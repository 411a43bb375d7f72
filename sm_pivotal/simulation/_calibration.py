"""How often the intervals cover, and how often the tests reject at their boundary."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..core._typing import Array
from ..core.inference._inference import Inference
from ..core.inference._methods import METHODS
from ..core.inference._schemes import SCHEMES
from ..core.measures._by_lag import MEASURES
from ..tools._checks import check_choice, check_integer
from ._peers import PEERS, Task
from ._processes import DESIGN, GROUPS, PROCESSES, VECTOR
from ._runs import Cell, Runs, averages, records, run_cells

_LAGS = np.array([1, 2, 4, 10, 20])
_VECTOR_LAGS = _LAGS[:3]  # 20 lags of 5 series are more than 100 rows can fit
_ALPHA = 0.10
_KEYS = ["process", "nobs", "method", "normalizer", "measure", "lag"]
_CORRELATIONS = ("pacf", "acf")
_MEASURES = (*_CORRELATIONS, "rfpe", "fpe")


def calibrate(
    runs: int = 1000,
    *,
    nobs: Sequence[int] = (100, 200, 1000),
    processes: Sequence[str] = (*DESIGN, "white noise", *VECTOR),
    methods: Sequence[str] = ("stable", "paper", "bootstrap"),
    normalizers: Sequence[str] = ("l1", "l2", "range"),
    measures: Sequence[str] = ("pacf", "rfpe", "fpe"),
    estimates: str = "yule-walker",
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
        The sample sizes, each at least 40. A process that was fitted to a real series
        has the length of that series.
    processes : sequence of str
        Those of the default to use; or others, such as
        ``"seasonal AR"``. The error for an unknown name lists all.
    methods : sequence of str
        The methods of ``fit``. ``"stable"`` runs beside statsmodels' intervals for
        correlations, as the method ``"band"``. For one series there are more
        peers: ``"newey-west"``, least squares with those errors; ``"arch"``, the
        stationary bootstrap of that package; and ``"arch-rows"``, the same on the rows
        of an autoregression.
    normalizers : sequence of str
        Those that ``"stable"`` runs with. Other methods use their default.
    measures : sequence of str
        Of ``"pacf"``, ``"acf"``, ``"rfpe"`` and ``"fpe"``.
    estimates : str
        As in ``fit``. With ``"burg"``, every method uses the cosine normalizer.
    reps : int
        The number of resamples.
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
        ``relative_length`` is the mean length over that of the oracle's interval,
        which knows the 90% quantile of the absolute error. ``spread`` is the
        standard deviation of the length over its mean. ``score`` is the mean of the
        length plus 20 times the distance of a miss, over the oracle's; lower is better.
    """
    for kind, names, known in (
        ("method", methods, [*METHODS, *PEERS]),
        ("normalizer", normalizers, SCHEMES),
        ("measure", measures, _MEASURES),
        ("process", processes, PROCESSES),
    ):
        if not len(names):
            raise ValueError(f"At least one {kind} is needed.")
        for name in names:
            check_choice(name, f"each {kind}", known)
    reps = check_integer(reps, "reps", 19)
    arguments = methods, normalizers, measures, reps, estimates
    sizes = [check_integer(size, "each nobs", 40) for size in nobs]
    pairs = dict.fromkeys((p, PROCESSES[p].nobs or n) for n in sizes for p in processes)
    cells = [Cell(*pair, _record, arguments) for pair in pairs]
    if not cells:
        raise ValueError("nobs needs at least one entry.")
    tables = run_cells(cells, runs, seed, n_jobs, progress)
    return pd.concat(list(map(_summarize, tables)))


def overview(cells: pd.DataFrame) -> pd.DataFrame:
    """The cells of ``calibrate``, condensed over lags and each group of processes."""
    table = cells.reset_index()
    table["error"] = (table["coverage"] - (1 - _ALPHA)).abs()
    table.loc[[bool(PROCESSES[p].nobs) for p in table["process"]], "nobs"] = 0  # any
    present = set(table["process"])
    groups = {k: names for k, names in GROUPS.items() if present >= set(names)}
    groups |= {name: (name,) for name in sorted(present.difference(*groups.values()))}
    table = pd.concat(
        table[table["process"].isin(names)].assign(processes=group)
        for group, names in groups.items()
    )
    return table.groupby(["processes", "measure", "method", "normalizer", "nobs"]).agg(
        error=("error", "mean"),
        worst=("coverage", "min"),
        coverage=("coverage", "mean"),
        below=("below", "mean"),
        above=("above", "mean"),
        length=("length", "mean"),
        relative_length=("relative_length", "mean"),
        spread=("spread", "mean"),
        score=("score", "mean"),
        largest_size=("size", "max"),
    )


def _summarize(table: pd.DataFrame) -> pd.DataFrame:
    cells = averages(table.drop(columns=["miss", "outside"]), _KEYS)
    groups = table.groupby(_KEYS, sort=False)
    cells["relative_length"] = cells["length"] / (
        2 * groups["miss"].quantile(1 - _ALPHA)
    )
    cells["spread"] = groups["length"].std() / cells["length"]
    # The interval score of Gneiting and Raftery (2007), over that of the oracle.
    half = groups["miss"].transform("quantile", 1 - _ALPHA)
    scores = table.assign(
        ours=table["length"] + 2 / _ALPHA * table["outside"],
        oracle=2 * half + 2 / _ALPHA * (table["miss"] - half).clip(0),
    ).groupby(_KEYS, sort=False)
    cells["score"] = scores["ours"].mean() / scores["oracle"].mean()
    return cells


def _record(
    runs: Runs,
    methods: Sequence[str],
    normalizers: Sequence[str],
    names: Sequence[str],
    reps: int,
    estimates: str,
) -> pd.DataFrame:
    dim = runs.x.shape[1]
    lags = np.array(runs.process.lags or (_LAGS if dim == 1 else _VECTOR_LAGS))
    nlags = int(lags[-1])
    measures = [MEASURES[n] for n in names if dim == 1 or n not in _CORRELATIONS]
    tables = []
    truths = {m.name: runs.process.truth(m.name, nlags)[lags - 1] for m in measures}

    def add_peer(method: str, name: str | None = None) -> None:
        chosen = [name] if name else list(truths)
        intervals = PEERS[method](
            Task(runs.x[:, 0], runs.seeds, lags, _ALPHA, reps), chosen
        )
        for measure, limits in intervals.items():
            table = _outcomes(lags, truths[measure], *limits)
            tables.append(
                table.assign(method=method, normalizer="none", measure=measure)
            )

    for method in methods:
        if method in PEERS:
            if dim == 1:
                add_peer(method)
            continue
        asymptotic = method == "stable"
        chosen = normalizers if asymptotic and estimates != "burg" else [None]
        for i, normalizer in enumerate(chosen):
            fit = runs.fit(nlags, method, "c", normalizer, reps, estimates)
            labels = {"method": method, "normalizer": fit.settings.scheme.name}
            for inference in fit.infer(measures):
                name = inference.measure.name
                tables.append(
                    _ours(inference, lags, truths[name]).assign(measure=name, **labels)
                )
                if asymptotic and not i and "band" not in methods:
                    add_peer("band", name)
    if not tables:
        raise ValueError("None of these methods serves these measures and processes.")
    return pd.concat(tables)


def _ours(inference: Inference, lags: Array, truth: Array) -> pd.DataFrame:
    at = lags - inference.measure.first
    side = inference.measure.predictable
    lower, upper = (limit[:, at] for limit in inference.interval(_ALPHA))
    claims = [
        inference.test(abs(value), side, _ALPHA / 2).reject[:, i]
        for value, i in zip(truth, at, strict=True)
    ]
    table = _outcomes(lags, truth, inference.estimate[:, at], lower, upper)
    return table.assign(size=np.column_stack(claims).ravel().astype(float))


def _outcomes(
    lags: Array, truth: Array, estimate: Array, lower: Array, upper: Array
) -> pd.DataFrame:
    return records(
        "lag",
        lags,
        coverage=(lower <= truth) & (truth <= upper),
        below=truth < lower,
        above=truth > upper,
        length=upper - lower,
        size=np.full(lower.shape, np.nan),
        miss=np.abs(estimate - truth),
        outside=np.maximum(lower - truth, truth - upper).clip(0),
    )
