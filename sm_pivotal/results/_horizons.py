"""Results by forecast horizon."""

from typing import Any

import numpy as np

from ..core._typing import Array
from ..core.inference._fit import Fit
from ..core.measures._horizons import horizon_measures
from ..core.prediction._targets import CUMULATIVE, SINGLE_VALUE
from ..report._summary import Columns, in_units, interval_columns
from ..tools import _checks as check
from ..tools._checks import check_integer
from ..tools._limits import MAX_HORIZONS
from ..tools._text import count, percent
from ._analysis import Analysis, MeasureSet
from ._contrasts import contrast
from ._estimates import Estimates, estimate_of
from ._relevance import RelevanceTest


def relevance_by_horizon(
    self: Estimates,
    delta: float,
    horizon: int | None = None,
    *,
    alpha: float = 0.05,
    measure: str | None = None,
    alternative: str | None = None,
) -> RelevanceTest:
    """Test whether a measure lies beyond a threshold.

    Parameters
    ----------
    delta : float
        The threshold, on the scale of ``measure``.
    horizon : int, optional
        The horizon to test; each if None.
    alpha, measure, alternative
        As in the results by lag.

    Returns
    -------
    RelevanceTest
    """
    options: dict[str, Any] = {"measure": measure, "alternative": alternative}
    return Estimates.test_relevant(self, delta, horizon, alpha=alpha, **options)


def fit_for_horizons(fit: Fit, horizons: Any, lag: int) -> Fit:
    """The fit whose autocovariances reach the longest horizon from ``lag`` values."""
    why = f", so that with lag={lag} they span at most half of the sample"
    most = fit.parts[0].terms[0].nobs // 2 - lag + 1
    if most > MAX_HORIZONS:
        most, why = MAX_HORIZONS, ""
    return fit.with_nlags(lag + check_integer(horizons, "horizons", 1, most, why) - 1)


class HorizonResults(Estimates):
    """How well a series is forecast further and further ahead.

    Returned by ``by_horizon``. Tables are indexed by ``horizon``. The measures are
    ``"rsquared"`` (the default), ``"rfpe"`` and ``"fpe"``.

    Attributes
    ----------
    lag : int
        The number of past values that each forecast uses.
    cumulative : bool
        Whether the target at horizon h is the sum of the next h values.
    """

    _title = "Predictability by horizon"
    contrast, test_relevant = contrast, relevance_by_horizon  # type: ignore[assignment]

    fpe = estimate_of("fpe", "The mean squared error of the best linear forecast.")
    rfpe = estimate_of("rfpe", "The prediction error relative to the variance.")
    rsquared = estimate_of("rsquared", "The share of the variance that is explained.")

    def __init__(
        self, fit: Fit, analysis: Analysis, lag: int, cumulative: bool
    ) -> None:
        measures = horizon_measures(
            lag, analysis.series, CUMULATIVE if cumulative else SINGLE_VALUE
        )
        super().__init__(analysis, fit, MeasureSet.by_name(*measures))
        self.lag, self.cumulative = lag, cumulative
        fit.infer(measures)  # one set of resamples serves all
        analysis.warn_of_gaps(fit, measures[0])

    def reach(self, nu: float, alpha: float = 0.05) -> int:
        """How far ahead a share of the variance is shown to be explained.

        Parameters
        ----------
        nu : float
            The R-squared to exceed, which may be 0.
        alpha : float
            The level. No correction is needed, since every horizon has to pass.

        Returns
        -------
        int
            The largest h such that R-squared above ``nu`` is shown at all of the
            horizons 1 to h; 0 if there is none.
        """
        nu = check.check_nu(nu) if nu != 0 or isinstance(nu, bool) else 0.0
        alpha = check.check_alpha(alpha)
        return _run(self._inference("rsquared").test(nu, "greater", alpha).reject)

    def _tables(self, alpha: float) -> list[Columns]:
        fit, fpe = self.summary_frame(alpha), self.summary_frame(alpha, "fpe")
        columns = interval_columns(fit, "R-squared", alpha)
        columns += interval_columns(fpe, "FPE", alpha, in_units)
        return [[("horizon", fit.index), *columns]]

    def _statement(self, alpha: float) -> list[str]:
        shown = self._inference(None).bound("greater", alpha) > 0
        last, run = len(shown), _run(shown)
        target = " for the sum of the next values" * self.cumulative
        values = [
            f"{self._value(h - 1, alpha)} at horizon {h}" for h in sorted({1, last})
        ]
        span = f"up to horizon {run}, and not at {run + 1}"
        span = "at every horizon" if run == last else span
        verdict = f"show an R-squared above zero {span}"
        if not run:
            verdict = "do not show an R-squared above zero, even at horizon 1"
        return [
            f"From {count(self.lag, 'lag')}, R-squared{target} is "
            f"{', and '.join(values)}.",
            f"By one-sided {percent(1 - alpha)} bounds, the data {verdict}. Such a "
            "bound can be above zero where the two-sided interval reaches it.",
        ]


def _run(shown: Array) -> int:
    """How many horizons pass before the first that does not."""
    return int(np.logical_and.accumulate(shown).sum())
