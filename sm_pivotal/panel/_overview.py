"""What is known of each series of a panel, and how the series rank."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from ..core._typing import Array
from ..core.inference._methods import Settings
from ..data._stationarity import SIGNS
from ..report import _canvas as canvas
from ..report._canvas import ConfidenceLevel, escape
from ..report._summary import Caption, Columns, fixed, interval_columns
from ..tools._text import count, label, listing, percent, short_names, shorten
from ._chunks import Layout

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
    marks: Array,
    failures: Mapping[int, str],
) -> pd.DataFrame:
    """The table ``info``, given ``ChunkFit.flags`` for every series."""
    nobs, ends = np.zeros(len(names), dtype=int), np.full((2, len(names)), None)
    flags: dict[str, Any] = {name: np.zeros(len(names), dtype=bool) for name in FLAGS}
    for group, rows, terms in layouts:
        members = group.members
        nobs[members] = terms.nobs
        for own, end in zip(ends, rows.index[[0, -1]], strict=True):
            own[members] = pd.Series([end], dtype=object).to_numpy()  # also a tuple
        flags["calendar_gap"][members] = bool(rows.gap)
        flags["time_order"][members] = bool(rows.times.warning)
    flags["nonstationary"] = marks[:, :-2].any(axis=1)
    flags["level_shift"] = marks[:, list(SIGNS).index("level shift")]
    flags["outlier"] = marks[:, list(SIGNS).index("outlier")]
    flags["end_effect"], flags["indefinite"] = marks.T[-2:]
    remark = np.array(["", *SIGNS], dtype=object)[
        marks[:, :-2] @ np.arange(1, len(SIGNS) + 1)
    ]
    failed = list(failures)
    flags["failed"][failed], remark[failed] = True, list(failures.values())
    nobs[failed], ends[:, failed] = 0, None
    first, last = (pd.Series(own, names).infer_objects() for own in ends)
    columns = {"nobs": nobs, "first": first, "last": last, **flags, "remark": remark}
    return pd.DataFrame(columns, names)


def ranking_columns(rsquared: Array, dof: Array, lag: Array | int) -> dict[str, Array]:
    """The adjusted R-squared, and that less twice its deviation under white noise."""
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
    most: int | None,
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
    notes = [f"Terms removed: {removed}."] * (removed != shorten(removed))
    if differences := variants(layout.rows.differences for layout in layouts):
        notes.append(f"The figures describe the series' differences ({differences}).")
    if len(fitted):
        top = fitted[:most].rename(columns={"rsquared": "estimate"})
        tables.append(
            [
                ("series", short_names(top.index)),
                ("observations", top["nobs"]),
                *interval_columns(top, "R-squared", alpha),
                ("adjusted", fixed(top["rsquared_adj"])),
                ("", np.where(top[list(FLAGS)].any(axis=1), "!", "")),
            ]
        )
        median, low, high = fixed(fitted["rsquared_adj"].quantile([0.5, 0.25, 0.75]))
        conclusion = [
            f"The median adjusted R-squared is {median}, and its quartiles are {low} "
            f"and {high}.",
            f"The {percent(1 - alpha)} interval lies above zero for "
            f"{(fitted['lower'] > 0).sum():,} of {len(fitted):,} series.",
        ]
        notes.append(
            f"The table has {len(top):,} of {len(fitted):,} series. They are ranked by "
            "the adjusted R-squared less twice its standard deviation under white "
            "noise."
        )
    for flag, words in FLAGS.items():
        if marked := list(ranking.index[ranking[flag]]):
            notes.append(
                f"! {len(marked):,} series: {words} (info.{flag}): "
                f"{listing(marked, 5)}."
            )
    notes += [f"{label(name)}: {why}" for name, why in list(failures.items())[:3]]
    return Caption("", 0, header, ()).summary(
        "Pivotal Panel Results", tables, notes, conclusion
    )


def variants(descriptions: Iterable[object]) -> str:
    """What the series have, once for each way in which they differ."""
    return "; or ".join(dict.fromkeys(map(str, descriptions)))


def span_of(values: pd.Series) -> str:
    """The range of some counts, such as '80 - 120'."""
    ends = (
        [f"{int(end):,}" for end in (values.min(), values.max())] if len(values) else []
    )
    return " - ".join(dict.fromkeys(ends))


def plot_ranking(
    ax: Any, table: pd.DataFrame, level: ConfidenceLevel, fitted: int, failed: int
) -> Any:
    """The first series of a ranking."""
    ax, flagged = canvas.axes(ax, len(table)), table[list(FLAGS)].any(axis=1)
    short = zip(short_names(table.index, 40), flagged, strict=True)
    names = [escape(name) + " !" * flag for name, flag in short]
    intervals = table.rename(columns={"rsquared": "estimate"})
    canvas.rows(ax, intervals, names, f"estimate, {level}", None)
    style = {"color": "C1", "markersize": 9, "markeredgewidth": 1.5, "zorder": 4}
    adjusted = table["rsquared_adj"].clip(0).to_numpy()
    ax.plot(adjusted, range(len(table)), "|", label="adjusted", **style)
    if flagged.any():
        ax.plot([], [], linestyle="none", label="! has a warning")
    title = f"{len(table):,} of {fitted:,} series, ranked"
    title += f"; {failed:,} failed" * bool(failed)
    lags = table["lag"].unique()
    what = f"R-squared from {count(lags[0], 'lag')}" if len(lags) == 1 else "R-squared"
    return canvas.finish(ax, title, what, "")
