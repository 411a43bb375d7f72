"""The plot of a residual check."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..tools._optional import require
from . import _canvas as canvas
from ._canvas import ConfidenceLevel, escape


def plot_residual_check(ax: Any, table: pd.DataFrame, alpha: float, name: str) -> Any:
    """Autocorrelations with their intervals, above the p-value up to each lag."""
    top, bottom = _two_axes(ax)
    marks = canvas.excluding_zero(table["lower"].to_numpy(), table["upper"].to_numpy())
    text = f"estimate, {ConfidenceLevel(alpha)}"
    canvas.intervals(top, table.rename(columns={"acf": "estimate"}), text, marks)
    canvas.zero_line(top)
    top.tick_params(labelbottom=False)
    what = "strongest\ncorrelation" if "series" in table else "residual ACF"
    figure = canvas.finish(top, escape(name, 90), "", what)
    pvalues = table["pvalue"].to_numpy()
    marks = pvalues <= alpha, ""
    canvas.points(
        bottom, table.index.to_numpy(), pvalues, marks, color="C0", clip_on=False
    )
    bottom.axhline(alpha, color="C1", linestyle="--", linewidth=1)
    bottom.set(
        xlim=top.get_xlim(), ylim=(0, 1), xlabel="Lag", ylabel="p-value\nup to lag"
    )
    bottom.set_yticks([alpha, 0.5, 1], [f"{alpha:g}", "0.5", "1"])
    canvas.whole_ticks(bottom)
    return figure


def _two_axes(ax: Any) -> tuple[Any, Any]:
    if ax is None:
        plt = require("matplotlib.pyplot", "Plotting", "plot")
        return tuple(plt.subplots(2, height_ratios=[2, 1], layout="tight")[1])
    if np.shape(ax) == (2,):
        return canvas.axes(ax[0]), canvas.axes(ax[1])
    if (cell := canvas.axes(ax).get_subplotspec()) is None:
        raise ValueError(
            "ax is no subplot, so it cannot be split. Pass a pair of Axes."
        )
    upper, lower = cell.subgridspec(2, 1, height_ratios=[2, 1], hspace=0.1)
    ax.set_subplotspec(upper)
    return ax, ax.figure.add_subplot(lower)
