"""Results on the partial autocorrelations."""

from __future__ import annotations

import pandas as pd
from statsmodels.iolib.summary import Summary

from ..data import _arguments as check
from ..interop._compare_ar import ARComparison
from ..report._summary import fixed, limit_headings
from ._base import OrderedResults
from ._estimates import estimate_of

PACF_MENU = check.Menu.of("pacf", "pacf", "pacf_squared", "ratio")


class PivotalPACFResults(OrderedResults):
    """Inference on partial autocorrelations that assumes no autoregression.

    Returned by ``PivotalPACF.fit``. The measures are ``"pacf"`` (the default),
    ``"pacf_squared"`` and ``"ratio"``.
    """

    pacf = estimate_of("pacf", "The partial autocorrelations.")
    pacf_squared = estimate_of(
        "pacf_squared", "The share of the error each lag removes."
    )
    ratio = estimate_of("ratio", "The prediction error relative to one lag fewer.")

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided p-values for a partial autocorrelation of zero, lag by lag."""
        pvalues = self._inference("pacf").pvalue(0.0, "greater")
        return pd.Series(pvalues, self.pacf.index, name="pvalue")

    def cutoff(self, delta: float = 0.0, alpha: float = 0.05) -> int:
        """The last lag that matters, after Holm's correction over all lags.

        Parameters
        ----------
        delta : float
            The absolute partial autocorrelation that a lag must exceed.
        alpha : float
            The chance of counting any lag that does not.

        Returns
        -------
        int
            The lag, or 0 if there is none.
        """
        found, alpha = self._inference("pacf"), check.check_alpha(alpha)
        delta, _ = check.check_hypothesis(found.measure, delta, None)
        return int(found.cutoff(delta, alpha))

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

    def summary(self, alpha: float = 0.05) -> Summary:
        """The partial autocorrelations, with their p-values and intervals.

        Parameters
        ----------
        alpha : float
            One minus the coverage.

        Returns
        -------
        statsmodels.iolib.summary.Summary
        """
        table = self.summary_frame(alpha)
        low, high = limit_headings(alpha)
        columns = [
            ("lag", table.index),
            ("pacf", fixed(table["estimate"], 4)),
            ("normalizer", fixed(table["self_normalizer"], 4)),
            ("P>|W|", fixed(self.pvalues)),
            (low, fixed(table["lower"])),
            (high, fixed(table["upper"])),
        ]
        note = (
            "The normalizer is not a standard error. Each p-value and interval is "
            "for one lag; cutoff() corrects for testing them all."
        )
        return self._caption.summary(
            "Pivotal Partial Autocorrelation Results",
            [columns],
            [note],
            [
                f"ar_order() = {self.ar_order()}: the autoregression that these "
                "p-values pick."
            ],
        )
