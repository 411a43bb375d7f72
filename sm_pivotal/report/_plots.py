"""The plots. Each takes tables and names, and returns the figure."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..core._typing import Array
from ..core.measures._measure import Measure
from ..tools._text import count, label, percent
from . import _canvas as canvas
from ._canvas import ConfidenceLevel, Marks, escape

_TITLE = 90  # characters
_MARKERS = "s^vD<>p"


def plot_measure(
    ax: Any,
    table: pd.DataFrame,
    measure: Measure,
    level: ConfidenceLevel,
    name: str,
    marks: Marks | None,
    components: Mapping[str, pd.Series],
    reference: float = 0.0,
    xlabel: str | None = None,
) -> Any:
    """Estimates with their intervals, over those of any components."""
    ax = canvas.axes(ax)
    canvas.intervals(
        ax, table, f"{'all series' if components else 'estimate'}, {level}", marks
    )
    for i, (own, values) in enumerate(components.items()):
        style: dict[str, Any] = {
            "color": "grey",
            "label": "each series" if i == 0 else None,
        }
        if len(components) <= len(_MARKERS):
            style = {
                "color": f"C{i + 1}",
                "marker": _MARKERS[i],
                "label": " " + escape(own),
            }
        ax.plot(values.index, values.to_numpy(), linewidth=0.8, markersize=3.5, **style)
    if marks is not None or measure.axis == "horizon":
        canvas.zero_line(ax, at=reference)
    if measure.first < 0:
        canvas.zero_line(ax, vertical=True)
    return canvas.finish(
        ax, escape(name, _TITLE), xlabel or measure.axis, measure.label
    )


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
    ax = canvas.axes(ax)
    canvas.intervals(ax, table, f"estimate, one-sided {percent(1 - alpha)} bounds")
    ax.axhline(nu, color="C1", label=f"target {nu:g}", zorder=1)
    # The order that is merely possible is dotted, and the one that is shown is solid.
    styles: dict[str, dict[str, Any]] = {
        "order": {"color": canvas.ink(ax), "linestyle": ":", "linewidth": 1.2},
        "certified order": {"color": "tab:green", "linewidth": 9, "alpha": 0.3},
    }
    for order, (kind, style) in zip(orders, styles.items(), strict=True):
        if order is None:
            ax.plot([], [], linestyle="none", label=f"{kind}: none")
        else:
            ax.axvline(
                order,
                label=f"{kind}: {order}",
                zorder=1,
                solid_capstyle="butt",
                **style,
            )
    return canvas.finish(ax, escape(name, _TITLE), "lag", what)


def plot_path(
    ax: Any, path: pd.Series, times: pd.Index | None, what: str, name: str
) -> Any:
    """A running estimate against its final value."""
    ax = canvas.axes(ax)
    places = path.index.to_numpy() if times is None else canvas.time_axis(ax, times)
    ax.plot(places, path.to_numpy(), ".-", color="C0", label="running estimate")
    ax.axhline(path.iloc[-1], color="C1", linestyle="--", label="full sample")
    if times is None:
        ax.set_xlim(0, 1.02)
    xlabel = "share of the sample used" if times is None else "end of the sample used"
    return canvas.finish(ax, escape(name, _TITLE), xlabel, what)


def plot_model_comparison(
    ax: Any,
    table: pd.DataFrame,
    measure: Measure,
    level: ConfidenceLevel,
    name: str,
    model: str,
) -> Any:
    """A model's implied values over the model-free intervals."""
    ax = canvas.axes(ax)
    canvas.intervals(ax, table, f"estimate, {level}")
    implied, outside = table["implied"], table["implied"][table["outside"]]
    size = 6 if len(table) <= canvas.ROOMY else 3
    ax.plot(
        table.index, implied.to_numpy(), "x", color="C1", label=model, zorder=4, ms=size
    )
    if len(outside):
        style = {"color": canvas.ink(ax), "fillstyle": "none", "markersize": size + 5}
        ax.plot(outside.index, outside.to_numpy(), "o", label="outside", **style)
    if measure.signed:
        canvas.zero_line(ax)
    return canvas.finish(ax, escape(name, _TITLE), "lag", measure.label)


