"""What every plot shares. matplotlib is imported on use, and styles set the colours."""

import math
import textwrap
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core._typing import Array
from ..tools._checks import require
from ..tools._text import label, percent, short_names, shorten

ROOMY = 45  # the most lags that leave room for full-size markers
_WIDE_RANGE = 10  # the highest limit over the smallest estimate, for a log axis
_LEGEND_SHARE = 0.1  # the most of the axes' height that a legend should take
_SMALLEST_TYPE = 6.0  # points
_TICK_LETTERS = 14  # the most of a row label
_MARKERS = "s^vD<>p"
# Which estimates are filled in, and the legend's words for them.
Marks = tuple[Array, str]


class ConfidenceLevel(NamedTuple):
    """The level of intervals, which prints as a legend's text."""

    alpha: float
    simultaneous: bool = False

    def __str__(self) -> str:
        interval = f"{percent(1 - self.alpha)} interval"
        return f"simultaneous {interval}" if self.simultaneous else interval


def excluding_zero(lower: Array, upper: Array, zero: float = 0.0) -> Marks:
    """Mark the estimates whose interval excludes zero, or 1 for a ratio."""
    words = f"excludes {zero:g}" if zero else "excludes zero"
    return (lower > zero) | (upper < zero), words


def rejecting(pvalues: Array, alpha: float) -> Marks:
    """Mark the gains that their test shows to be above zero."""
    return pvalues <= alpha, f"gain shown, p \N{LESS-THAN OR EQUAL TO} {alpha:g}"


def axes(ax: Any, rows: int = 0) -> Any:
    """The axes to draw on. New ones are tall enough for so many labelled rows."""
    if ax is None:
        plt = require("matplotlib.pyplot", "Plotting", "plot")
        width, height = plt.rcParams["figure.figsize"]
        height = max(1.5 + 0.22 * rows, 2.8) if rows else height
        return plt.subplots(figsize=(width, height), layout="tight")[1]
    if not isinstance(ax, require("matplotlib.axes", "Plotting", "plot").Axes):
        raise TypeError(f"ax must be one matplotlib Axes; got {type(ax).__name__}.")
    return ax


def two_axes(ax: Any) -> tuple[Any, Any]:
    """Upper and lower axes on one x axis: new, a given pair, or the parts of one."""
    if ax is None:
        plt = require("matplotlib.pyplot", "Plotting", "plot")
        top, bottom = plt.subplots(2, height_ratios=[2, 1], layout="tight")[1]
    elif np.shape(ax) == (2,):
        top, bottom = map(axes, ax)
    else:
        # Both axes keep the whole cell of the grid, as twin axes do, so that the
        # figure's layout is unchanged. A locator draws each in its part of the cell.
        top = axes(ax)
        if cell := ax.get_subplotspec():
            bottom = ax.figure.add_subplot(cell)
        else:
            bottom = ax.figure.add_axes(ax.get_position())
        top.set_axes_locator(partial(_part_of_cell, 0.36, 0.64))
        bottom.set_axes_locator(partial(_part_of_cell, 0.0, 0.3))
    if not top.get_shared_x_axes().joined(top, bottom):
        top.sharex(bottom)
    top.tick_params(labelbottom=False)
    return top, bottom


def _part_of_cell(start: float, height: float, ax: Any, renderer: Any) -> Any:
    """A horizontal strip of an axes' cell, by shares of the cell's height."""
    cell = ax.get_position(original=True)
    return cell.shrunk(1, height).translated(0, start * cell.height)


def ink(ax: Any) -> Any:
    """The colour of the text, which shows on any background."""
    return ax.xaxis.label.get_color()


def zero_line(ax: Any, vertical: bool = False, at: float = 0.0) -> None:
    """A thin line at zero, or at another value that means no effect."""
    (ax.axvline if vertical else ax.axhline)(at, color=ink(ax), linewidth=0.6, zorder=1)


def escape(name: object, width: int = 90) -> str:
    """A shortened name, in which matplotlib takes no dollar sign for a formula."""
    return shorten(name, width).replace("$", r"\$")


def legend_entry(name: object, width: int = 30) -> str:
    """A name for a legend, which would leave out one that starts with an underscore."""
    text = escape(name, width)
    return " " + text if text.startswith("_") else text


