"""What the warning of outliers says: where they are, their effect, and the way out."""

import itertools
from collections import Counter
from collections.abc import Sequence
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
    far_values_matter,
    find_far_values,
    judged_lags,
    last_shared_lag,
    own_past_fit,
)
from ._mask_line import MOST_LISTED, Mask, MaskedSeries, mask_line
from ._sample import Sample, choose_nlags
from ._stationarity import STARTUP_ROWS, outlier_rows

_MOST_NAMED = 6  # dates
_FURTHER_ROUNDS = 3
_NEIGHBOURS = 10  # on each side, beyond those that a difference spans


class Estimation(NamedTuple):
    """A fit's ``nlags``, or None for the default, its estimates and its method."""

    nlags: int | None
    burg: bool
    method: str

    def lags_for(self, sample: Sample) -> int:
        """The number of lags with which a sample is fitted."""
        return self.nlags or choose_nlags(None, sample.nobs, 1, sample.terms.rank)


class OutlierReport(NamedTuple):
    """The sentences about a series' outliers, and the mask that removes them."""

    details: str
    masked: MaskedSeries | None = None


def describe_outliers(
    sample: Sample,
    row: int,
    several: bool,
    estimation: Estimation | None,
    may_start_up: bool = True,
) -> OutlierReport:
    """The report on one series, which is one of ``several`` that have outliers.

    Only the report on an ``estimation`` has its figures, and a mask. ``may_start_up``
    says that the series may be residuals that still have their start-up rows.
    """
    columns = _outlier_columns(sample, row)
    mask, words = _mask_and_name(sample, row, columns)
    details = (
        f" In {quote(sample.names[row])}, the {words}" if several else f" The {words}"
    )
    advice = ""
    at_the_start = columns.min() < 2 and columns.max() < STARTUP_ROWS
    if may_start_up and at_the_start and not sample.differences:
        advice = (
            " If these are a model's residuals, the first ones are start-up residuals: "
            f"drop the first {count(int(columns.max()) + 1, 'row')} or more, or call "
            "check_residuals on the fitted model."
        )
    if estimation is None:
        advice = advice or (
            ' If that is an error, or a code for "missing", set it to NaN. If it is '
            "real, remove it with a dummy in exog."
        )
        return OutlierReport(details + advice)
    nlags = estimation.lags_for(sample)
    cleaned = _without(sample, row, mask)
    # The farthest values can hide others, as one code for "missing" hides a second.
    for _ in range(_FURTHER_ROUNDS):
        if cleaned is None or mask.rows.sum() >= MOST_LISTED:
            break
        if not _still_hinges(cleaned, row, nlags):
            break
        further, words = _mask_and_name(cleaned, row, _outlier_columns(cleaned, row))
        details += f" After that, the {words}"
        mask = Mask(mask.codes + further.codes, mask.rows | further.rows)
        cleaned = _without(sample, row, mask)
    if cleaned is None:
        details += " Without them, too little variation is left for an estimate."
        return OutlierReport(details + advice)
    details += _effect(sample, cleaned, row, judged_lags(nlags), estimation.burg)
    return OutlierReport(details + advice, MaskedSeries(sample.source, row, mask))


def describe_remedy(masked: Sequence[MaskedSeries], flagged: int, method: str) -> str:
    """The sentences that end in a line of code, for some of the ``flagged`` series."""
    text = ""
    if len(masked) < flagged:
        text += f" The line below masks only {len(masked)} of these {flagged:,} series."
    if model := masked[0].source.gapless_model:
        text += f" {model} allows no gaps, so build the estimator on y itself."
    if method == "paper":
        text += ' The method "paper" allows no gaps, so fit with "stable" or "sharp".'
    return (
        f'{text} To leave the outliers out, give the estimator missing="pairwise" '
        f"after this line, {mask_line(masked)}"
    )


def _mask_and_name(sample: Sample, row: int, columns: Array) -> tuple[Mask, str]:
    """The mask that removes some outliers, and a sentence on them, after its "The"."""
    values = sample.source.table.values[row]
    sources = _source_rows(sample, columns)
    # If a model took the differences, a code would be in levels that are not at hand.
    if sample.rows.differencer or not sample.differences:
        code = _code(values, sources)
        if code is not None:
            return Mask((code,), np.zeros(len(values), bool)), _name_code(
                sample, row, code
            )
    rows = _culprits(sample, row, sources[:MOST_LISTED])
    return Mask((), rows), _name_dates(sample, row, columns)


