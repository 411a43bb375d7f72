"""Results on the prediction error."""

from typing import Any

from statsmodels.iolib.summary import Summary

from ..report._summary import fixed, in_units, limit_headings
from ..report._tables import interval_columns
from ..tools._checks import check_flag
from ._by_horizon import fit_for_horizons
from ._by_lag import OrderedResults
from ._estimates import estimate_of
from ._horizons import HorizonResults
from ._measure_set import MeasureSet
from ._wide_intervals import explain_width

FPE_MEASURES = MeasureSet.of("rfpe", "fpe", "rfpe", "rsquared", "ratio")


class ErrorResults(OrderedResults):
    """What the results on the error of one series and of several share."""

    _compared = "rsquared"

    fpe = estimate_of("fpe", "The mean squared error of the best linear forecast.")
    rfpe = estimate_of("rfpe", "The prediction error relative to the variance.")
    rsquared = estimate_of("rsquared", "The share of the variance that is explained.")
    ratio = estimate_of("ratio", "The prediction error relative to one lag fewer.")

    def by_horizon(
        self, horizons: int, lag: int | None = None, *, cumulative: bool = False
    ) -> HorizonResults:
        """R-squared and the error of forecasts 1 to ``horizons`` steps ahead.

        Parameters
        ----------
        horizons : int
            The longest horizon. With the lags it may span half of the sample.
        lag : int, optional
            The number of past values that each forecast uses; ``nlags`` by default.
        cumulative : bool
            Whether the target at horizon h is the sum of the next h values, such as
            growth over the next four quarters.

        Returns
        -------
        HorizonResults

        Notes
        -----
        Each horizon has its own best linear forecast; no autoregression is iterated.
        Horizon 1 is this fit at ``lag``.

        References
        ----------
        Diebold, F. X. and Kilian, L. (2001). Measuring predictability: theory and
        macroeconomic applications. Journal of Applied Econometrics.
        """
        lag, cumulative = self._lag(lag), check_flag(cumulative, "cumulative")
        fit = fit_for_horizons(self._fit, horizons, lag)
        return HorizonResults(fit, self._analysis, lag, cumulative)

    def _error_table(self, alpha: float) -> list[tuple[str, Any]]:
        fpe, fit = (
            self.summary_frame(alpha, "fpe"),
            self.summary_frame(alpha, "rsquared"),
        )
        low, high = limit_headings(alpha)
        return [
            ("lag", fpe.index),
            *interval_columns(fpe, "FPE", alpha, in_units),
            ("rel. FPE", fixed([1, *self.rfpe])),
            ("R-squared", fixed([0, *fit["estimate"]])),
            (low, ["", *fixed(fit["lower"])]),
            (high, ["", *fixed(fit["upper"])]),
        ]

    def _error_notes(self, definition: str) -> list[str]:
        if self._fit.settings.method.calibration.corrects and not self._fit.resamples:
            definition += (
                " The upper limit of FPE, and the lower one of R-squared, "
                "allow for overfitting."
            )
        return [definition]


class PivotalFPEResults(ErrorResults):
    """Inference on how well a series is forecast from its past.

    Returned by ``PivotalFPE.fit``, and by ``component`` of multivariate results.
    The measures are ``"fpe"``, ``"rfpe"`` (the default), ``"rsquared"`` and
    ``"ratio"``.
    """

    def summary(self, alpha: float = 0.05) -> Summary:
        """The prediction error and R-squared by lag, with their intervals.

        Parameters
        ----------
        alpha : float
            One minus the coverage.

        Returns
        -------
        statsmodels.iolib.summary.Summary
        """
        notes = self._error_notes(
            "FPE, the final prediction error, is the mean squared error of the best "
            "linear forecast one step ahead; at lag 0 it is the variance."
        )
        notes += self._width_notes(alpha)
        title = "Pivotal Prediction Error Results"
        return self._caption.summary(title, [self._error_table(alpha)], notes)

    def _width_notes(self, alpha: float) -> list[str]:
        limits = self.conf_int(alpha, "rsquared")
        return explain_width(self._sample, self._analysis.series or 0, limits)
