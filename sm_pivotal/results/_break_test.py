"""The outcome of ``test_break``."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..core.inference._break_test import likeliest_split, search_break
from ..core.inference._evaluation import Evaluator
from ..core.inference._schemes import COSINE
from ..core.laws._bootstrap import BootstrapLaw
from ..core.measures._measure import Measure
from ..data._sample import Sample
from ..data._windows import Window, stack_windows, window_on
from ..report._summary import Caption, fixed, yes_no
from ..report._tables import formatter
from ..report._time_plots import plot_break
from ..tools._text import count, label, shorten
from ._analysis import Analysis
from ._hypothesis_test import HypothesisTest

_DATES = 15  # that are searched
_RESAMPLES = 399
_FEWEST_ROWS = 20  # on each side


class BreakTest(HypothesisTest):
    """The outcome of ``test_break``.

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

    _title = "Break test"

    def __init__(
        self,
        analysis: Analysis,
        caption: Caption,
        measure: Measure,
        lag: int,
        alpha: float,
        trim: float,
    ) -> None:
        super().__init__(caption.without_method(), "two-sided", alpha)
        if alpha < 1 / (_RESAMPLES + 1):
            raise ValueError(
                f"alpha must be at least {1 / (_RESAMPLES + 1):g}, the smallest "
                f"p-value of this test; got {alpha:g}."
            )
        self._measure, self.measure, self.lag, self.trim = (
            measure,
            measure.name,
            lag,
            trim,
        )
        sample, whole = analysis.sample, analysis.fit.parts[0]
        splits = _splits(sample, lag, *_date_range(sample, lag, trim))
        progress = analysis.fit.settings.progress
        sides = list(splits.values())
        found = (
            search_break(whole, sides, measure, lag, _RESAMPLES, progress)
            if sides
            else None
        )
        if (
            found is None
            or np.isnan(found.statistics).all()
            or len(found.peaks) < 1 / alpha - 1
        ):
            raise ValueError(
                "At no date do both parts have an estimate, because the gaps leave too "
                "few pairs of observations. Use a smaller lag."
            )
        rows, law = list(splits), BootstrapLaw(found.peaks)
        self.statistics = pd.Series(
            found.statistics, sample.rows.index[rows], name="statistic"
        )
        self.statistic, self.critical_value = (
            float(self.statistics.max()),
            float(law.isf(alpha)),
        )
        self.pvalue = float(law.sf(np.array(self.statistic)))
        self.reject, self._floor = self.pvalue <= alpha, 1 / (len(found.peaks) + 1)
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
        row = list(near)[
            likeliest_split(analysis.fit.parts[0], [*near.values()], *question)
        ]
        return row, _estimates(analysis, near[row], *question)

    def plot(self, *, ax: Any = None) -> Any:
        """Plot the statistic by date, against its critical value.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; a new figure by default.

        Returns
        -------
        matplotlib.figure.Figure
        """
        what = f"{self._measure.label} at lag {self.lag}"
        title = f"{self._caption.subject}: a change in the {what}?"
        return plot_break(ax, self.statistics, self.critical_value, self.alpha, title)

    def _conclusion(self) -> list[str]:
        before, after = formatter(self._measure)([self.before, self.after])
        verdict = self._verdict(self.pvalue, self.reject)
        if self.pvalue <= self._floor:
            verdict = verdict.replace("(p = ", "(p is at most ")
        lead = (
            "The change is most likely at"
            if self.reject
            else "The parts differ most at"
        )
        return [
            verdict,
            f"{lead} {label(self.date)}: the estimate is {before} before, and {after} "
            "from then on. The p-value allows for the search over dates.",
        ]

    def _columns(self) -> list[tuple[str, Any]]:
        before, after = formatter(self._measure)([self.before, self.after])
        return [
            ("date", [shorten(label(self.date))]),
            ("before", [before]),
            ("after", [after]),
            ("statistic", fixed([self.statistic])),
            ("p-value", fixed([self.pvalue])),
            ("reject", yes_no([self.reject])),
        ]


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
        before, after = (
            window_on(sample, a, b, max(lag, 1)) for a, b in ((0, row), (row, size))
        )
        if (
            before
            and after
            and all(stack_windows(sample, [w])[0].size for w in (before, after))
        ):
            found[row] = before, after
    return found


def _estimates(
    analysis: Analysis, split: tuple[Window, Window], measure: Measure, lag: int
) -> list[float]:
    """The measure in each part, as a fit of its own gives it."""
    found = []
    for window in split:
        batch = stack_windows(analysis.sample, [window])[1]
        evaluator = Evaluator([batch], max(lag, 1), COSINE, 2)
        value = evaluator.truth(measure, evaluator.replicate([batch.x]))
        unit = evaluator.unit(measure)
        found.append(float((value * unit * unit)[0, lag - measure.first]))
    return found
