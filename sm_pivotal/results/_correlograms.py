"""Results on autocorrelations and partial autocorrelations."""

from __future__ import annotations

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from ..core._nulls import white_noise
from ..data import _arguments as check
from ..interop._compare_ar import ARComparison
from ..report._summary import fixed
from ..report._tables import interval_columns
from ..report._text import percent
from ._base import OrderedResults, PivotalResults
from ._estimates import estimate_of
from ._hypotheses import WhiteNoiseTest

ACF_MENU = check.Menu.of("acf", "acf")
PACF_MENU = check.Menu.of("pacf", "pacf", "pacf_squared", "ratio")


class _Correlogram(PivotalResults):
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
            The chance of counting any lag that does not.

        Returns
        -------
        int
            The lag, or 0 if there is none.
        """
        found, alpha = self._inference(None), check.check_alpha(alpha)
        delta, _ = check.check_hypothesis(found.measure, delta, None)
        return int(found.cutoff(delta, alpha))

    def test_white_noise(
        self, lags: int | None = None, *, alpha: float = 0.05
    ) -> WhiteNoiseTest:
        """Test that the series has no autocorrelation up to a lag.

        Unlike that of Ljung and Box, the test keeps its level under volatility
        clustering. It is the same under every method, and for the ACF and the PACF.

        Parameters
        ----------
        lags : int, optional
            The largest lag; ``nlags`` by default.
        alpha : float
            The level.

        Returns
        -------
        WhiteNoiseTest

        Notes
        -----
        On a fitted model's residuals it rejects too seldom, since the fit has taken
        out some of their autocorrelation and no degrees of freedom are deducted. So a
        rejection there can be trusted, and a pass says less than it seems to.
        """
        lags, alpha = self._lag(lags, "lags"), check.check_alpha(alpha)
        found = white_noise(self._fit.parts[0], lags, self._analysis.cosines)
        return WhiteNoiseTest(self._caption, found, lags, alpha)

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
        table, measure = self.summary_frame(alpha), self._menu.pick(None)
        columns = [
            ("lag", table.index),
            (measure.name, fixed(table["estimate"], 4)),
            ("normalizer", fixed(table["self_normalizer"], 4)),
            ("P>|W|", fixed(self.pvalues)),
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


class PivotalACFResults(_Correlogram):
    """Inference on autocorrelations that does not assume independent noise.

    Returned by ``PivotalACF.fit``. The one measure is ``"acf"``.
    """

    acf = estimate_of("acf", "The autocorrelations.")


class PivotalPACFResults(_Correlogram, OrderedResults):
    """Inference on partial autocorrelations that assumes no autoregression.

    Returned by ``PivotalPACF.fit``. The measures are ``"pacf"`` (the default),
    ``"pacf_squared"`` and ``"ratio"``.
    """

    pacf = estimate_of("pacf", "The partial autocorrelations.")
    pacf_squared = estimate_of(
        "pacf_squared", "The share of the error each lag removes."
    )
    ratio = estimate_of("ratio", "The prediction error relative to one lag fewer.")

    def ar_order(self) -> int:
        """The order of an autoregression for the series.

        Returns
        -------
        int
            From 0 to ``nlags``.

        See Also
        --------
        cutoff : The last lag that is shown to matter, which is more cautious.

        Notes
        -----
        Each lag's p-value is turned into a normal score z, and the order p maximizes
        the sum of ``z**2 - log(nobs)`` up to p. That is BIC without its assumption of
        a constant variance. It is most often right under ``fit("sharp")``.
        """
        return int(self._inference("pacf").ar_order(self.nobs))

    def compare_ar(
        self, alpha: float = 0.05, *, order: int | None = None, estimator: str = "ols"
    ) -> ARComparison:
        """Set the pivotal intervals beside those that assume an autoregression.

        Parameters
        ----------
        alpha : float
            One minus the coverage.
        order : int, optional
            If given, one AR(order) is mapped to partial autocorrelations by the
            delta method. If None, lag p uses the last coefficient of an AR(p).
        estimator : {"ols", "mle"}
            Fit with statsmodels' ``AutoReg`` or its ``ARIMA``.

        Returns
        -------
        ARComparison

        References
        ----------
        Barndorff-Nielsen, O. and Schou, G. (1973). On the parametrization of
        autoregressive models by partial autocorrelations. Journal of Multivariate
        Analysis 3, 408-419.
        """
        if order is not None:
            order = check.check_integer(order, "order", 1, (self._sample.dof - 1) // 2)
        check.check_choice(estimator, "estimator", ("ols", "mle"))
        alpha, ours = check.check_alpha(alpha), self.summary_frame(alpha)
        return ARComparison(self._caption, self._sample, ours, alpha, order, estimator)

    def _conclusion(self, alpha: float) -> list[str]:
        order = f"ar_order() = {self.ar_order()}: the AR order that the p-values pick."
        return [order, *super()._conclusion(alpha)]
