"""The search over dates for a change in a measure, or in the level."""

import math
from collections.abc import Callable, Iterable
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

_DATES = 15  # that are searched
RESAMPLES = 399
_FEWEST_ROWS, _FEWEST_LEVEL_ROWS = 20, 5  # on each side
TOO_FEW_PAIRS = (
    "At no date do both parts have an estimate, because the gaps leave too few pairs "
    "of observations. Use a smaller lag."
)


class Search(NamedTuple):
    """What was tested, the statistic at some rows, and the likeliest change."""

    name: str
    lag: int | None
    what: str
    series: int  # the one to show
    rows: Array
    statistics: Array
    peaks: Array  # the largest statistic of each resample
    row: int
    estimates: list[float]
    show: Callable[[Iterable[float]], list[str]]


def search_level(analysis: Analysis, trim: float) -> Search:
    """The best step in any of the series that the results are about."""
    sample, whole = analysis.sample, analysis.fit.parts[0]
    chosen = range(len(sample.names)) if analysis.series is None else [analysis.series]
    first, last = _date_range(sample, _FEWEST_LEVEL_ROWS, trim, "For a level")
    holes = sample.rows.holes
    kept = (
        np.arange(sample.nobs)
        if holes is None
        else np.flatnonzero(~holes[chosen].any(axis=0))
    )
    columns = kept if sample.rows.slots is None else sample.rows.slots[kept]
    terms = Terms(sample.rows.subset(kept), "ct" if "t" in sample.terms.trend else "c")
    tried = slice(*np.searchsorted(kept, [first, last + 1]))
    lengths = terms.step_lengths()
    resampler, rng = FixedModelResampler([whole]), np.random.default_rng(0)

    def step_of(x: Array) -> tuple[Step, Array]:
        residuals = terms.remove(x[..., chosen, :].take(columns, axis=-1))
        step = best_step(residuals, tried, lengths, terms.remove)
        return step, deviance_gain(residuals, step.rest)

    def peaks_of(members: Array) -> Array:
        return step_of(resampler.draw_corrected(rng, len(members)))[1].max(axis=-1)

    settings = replace(analysis.fit.settings, scheme=SCHEMES["l1"], grid=2)
    batch = Batch(np.arange(RESAMPLES), whole.shape, 20, settings, passes=1)
    found = run_batches(
        peaks_of, [batch], [MEASURES["acf"]], "resamples", settings.progress
    )
    step, gains = step_of(whole.x)
    best = int(gains.argmax())
    row, size, _, shares = (own[best] for own in step)
    series = chosen[best]
    # The levels are those at the mean of any other terms.
    size *= sample.residuals.scale[series]
    before = sample.endog[series, columns].mean() - size * (1 - row / len(kept))
    what = "mean" + f" of {sample.names[series]}" * (len(sample.names) > 1)
    statistics = max(gains[best], 0.0) * shares / shares.max().clip(1e-300)
    law = kept[tried], statistics, np.concatenate(list(found)).clip(0)
    return Search(
        "mean", None, what, series, *law, kept[row], [before, before + size], in_units
    )


def search_measure(
    analysis: Analysis, measure: Measure, lag: int, trim: float
) -> Search:
    """The difference in a measure between the two parts, at evenly spaced dates."""
    sample = analysis.sample
    whole = analysis.fit.parts[0]
    scheme = analysis.cosine_scheme
    least = max(_FEWEST_ROWS, 2 * (len(sample.names) * lag + sample.terms.rank))
    ends = _date_range(sample, least, trim, f"With {count(lag, 'lag')} and these terms")
    if not (splits := _splits(sample, lag, *ends)) and sample.rows.slots is None:
        raise ValueError(
            "At every date, one of the two parts is constant, so it has no estimate. "
            'For a shift in the level, pass measure="mean".'
        )
    search = BreakSearch(whole, list(splits.values()), measure, lag, scheme)
    settings = replace(analysis.fit.settings, scheme=scheme, grid=SIDE_COSINES)
    batch = Batch(np.arange(RESAMPLES), whole.shape, max(lag, 1), settings, len(splits))
    statistics = peaks = np.empty(0)
    if splits:
        found = run_batches(
            search.resample, [batch], [measure], "resamples", settings.progress
        )
        statistics, peaks = search.statistics(list(found))
    if np.isnan(statistics).all():
        raise ValueError(TOO_FEW_PAIRS)
    # The date comes from a finer search near the peak.
    rows, best = list(splits), int(np.nanargmax(statistics))
    near = _splits(
        sample, lag, rows[max(best - 1, 0)], rows[min(best + 1, len(rows) - 1)]
    )
    near[rows[best]] = splits[rows[best]]
    row = list(near)[replace(search, splits=list(near.values())).likeliest_split()]
    question = measure.name, lag, f"{measure.label} at lag {lag}", analysis.series or 0
    estimates = _estimates(analysis, near[row], measure, lag)
    return Search(
        *question, np.array(rows), statistics, peaks, row, estimates, formatter(measure)
    )


def _date_range(sample: Sample, least: int, trim: float, why: str) -> tuple[int, int]:
    """The first and the last row at which the later part may start."""
    if sample.nobs < 2 * least:
        raise ValueError(
            f"A series of {sample.nobs} observations is too short to split. {why} it "
            f"needs {2 * least}, so that each part has {least}. Use a longer sample, "
            "or a smaller lag."
        )
    holes = sample.rows.holes
    observed = (
        np.arange(sample.nobs) if holes is None else np.flatnonzero(~holes.any(axis=0))
    )
    edge = min(max(math.ceil(trim * len(observed)), least), len(observed) // 2)
    return int(observed[edge]), int(observed[-edge])


def _splits(
    sample: Sample, lag: int, first: int, last: int
) -> dict[int, tuple[Window, Window]]:
    """The two parts at evenly spaced rows, where both can be fitted."""
    found, size = {}, len(sample.rows.index)
    for row in np.unique(np.linspace(first, last, _DATES).round().astype(int)).tolist():
        before = window_on(sample, 0, row, max(lag, 1))
        after = window_on(sample, row, size, max(lag, 1))
        if not (before and after):
            continue
        if all(stack_windows(sample, [own])[0].size for own in (before, after)):
            found[row] = before, after
    return found


def _estimates(
    analysis: Analysis, split: tuple[Window, Window], measure: Measure, lag: int
) -> list[float]:
    """The measure in each part, as a fit of its own gives it."""
    found = []
    for window in split:
        batch = stack_windows(analysis.sample, [window])[1]
        evaluator = Evaluator([batch], max(lag, 1), analysis.cosine_scheme, 2)
        value = evaluator.truth(measure, evaluator.replicate([batch.x]))
        unit = evaluator.unit(measure)
        found.append(float((value * unit * unit)[0, lag - measure.first]))
    return found
