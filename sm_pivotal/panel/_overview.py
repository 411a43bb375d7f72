"""What is known of each series of a panel, and how the series rank."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from ..core._typing import Array
from ..core.inference._methods import Settings
from ..report import _canvas as canvas
from ..report._canvas import ConfidenceLevel, escape
from ..report._summary import Caption, Columns, fixed, interval_columns
from ..tools._text import count, label, listing, percent, short_names, shorten
from ._chunks import Layout
from ._flags import SeriesFlags

# The columns of ``info`` that mark a warning, and what a summary says of each.
FLAGS = {
    "nonstationary": "may not be stationary, or has an outlier",
    "calendar_gap": "absent periods or irregular times",
    "time_order": "rows may not be in time order",
    "indefinite": "lags without an answer",
    "failed": "could not be fitted",
    "level_shift": "the level shifts",
    "end_effect": 'the error is far off without estimates="burg"',
    "outlier": "the estimates hinge on far values",
}


def describe(
    names: pd.Index,
    layouts: Sequence[Layout],
    flags: SeriesFlags,
    failures: Mapping[int, str],
) -> pd.DataFrame:
    """The table ``info``, with a row for every series, the failed ones included."""
    nobs = np.zeros(len(names), dtype=int)
    first_labels = np.full(len(names), None)
    last_labels = np.full(len(names), None)
    flag_columns: dict[str, Any] = {
        name: np.zeros(len(names), dtype=bool) for name in FLAGS
    }
    for group, rows, terms in layouts:
        first_label, last_label = rows.index[[0, -1]]
        nobs[group.members] = terms.nobs
        first_labels[group.members] = _as_one_entry(first_label)
        last_labels[group.members] = _as_one_entry(last_label)
        flag_columns["calendar_gap"][group.members] = bool(rows.gap)
        flag_columns["time_order"][group.members] = bool(rows.times.warning)

    flag_columns["nonstationary"] = flags.signs.any(axis=0)
    flag_columns["level_shift"] = flags.has_sign("level shift")
    flag_columns["outlier"] = flags.has_sign("outlier")
    flag_columns["end_effect"] = flags.end_effect
    flag_columns["indefinite"] = flags.indefinite
    remarks = flags.sign_names()

    failed = list(failures)
    flag_columns["failed"][failed] = True
    remarks[failed] = list(failures.values())
    nobs[failed] = 0
    first_labels[failed] = None
    last_labels[failed] = None

    columns = {
        "nobs": nobs,
        "first": pd.Series(first_labels, names).infer_objects(),
        "last": pd.Series(last_labels, names).infer_objects(),
        **flag_columns,
        "remark": remarks,
    }
    return pd.DataFrame(columns, names)


def _as_one_entry(row_label: Hashable) -> Array:
    """A label in an array of length 1. NumPy would unpack a label that is a tuple."""
    return pd.Series([row_label], dtype=object).to_numpy()


def ranking_columns(rsquared: Array, dof: Array, lag: Array | int) -> dict[str, Array]:
    """The adjusted R-squared, and that less twice its deviation under white noise.

    With n = ``dof`` and p = ``lag``, the adjusted value is 1 - (1 - R²) n / (n - p).
    Under white noise R² is about Beta(p / 2, (n - p) / 2), so the adjusted one has the
    variance 2 p / ((n - p) (n + 2)). Its root is scaled by the unexplained share.
    """
    adjusted = 1 - (1 - rsquared) * dof / (dof - lag)
    null_sd = (1 - adjusted) * np.sqrt(2 * lag / ((dof - lag) * (dof + 2)))
    return {"rsquared_adj": adjusted, "score": adjusted - 2 * null_sd}


def summarize(
    ranking: pd.DataFrame,
    failures: Mapping[Hashable, str],
    estimator: str,
    layouts: Sequence[Layout],
    settings: Settings | None,
    alpha: float,
    top: int | None,
) -> Summary:
    """The most predictable series, the spread over all, and what went wrong."""
    fitted = ranking[~ranking["failed"]]
    removed = variants(layout.terms for layout in layouts)
    header = {
        "Estimator": estimator,
        "Terms": shorten(removed),
        "Series fitted": f"{len(fitted):,}",
        "Series failed": f"{len(failures):,}",
        "Observations": span_of(fitted["nobs"]),
        "Lags": span_of(fitted["lag"]),
        "Method": settings.name if settings else "",
        "Normalizer": settings.scheme.name if settings else "",
    }
    tables: list[Columns] = []
    conclusion = []
    notes = []
    if removed != shorten(removed):  # the header has no room for all of the terms
        notes.append(f"Terms removed: {removed}.")
    if differences := variants(layout.rows.differences for layout in layouts):
        notes.append(f"The figures describe the series' differences ({differences}).")
    if len(fitted):
        leaders = fitted[:top]
        tables.append(_leader_columns(leaders, alpha))
        conclusion = _describe_spread(fitted, alpha)
        notes.append(
            f"The table has {len(leaders):,} of {len(fitted):,} series. They are "
            "ranked by the adjusted R-squared less twice its standard deviation under "
            "white noise."
        )
    notes += _flag_notes(ranking)
    notes += failure_notes(failures)
    caption = Caption("", 0, header, ())
    return caption.summary("Pivotal Panel Results", tables, notes, conclusion)


def _leader_columns(leaders: pd.DataFrame, alpha: float) -> Columns:
    """The summary's table of the first series of a ranking."""
    intervals = leaders.rename(columns={"rsquared": "estimate"})
    flagged = leaders[list(FLAGS)].any(axis=1)
    return [
        ("series", short_names(leaders.index)),
        ("observations", leaders["nobs"]),
        *interval_columns(intervals, "R-squared", alpha),
        ("adjusted", fixed(leaders["rsquared_adj"])),
        ("", np.where(flagged, "!", "")),
    ]


