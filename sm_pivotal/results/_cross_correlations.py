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

    _title, pvalues = "Cross-correlations", property(zero_pvalues)

    ccf = estimate_of("ccf", "The correlation of a at time t with b at t - lag.")

    def __init__(self, fit: Fit, analysis: Analysis, a: int, b: int) -> None:
        self.a, self.b = (analysis.sample.names[i] for i in (a, b))
        measure = cross_correlation_measure(a, b, -fit.nlags)
        super().__init__(analysis, fit, MeasureSet.by_name(measure))
        self._caption = replace(analysis.caption(), subject=f"{self.a} with {self.b}")
        fit.infer([measure])

    def _axis_label(self) -> str:
        a, b = escape(self.a, 18), escape(self.b, 18)
        return f"lag ({a} leads at negative lags, {b} leads at positive ones)"

    def _statement(self, alpha: float) -> list[str]:
        lines = [
            f"At positive lags {self.b} leads {self.a}, and at negative lags {self.a} "
            f"leads {self.b}."
        ]
        if self.params.notna().any():
            lag = self.params.abs().idxmax()
            leader = self.b if lag > 0 else self.a
            where = f"{leader} leads by {count(abs(lag), 'period')}"
            value = self._value(lag + self._fit.nlags, alpha)
            lines.append(
                f"The strongest correlation is {value} at lag {lag}, "
                f"where {where if lag else 'neither leads'}."
            )
        return [*lines, rejections(self.pvalues, alpha, "a correlation")]
