"""Results on the partial autocorrelations."""

from __future__ import annotations

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary
from statsmodels.stats.multitest import multipletests

from ..data import _arguments as check
from . import _report
from ._base import PivotalResults, estimate_of
from ._compare_ar import ARComparison
from ._summary import build_summary, fixed, limit_headings


class PivotalPACFResults(PivotalResults):
    """Inference on partial autocorrelations that assumes no autoregression.

    Returned by ``PivotalPACF.fit``. The measures are ``"pacf"`` (the default),
    ``"pacf_squared"`` and ``"ratio"``.
    """

    _measures = ("pacf", "pacf_squared", "ratio")
    _default = "pacf"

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
        delta, alternative = check.check_hypothesis(found.measure, delta, None)
        found.law.abs_isf(alpha / self.nlags)  # too few resamples could reject nothing
        pvalues = np.nan_to_num(found.pvalue(delta, alternative), nan=1.0)
        reject = multipletests(pvalues, alpha, method="holm")[0]
        return int(np.flatnonzero(reject).max(initial=-1)) + 1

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
        return ARComparison(self, check.check_alpha(alpha), order, estimator)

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
        return build_summary(
            "Pivotal Partial Autocorrelation Results",
            _report.header(self),
            [columns],
            [note, *_report.notes(self)],
        )