def _describe_spread(fitted: pd.DataFrame, alpha: float) -> list[str]:
    """How predictable the fitted series are as a whole, in two sentences."""
    median, low, high = fixed(fitted["rsquared_adj"].quantile([0.5, 0.25, 0.75]))
    above_zero = (fitted["lower"] > 0).sum()
    return [
        f"The median adjusted R-squared is {median}, and its quartiles are {low} "
        f"and {high}.",
        f"The {percent(1 - alpha)} interval lies above zero for {above_zero:,} of "
        f"{len(fitted):,} series.",
    ]


def _flag_notes(ranking: pd.DataFrame) -> list[str]:
    """A note for each flag that some series have."""
    notes = []
    for flag, meaning in FLAGS.items():
        if flagged := list(ranking.index[ranking[flag]]):
            notes.append(
                f"! {len(flagged):,} series: {meaning} (info.{flag}): "
                f"{listing(flagged, 5)}."
            )
    return notes


def failure_notes(failures: Mapping[Hashable, str]) -> list[str]:
    """The reasons for the first three failures."""
    return [f"{label(name)}: {reason}" for name, reason in list(failures.items())[:3]]


def variants(descriptions: Iterable[object]) -> str:
    """The distinct descriptions, such as 'constant; or constant, 12 seasons'."""
    return "; or ".join(dict.fromkeys(map(str, descriptions)))


def span_of(counts: pd.Series) -> str:
    """The range of some counts, such as '80 - 120'."""
    if not len(counts):
        return ""
    fewest = int(counts.min())
    most = int(counts.max())
    return f"{fewest:,}" if fewest == most else f"{fewest:,} - {most:,}"


def plot_ranking(
    ax: Any, table: pd.DataFrame, level: ConfidenceLevel, nfitted: int, nfailed: int
) -> Any:
    """Plot the intervals of the series in ``table``, the first rows of a ranking."""
    ax = canvas.axes(ax, len(table))
    flagged = table[list(FLAGS)].any(axis=1)
    names = [
        f"{escape(name)} !" if has_warning else escape(name)
        for name, has_warning in zip(short_names(table.index, 40), flagged, strict=True)
    ]
    intervals = table.rename(columns={"rsquared": "estimate"})
    canvas.rows(ax, intervals, names, f"estimate, {level}", None)

    style = {"color": "C1", "markersize": 9, "markeredgewidth": 1.5, "zorder": 4}
    adjusted = table["rsquared_adj"].clip(0).to_numpy()
    ax.plot(adjusted, range(len(table)), "|", label="adjusted", **style)
    if flagged.any():  # an empty line puts the meaning of "!" into the legend
        ax.plot([], [], linestyle="none", label="! has a warning")

    title = f"{len(table):,} of {nfitted:,} series, ranked"
    if nfailed:
        title += f"; {nfailed:,} failed"
    xlabel = "R-squared"
    lags = table["lag"].unique()
    if len(lags) == 1:
        xlabel += f" from {count(lags[0], 'lag')}"
    return canvas.finish(ax, title, xlabel, "")
