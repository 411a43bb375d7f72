"""Ratios of mean losses on a log axis, by model or by horizon."""

from typing import Any

import numpy as np
import pandas as pd

from ..report import _canvas as canvas
from ..report._canvas import ConfidenceLevel, escape, excluding_zero
from ..tools._checks import require
from ..tools._text import short_names

_MARKERS = "os^vD<>p"
_SPREAD = 0.6  # of the models' places around a horizon, in horizons
_REACH = 20.0  # how many times beyond the estimates the axis follows an interval


def draw_by_model(
    ax: Any, table: pd.DataFrame, level: ConfidenceLevel, title: str, ratio_label: str
) -> Any:
    """One interval below the other, each beside its model."""
    names = [escape(name) for name in short_names(table.index.get_level_values(0), 30)]
    marks = excluding_zero(table["lower"].to_numpy(), table["upper"].to_numpy(), 1.0)
    limits = _limits(table)
    ax.set_xscale("log")
    ax.set_xlim(limits)
    canvas.rows(ax, table, names, f"estimate, {level}", marks, at=1.0)
    _ratio_ticks(ax.xaxis, limits)
    return canvas.finish(ax, title, ratio_label, "")


def draw_by_horizon(
    ax: Any, table: pd.DataFrame, level: ConfidenceLevel, title: str, ratio_label: str
) -> Any:
    """The models side by side at each horizon."""
    models = table.index.unique("model")
    limits = _limits(table)
    ax.set_yscale("log")
    ax.set_ylim(limits)
    for i, (model, name) in enumerate(
        zip(models, short_names(models, 30), strict=True)
    ):
        ratios = table.xs(model, level="model")
        shown, _ = excluding_zero(
            ratios["lower"].to_numpy(), ratios["upper"].to_numpy(), 1
        )
        canvas.intervals(
            ax,
            ratios,
            canvas.legend_entry(name),
            (shown, "_filled"),
            colour=f"C{i}",
            shift=_SPREAD * ((i + 0.5) / len(models) - 0.5),
            marker=_MARKERS[i % len(_MARKERS)],
        )
    ax.plot(
        [], [], "o", color=canvas.ink(ax), markersize=5, label=f"{level} excludes 1"
    )
    canvas.zero_line(ax, at=1.0)
    _ratio_ticks(ax.yaxis, limits)
    return canvas.finish(ax, title, "horizon", ratio_label)


def _limits(table: pd.DataFrame) -> tuple[float, float]:
    """A range that holds 1, the estimates, and all but the very widest intervals."""
    estimates = table["estimate"][table["estimate"] > 0]
    low = max(min(table["lower"].min(), estimates.min()), estimates.min() / _REACH)
    high = min(max(table["upper"].max(), estimates.max()), estimates.max() * _REACH)
    low, high = min(low, 1.0), max(high, 1.0)
    margin = max((high / low) ** 0.06, 1.001)
    return low / margin, high * margin


def _ratio_ticks(axis: Any, limits: tuple[float, float]) -> None:
    """Plain numbers, of which a narrow range needs more than the powers of ten."""
    ticker = require("matplotlib.ticker", "Plotting", "plot")
    decades = np.log10(limits[1] / limits[0])
    if decades < 0.8:
        locator = ticker.MaxNLocator(7, steps=[1, 2, 2.5, 5, 10])
    else:
        digits = (
            (1, 2, 3, 5, 7) if decades < 1.5 else (1, 2, 5) if decades < 3 else (1,)
        )
        locator = ticker.LogLocator(subs=digits, numticks=12)
    axis.set_major_locator(locator)
    axis.set_major_formatter("{x:g}")
    axis.set_minor_locator(ticker.NullLocator())
