"""Results on partial autocorrelations."""

from ..core.inference._ar_order import ar_orders
from ..tools import _checks as check
from ._ar_comparison import ARComparison
from ._by_lag import OrderedResults
from ._correlogram import CorrelogramResults
from ._estimates import estimate_of
from ._measure_set import MeasureSet

PACF_MEASURES = MeasureSet.of("pacf", "pacf", "pacf_squared", "ratio")


class PivotalPACFResults(CorrelogramResults, OrderedResults):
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
            order = check.check_integer(order, "order", 1, (self._sample.dof - 1) // 2)
        check.check_choice(estimator, "estimator", ("ols", "mle"))
        alpha, ours = check.check_alpha(alpha), self.summary_frame(alpha)
        return ARComparison(self._caption, self._sample, ours, alpha, order, estimator)

    def _conclusion(self, alpha: float) -> list[str]:
        order = f"ar_order() = {self.ar_order()}, by a robust form of BIC."
        return [order, *super()._conclusion(alpha)]
