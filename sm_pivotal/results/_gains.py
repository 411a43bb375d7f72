"""Results on how much other series improve a forecast."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from ..core._typing import Array
from ..core.inference._fit import Fit
from ..core.measures._gains import horizon_gain_measure
from ..core.measures._measure import Measure
from ..report._canvas import Marks, rejecting
from ..tools._checks import check_flag, check_integer
from ..tools._text import count
from ._analysis import Analysis
from ._by_horizon import ByHorizon, fit_for_horizons
from ._contrastable import Contrastable
from ._derived import EstimatesWithZeroTest
from ._estimates import estimate_of
from ._measure_set import MeasureSet
from ._over_time import OverTime


class _Gains(EstimatesWithZeroTest, Contrastable):
    """What gains by lag and by horizon share."""

    gain = estimate_of("gain", "The share of the remaining error that is removed.")

    def __init__(self, fit: Fit, analysis: Analysis, measure: Measure) -> None:
        names, arguments = analysis.sample.names, measure.arguments
        self.target = names[arguments["series"]]
        self.sources = [names[i] for i in arguments["sources"]]
        self._analysis = replace(analysis, series=arguments["series"])
        subject = f"{self.target}, from {', '.join(map(str, self.sources))}"
        caption = replace(self._analysis.caption(), subject=subject)
        super().__init__(fit, MeasureSet.by_name(measure), caption)

    def _zero_pvalues(self) -> Array:
        near_zero = self._inference(None).near_zero
        assert near_zero is not None
        return near_zero.pvalue

    def _marked(
        self, table: pd.DataFrame, measure: Measure, alpha: float
    ) -> Marks | None:
        return rejecting(self._zero_pvalues(), alpha)

    def _describe(self, lead: str, alpha: float) -> list[str]:
        """The conclusion, which starts with the last estimate."""
        pvalues, sources = self.pvalues, ", ".join(map(str, self.sources))
        lines = [
            f"{lead}, the share of the remaining error that the past of {sources} "
            f"removes is {self._value(pvalues.index[-1], alpha)}; for no gain, "
            f"p = {pvalues.iloc[-1]:.3g}.",
            self._rejections(alpha, "a gain"),
        ]
        if ((pvalues <= alpha) & (self.conf_int(alpha)["lower"] <= 0)).any():
            lines.append(
                "That test is one-sided, so it can show a gain where the two-sided "
                "interval reaches zero."
            )
        if pvalues.hasnans:
            lines.append("A p-value is missing where too few rows have all their lags.")
        return lines


class GainResults(_Gains, OverTime):
    """How much of one series' forecast error the past of others removes.

    Returned by ``gain``. The one measure is ``"gain"``, by lag. ``pvalues`` are those
    of a test of no gain that holds under volatility clustering. ``test_relevant(0)``
    gives the same p-values.

    Attributes
    ----------
    target : hashable
        The series that is forecast.
    sources : list
        Those whose past is added.
    """

    _title = "Forecast gain"

    def by_horizon(
        self, horizons: int, lag: int | None = None, *, cumulative: bool = False
    ) -> HorizonGainResults:
        """The gain in forecasts 1 to ``horizons`` steps ahead.

        Parameters
        ----------
        horizons : int
            The longest horizon. With the lags it may span half of the sample.
        lag : int, optional
            The number of past values of each series; ``nlags`` by default.
        cumulative : bool
            Whether the target at horizon h is the sum of the next h values, such as
            growth over the next four quarters.

        Returns
        -------
        HorizonGainResults

        References
        ----------
        Dufour, J.-M. and Taamouti, A. (2010). Short and long run causality measures:
        theory and inference. Journal of Econometrics 154, 42-58.
        """
        most, own = self._fit.nlags, self._measure_set.pick(None).arguments
        lag = most if lag is None else check_integer(lag, "lag", 1, most)
        dim, cumulative = (
            len(self._analysis.sample.names),
            check_flag(cumulative, "cumulative"),
        )
        measure = horizon_gain_measure(
            own["series"], own["sources"], dim, lag, cumulative
        )
        fit = fit_for_horizons(self._fit, horizons, lag)
        found = HorizonGainResults(fit, self._analysis, measure)
        self._analysis.warn_of_gaps(fit, measure)
        return found

    def _statement(self, alpha: float) -> list[str]:
        return self._describe(f"With {count(self._fit.nlags, 'lag')}", alpha)


class HorizonGainResults(_Gains, ByHorizon):
    """How much the past of other series improves forecasts further and further ahead.

    Returned by a gain's ``by_horizon``. The one measure is ``"gain"``, by horizon.
    ``pvalues`` test for no gain, and allow for the overlap of multi-step errors.

    Attributes
    ----------
    target, sources
        As in ``GainResults``.
    lag : int
        The number of past values of each series that a forecast uses.
    cumulative : bool
        Whether the target at horizon h is the sum of the next h values.
    """

    _title = "Forecast gain by horizon"

    def __init__(self, fit: Fit, analysis: Analysis, measure: Measure) -> None:
        super().__init__(fit, analysis, measure)
        self.lag, self.cumulative = (
            measure.arguments[k] for k in ("lag", "cumulative")
        )

    def _statement(self, alpha: float) -> list[str]:
        last = len(self.params)
        target = (
            f"For the sum of the next {count(last, 'value')}"
            if self.cumulative
            else f"At horizon {last}"
        )
        return self._describe(f"{target}, with {count(self.lag, 'lag')}", alpha)
