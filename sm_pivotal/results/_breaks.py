"""``test_break``, and its outcome."""

from typing import Any

import numpy as np
import pandas as pd

from ..core._typing import Array
from ..core.laws._bootstrap import BootstrapLaw
from ..data._warnings import shift_date
from ..report import _canvas as canvas
from ..report._canvas import escape
from ..report._summary import Columns, fixed
from ..tools._checks import check_alpha, check_choice, check_real
from ..tools._text import label, percent, shorten
from ._break_dates import RESAMPLES, TOO_FEW_PAIRS, Search, search_level, search_measure
from ._estimates import Estimates
from ._rolling import measure_at
from ._verdict import Verdict, decision, decision_columns, hypotheses

_EDGE = 0.02  # the share of the dates, at either end, that counts as their edge


class BreakTest(Verdict):
    """The outcome of ``test_break``.

    The plot shows the series with the date and both estimates, above the statistic by
    date and its critical value.

    Attributes
    ----------
    statistic : float
        The largest standardized difference between the two parts, over the dates. For
        the mean, it is the gain in an autoregression's deviance from the best step.
    pvalue : float
        It allows for the search over dates. It counts resamples, so it is at least
        0.0025.
    reject : bool
        Whether ``pvalue <= alpha``.
    statistics : Series
        The statistic at each date that was tried. For the mean, it is the fit of a step
        there, scaled to peak at ``statistic``.
    critical_value : float
        The test rejects if the largest of those statistics exceeds this.
    null_hypothesis, alternative_hypothesis : str
        In words.
    measure, lag, alpha, trim
        What was tested.
    """

    _title = "Break test"

    def __init__(
        self, results: Estimates, search: Search, alpha: float, trim: float
    ) -> None:
        self._caption = results._caption.without_method()
        self._search = search
        self.alternative = "two-sided"
        self.alpha = alpha
        self.trim = trim
        self.measure = search.name
        self.lag = search.lag
        self._analysis = results._analysis
        if len(search.peaks) < 1 / alpha - 1:
            raise ValueError(TOO_FEW_PAIRS)
        dates = self._analysis.sample.rows.index[search.rows]
        law = BootstrapLaw(search.peaks)
        self.statistics = pd.Series(search.statistics, dates, name="statistic")
        self.statistic = float(self.statistics.max())
        self.critical_value = float(law.isf(alpha))
        self.pvalue = float(law.sf(np.array(self.statistic)))
        self.reject = self.pvalue <= alpha
        self.null_hypothesis = f"the {search.what} is the same throughout the sample"
        first, last = map(label, dates[[0, -1]])
        self.alternative_hypothesis = f"it changes at some date from {first} to {last}"

    @property
    def date(self) -> Any:
        """The first label of the later part, where a change is most likely."""
        return self._analysis.sample.rows.index[self._search.row]

    @property
    def before(self) -> float:
        """The estimate in the earlier part."""
        return self._search.estimates[0]

    @property
    def after(self) -> float:
        """The estimate in the later part."""
        return self._search.estimates[1]

    def plot(self, *, ax: Any = None) -> Any:
        """Plot the series with the date and both estimates, above the statistic.

        Parameters
        ----------
        ax : matplotlib.axes.Axes or a pair of them, optional
            Where to draw; a new figure by default. One Axes is split in two.

        Returns
        -------
        matplotlib.figure.Figure
        """
        top, bottom = canvas.two_axes(ax)
        search = self._search
        sample = self._analysis.sample
        times = canvas.time_axis(bottom, sample.rows.index)
        self._draw_series(top, times)
        self._draw_statistics(bottom, times)
        title = f"{self._caption.subject}: a change in the {search.what}?"
        title += f" p={self.pvalue:.2g}"
        ylabel = escape(sample.names[search.series], 20)
        return canvas.finish(top, escape(title, 120), "", ylabel)

    def _draw_series(self, ax: Any, times: Array) -> None:
        """Draw the two parts of the series, with their estimates in the legend."""
        search = self._search
        sample = self._analysis.sample
        values = sample.endog[search.series]
        if sample.rows.slots is not None:  # absent periods have no place on the axis
            values = values[sample.rows.slots]
        ink = canvas.ink(ax)
        for name, part, colour, estimate in (
            ("before", slice(search.row), "C0", self.before),
            ("after", slice(search.row, None), "C2", self.after),
        ):
            large = 100 <= abs(estimate) < 1e7
            entry = f"{name}: {estimate:,.0f}" if large else f"{name}: {estimate:.3g}"
            ax.plot(times[part], values[part], color=colour, lw=0.9, label=entry)
            if self.measure == "mean":
                ax.plot(times[part][[0, -1]], [estimate] * 2, color=ink, lw=1.5)
        date = canvas.legend_entry(label(self.date))
        ax.axvline(times[search.row], color=ink, linestyle=":", label=date)

    def _draw_statistics(self, ax: Any, times: Array) -> None:
        """Draw the statistic at each date that was tried, and its critical value."""
        search = self._search
        ax.axvline(times[search.row], color=canvas.ink(ax), linestyle=":")
        ax.plot(times[search.rows], search.statistics, color="C0")
        ax.axhline(self.critical_value, color="C1", linestyle="--", linewidth=1)
        height = 1.1 * max(self.critical_value, self.statistic)
        ax.set(ylim=(0, height), ylabel="Statistic")
        ax.set_yticks([0, self.critical_value], ["0", f"{percent(self.alpha)} level"])

    @property
    def _table(self) -> pd.DataFrame:
        """The outcome in one row, which is labelled by the date."""
        names = "before", "after", "statistic", "pvalue", "reject"
        index = self._analysis.sample.rows.index[[self._search.row]]
        return pd.DataFrame({name: getattr(self, name) for name in names}, index)

    def _statement(self) -> list[str]:
        search = self._search
        verdict = decision(self)
        before, after = search.show(search.estimates)
        smallest_pvalue = 1 / (len(search.peaks) + 1)
        if self.pvalue <= smallest_pvalue:
            verdict = verdict.replace("(p = ", "(p is at most ")
        lead = "The change is most likely" if self.reject else "The parts differ most"
        lines = [
            verdict,
            f"{lead} at {label(self.date)}: the estimate is {before} before, and "
            f"{after} from then on. The p-value allows for the search over dates.",
        ]
        first, last = search.rows[[0, -1]]
        if min(search.row - first, last - search.row) <= _EDGE * (last - first):
            side = "first" if 2 * search.row < first + last else "last"
            lines.append(
                f"That is at or next to the {side} date that was tried, so a change "
                f"may lie beyond it. A trim below {self.trim:g} tries more dates, as "
                "long as each part keeps enough rows."
            )
        if self.measure != "mean" and (
            date := shift_date(self._analysis.sample, search.series)
        ):
            lines.append(
                f"The level shifts at {date}, which distorts the estimate in any "
                'part that spans it. test_break(measure="mean") tests that shift.'
            )
        return hypotheses(self) + lines

    def _tables(self) -> list[Columns]:
        table = self._table
        show = self._search.show
        columns: Columns = [("date", [shorten(label(self.date))])]
        columns += [(name, show(table[name])) for name in ("before", "after")]
        return [
            [*columns, ("statistic", fixed([self.statistic])), *decision_columns(table)]
        ]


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
        As in ``rolling``. With ``"fpe"`` it looks for a change in the error variance.
        With ``"mean"`` it looks for a shift in the level, after the other terms, at
        every row; ``lag`` then plays no part.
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
    trim = check_real(trim, "trim", 0, 0.5, closed=False)
    alpha = check_alpha(alpha)
    if alpha < 1 / (RESAMPLES + 1):
        raise ValueError(
            f"alpha must be at least {1 / (RESAMPLES + 1):g}, the smallest p-value of "
            f"this test; got {alpha:g}."
        )
    if measure is not None:
        check_choice(measure, "measure", [*self._measure_set.measures, "mean"])
    if measure == "mean":
        return BreakTest(self, search_level(self._analysis, trim), alpha, trim)
    search = search_measure(self._analysis, *measure_at(self, measure, lag), trim)
    return BreakTest(self, search, alpha, trim)
