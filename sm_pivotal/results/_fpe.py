"""Results on the prediction error."""

from ..report._summary import Columns, fixed, in_units, interval_columns, limit_headings
from ._analysis import MeasureSet
from ._by_lag import FitResults
from ._estimates import estimate_of
from ._horizons import HorizonResults
from ._orders import select_order, test_order
from ._targets import choose_target, fit_for_horizons
from ._wide_intervals import explain_width

FPE_MEASURES = MeasureSet.of("rfpe", "fpe", "rfpe", "rsquared", "ratio")


class ErrorResults(FitResults):
    """What the results on the error of one series and of several share."""

    _compared = "rsquared"
    select_order = select_order
    test_order = test_order

    fpe = estimate_of("fpe", "The mean squared error of the best linear forecast.")
    rfpe = estimate_of("rfpe", "The prediction error relative to the variance.")
    rsquared = estimate_of("rsquared", "The share of the variance that is explained.")
    ratio = estimate_of("ratio", "The prediction error relative to one lag fewer.")

    def by_horizon(
        self,
        horizons: int,
        lag: int | None = None,
        *,
        cumulative: bool = False,
        levels: bool = False,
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
        levels : bool
            Whether the target is the series as it was given, before the differences of
            ``diff`` and ``seasonal_diff``. ``fpe`` is then in its squared units,
            and ``rfpe`` is relative to the naive forecast.

        Returns
        -------
        HorizonResults

        Notes
        -----
        Each horizon has its own best linear forecast; no autoregression is iterated.
        Horizon 1 is this fit at ``lag``. The figures are in-sample, for the best
        coefficients, and the intervals are not prediction intervals.

        References
        ----------
        Diebold, F. X. and Kilian, L. (2001). Measuring predictability: theory and
        macroeconomic applications. Journal of Applied Econometrics.
        """
        lag = self._lag(lag)
        target = choose_target(self._analysis.sample.differences, cumulative, levels)
        fit = fit_for_horizons(self._fit, horizons, lag)
        return HorizonResults(fit, self._analysis, lag, target, bool(levels))

    def _tables(self, alpha: float) -> list[Columns]:
        fpe = self.summary_frame(alpha, "fpe")
        rsquared = self.summary_frame(alpha, "rsquared")
        lower_heading, upper_heading = limit_headings(alpha)
        # The first row is lag 0, where the relative error is 1 and R-squared is 0.
        columns: Columns = [
            ("lag", fpe.index),
            *interval_columns(fpe, "FPE", alpha, in_units),
            ("rel. FPE", fixed([1, *self.rfpe])),
            ("R-squared", fixed([0, *rsquared["estimate"]])),
            (lower_heading, ["", *fixed(rsquared["lower"])]),
            (upper_heading, ["", *fixed(rsquared["upper"])]),
        ]
        return [columns]

    def _error_notes(self, definition: str) -> list[str]:
        """The ``definition`` of the FPE, and the notes on any large shocks."""
        if self._fit.settings.method.calibration.corrects and not self._fit.resamples:
            definition += (
                " The upper limit of FPE, and the lower one of R-squared, "
                "allow for overfitting."
            )
        return [definition, *self._analysis.large_shocks()]


class PivotalFPEResults(ErrorResults):
    """Inference on how well a series is forecast from its past.

    Returned by ``PivotalFPE.fit``, and by ``component`` of multivariate results.
    The measures are ``"fpe"``, ``"rfpe"`` (the default), ``"rsquared"`` and
    ``"ratio"``.
    """

    _title = "Pivotal Prediction Error Results"

    def _notes(self, alpha: float) -> list[str]:
        notes = self._error_notes(
            "FPE, the final prediction error, is the mean squared error of the best "
            "linear forecast one step ahead; at lag 0 it is the variance."
        )
        return notes + self._width_notes(alpha)

    def _width_notes(self, alpha: float) -> list[str]:
        """A note on why the interval for R-squared is very wide, if it is."""
        limits = self.conf_int(alpha, "rsquared")
        series = self._analysis.series or 0
        return explain_width(self._sample, series, self.nlags, limits)
