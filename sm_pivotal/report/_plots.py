"""Plots. matplotlib is imported on use, and colours come from the user's style."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._optional import require
from ..core._measures import Measure
from ..core._typing import Array
from ._text import percent


class Level(NamedTuple):
    """What intervals are asked to cover."""

    alpha: float
    simultaneous: bool = False

    def __str__(self) -> str:
        return (
            f"{'simultaneous ' * self.simultaneous}{percent(1 - self.alpha)} interval"
        )


def plot_measure(
    ax: Any, table: pd.DataFrame, measure: Measure, level: Level, name: str
) -> Any:
    """Estimates with their intervals."""
    ax = _axes(ax)
    _intervals(ax, table, f"estimate, {level}")
    if measure.signed:
        _zero_line(ax)
    return _finish(ax, name, measure.label)


def plot_selection(
    ax: Any,
    table: pd.DataFrame,
    nu: float,
    orders: tuple[int | None, int | None],
    alpha: float,
    what: str,
    name: str,
) -> Any:
    """One-sided bounds against the target, with both orders marked."""
    ax = _axes(ax)
    _intervals(ax, table, f"estimate, one-sided {percent(1 - alpha)} bounds")
    ax.axhline(nu, color="C1", label=f"target {nu:g}", zorder=1)
    marks = [("order", "C2", 13), ("certified order", "C3", 6)]
    for order, (kind, colour, width) in zip(orders, marks, strict=True):
        if order is None:
            ax.plot([], [], linestyle="none", label=f"{kind}: none")
        else:
            style = {"color": colour, "linewidth": width, "alpha": 0.3, "zorder": 1}
            ax.axvline(order, label=f"{kind}: {order}", solid_capstyle="butt", **style)
    return _finish(ax, name, what)


def plot_path(ax: Any, path: pd.Series, what: str, name: str) -> Any:
    """A running estimate against its final value."""
    ax = _axes(ax)
    ax.plot(path.index, path.to_numpy(), ".-", color="C0", label="running estimate")
    ax.axhline(path.iloc[-1], color="C1", linestyle="--", label="full sample")
    ax.set_xlim(0, 1.02)
    return _finish(ax, name, what, "Share of the sample used")


def plot_model_comparison(
    ax: Any, table: pd.DataFrame, measure: Measure, level: Level, name: str, model: str
) -> Any:
    """A model's implied values over the model-free intervals."""
    ax = _axes(ax)
    figure = plot_measure(ax, table, measure, level, name)
    implied, outside = table["implied"], table["implied"][table["outside"]]
    ax.plot(table.index, implied.to_numpy(), "x", color="C1", label=model, zorder=3)
    if len(outside):
        style = {"color": "C3", "fillstyle": "none", "markersize": 12}
        ax.plot(outside.index, outside.to_numpy(), "o", label="outside", **style)
    ax.legend()
    return figure


def plot_ar_comparison(ax: Any, table: pd.DataFrame, alpha: float, name: str) -> Any:
    """Pivotal and AR-based intervals side by side, over the band."""
    ax = _axes(ax)
    reach, level = table["band_width"].iloc[0] / 2, percent(1 - alpha)
    ax.axhspan(
        -reach, reach, color="C2", alpha=0.15, lw=0, label=r"$\pm z/\sqrt{N}$ band"
    )
    for centre, kind, text, colour, shift in (
        ("estimate", "pivotal", "pivotal", "C0", -0.14),
        ("ar_estimate", "ar", "AR-based", "C1", 0.14),
    ):
        part = table[[centre, f"{kind}_lower", f"{kind}_upper"]]
        part = part.set_axis(["estimate", "lower", "upper"], axis=1)
        _intervals(ax, part, f"{text}, {level}", colour, shift)
    floor = table.filter(like="_lower").min(axis=1)
    floor -= 0.05 * np.ptp(ax.get_ylim())
    for marked, marker, text in (
        (floor[table["differ"]], "^", "verdicts differ"),
        (floor[~table["converged"]], "x", "AR fit failed"),
    ):
        if len(marked):
            ax.plot(marked.index, marked.to_numpy(), marker, color="C3", label=text)
    _zero_line(ax)
    return _finish(ax, name, "partial autocorrelation")


def plot_stems(
    ax: Any,
    lags: Array,
    values: Array,
    limits: Array | None,
    level: Level | None,
    what: str,
    title: str | None,
    auto_ylims: bool = False,
    use_vlines: bool = True,
    vlines_kwargs: dict[str, Any] | None = None,
    **style: Any,
) -> Any:
    """The look of statsmodels' ``plot_pacf``, with a shaded bar for each interval."""
    ax = _axes(ax)
    colour = style.pop("c", None) or style.pop("color", "C0")
    if "ls" not in style:
        style.setdefault("linestyle", "none")
    ax.plot(lags, values, color=colour, **{"marker": "o", "markersize": 5, **style})
    if use_vlines:
        ax.vlines(lags, 0, values, **(vlines_kwargs or {"color": colour}))
    if limits is not None and level is not None:
        lower, upper = limits.T
        shade = {"color": colour, "alpha": 0.25, "linewidth": 0}
        ax.bar(lags, upper - lower, 0.8, lower, label=str(level), **shade)
    _zero_line(ax)
    if auto_ylims:
        ax.use_sticky_edges = False
    else:
        ax.set_ylim(-1.05, 1.05)
    figure = _finish(ax, "", what)
    ax.set_title(title, parse_math=True)
    return figure


def _axes(ax: Any) -> Any:
    """The axes to draw on."""
    if ax is None:
        return require("matplotlib.pyplot", "Plotting", "plot").subplots()[1]
    if not isinstance(ax, require("matplotlib.axes", "Plotting", "plot").Axes):
        raise TypeError(f"ax must be one matplotlib Axes; got {type(ax).__name__}.")
    return ax


def _zero_line(ax: Any) -> None:
    """A thin line at zero, in the colour of the frame."""
    ax.axhline(0, color=ax.xaxis.label.get_color(), linewidth=0.6, zorder=1)


def _finish(ax: Any, title: str, what: str, xlabel: str = "Lag") -> Any:
    """Label the axes, and return their figure."""
    # A series' name is text, even with dollar signs in it.
    ax.set_title(title if len(title) <= 60 else title[:57] + "...", parse_math=False)
    ax.set(xlabel=xlabel, ylabel=what[0].upper() + what[1:])
    if xlabel == "Lag":
        ticker = require("matplotlib.ticker", "Plotting", "plot")
        locator = ticker.MaxNLocator(
            "auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1
        )
        ax.xaxis.set_major_locator(locator)
    if ax.get_legend_handles_labels()[0]:
        ax.legend()
    return ax.figure.figure  # the whole Figure, also from within a subfigure


def _intervals(
    ax: Any, table: pd.DataFrame, label: str, colour: str = "C0", shift: float = 0.0
) -> None:
    lags = table.index.to_numpy() + shift
    # One broken line, because a legend steers clear of lines but not of collections.
    ends = np.column_stack([table["lower"], table["upper"], np.full(len(lags), np.nan)])
    ax.plot(np.repeat(lags, 3), ends.ravel(), "_-", color=colour, markersize=4.5)
    estimates = table["estimate"].to_numpy()
    ax.plot(lags, estimates, "o", color=colour, markersize=4.5, label=label)
    ax.set_xlim(table.index[0] - 0.6, table.index[-1] + 0.6)
