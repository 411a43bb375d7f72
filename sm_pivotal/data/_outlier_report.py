"""What the warning of outliers says: where they are, their effect, and the way out."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..core._typing import Array
from ..core.autocovariance._burg import burg_pacf
from ..core.autocovariance._cosines import weigh_terms
from ..tools._text import count, label, quote
from ._far_values import (
    FEWEST_REPEATS,
    OwnPastFit,
    find_far_values,
    judged_lags,
    last_shared_lag,
    own_past_fit,
)
from ._mask_line import MOST_LISTED, Mask, mask_line
from ._sample import Sample, choose_nlags
from ._stationarity import STARTUP_ROWS, outlier_rows

_MOST_NAMED = 6  # dates


class Estimation(NamedTuple):
    """A fit's ``nlags``, or None for the default, and whether it is Burg's."""

    nlags: int | None
    burg: bool


class OutlierReport(NamedTuple):
    """The sentences about a series' outliers, and those that end in a line of code."""

    details: str
    remedy: str


def describe_outliers(
    sample: Sample, row: int, several: bool, estimation: Estimation | None
) -> OutlierReport:
    """The report on one series, which is one of ``several`` that have outliers.

    Only the report on an ``estimation`` has its figures, and a line of code.
    """
    columns = _outlier_columns(sample, row)
    name = quote(sample.names[row])
    lead = f" In {name}, the" if several else " The"
    start_up = columns.min() < 2 and columns.max() < STARTUP_ROWS
    mask = _code_mask(sample, row, columns)
    if mask is None:
        mask = _row_mask(sample, row, columns[:MOST_LISTED])
        details = lead + _name_dates(sample, row, columns)
    else:
        details = lead + _name_code(sample, mask)
    if estimation:
        details += _effect(sample, row, mask, estimation)
    if start_up and not sample.rows.differencer:
        details += (
            " If these are a model's residuals, the first ones are start-up residuals: "
            f"drop the first {count(int(columns.max()) + 1, 'row')} or more, or call "
            "check_residuals on the fitted model."
        )
    elif not estimation:
        details += (
            ' If that is an error, or a code for "missing", set it to NaN. If it is '
            "real, remove it with a dummy in exog."
        )
    if not estimation:
        return OutlierReport(details, "")
    remedy = (
        ' To leave them out, pass missing="pairwise" after this line, '
        + mask_line(sample, row, mask)
    )
    return OutlierReport(details, remedy)


def _outlier_columns(sample: Sample, row: int) -> Array:
    """Where a series' outliers stand among the sample's values, the farthest first."""
    given = sample.endog[row]
    x = sample.residuals.values
    observed = np.flatnonzero(~np.isnan(given))
    dwarfing = observed[outlier_rows(x[row, observed])]
    columns = np.flatnonzero(find_far_values(x, given, sample.terms, row))
    if not columns.size or dwarfing.min(initial=2) < 2:
        columns = dwarfing  # as in sparse counts, or a model's start-up residuals
    distances = np.abs(x[row, columns] - np.median(x[row, observed]))
    return columns[np.argsort(-distances, kind="stable")]


def _table_rows(sample: Sample) -> Array:
    """For each of the sample's values, its row in the user's table; -1 if absent."""
    rows = sample.rows
    positions = np.arange(len(sample.source.table.index))
    if rows.differencer:
        positions = positions[rows.differencer.take]
    spread = rows.spread(1.0 * positions[None, rows.take])[0]
    return np.nan_to_num(spread, nan=-1).astype(int)


def _surviving(sample: Sample, masked: Array, columns: Array) -> Array:
    """Those of some columns that keep their value when rows of the table are masked."""
    marks = np.where(masked, np.nan, 0.0)[None]
    rows = sample.rows
    marks = rows.differencer(marks) if rows.differencer else marks
    return columns[~np.isnan(rows.spread(marks[:, rows.take])[0, columns])]


