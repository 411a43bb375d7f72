"""The tables and figures of Dette and Kühnert, under ``method="paper"``."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from ..core._typing import Array
from ..core.inference._inference import select_orders
from ..core.measures._by_lag import MEASURES
from ..tools import _checks as check
from ..tools._checks import check_integer, require
from ._processes import PROCESSES, VECTOR
from ._runs import Cell, Runs, averages, records, run_cells

_SIZES = (100, 200, 500, 1000)
_PRINTED_RUNS = 1000
# Table 2 of arXiv:2508.21025. For each process and lag, and each of the sizes:
# the coverage and length of the AR-based interval, then those of the pivotal one.
_PRINTED = {
    ("AR(2)", 2): [
        (0.902, 0.314, 0.893, 0.386),
        (0.911, 0.222, 0.903, 0.281),
        (0.908, 0.140, 0.898, 0.181),
        (0.898, 0.099, 0.903, 0.129),
    ],
    ("AR(4)", 4): [
        (0.880, 0.329, 0.925, 0.515),
        (0.909, 0.230, 0.908, 0.331),
        (0.896, 0.145, 0.909, 0.189),
        (0.888, 0.102, 0.898, 0.131),
    ],
    ("AR(6)", 2): [
        (0.788, 0.300, 0.872, 0.451),
        (0.813, 0.215, 0.897, 0.335),
        (0.786, 0.136, 0.893, 0.221),
        (0.790, 0.096, 0.901, 0.158),
    ],
    ("AR(6)", 4): [
        (0.865, 0.332, 0.913, 0.495),
        (0.892, 0.232, 0.908, 0.317),
        (0.878, 0.146, 0.913, 0.197),
        (0.876, 0.103, 0.905, 0.134),
    ],
}
_TARGETS = {"AR(5)": 0.6, "polynomial MA": 0.65}
_MAX_ORDER = 7


@dataclass(frozen=True, repr=False)
class PaperReplication:
    """The outcome of ``replicate_paper``. Columns ``*_se`` are Monte Carlo errors.

    Attributes
    ----------
    table1 : DataFrame
        True relative prediction errors by lag.
    table2 : DataFrame
        Coverage and length of 90% intervals for the PACF, beside the printed ones.
        ``z`` is the difference in coverage over its standard error, and
        ``dropped`` the share of runs left out for an indefinite matrix.
    figure1, figure3 : DataFrame
        How often the relevance test rejects, by threshold: for one series at the
        5% level, and for five at the 10% level.
    figure2 : DataFrame
        How often ``order`` and ``certified_order`` pick each lag; 0 is none.
    """

    table1: pd.DataFrame
    table2: pd.DataFrame
    figure1: pd.DataFrame
    figure2: pd.DataFrame
    figure3: pd.DataFrame

    def plot(self, figure: int) -> Any:
        """Draw one of the paper's figures.

        Parameters
        ----------
        figure : {1, 2, 3}
            Its number.

        Returns
        -------
        matplotlib.figure.Figure
        """
        if check_integer(figure, "figure", 1, 3) == 2:
            return _plot_orders(self.figure2)
        if figure == 1:
            return _plot_power(self.figure1, 0.05)
        return _plot_power(self.figure3, 0.10)


def replicate_paper(
    runs: int = 10_000,
    *,
    seed: int = 0,
    n_jobs: int | None = 1,
    progress: bool | None = None,
) -> PaperReplication:
    """Reproduce Tables 1 and 2 and Figures 1 to 3 of the paper.

    As in the authors' scripts, no mean is removed, and Table 2 leaves out the runs
    in which a matrix that has to be inverted is indefinite. Its AR-based intervals
    are fitted by least squares, where the authors use maximum likelihood.

    Parameters
    ----------
    runs : int
        The number of samples for each process and size; the paper has 1,000.
    seed : int
        The results depend on it, and not on ``n_jobs``.
    n_jobs, progress
        As in ``fit_many``.

    Returns
    -------
    PaperReplication
    """
    studies = {
        "table2": [
            Cell(p, n, _intervals, (lag,)) for p, lag in _PRINTED for n in _SIZES
        ],
        "figure1": [
            Cell(p, n, _rejections, ((2, 4, 6), 0.05))
            for p in ("polynomial MA", "geometric MA")
            for n in _SIZES
        ],
        "figure2": [
            Cell(p, n, _orders, (nu,))
            for p, nu in _TARGETS.items()
            for n in (*_SIZES, 5000)
        ],
        "figure3": [
            Cell(p, n, _rejections, ((1,), 0.10)) for p in VECTOR for n in _SIZES
        ],
    }
    cells = [cell for study in studies.values() for cell in study]
    found = iter(run_cells(cells, runs, seed, n_jobs, progress))
    keys = {
        "table2": ["lag", "interval"],
        "figure1": ["lag", "truth", "delta"],
        "figure2": ["true_order", "lag"],
        "figure3": ["lag", "truth", "delta"],
    }
    tables = {
        name: pd.concat(
            [averages(next(found), ["process", "nobs", *keys[name]]) for _ in study]
        )
        for name, study in studies.items()
    }
    tables["table2"] = _beside_printed(tables["table2"])
    truths = {name: PROCESSES[name].truth("rfpe", _MAX_ORDER) for name in _TARGETS}
    table1 = pd.DataFrame(truths, pd.RangeIndex(1, _MAX_ORDER + 1, name="lag")).T
    return PaperReplication(table1, **tables)


def last_coefficient(x: Array, order: int) -> tuple[Array, Array]:
    """``AutoReg``'s last coefficient and its standard error, for samples (runs, N)."""
    windows = sliding_window_view(x, order + 1, axis=1)
    windows = windows - windows.mean(axis=1, keepdims=True)
    moments = windows.swapaxes(1, 2) @ windows  # the oldest lag comes first
    inverse = np.linalg.inv(moments[:, :-1, :-1])
    coefs = np.einsum("rij,rj->ri", inverse, moments[:, :-1, -1])
    squares = moments[:, -1, -1] - np.einsum("ri,ri->r", coefs, moments[:, :-1, -1])
    return coefs[:, 0], np.sqrt(squares / windows.shape[1] * inverse[:, 0, 0])