def plot_ar_comparison(ax: Any, table: pd.DataFrame, alpha: float, name: str) -> Any:
    """Pivotal and AR-based intervals side by side, over the band."""
    ax = canvas.axes(ax)
    half_width, level = table["band_width"].iloc[0] / 2, percent(1 - alpha)
    ax.axhspan(
        -half_width,
        half_width,
        color="grey",
        alpha=0.25,
        lw=0,
        label="statsmodels' band",
    )
    for centre, kind, text, colour, shift, marker in (
        ("estimate", "pivotal", "pivotal", "C0", -0.16, "o"),
        ("ar_estimate", "ar", "AR-based", "C1", 0.16, "s"),
    ):
        part = table[[centre, f"{kind}_lower", f"{kind}_upper"]]
        part = part.set_axis(["estimate", "lower", "upper"], axis=1)
        canvas.intervals(ax, part, f"{text}, {level}", None, colour, shift, marker)
    floor = table.filter(like="_lower").min(axis=1)
    floor -= 0.05 * np.ptp(ax.get_ylim())
    for marked, marker, text in (
        (floor[table["differ"]], "^", "verdicts differ"),
        (floor[~table["converged"]], "x", "AR fit failed"),
    ):
        if len(marked):
            ax.plot(
                marked.index,
                marked.to_numpy(),
                marker,
                color=canvas.ink(ax),
                label=text,
            )
    canvas.zero_line(ax)
    return canvas.finish(ax, escape(name, _TITLE), "lag", "partial autocorrelation")


def plot_stems(
    ax: Any,
    lags: Array,
    values: Array,
    limits: Array | None,
    level: ConfidenceLevel | None,
    what: str,
    title: str | None,
    auto_ylims: bool = False,
    use_vlines: bool = True,
    vlines_kwargs: dict[str, Any] | None = None,
    xlabel: str = "lag",
    **style: Any,
) -> Any:
    """The look of statsmodels' correlograms, with a shaded bar for each interval."""
    ax = canvas.axes(ax)
    colour = style.pop("c", None) or style.pop("color", "C0")
    if "ms" in style:
        style["markersize"] = style.pop("ms")
    marks = None if limits is None else canvas.excluding_zero(*limits.T)
    canvas.points(ax, lags, values, marks, color=colour, **style)
    if use_vlines:
        ax.vlines(lags, 0, values, **(vlines_kwargs or {"color": colour}))
    if limits is not None:
        lower, upper = limits.T
        shade = {"color": colour, "alpha": 0.3, "linewidth": 0}
        ax.bar(lags, upper - lower, 0.8, lower, label=str(level), **shade)
    canvas.zero_line(ax)
    canvas.whole_ticks(ax)
    if auto_ylims:
        ax.use_sticky_edges = False
        ax.autoscale()
    else:
        ax.set_ylim(-1.05, 1.05)
    return canvas.finish(ax, title, xlabel, what)


def plot_gains(ax: Any, table: pd.DataFrame, level: ConfidenceLevel, lag: int) -> Any:
    """The gain of each pair of series."""
    ax = canvas.axes(ax, len(table))
    names = [
        f"{escape(source, 20)} \N{RIGHTWARDS ARROW} {escape(target, 20)}"
        for target, source in table.index
    ]
    marks = canvas.rejecting(table["pvalue"].to_numpy(), level.alpha)
    canvas.rows(ax, table, names, f"estimate, {level}", marks)
    targets = table.index.codes[0]
    for edge in np.flatnonzero(np.diff(targets)):
        ax.axhline(edge + 0.5, color="grey", linewidth=0.4)
    title = f"Forecast gains, with {count(lag, 'lag')}"
    return canvas.finish(
        ax,
        title,
        "share of the remaining error removed",
        "source \N{RIGHTWARDS ARROW} target",
    )


def plot_ranking(
    ax: Any,
    table: pd.DataFrame,
    flagged: Array,
    level: ConfidenceLevel,
    fitted: int,
    failed: int,
) -> Any:
    """The first series of a panel's ranking."""
    ax = canvas.axes(ax, len(table))
    names = [
        escape(label(name)) + " !" * flag
        for name, flag in zip(table.index, flagged.tolist(), strict=True)
    ]
    canvas.rows(
        ax,
        table.rename(columns={"rsquared": "estimate"}),
        names,
        f"estimate, {level}",
        None,
    )
    style = {"color": "C1", "markersize": 9, "markeredgewidth": 1.5, "zorder": 4}
    ax.plot(
        table["rsquared_adj"].clip(0).to_numpy(),
        range(len(table)),
        "|",
        label="adjusted",
        **style,
    )
    if flagged.any():
        ax.plot([], [], linestyle="none", label="! has a warning")
    title = (
        f"{len(table):,} of {fitted:,} series, ranked"
        + f"; {failed:,} failed" * bool(failed)
    )
    lags = table["lag"].unique()
    what = f"R-squared from {count(lags[0], 'lag')}" if len(lags) == 1 else "R-squared"
    return canvas.finish(ax, title, what, "")