def _code_mask(sample: Sample, row: int, columns: Array) -> Mask | None:
    """The mask of a repeated extreme value, if that accounts for most outliers."""
    if sample.differences and not sample.rows.differencer:
        return None  # a model took the differences, and a code would be in its levels
    values = sample.source.table.values[row]
    for code in np.nanmin(values), np.nanmax(values):
        masked = values == code
        rare = FEWEST_REPEATS <= masked.sum() < np.count_nonzero(~np.isnan(values)) / 2
        if rare and 2 * len(_surviving(sample, masked, columns)) < len(columns):
            return Mask(masked, float(code))
    return None


def _row_mask(sample: Sample, row: int, columns: Array) -> Mask:
    """The mask of the table's rows that the outliers come from.

    One wrong level spoils several differences, and masking it removes them all.
    """
    table_rows = _table_rows(sample)
    masked = np.zeros(len(sample.source.table.index), dtype=bool)
    left = np.sort(columns)
    while left.size:
        masked[table_rows[left[:1] if sample.rows.differencer else left]] = True
        left = _surviving(sample, masked, left)
    return Mask(masked, None)


def _name_dates(sample: Sample, row: int, columns: Array) -> str:
    dates = [label(sample.rows.label_at(column)) for column in columns[:_MOST_NAMED]]
    what = "difference" if sample.differences else "value"
    text = f" farthest {what} is {sample.endog[row, columns[0]]:.6g}, at {dates[0]}"
    if len(columns) == 1:
        return f"{text}."
    others = [date for _, date in sorted(zip(columns[1:], dates[1:], strict=False))]
    more = len(columns) - len(dates)
    text += f"; {'another is' if len(columns) == 2 else 'others are'} at "
    text += ", ".join(others) + (f" and {count(more, 'more row')}." if more else ".")
    if len(columns) > MOST_LISTED:
        text += f" What follows is about the {MOST_LISTED} farthest."
    return text


def _name_code(sample: Sample, mask: Mask) -> str:
    table_rows = _table_rows(sample)
    columns = np.flatnonzero(mask.rows[table_rows] & (table_rows >= 0))
    first = sample.source.table.index[int(mask.rows.argmax())]
    first = sample.rows.label_at(columns[0]) if columns.size else first
    return (
        f" value {mask.code:.15g}, at {label(first)}, is repeated in "
        f"{count(int(mask.rows.sum()) - 1, 'more row')}, and may be a code for "
        '"missing".'
    )


def _effect(sample: Sample, row: int, mask: Mask, estimation: Estimation) -> str:
    """R-squared and the error with the outliers and without, if both can be had."""
    masked = np.zeros(sample.source.table.values.shape, dtype=bool)
    masked[row] = mask.rows
    try:
        cleaned = sample.source.without(masked)
    except ValueError:  # too little is left, or a constant
        return " Without them, too little variation is left for an estimate."
    nlags, burg = estimation
    nlags = judged_lags(nlags or choose_nlags(None, sample.nobs, 1, sample.terms.rank))
    with_them = _fit(sample, row, nlags, burg)
    without = _fit(cleaned, row, nlags, burg)
    lag = last_shared_lag(with_them, without)
    return (
        f" From {count(lag, 'lag')} of the series itself, R-squared is "
        f"{with_them.rsquared[lag]:.2f} with them and {without.rsquared[lag]:.2f} "
        f"without, and the error variance is {with_them.error[lag]:.3g} and "
        f"{without.error[lag]:.3g}."
    )


def _fit(sample: Sample, row: int, nlags: int, burg: bool) -> OwnPastFit:
    """One series' fit to its own past, with its errors in the data's units."""
    x = sample.residuals.values[row]
    observed = ~np.isnan(sample.endog[row])
    if burg:
        errors = _burg_errors(x, observed, nlags)
    else:
        errors = own_past_fit(x, observed, nlags).error
    return OwnPastFit(1 - errors / errors[0], errors * sample.residuals.scale[row] ** 2)


@np.errstate(all="ignore")
def _burg_errors(x: Array, observed: Array, nlags: int) -> Array:
    """Burg's errors, M(p) = M(0) times the product of 1 - kappa ** 2 up to lag p."""
    weigh = partial(weigh_terms, len(x), 1, None)
    pacf = burg_pacf(x, nlags, weigh, observed)[0]
    return np.mean(x[observed] ** 2) * np.append(1.0, np.cumprod(1 - pacf**2))
