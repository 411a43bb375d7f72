"""``test_break``, and its outcome."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..core._typing import Array
from ..core.inference._break_search import SIDE_COSINES, BreakSearch
from ..core.inference._evaluation import Evaluator
from ..core.laws._bootstrap import BootstrapLaw
from ..core.measures._measure import Measure
from ..data._sample import Sample
from ..data._windows import Window, stack_windows, window_on
from ..report import _canvas as canvas
from ..report._canvas import escape
from ..report._summary import Columns, fixed, formatter
from ..tools._batches import Batch, run_batches
from ..tools._checks import check_alpha, check_real
from ..tools._text import count, label, percent, shorten
from ._analysis import Analysis
from ._estimates import Estimates
from ._rolling import measure_at
from ._verdict import Verdict, decision, decision_columns, hypotheses, plot_verdict

_DATES = 15  # that are searched
_RESAMPLES = 399
_FEWEST_ROWS = 20  # on each side


class BreakTest(Verdict):
    """The outcome of ``test_break``.

    The plot shows the statistic by date, against its critical value.

    Attributes
    ----------
    statistic : float
        The largest standardized difference between the two parts, over the dates.
    pvalue : float
        It allows for the search over dates. It counts resamples, so it is at least
        0.0025.
    reject : bool
        Whether ``pvalue <= alpha``.
    statistics : Series
        The statistic at each date that was tried.
    critical_value : float
        The test rejects if the largest of those statistics exceeds this.
    null_hypothesis, alternative_hypothesis : str
        In words.
    measure, lag, alpha, trim
        What was tested.
    """

    _title, plot = "Break test", plot_verdict

    def __init__(
        self, results: Estimates, measure: Measure, lag: int, alpha: float, trim: float
    ) -> None:
        self._caption, analysis = results._caption.without_method(), results._analysis
        self.alternative, self.alpha, self.trim = "two-sided", alpha, trim
        if alpha < 1 / (_RESAMPLES + 1):
            raise ValueError(
                f"alpha must be at least {1 / (_RESAMPLES + 1):g}, the smallest "
                f"p-value of this test; got {alpha:g}."
            )
        self._measure, self.measure, self.lag = measure, measure.name, lag
        sample = analysis.sample
        splits = _splits(sample, lag, *_date_range(sample, lag, trim))
        statistics = peaks = np.empty(0)
        if splits:
            statistics, peaks = _search(analysis, list(splits.values()), measure, lag)
        if np.isnan(statistics).all() or len(peaks) < 1 / alpha - 1:
            raise ValueError(
                "At no date do both parts have an estimate, because the gaps leave too "
                "few pairs of observations. Use a smaller lag."
            )
        dates, law = sample.rows.index[list(splits)], BootstrapLaw(peaks)
        self.statistics = pd.Series(statistics, dates, name="statistic")
        self.statistic = float(self.statistics.max())
        self.critical_value = float(law.isf(alpha))
        self.pvalue = float(law.sf(np.array(self.statistic)))
        self.reject, self._floor = self.pvalue <= alpha, 1 / (len(peaks) + 1)
        self._analysis, self._splits = analysis, splits
        what = f"the {measure.label} at lag {lag}"
        self.null_hypothesis = f"{what} is the same throughout the sample"
        first, last = map(label, self.statistics.index[[0, -1]])
        self.alternative_hypothesis = f"it changes at some date from {first} to {last}"

    @property
    def date(self) -> Any:
        """The first label of the later part, where a change is most likely."""
        return self._analysis.sample.rows.index[self._likeliest[0]]

    @property
    def before(self) -> float:
        """The estimate in the earlier part."""
        return self._likeliest[1][0]

    @property
    def after(self) -> float:
        """The estimate in the later part."""
        return self._likeliest[1][1]

    @cached_property
    def _likeliest(self) -> tuple[int, list[float]]:
        """The row of the change, from a finer search near the peak; both estimates."""
        analysis, rows = self._analysis, list(self._splits)
        best = int(np.nanargmax(self.statistics))
        ends = rows[max(best - 1, 0)], rows[min(best + 1, len(rows) - 1)]
        near = _splits(analysis.sample, self.lag, *ends)
        near[rows[best]] = self._splits[rows[best]]
        question = self._measure, self.lag
        search = BreakSearch(
            analysis.fit.parts[0], [*near.values()], *question, analysis.cosine_scheme
        )
        row = list(near)[search.likeliest_split()]
        return row, _estimates(analysis, near[row], *question)

    @property
    def _table(self) -> pd.DataFrame:
        names = "before", "after", "statistic", "pvalue", "reject"
        index = self._analysis.sample.rows.index[[self._likeliest[0]]]
        return pd.DataFrame({name: getattr(self, name) for name in names}, index)

    def _draw(self, ax: Any) -> Any:
        x = canvas.time_axis(ax, self.statistics.index)
        ax.plot(x, self.statistics.to_numpy(), ".-", color="C0", label="statistic")
        text = f"{percent(self.alpha)} critical value, allowing for the search"
        ax.axhline(self.critical_value, color="C1", linestyle="--", label=text)
        ax.set_ylim(0, 1.08 * max(self.critical_value, self.statistic))
        what = f"{self._measure.label} at lag {self.lag}"
        title = escape(f"{self._caption.subject}: a change in the {what}?")
        xlabel = "first row of the later part"
        return canvas.finish(ax, title, xlabel, "difference between the parts")

    def _statement(self) -> list[str]:
        before, after = formatter(self._measure)([self.before, self.after])
        verdict = decision(self)
        if self.pvalue <= self._floor:
            verdict = verdict.replace("(p = ", "(p is at most ")
        lead = "The change is most likely" if self.reject else "The parts differ most"
        return [
            *hypotheses(self),
            verdict,
            f"{lead} at {label(self.date)}: the estimate is {before} before, and "
            f"{after} from then on. The p-value allows for the search over dates.",
        ]

    def _tables(self) -> list[Columns]:
        table, show = self._table, formatter(self._measure)
        columns: Columns = [("date", [shorten(label(self.date))])]
        columns += [(name, show(table[name])) for name in ("before", "after")]
        return [
            [*columns, ("statistic", fixed([self.statistic])), *decision_columns(table)]
        ]


def _search(
    analysis: Analysis, splits: list[tuple[Window, Window]], measure: Measure, lag: int
) -> tuple[Array, Array]:
    """The statistic at each date, and its largest value in each resample."""
    search = BreakSearch(
        analysis.fit.parts[0], splits, measure, lag, analysis.cosine_scheme
    )
    settings = replace(analysis.fit.settings, scheme=search.scheme, grid=SIDE_COSINES)
    shape, members = search.whole.shape, np.arange(_RESAMPLES)
    batch = Batch(members, shape, max(lag, 1), settings, passes=len(splits))
    found = run_batches(
        search.resample, [batch], [measure], "resamples", settings.progress
    )
    return search.statistics(list(found))


def _date_range(sample: Sample, lag: int, trim: float) -> tuple[int, int]:
    """The first and the last row at which the later part may start."""
    least = max(_FEWEST_ROWS, 2 * (len(sample.names) * lag + sample.terms.rank))
    if sample.nobs < 2 * least:
        raise ValueError(
            f"A series of {sample.nobs} observations is too short to split. With "
            f"{count(lag, 'lag')} and these terms it needs {2 * least}, so that each "
            f"part has {least}. Use a longer sample, or a smaller lag."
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


def test_break(
    self: Estimates,
    lag: int | None = None,
    *,
    measure: str | None = None,
    alpha: float = 0.05,
    trim: float = 0.15,
) -> BreakTest:
    """Test whether a measure changed at some date, and find that date.

    The p-value allows for the search over dates. It comes from resamples with a
    fixed seed, so it is the same every time, and under every method.

    Parameters
    ----------
    lag : int, optional
        By default ``nlags``, or 1 for autocorrelations and partial ones. A few lags
        give far more power than many.
    measure : str, optional
        As in ``rolling``. With ``"fpe"`` it looks for a change in the error
        variance.
    alpha : float
        The level, at least 0.0025.
    trim : float
        The share of the sample at each end in which no date is tried.

    Returns
    -------
    BreakTest

    See Also
    --------
    contrast : Compare two periods at a date that is known beforehand.
    """
    found, lag = measure_at(self, measure, lag)
    trim = check_real(trim, "trim", 0, 0.5, closed=False)
    return BreakTest(self, found, lag, check_alpha(alpha), trim)
