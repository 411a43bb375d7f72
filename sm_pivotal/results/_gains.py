"""Results on how much other series improve a forecast."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import pandas as pd

from ..core.inference._fit import Fit
from ..core.measures._gains import horizon_gain_measure
from ..core.measures._measure import Measure
from ..report._canvas import ConfidenceLevel, Marks, rejecting
from ..tools._text import count
from ._analysis import Analysis, MeasureSet
from ._breaks import test_break
from ._contrasts import contrast
from ._estimates import Estimates, estimate_of, rejections, zero_pvalues
from ._horizons import relevance_by_horizon
from ._rolling import rolling
from ._targets import (
    choose_target,
    differences_caution,
    fit_for_horizons,
    warn_if_joined,
    with_scale,
)


class _Gains(Estimates):
    """What gains by lag and by horizon share."""

    contrast = contrast
    pvalues = property(zero_pvalues)
    gain = estimate_of("gain", "The share of the remaining error that is removed.")

    def __init__(self, fit: Fit, analysis: Analysis, measure: Measure) -> None:
        names = analysis.sample.names
        series = measure.arguments["series"]
        self.target = names[series]
        self.sources = [names[source] for source in measure.arguments["sources"]]
        analysis = replace(analysis, series=series)
        super().__init__(analysis, fit, MeasureSet.by_name(measure))
        subject = f"{self.target}, from {', '.join(map(str, self.sources))}"
        self._caption = replace(analysis.caption(), subject=subject)
        fit.infer([measure])

    def _marked(
        self, table: pd.DataFrame, measure: Measure, alpha: float
    ) -> Marks | None:
        return rejecting(self.pvalues.to_numpy(), alpha)

    def _notes(self, alpha: float) -> list[str]:
        return self._analysis.large_shocks()

    def _describe(self, opening: str, alpha: float) -> list[str]:
        """The conclusion. Its ``opening`` words name the last lag or horizon."""
        pvalues = self.pvalues
        sources = ", ".join(map(str, self.sources))
        lines = [
            f"{opening}, the share of the remaining error that the past of {sources} "
            f"removes is {self._value(-1, alpha)}; for no gain, "
            f"p = {pvalues.iloc[-1]:.3g}.",
            rejections(pvalues, alpha, "a gain"),
        ]
        shows_gain = pvalues <= alpha
        reaches_zero = self.conf_int(alpha)["lower"] <= 0
        if (shows_gain & reaches_zero).any():
            lines.append(
                "That test is one-sided, so it can show a gain where the two-sided "
                "interval reaches zero."
            )
        if pvalues.hasnans:
            lines.append("A p-value is missing where too few rows have all their lags.")
        return lines


class GainResults(_Gains):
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
    rolling = rolling
    test_break = test_break

    def by_horizon(
        self,
        horizons: int,
        lag: int | None = None,
        *,
        cumulative: bool = False,
        levels: bool = False,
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
        levels : bool
            Whether the target is the series as it was given, before the differences of
            ``diff`` and ``seasonal_diff``.

        Returns
        -------
        HorizonGainResults

        References
        ----------
        Dufour, J.-M. and Taamouti, A. (2010). Short and long run causality measures:
        theory and inference. Journal of Econometrics 154, 42-58.
        """
        lag = self._lag(lag)
        target = choose_target(self._analysis.sample.differences, cumulative, levels)
        arguments = self._measure_set.pick(None).arguments
        dim = len(self._analysis.sample.names)
        measure = horizon_gain_measure(
            arguments["series"], arguments["sources"], dim, lag, target
        )
        fit = fit_for_horizons(self._fit, horizons, lag)
        results = HorizonGainResults(fit, self._analysis, measure, bool(levels))
        self._analysis.warn_of_gaps(fit, measure)
        return results

    def _statement(self, alpha: float) -> list[str]:
        return self._describe(f"With {count(self._fit.nlags, 'lag')}", alpha)


class HorizonGainResults(_Gains):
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
    levels : bool
        Whether the target is the series before its differences.
    """

    _title = "Forecast gain by horizon"
    test_relevant = relevance_by_horizon  # type: ignore[assignment]

    def __init__(
        self, fit: Fit, analysis: Analysis, measure: Measure, levels: bool
    ) -> None:
        caution = warn_if_joined([analysis.sample.rows], levels)
        analysis = replace(analysis, warnings=analysis.warnings + caution)
        super().__init__(fit, analysis, measure)
        self.lag = measure.arguments["lag"]
        self.levels = levels
        self.cumulative = bool(measure.arguments["target"].undone) and not levels

    def _draw(
        self, ax: Any, table: pd.DataFrame, measure: Measure, level: ConfidenceLevel
    ) -> Any:
        measure = with_scale(measure, self._analysis.sample.differences, self.levels)
        return super()._draw(ax, table, measure, level)

    def _statement(self, alpha: float) -> list[str]:
        horizon = len(self.params)
        if self.cumulative:
            target = f"For the sum of the next {count(horizon, 'value')}"
        elif self.levels:
            target = f"In levels, at horizon {horizon}"
        else:
            target = f"At horizon {horizon}"
        return [
            *differences_caution(self._analysis.sample.differences, self.levels),
            *self._describe(f"{target}, with {count(self.lag, 'lag')}", alpha),
        ]
