"""The calls that ask whether a measure has changed over time."""

from __future__ import annotations

from typing import Any

from ..core.measures._measure import Measure
from ..tools._checks import check_alpha, check_integer, check_real
from ._analysis import Analysis
from ._break_test import BreakTest
from ._estimates import Estimates
from ._rolling import RollingResults


class OverTime(Estimates):
    """Estimates by lag that can be repeated on stretches of their sample."""

    _analysis: Analysis

    def rolling(
        self,
        window: Any,
        lag: int | None = None,
        *,
        step: int | None = None,
        measure: str | None = None,
    ) -> RollingResults:
        """Estimate a measure on a window that moves through the sample.

        Each window is a fit of its own, with its own mean and other terms, under the
        method of this fit.

        Parameters
        ----------
        window : int, str, Timedelta or DateOffset
            A number of rows, or on dates a span of time such as ``"3650D"``.
        lag : int, optional
            By default ``nlags``, or 1 for autocorrelations and partial ones.
        step : int, optional
            The rows from one window to the next. By default it is 1, or what gives
            about 100 windows if the method resamples.
        measure : str, optional
            The default is ``"rsquared"`` on results of the prediction error, and
            otherwise their own.

        Returns
        -------
        RollingResults
            By the last label of each window.

        See Also
        --------
        test_break : Test whether the measure has changed at all.
        """
        found, lag = self._measure_at(measure, lag)
        step = None if step is None else check_integer(step, "step", 1)
        return RollingResults(self._analysis, self._caption, found, lag, window, step)

    def test_break(
        self,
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
        found, lag = self._measure_at(measure, lag)
        trim = check_real(trim, "trim", 0, 0.5, closed=False)
        return BreakTest(
            self._analysis, self._caption, found, lag, check_alpha(alpha), trim
        )

    def _measure_at(self, name: str | None, lag: int | None) -> tuple[Measure, int]:
        measure, most = self._measure_set.pick(name or self._compared), self._fit.nlags
        if lag is None:
            return measure, 1 if self._measure_set.pick(None).signed else most
        return measure, check_integer(lag, "lag", measure.first, most)
