"""What the results on autocorrelations and on partial ones share."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from ..core.zero_tests._white_noise import white_noise_test
from ..report._summary import fixed
from ..report._tables import interval_columns
from ..tools import _checks as check
from ..tools._text import percent
from ._by_lag import PivotalResults
from ._white_noise_test import WhiteNoiseTest


class CorrelogramResults(PivotalResults):
    """What the results on autocorrelations and on partial ones share."""

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided p-values for a correlation of zero, lag by lag."""
        pvalues = self._inference(None).pvalue(0.0, "greater")
        return pd.Series(pvalues, self.params.index, name="pvalue")

    def cutoff(self, delta: float = 0.0, alpha: float = 0.05) -> int:
        """The last lag that is shown to matter, after Holm's correction over all lags.

        Parameters
        ----------
        delta : float
            The absolute correlation that a lag must exceed.
        alpha : float
            The probability of wrongly counting any lag.

        Returns
        -------
        int
            The lag, or 0 if there is none.
        """
        found, alpha = self._inference(None), check.check_alpha(alpha)
        delta, _ = check.check_hypothesis(found.measure, delta, None)
        return int(found.cutoff(delta, alpha))

    def test_white_noise(
        self, lags: int | Sequence[int] | None = None, *, alpha: float = 0.05
    ) -> WhiteNoiseTest:
        """Test that the series has no autocorrelation up to a lag.

        Unlike that of Ljung and Box, the test keeps its level under volatility
        clustering. It is the same under every method, and for the ACF and the PACF.

        Parameters
        ----------
        lags : int or list of int, optional
            The largest lag; ``nlags`` by default. A list gives a test up to each.
        alpha : float
            The level.

        Returns
        -------
        WhiteNoiseTest

        See Also
        --------
        check_residuals : The test for a fitted model's residuals. This one is wrong for
            them, since it allows neither for the fit nor for the start-up rows.
        """
        chosen = check.check_each(lags, "lags", partial(self._lag, name="lags"))
        samples, cosines = self._fit.parts[0], self._analysis.cosines
        tests = {lag: white_noise_test(samples, lag, cosines) for lag in chosen}
        several = pd.api.types.is_list_like(lags)
        return WhiteNoiseTest(self._caption, tests, several, check.check_alpha(alpha))

    def summary(self, alpha: float = 0.05) -> Summary:
        """The correlations, with their p-values and intervals.

        Parameters
        ----------
        alpha : float
            One minus the coverage.

        Returns
        -------
        statsmodels.iolib.summary.Summary
        """
        table, measure = self.summary_frame(alpha), self._measure_set.pick(None)
        columns = [
            ("lag", table.index),
            (measure.heading, fixed(table["estimate"], 4)),
            ("normalizer", fixed(table["self_normalizer"], 4)),
            ("p-value", fixed(self.pvalues)),
            *interval_columns(table, measure.name, alpha)[1:],
        ]
        note = (
            "The normalizer is not a standard error. Each p-value and interval is "
            "for one lag; cutoff() corrects for testing them all."
        )
        title = f"Pivotal {measure.label.title()} Results"
        return self._caption.summary(title, [columns], [note], self._conclusion(alpha))

    def _conclusion(self, alpha: float) -> list[str]:
        test = self.test_white_noise(alpha=alpha)
        if np.isnan(test.pvalue):
            return ["White noise cannot be tested, because a lag has too few pairs."]
        verdict = "rejected" if test.reject else "not rejected"
        return [
            f"White noise up to lag {test.lags} is {verdict} at the {percent(alpha)} "
            f"level (p = {test.pvalue:.3g})."
        ]
