"""Results on autocorrelations, and on partial ones."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from ..core.inference._ar_order import ar_orders
from ..core.zero_tests._f_tests import white_noise_test
from ..report._summary import Columns, fixed, interval_columns
from ..tools import _checks as check
from ..tools._text import percent
from ._analysis import MeasureSet
from ._ar_comparison import ARComparison
from ._by_lag import FitResults
from ._estimates import estimate_of, zero_pvalues
from ._orders import select_order, test_order
from ._white_noise import WhiteNoiseTest

ACF_MEASURES = MeasureSet.of("acf", "acf")
PACF_MEASURES = MeasureSet.of("pacf", "pacf", "pacf_squared", "ratio")


class CorrelogramResults(FitResults):
    """What the results on autocorrelations and on partial ones share."""

    pvalues = property(zero_pvalues)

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
        inference = self._inference(None)
        alpha = check.check_alpha(alpha)
        delta, _ = check.check_hypothesis(inference.measure, delta, None)
        return int(inference.cutoff(delta, alpha))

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
        largest_lags = check.check_each(lags, "lags", partial(self._lag, name="lags"))
        batch = self._fit.parts[0]
        cosines = self._analysis.cosines
        tests = {lag: white_noise_test(batch, lag, cosines) for lag in largest_lags}
        several = pd.api.types.is_list_like(lags)
        return WhiteNoiseTest(self._caption, tests, several, check.check_alpha(alpha))

    def _tables(self, alpha: float) -> list[Columns]:
        table = self.summary_frame(alpha)
        measure = self._measure_set.pick(None)
        _, *limit_columns = interval_columns(table, measure.name, alpha)
        columns: Columns = [
            ("lag", table.index),
            (measure.heading, fixed(table["estimate"], 4)),
            ("normalizer", fixed(table["self_normalizer"], 4)),
            ("p-value", fixed(self.pvalues)),
            *limit_columns,
        ]
        return [columns]

    def _notes(self, alpha: float) -> list[str]:
        return [
            "The normalizer is not a standard error. Each p-value and interval is "
            "for one lag; cutoff() corrects for testing them all.",
            *self._analysis.large_shocks(),
        ]

    def _statement(self, alpha: float) -> list[str]:
        test = self.test_white_noise(alpha=alpha)
        if np.isnan(test.pvalue):
            return ["White noise cannot be tested, because a lag has too few pairs."]
        verdict = "rejected" if test.reject else "not rejected"
        return [
            f"White noise up to lag {test.lags} is {verdict} at the {percent(alpha)} "
            f"level (p = {test.pvalue:.3g})."
        ]


class PivotalACFResults(CorrelogramResults):
    """Inference on autocorrelations that does not assume independent noise.

    Returned by ``PivotalACF.fit``. The one measure is ``"acf"``.
    """

    _title = "Pivotal Autocorrelation Results"

    acf = estimate_of("acf", "The autocorrelations.")


class PivotalPACFResults(CorrelogramResults):
    """Inference on partial autocorrelations that assumes no autoregression.

    Returned by ``PivotalPACF.fit``. The measures are ``"pacf"`` (the default),
    ``"pacf_squared"`` and ``"ratio"``.
    """

    _title = "Pivotal Partial Autocorrelation Results"
    select_order = select_order
    test_order = test_order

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
        This is BIC, except that each lag's gain in likelihood is reduced where a
        changing variance has inflated it. The order is the same under every method, and
        does not depend on ``rng``.
        """
        return int(ar_orders(self._fit.parts[0], self.nlags))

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
            largest_order = (self._sample.dof - 1) // 2
            order = check.check_integer(order, "order", 1, largest_order)
        check.check_choice(estimator, "estimator", ("ols", "mle"))
        return ARComparison(self, check.check_alpha(alpha), order, estimator)

    def _statement(self, alpha: float) -> list[str]:
        on_order = f"ar_order() = {self.ar_order()}, by a robust form of BIC."
        return [on_order, *super()._statement(alpha)]