def points(ax: Any, x: Array, y: Array, marks: Marks | None, **style: Any) -> None:
    """Draw markers. Marked ones are filled and the others hollow."""
    size = 5 if len(x) <= ROOMY else 3
    style = {"marker": "o", "markersize": size, "zorder": 3} | style
    if "ls" not in style:
        style.setdefault("linestyle", "none")
    if marks is None:
        ax.plot(x, y, **style)
        return
    hollow = _without(style, "mfc", "markerfacecolor")
    filled = _without(style, "ls") | {"linestyle": "none", "label": marks[1]}
    marked = marks[0]
    drawn = ax.plot(x, y, markerfacecolor=ax.get_facecolor(), **hollow)
    drawn += ax.plot(x[marked], y[marked], **filled)
    # matplotlib puts the box of a line without points in the figure's corner. If that
    # line is not clipped, a constrained layout makes room for it there, and collapses.
    for line in drawn:
        line.set_in_layout(False)


def _without(style: dict[str, Any], *keys: str) -> dict[str, Any]:
    """A style without some of its keys."""
    return {key: value for key, value in style.items() if key not in keys}


def intervals(
    ax: Any,
    table: pd.DataFrame,
    label: str,
    marks: Marks | None = None,
    colour: str = "C0",
    shift: float = 0.0,
    marker: str = "o",
) -> None:
    """The ``estimate``, ``lower`` and ``upper`` of a table, along its index."""
    places = table.index.to_numpy() + shift
    # All bars are one line, which a NaN breaks after each.
    ends = np.column_stack(
        [table["lower"], table["upper"], np.full(len(places), np.nan)]
    )
    roomy = len(places) <= ROOMY
    style = {"color": colour, "ms": 4.5 if roomy else 0.0, "lw": 1.5 if roomy else 0.8}
    ax.plot(np.repeat(places, 3), ends.ravel(), "_-", **style)
    estimates = table["estimate"].to_numpy()
    points(ax, places, estimates, marks, color=colour, label=label, marker=marker)
    margin = max(0.6, len(places) / 60)
    ax.set_xlim(table.index[0] - margin, table.index[-1] + margin)
    whole_ticks(ax)


def band(
    ax: Any,
    x: Array,
    table: pd.DataFrame,
    label: str,
    log: bool = False,
    line_label: str = "estimate",
) -> None:
    """Estimates as a line in a band. With ``log``, a wide range gets a log axis."""
    estimates = table["estimate"]
    line = "-" if len(x) > 1 else "o"
    ax.plot(x, estimates.to_numpy(), line, color="C0", label=line_label)
    shade = {"color": "C0", "alpha": 0.25, "linewidth": 0}
    ax.fill_between(x, table["lower"], table["upper"], label=label, **shade)
    top = table["upper"].max()
    if log and top > _WIDE_RANGE * estimates.min() > 0:
        # A lower limit may be 0, which a log axis cannot show.
        bottom = max(table["lower"].min(), estimates.min() / _WIDE_RANGE)
        _log_axis(ax, bottom, top)


def _log_axis(ax: Any, bottom: float, top: float) -> None:
    """A logarithmic vertical axis over a range, with plain numbers at its ticks."""
    ax.set_yscale("log")
    ax.set_ylim(bottom / 1.2, 1.2 * top)
    if top < 1000 * bottom:  # the powers of ten alone would be too few ticks
        ax.yaxis.get_major_locator().set_params(subs=(1, 2, 5))
    ax.yaxis.set_major_formatter("{x:g}")
    ax.minorticks_off()


def lines(ax: Any, series: Mapping[str, pd.Series]) -> None:
    """A thin line for each series, under its name unless they are many."""
    names = short_names(series, 30)
    style: dict[str, Any]
    for i, values in enumerate(series.values()):
        if len(series) <= len(_MARKERS):
            # The space keeps a name that starts with an underscore in the legend.
            entry = " " + escape(names[i])
            style = {"color": f"C{i + 1}", "marker": _MARKERS[i], "label": entry}
        else:
            style = {"color": "grey", "label": None if i else "each series"}
        ax.plot(values.index, values.to_numpy(), linewidth=0.8, markersize=3.5, **style)


def rows(
    ax: Any,
    table: pd.DataFrame,
    names: list[str],
    label: str,
    marks: Marks | None,
    at: float = 0.0,
) -> None:
    """Intervals one below the other, beside their names and a line ``at`` a value."""
    places = np.arange(len(table))
    ax.hlines(places, table["lower"], table["upper"], color="C0")
    estimates = table["estimate"].to_numpy()
    points(ax, estimates, places, marks, color="C0", label=label, markersize=5)
    ax.set_yticks(places, names)
    ax.set_ylim(len(table) - 0.4, -0.6)
    zero_line(ax, vertical=True, at=at)


def whole_ticks(ax: Any) -> None:
    """Ticks for lags or horizons."""
    ticker = require("matplotlib.ticker", "Plotting", "plot")
    options = {"steps": [1, 2, 5, 10], "integer": True, "min_n_ticks": 1}
    ax.xaxis.set_major_locator(ticker.MaxNLocator("auto", **options))