def _without(sample: Sample, row: int, mask: Mask) -> Sample | None:
    """The sample after a mask; None if that leaves too little, or a constant."""
    masked = np.zeros(sample.source.table.values.shape, dtype=bool)
    masked[row] = mask.marks(sample.source.table.values[row])
    try:
        return sample.source.without(masked)
    except ValueError:
        return None


def _still_hinges(sample: Sample, row: int, nlags: int) -> bool:
    """Whether a fit of the masked sample would find far values that matter."""
    x = sample.residuals.values
    return far_values_matter(x, sample.endog[row], sample.terms, row, nlags)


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


def _in_time_order(sample: Sample) -> Array:
    """The table's rows in time order; with differences, those of the levels."""
    rows = sample.rows
    positions = np.arange(len(sample.source.table.index))
    return positions[rows.differencer.take if rows.differencer else rows.take]


def _source_rows(sample: Sample, columns: Array) -> list[set[int]]:
    """For each of some values of the sample, the table's rows that it is made from."""
    rows = sample.rows
    ordered = _in_time_order(sample)
    places = columns if rows.slots is None else np.searchsorted(rows.slots, columns)
    if rows.differencer is None:
        return [{position} for position in ordered[places].tolist()]
    places = np.arange(len(ordered))[rows.take][places]
    return [
        set(ordered[rows.differencer.rows_behind(place)].tolist())
        for place in places.tolist()
    ]


def _code(values: Array, sources: list[set[int]]) -> float | None:
    """A repeated extreme value, if that is behind most of the outliers."""
    for extreme in np.nanmin(values), np.nanmax(values):
        coded = set(np.flatnonzero(values == extreme).tolist())
        rare = FEWEST_REPEATS <= len(coded) < np.count_nonzero(~np.isnan(values)) / 2
        if rare and 2 * sum(bool(rows & coded) for rows in sources) > len(sources):
            return float(extreme)
    return None


def _culprits(sample: Sample, row: int, sources: list[set[int]]) -> Array:
    """Marks for few rows of the table, such that every outlier is made from one.

    One wrong level spoils several differences. So the row behind the most outliers is
    taken first, and of equal ones that which is farthest from its neighbours in time.
    """
    ordered = _in_time_order(sample)
    values = sample.source.table.values[row]
    reach = sum(sample.differences.lags) + _NEIGHBOURS
    candidates = sorted(set().union(*sources))
    distances = {}
    for place in np.flatnonzero(np.isin(ordered, candidates)).tolist():
        around = values[ordered[max(place - reach, 0) : place + reach + 1]]
        distances[ordered[place]] = abs(values[ordered[place]] - np.nanmedian(around))
    marks = np.zeros(len(values), dtype=bool)
    while sources:
        counts = Counter(itertools.chain.from_iterable(sources))
        culprit = max(
            counts, key=lambda position: (counts[position], distances[position])
        )
        marks[culprit] = True
        sources = [rows for rows in sources if culprit not in rows]
    return marks


def _name_dates(sample: Sample, row: int, columns: Array) -> str:
    dates = [label(sample.rows.label_at(column)) for column in columns[:_MOST_NAMED]]
    what = "difference" if sample.differences else "value"
    text = f"farthest {what} is {sample.endog[row, columns[0]]:.6g}, at {dates[0]}"
    if len(columns) == 1:
        return f"{text}."
    others = [date for _, date in sorted(zip(columns[1:], dates[1:], strict=False))]
    more = len(columns) - len(dates)
    text += f"; {'another is' if len(columns) == 2 else 'others are'} at "
    text += ", ".join(others) + (f" and {count(more, 'more row')}." if more else ".")
    if len(columns) > MOST_LISTED:
        text += f" What follows is about the {MOST_LISTED} farthest."
    return text


def _name_code(sample: Sample, row: int, code: float) -> str:
    table = sample.source.table
    ordered = _in_time_order(sample)
    coded = ordered[table.values[row, ordered] == code]
    return (
        f"value {code:.7g}, at {label(table.index[coded[0]])}, is repeated in "
        f'{count(len(coded) - 1, "more row")}, and may be a code for "missing".'
    )


def _effect(sample: Sample, cleaned: Sample, row: int, nlags: int, burg: bool) -> str:
    """A sentence on R-squared and the error, with the outliers and without."""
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
