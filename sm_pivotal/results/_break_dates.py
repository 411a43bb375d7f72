"""The search over dates for a change in a measure, or in the level."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core._typing import Array
from ..core.inference._break_search import SIDE_COSINES, BreakSearch
from ..core.inference._evaluation import Evaluator
from ..core.inference._level_shift import Step, best_step, deviance_gain
from ..core.inference._schemes import SCHEMES
from ..core.measures._by_lag import MEASURES
from ..core.measures._measure import Measure
from ..core.resampling._fixed_model import FixedModelResampler
from ..data._sample import Sample
from ..data._terms import Terms
from ..data._windows import Window, stack_windows, window_on
from ..report._summary import formatter, in_units
from ..tools._batches import Batch, run_batches
from ..tools._text import count
from ._analysis import Analysis

RESAMPLES = 399
_SEARCHED_DATES = 15
# The fewest rows on each side of a change in a measure, and of a shift in the level.
_FEWEST_ROWS = 20
_FEWEST_LEVEL_ROWS = 5
TOO_FEW_PAIRS = (
    "At no date do both parts have an estimate, because the gaps leave too few pairs "
    "of observations. Use a smaller lag."
)


class Search(NamedTuple):
    """What was tested, the statistic at the rows searched, and the likeliest change.

    Attributes
    ----------
    name : str
        The name of the measure, or ``"mean"``.
    lag : int or None
        The lag of the measure. The mean has none.
    what : str
        The quantity in words, such as "R-squared at lag 2".
    series : int
        The position of the series that the plot shows.
    rows, statistics : ndarray
        The candidates for the first row of the later part, and the statistic at each.
    peaks : ndarray
        The largest statistic of each resample.
    row : int
        The likeliest first row of the later part.
    estimates : list of float
        The quantity before that row, and from it on.
    show : callable
        Formats such estimates for printing.
    """

    name: str
    lag: int | None
    what: str
    series: int
    rows: Array
    statistics: Array
    peaks: Array
    row: int
    estimates: list[float]
    show: Callable[[Iterable[float]], list[str]]


def search_level(analysis: Analysis, trim: float) -> Search:
    """Find the best step in the level of any series that the results are about."""
    sample = analysis.sample
    whole_sample = analysis.fit.parts[0]
    searched_series = (
        range(len(sample.names)) if analysis.series is None else [analysis.series]
    )
    first, last = _date_range(sample, _FEWEST_LEVEL_ROWS, trim, "For a level")

    # The step is fitted to the rows at which every searched series is observed.
    rows = _observed_rows(sample, searched_series)
    slots = rows if sample.rows.slots is None else sample.rows.slots[rows]
    candidates = slice(*np.searchsorted(rows, [first, last + 1]))
    trend = "ct" if "t" in sample.terms.trend else "c"
    terms = Terms(sample.rows.subset(rows), trend)
    step_lengths = terms.step_lengths()
    resampler = FixedModelResampler([whole_sample])
    rng = np.random.default_rng(0)

    def fit_steps(values: Array) -> tuple[Step, Array]:
        """The best step in each searched series, and how much it lowers the AIC."""
        residuals = terms.remove(values[..., searched_series, :].take(slots, axis=-1))
        steps = best_step(residuals, candidates, step_lengths, terms.remove)
        return steps, deviance_gain(residuals, steps.rest)

    def resample_peaks(members: Array) -> Array:
        """The largest gain of any series, in each of a chunk of resamples."""
        _, gains = fit_steps(resampler.draw_corrected(rng, len(members)))
        return gains.max(axis=-1)

    # No measure is fitted here. The lags, the settings and the measure only set the
    # size of the chunks and the estimate of their cost.
    settings = replace(analysis.fit.settings, scheme=SCHEMES["l1"], grid=2)
    batch = Batch(
        np.arange(RESAMPLES), whole_sample.shape, nlags=20, settings=settings, passes=1
    )
    peaks_by_chunk = run_batches(
        resample_peaks, [batch], [MEASURES["acf"]], "resamples", settings.progress
    )

    steps, gains = fit_steps(whole_sample.x)
    best = int(gains.argmax())
    series = searched_series[best]
    rows_before = steps.row[best]
    shift = steps.size[best] * sample.residuals.scale[series]
    # mean = level_before + shift * share_after, with any other terms at their mean.
    share_after = 1 - rows_before / len(rows)
    level_before = sample.endog[series, slots].mean() - shift * share_after

    # The statistic at each row is the share of the variance that a step there holds,
    # scaled so that its peak is the gain in AIC.
    shares = steps.shares[best]
    statistics = max(gains[best], 0.0) * shares / shares.max().clip(1e-300)
    return Search(
        name="mean",
        lag=None,
        what=f"mean of {sample.names[series]}" if len(sample.names) > 1 else "mean",
        series=series,
        rows=rows[candidates],
        statistics=statistics,
        peaks=np.concatenate(list(peaks_by_chunk)).clip(0),
        row=rows[rows_before],
        estimates=[level_before, level_before + shift],
        show=in_units,
    )


def search_measure(
    analysis: Analysis, measure: Measure, lag: int, trim: float
) -> Search:
    """Compare a measure before and after each of some evenly spaced dates."""
    sample = analysis.sample
    whole_sample = analysis.fit.parts[0]
    scheme = analysis.cosine_scheme
    coefficients = len(sample.names) * lag + sample.terms.rank
    fewest_rows = max(_FEWEST_ROWS, 2 * coefficients)
    first, last = _date_range(
        sample, fewest_rows, trim, f"With {count(lag, 'lag')} and these terms"
    )
    splits = _splits(sample, lag, first, last)
    if not splits and sample.rows.slots is None:
        raise ValueError(
            "At every date, one of the two parts is constant, so it has no estimate. "
            'For a shift in the level, pass measure="mean".'
        )
    if not splits:
        raise ValueError(TOO_FEW_PAIRS)

    search = BreakSearch(whole_sample, list(splits.values()), measure, lag, scheme)
    settings = replace(analysis.fit.settings, scheme=scheme, grid=SIDE_COSINES)
    batch = Batch(
        np.arange(RESAMPLES),
        whole_sample.shape,
        nlags=max(lag, 1),
        settings=settings,
        passes=len(splits),
    )
    resampled_chunks = run_batches(
        search.resample, [batch], [measure], "resamples", settings.progress
    )
    statistics, peaks = search.statistics(list(resampled_chunks))
    if np.isnan(statistics).all():
        raise ValueError(TOO_FEW_PAIRS)

    # The date comes from a finer search between the two neighbours of the peak.
    rows = list(splits)
    best = int(np.nanargmax(statistics))
    previous_row = rows[max(best - 1, 0)]
    next_row = rows[min(best + 1, len(rows) - 1)]
    finer_splits = _splits(sample, lag, previous_row, next_row)
    finer_splits[rows[best]] = splits[rows[best]]
    finer_search = replace(search, splits=list(finer_splits.values()))
    break_row = list(finer_splits)[finer_search.likeliest_split()]
    return Search(
        name=measure.name,
        lag=lag,
        what=f"{measure.label} at lag {lag}",
        series=analysis.series or 0,
        rows=np.array(rows),
        statistics=statistics,
        peaks=peaks,
        row=break_row,
        estimates=[
            _estimate_in_window(analysis, window, measure, lag)
            for window in finer_splits[break_row]
        ],
        show=formatter(measure),
    )


def _observed_rows(sample: Sample, series: Sequence[int]) -> Array:
    """The rows at which none of the series at those positions is missing."""
    holes = sample.rows.holes
    if holes is None:
        return np.arange(sample.nobs)
    return np.flatnonzero(~holes[series].any(axis=0))


def _date_range(
    sample: Sample, fewest_rows: int, trim: float, condition: str
) -> tuple[int, int]:
    """The first and the last row at which the later part may start.

    Each part needs ``fewest_rows``, and the share ``trim`` of the observations. If the
    sample is too short, the error gives ``condition`` as the reason for that number.
    """
    if sample.nobs < 2 * fewest_rows:
        raise ValueError(
            f"A series of {sample.nobs} observations is too short to split. "
            f"{condition} it needs {2 * fewest_rows}, so that each part has "
            f"{fewest_rows}. Use a longer sample, or a smaller lag."
        )
    observed = _observed_rows(sample, range(len(sample.names)))
    margin = max(math.ceil(trim * len(observed)), fewest_rows)
    margin = min(margin, len(observed) // 2)
    return int(observed[margin]), int(observed[-margin])


def _splits(
    sample: Sample, lag: int, first: int, last: int
) -> dict[int, tuple[Window, Window]]:
    """The windows before and after evenly spaced rows, where both can be fitted."""
    nrows = len(sample.rows.index)
    nlags = max(lag, 1)
    rows = np.linspace(first, last, _SEARCHED_DATES).round().astype(int)
    splits = {}
    for row in np.unique(rows).tolist():
        before = window_on(sample, 0, row, nlags)
        after = window_on(sample, row, nrows, nlags)
        if not (before and after):
            continue
        if _can_be_fitted(sample, before) and _can_be_fitted(sample, after):
            splits[row] = before, after
    return splits


def _can_be_fitted(sample: Sample, window: Window) -> bool:
    usable, _ = stack_windows(sample, [window])
    return usable.size > 0


def _estimate_in_window(
    analysis: Analysis, window: Window, measure: Measure, lag: int
) -> float:
    """The measure at one lag, as a fit to that window alone gives it."""
    _, batch = stack_windows(analysis.sample, [window])
    evaluator = Evaluator([batch], max(lag, 1), analysis.cosine_scheme, 2)
    scaled_estimates = evaluator.truth(measure, evaluator.replicate([batch.x]))
    unit = evaluator.unit(measure)
    estimates = scaled_estimates * unit * unit
    return float(estimates[0, lag - measure.first])