def date_ticks(ax: Any) -> None:
    """Ticks for dates, short enough not to collide."""
    dates = require("matplotlib.dates", "Plotting", "plot")
    locator = dates.AutoDateLocator(minticks=3, maxticks=8)
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))


def time_axis(ax: Any, labels: pd.Index) -> Array:
    """Where row labels go on the horizontal axis, which gets ticks that suit them."""
    if isinstance(labels, pd.PeriodIndex):
        # Old or long samples may lie outside the range of pandas' timestamps.
        if labels.year[-1] - labels.year[0] > 150 or labels.year[0] < 1700:
            # pandas gives a year the month 12, which is drawn at its start.
            months_in = (labels.month.to_numpy() % 12 - 1).clip(0)
            return labels.year.to_numpy() + months_in / 12
        labels = labels.to_timestamp()
    if isinstance(labels, pd.DatetimeIndex):
        dates = labels.tz_localize(None).to_numpy()
        ax.xaxis.update_units(dates)
        date_ticks(ax)
        return dates
    if labels.dtype.kind in "iuf" and labels.is_monotonic_increasing:
        return labels.to_numpy()
    _text_ticks(ax, labels)
    return np.arange(len(labels))


def _text_ticks(ax: Any, labels: pd.Index) -> None:
    """Ticks for up to six row labels, as many as fit side by side."""
    letters = min(max(len(label(labels[row])) for row in (0, -1)), _TICK_LETTERS)
    tick_width = 0.65 * (letters + 1) * ax.xaxis.label.get_fontsize()
    fitting = int(_in_points(ax, ax.bbox.width) / tick_width) + 1
    places = np.linspace(0, len(labels) - 1, np.clip(fitting, 2, 6))
    shown = np.unique(places.round().astype(int))
    ax.set_xticks(shown, [escape(label(row), _TICK_LETTERS) for row in labels[shown]])


def finish(
    ax: Any, title: str | None, xlabel: str, ylabel: str, advice: str | None = None
) -> Any:
    """Label the axes, and return their figure.

    The legend goes between the title and the axes, where it can hide nothing. Any
    ``advice`` is its last entry.
    """
    ax.set(xlabel=_capitalized(xlabel), ylabel=_capitalized(ylabel))
    legend_height = _legend_above(ax, advice)
    ax.set_title(title, pad=6.0 + legend_height)
    # A letter is about 0.55 of the type's size wide. A formula must not be wrapped.
    letters = _in_points(ax, ax.bbox.width) / 0.55 / ax.title.get_fontsize()
    if title and "$" not in title.replace(r"\$", "") and len(title) > letters:
        ax.title.set_text(textwrap.fill(title, max(int(letters), 20)))
    return ax.figure.figure  # the whole Figure, also from within a subfigure


def _capitalized(text: str) -> str:
    """A text with a capital first letter, and its other letters as they are."""
    return text[:1].upper() + text[1:]


def _in_points(ax: Any, pixels: float) -> float:
    """A length on the screen in points, the unit of type."""
    return pixels * 72 / ax.figure.dpi


def _legend_above(ax: Any, advice: str | None) -> float:
    """Draw any legend above the axes, and return the height it takes, in points."""
    handles, labels = ax.get_legend_handles_labels()
    if advice:
        patches = require("matplotlib.patches", "Plotting", "plot")
        handles.append(patches.Patch(visible=False))
        labels.append(advice)
    if not labels:
        return 0.0
    width = _in_points(ax, ax.bbox.width)
    most_height = _LEGEND_SHARE * _in_points(ax, ax.bbox.height)
    type_size = 0.85 * ax.xaxis.label.get_fontsize()
    while True:  # a small panel gets smaller type, and so fewer rows
        # A letter is about half as wide as it is high, and a handle takes three sizes.
        entry_widths = [type_size * (0.5 * len(text) + 3) for text in labels]
        columns = _columns(entry_widths, width)
        height = 1.5 * type_size * math.ceil(len(labels) / columns)
        if height <= most_height or type_size <= _SMALLEST_TYPE:
            break
        type_size -= 0.5
    ax.legend(
        handles,
        labels,
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=columns,
        fontsize=type_size,
        frameon=False,
        borderaxespad=0.1,
        columnspacing=1.2,
        handlelength=1.4,
        handletextpad=0.4,
    )
    return height + 0.3 * type_size


def _columns(widths: list[float], room: float) -> int:
    """The most columns of legend entries that fit."""
    for count in range(len(widths), 1, -1):
        columns = np.array_split(np.array(widths), count)
        if sum(column.max() for column in columns) <= room:
            return count
    return 1
