"""Results on the cross-correlations of two series."""

from dataclasses import replace

from ..core.inference._fit import Fit
from ..core.measures._by_lag import cross_correlation_measure
from ..report._canvas import escape
from ..tools._text import count
from ._analysis import Analysis, MeasureSet
from ._estimates import Estimates, estimate_of, rejections, zero_pvalues


class CrossCorrelationResults(Estimates):
    """Which of two series leads, and by how far.

    Returned by ``ccf`` of multivariate results. The one measure is ``"ccf"``, at lags
    of both signs. The intervals and ``pvalues`` allow for each series' own
    autocorrelation.

    Attributes
    ----------
    a, b : hashable
        The two series. ``b`` leads at positive lags, and ``a`` at negative ones.
    """

    _title = "Cross-correlations"
    pvalues = property(zero_pvalues)

    ccf = estimate_of("ccf", "The correlation of a at time t with b at t - lag.")

    def __init__(self, fit: Fit, analysis: Analysis, a: int, b: int) -> None:
        self.a = analysis.sample.names[a]
        self.b = analysis.sample.names[b]
        measure = cross_correlation_measure(a, b, -fit.nlags)
        super().__init__(analysis, fit, MeasureSet.by_name(measure))
        self._caption = replace(analysis.caption(), subject=f"{self.a} with {self.b}")
        fit.infer([measure])

    def _axis_label(self) -> str:
        return (
            f"lag ({escape(self.a, 18)} leads at negative lags, "
            f"{escape(self.b, 18)} leads at positive ones)"
        )

    def _statement(self, alpha: float) -> list[str]:
        lines = [
            f"At positive lags {self.b} leads {self.a}, and at negative lags {self.a} "
            f"leads {self.b}."
        ]
        if self.params.notna().any():
            lines.append(self._describe_strongest(alpha))
        return [*lines, rejections(self.pvalues, alpha, "a correlation")]

    def _describe_strongest(self, alpha: float) -> str:
        """A sentence on the largest absolute correlation, and on who leads there."""
        lag = self.params.abs().idxmax()
        if lag == 0:
            who_leads = "neither leads"
        else:
            leader = self.b if lag > 0 else self.a
            who_leads = f"{leader} leads by {count(abs(lag), 'period')}"
        position = lag + self._fit.nlags  # the axis starts at -nlags
        return (
            f"The strongest correlation is {self._value(position, alpha)} at lag "
            f"{lag}, where {who_leads}."
        )