def _intervals(runs: Runs, lag: int) -> pd.DataFrame:
    truth, batch = (runs.process.truth("pacf", lag)[-1], runs.fit(lag, "paper", "n"))
    lower, upper = (
        limit[:, -1] for limit in batch[MEASURES["pacf"]].interval(0.10, clip=False)
    )
    centre, error = last_coefficient(runs.x[:, 0], lag)
    half_width = special.ndtri(0.95) * error
    lower, upper = np.c_[centre - half_width, lower], np.c_[centre + half_width, upper]
    # The partial autocorrelation at a lag inverts the matrix of the lag before.
    dropped = np.c_[
        np.zeros(len(centre), bool), batch.moments[0].indefinite[:, lag - 2]
    ]
    return records(
        "interval",
        ["AR-based", "pivotal"],
        coverage=np.where(dropped, np.nan, (lower <= truth) & (truth <= upper)),
        length=np.where(dropped, np.nan, upper - lower),
        dropped=dropped,
    ).assign(lag=lag)


def _rejections(runs: Runs, lags: tuple[int, ...], alpha: float) -> pd.DataFrame:
    bounds = runs.fit(lags[-1], "paper", "n")[MEASURES["rfpe"]].bound("less", alpha)
    tables = []
    for lag in lags:
        truth = runs.process.truth("rfpe", lag)[-1]
        deltas = truth + np.arange(-6, 15) / 50
        reject = bounds[:, lag - 1, None] <= deltas
        tables.append(
            records("delta", deltas, reject=reject).assign(lag=lag, truth=truth)
        )
    return pd.concat(tables)


def _orders(runs: Runs, nu: float) -> pd.DataFrame:
    share = runs.fit(_MAX_ORDER, "paper", "n")[MEASURES["rsquared"]]
    order, certified = select_orders(
        *(share.test(nu, side, 0.10).reject for side in check.ALTERNATIVES)
    )
    lags = np.arange(_MAX_ORDER + 1)
    table = records(
        "lag",
        lags,
        order=order[:, None] == lags,
        certified_order=certified[:, None] == lags,
    )
    reached = runs.process.truth("rsquared", _MAX_ORDER) >= nu
    return table.assign(true_order=int(reached.argmax()) + 1)


def _beside_printed(table: pd.DataFrame) -> pd.DataFrame:
    printed = np.reshape(list(_PRINTED.values()), (-1, 2))
    table = table.drop(columns="dropped_se")
    table["printed_coverage"], table["printed_length"] = coverage, _ = printed.T
    variance = coverage * (1 - coverage) / (_PRINTED_RUNS * (1 - table["dropped"]))
    table["z"] = (table["coverage"] - coverage) / np.sqrt(
        variance + table["coverage_se"] ** 2
    )
    return table


def _plot_power(table: pd.DataFrame, alpha: float) -> Any:
    """Rejection rates against the threshold: a panel for each process and lag."""
    panels = table.reset_index().groupby(["process", "lag"], sort=False)
    rows = 2 if len(panels) > 2 else 1
    figure, axes = _grid(rows, len(panels) // rows, 3.4)
    for ax, ((process, lag), panel) in zip(axes.flat, panels, strict=True):
        for nobs, curve in panel.groupby("nobs"):
            ax.plot(curve["delta"], curve["reject"], label=f"N = {nobs}")
        ax.axvline(
            panel["truth"].iloc[0], color="grey", linestyle="--", label="true value"
        )
        ax.axhline(alpha, color="grey", linestyle=":", label=f"level {alpha:g}")
        ax.set(title=f"{process}, lag {lag}", xlabel="Threshold for rfpe")
    for ax in axes[:, 0]:
        ax.set_ylabel("Rejection rate")
    axes[0, 0].legend(fontsize="small")
    return figure


def _plot_orders(table: pd.DataFrame) -> Any:
    """How often each lag is picked: a panel for each process and sample size."""
    panels = table.reset_index().groupby(["process", "nobs"], sort=False)
    figure, axes = _grid(2, len(panels) // 2, 2.6)
    for ax, ((process, nobs), panel) in zip(axes.flat, panels, strict=True):
        none = panel["lag"].max() + 1
        places = panel["lag"].replace(0, none)
        for column, shift in ("order", -0.2), ("certified_order", 0.2):
            ax.bar(places + shift, panel[column], 0.4, label=column)
        truth = panel["true_order"].iloc[0]
        ax.axvspan(
            truth - 0.5,
            truth + 0.5,
            color="grey",
            alpha=0.2,
            zorder=0,
            label="true order",
        )
        ax.set_xticks(
            places, [str(lag or "none") for lag in panel["lag"]], fontsize="small"
        )
        ax.set_title(f"{process}, N = {nobs}", fontsize="medium")
        ax.set_xlabel("Lag picked")
    for ax in axes[:, 0]:
        ax.set_ylabel("Share of runs")
    axes[-1, 0].legend(fontsize="small", loc="upper left")
    return figure


def _grid(rows: int, columns: int, width: float) -> tuple[Any, Any]:
    return require("matplotlib.pyplot", "Plotting", "plot").subplots(
        rows,
        columns,
        figsize=(width * columns, 3 * rows),
        sharey=True,
        squeeze=False,
        layout="constrained",
    )
