"""The plots whose horizontal axis is time."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..tools._text import percent
from . import _canvas as canvas
from ._canvas import ConfidenceLevel, escape


def plot_rolling(
    ax: Any,
    table: pd.DataFrame,
    whole: float,
    level: ConfidenceLevel,
    what: str,
    title: str,
) -> Any:
    """Estimates by window in a band, with the whole sample's estimate."""
    ax = canvas.axes(ax)
    x = canvas.time_axis(ax, table.index)
    scope = "" if level.simultaneous else ", one window at a time"
    shade = {"color": "C0", "alpha": 0.25, "linewidth": 0}
    ax.plot(
        x,
        table["estimate"].to_numpy(),
        "-" if len(x) > 1 else "o",
        color="C0",
        label="estimate",
    )
    ax.fill_between(x, table["lower"], table["upper"], label=f"{level}{scope}", **shade)
    ax.axhline(whole, color="C1", linestyle="--", label="whole sample")
    if table["lower"].min() < 0:
        canvas.zero_line(ax)
    return canvas.finish(ax, escape(title, 90), "end of the window", what)


def plot_break(
    ax: Any, statistics: pd.Series, critical: float, alpha: float, title: str
) -> Any:
    """The statistic by date, against the critical value of its largest."""
    ax = canvas.axes(ax)
    x, values = canvas.time_axis(ax, statistics.index), statistics.to_numpy()
    ax.plot(x, values, ".-", color="C0", label="statistic")
    text = f"{percent(alpha)} critical value, allowing for the search"
    ax.axhline(critical, color="C1", linestyle="--", label=text)
    ax.set_ylim(0, 1.08 * max(critical, np.nanmax(values)))
    xlabel = "first row of the later part"
    return canvas.finish(ax, escape(title, 90), xlabel, "difference between the parts")
