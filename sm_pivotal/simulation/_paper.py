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
# The share nu of the variance that an order is to explain in Figure 2, by process.
_TARGETS = {"AR(5)": 0.6, "polynomial MA": 0.65}
_MAX_ORDER = 7
# What labels the rows of each table, after the process and the sample size.
_ROW_KEYS = {
    "table2": ["lag", "interval"],
    "figure1": ["lag", "truth", "delta"],
    "figure2": ["true_order", "lag"],
    "figure3": ["lag", "truth", "delta"],
}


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
        figure = check_integer(figure, "figure", 1, 3)
        if figure == 1:
            return _plot_power(self.figure1, 0.05)
        if figure == 2:
            return _plot_orders(self.figure2)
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
    studies = _studies()
    # All cells run in one call, so that they share the workers and the progress bar.
    all_cells = [cell for cells in studies.values() for cell in cells]
    records_by_cell = iter(run_cells(all_cells, runs, seed, n_jobs, progress))
    tables = {}
    for name, cells in studies.items():
        keys = ["process", "nobs", *_ROW_KEYS[name]]
        tables[name] = pd.concat([averages(next(records_by_cell), keys) for _ in cells])
    tables["table2"] = _beside_printed(tables["table2"])
    truths = {name: PROCESSES[name].truth("rfpe", _MAX_ORDER) for name in _TARGETS}
    table1 = pd.DataFrame(truths, pd.RangeIndex(1, _MAX_ORDER + 1, name="lag")).T
    return PaperReplication(table1, **tables)


def _studies() -> dict[str, list[Cell]]:
    """The processes and sample sizes behind each simulated table or figure."""
    return {
        "table2": [
            Cell(process, nobs, _intervals, (lag,))
            for process, lag in _PRINTED
            for nobs in _SIZES
        ],
        "figure1": [
            Cell(process, nobs, _rejections, ((2, 4, 6), 0.05))
            for process in ("polynomial MA", "geometric MA")
            for nobs in _SIZES
        ],
        "figure2": [
            Cell(process, nobs, _orders, (nu,))
            for process, nu in _TARGETS.items()
            for nobs in (*_SIZES, 5000)
        ],
        "figure3": [
            Cell(process, nobs, _rejections, ((1,), 0.10))
            for process in VECTOR
            for nobs in _SIZES
        ],
    }


def last_coefficient(x: Array, order: int) -> tuple[Array, Array]:
    """``AutoReg``'s last coefficient and its standard error, for samples (runs, N).

    With X the n centred rows of lags and y the values that follow them, the
    coefficients are b = (X'X)⁻¹ X'y, and their covariance is (y'y - b'X'y) (X'X)⁻¹ / n.
    """
    # A window holds the oldest lag first, and the value that is explained last.
    windows = sliding_window_view(x, order + 1, axis=1)
    windows = windows - windows.mean(axis=1, keepdims=True)
    products = windows.swapaxes(1, 2) @ windows
    xtx_inverse = np.linalg.inv(products[:, :-1, :-1])
    xty = products[:, :-1, -1]
    yty = products[:, -1, -1]
    coefs = np.einsum("rij,rj->ri", xtx_inverse, xty)
    residual_variance = (yty - np.einsum("ri,ri->r", coefs, xty)) / windows.shape[1]
    return coefs[:, 0], np.sqrt(residual_variance * xtx_inverse[:, 0, 0])


def _intervals(runs: Runs, lag: int) -> pd.DataFrame:
    """Table 2: each run's two 90% intervals for the partial autocorrelation."""
    truth = runs.process.truth("pacf", lag)[-1]
    fit = runs.fit(lag, "paper", "n")
    pivotal_lower, pivotal_upper = fit[MEASURES["pacf"]].interval(0.10, clip=False)
    coefficient, standard_error = last_coefficient(runs.x[:, 0], lag)
    half_width = special.ndtri(0.95) * standard_error
    # The partial autocorrelation at a lag inverts the matrix of the lag before.
    indefinite = fit.moments[0].indefinite[:, lag - 2]

    # The AR-based interval is in the first column, and the pivotal one in the second.
    lower = np.column_stack([coefficient - half_width, pivotal_lower[:, -1]])
    upper = np.column_stack([coefficient + half_width, pivotal_upper[:, -1]])
    dropped = np.column_stack([np.zeros_like(indefinite), indefinite])
    return records(
        "interval",
        ["AR-based", "pivotal"],
        coverage=np.where(dropped, np.nan, (lower <= truth) & (truth <= upper)),
        length=np.where(dropped, np.nan, upper - lower),
        dropped=dropped,
    ).assign(lag=lag)


def _rejections(runs: Runs, lags: tuple[int, ...], alpha: float) -> pd.DataFrame:
    """Figures 1 and 3: whether each run shows an rfpe below each threshold."""
    rfpe = runs.fit(lags[-1], "paper", "n")[MEASURES["rfpe"]]
    upper_bounds = rfpe.bound("less", alpha)
    tables = []
    for lag in lags:
        truth = runs.process.truth("rfpe", lag)[-1]
        deltas = truth + np.arange(-6, 15) / 50  # from 0.12 below to 0.28 above
        reject = upper_bounds[:, lag - 1, None] <= deltas
        tables.append(
            records("delta", deltas, reject=reject).assign(lag=lag, truth=truth)
        )
    return pd.concat(tables)


def _orders(runs: Runs, nu: float) -> pd.DataFrame:
    """Figure 2: which lag each run picks as the order that explains a share nu."""
    rsquared = runs.fit(_MAX_ORDER, "paper", "n")[MEASURES["rsquared"]]
    ruled_out = rsquared.test(nu, "less", 0.10).reject
    shown = rsquared.test(nu, "greater", 0.10).reject
    order, certified = select_orders(ruled_out, shown)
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
    """Add the paper's figures to Table 2, and the z-score of the gap in coverage."""
    coverage, length = np.reshape(list(_PRINTED.values()), (-1, 2)).T
    table = table.drop(columns="dropped_se")
    table["printed_coverage"] = coverage
    table["printed_length"] = length
    # A printed coverage c is a mean of the n runs that were not dropped, so it has the
    # variance c (1 - c) / n.
    kept_runs = _PRINTED_RUNS * (1 - table["dropped"])
    printed_variance = coverage * (1 - coverage) / kept_runs
    standard_error = np.sqrt(printed_variance + table["coverage_se"] ** 2)
    table["z"] = (table["coverage"] - coverage) / standard_error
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
        # Lag 0 stands for no order, whose bars come after those of the last lag.
        places = panel["lag"].replace(0, panel["lag"].max() + 1)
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
    """A figure and its axes (rows, columns), each ``width`` inches wide."""
    pyplot = require("matplotlib.pyplot", "Plotting", "plot")
    return pyplot.subplots(
        rows,
        columns,
        figsize=(width * columns, 3 * rows),
        sharey=True,
        squeeze=False,
        layout="constrained",
    )
