"""Results by forecast horizon."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..core._typing import Array
from ..core.inference._fit import Fit
from ..core.inference._inference import Inference
from ..core.measures._horizons import horizon_measures
from ..core.measures._measure import Measure
from ..core.prediction._targets import Target
from ..data._differences import Differences
from ..report import _canvas as canvas
from ..report._canvas import ConfidenceLevel
from ..report._summary import Columns, fixed, in_units, interval_columns
from ..tools import _checks as check
from ..tools._text import count, percent
from ._analysis import Analysis, MeasureSet
from ._contrasts import contrast
from ._estimates import Estimates, estimate_of
from ._relevance import RelevanceTest
from ._targets import (
    IN_SAMPLE,
    describe_naive,
    differences_caution,
    naive_fpe,
    warn_if_joined,
    with_scale,
)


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


class HorizonResults(Estimates):
    """How well a series is forecast further and further ahead.

    Returned by ``by_horizon``. Tables are indexed by ``horizon``. The measures are
    ``"rsquared"`` (the default), ``"rfpe"`` and ``"fpe"``. In levels, the summary and
    the default plot show the root of the error beside that of the naive forecast.

    Attributes
    ----------
    lag : int
        The number of past values that each forecast uses.
    cumulative : bool
        Whether the target at horizon h is the sum of the next h values.
    levels : bool
        Whether the target is the series before its differences. R-squared is then the
        share of the naive forecast's error that the best linear forecast removes.
    """

    _title = "Predictability by horizon"
    contrast, test_relevant = contrast, relevance_by_horizon  # type: ignore[assignment]

    fpe = estimate_of("fpe", "The mean squared error of the best linear forecast.")
    rfpe = estimate_of("rfpe", "The prediction error relative to ``naive_fpe``.")
    rsquared = estimate_of("rsquared", "The share of ``naive_fpe`` that is removed.")

    def __init__(
        self, fit: Fit, analysis: Analysis, lag: int, target: Target, levels: bool
    ) -> None:
        caution = warn_if_joined([analysis.sample.rows], levels)
        analysis = replace(analysis, warnings=analysis.warnings + caution)
        measures = horizon_measures(lag, analysis.series, target)
        super().__init__(analysis, fit, MeasureSet.by_name(*measures))
        self.lag = lag
        self.levels = levels
        self.cumulative = bool(target.undone) and not levels
        fit.infer(measures)  # one set of resamples serves all
        analysis.warn_of_gaps(fit, measures[0])

    @property
    def naive_fpe(self) -> pd.Series:
        """The mean squared error of a forecast that uses no lag: the target's variance.

        In levels, that is the naive forecast, which sets every future difference to its
        mean, or to what the other terms give.
        """
        index = self.params.index
        errors = naive_fpe(self._fit, self._measure_set.pick("fpe"))
        return pd.Series(np.resize(errors, len(index)), index, name="naive_fpe")

    def rmse_frame(
        self, alpha: float = 0.05, *, simultaneous: bool = False
    ) -> pd.DataFrame:
        """The root mean squared error in the data's units, beside the naive forecast's.

        Parameters
        ----------
        alpha : float
            One minus the coverage.
        simultaneous : bool
            Whether the intervals hold at all horizons at once.

        Returns
        -------
        DataFrame
            By horizon, the roots of the ``estimate`` of ``fpe``, of its ``lower`` and
            ``upper`` limit, and of ``naive_fpe``, as ``naive``.
        """
        errors = self.summary_frame(alpha, "fpe", simultaneous=simultaneous)
        return error_roots(errors.assign(naive=self.naive_fpe))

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
        return int(reach_of(self._inference("rsquared"), nu, alpha))

    def plot(
        self,
        measure: str | None = None,
        *,
        alpha: float = 0.05,
        ax: Any = None,
        simultaneous: bool = False,
    ) -> Any:
        """Plot a measure by horizon, with its intervals.

        Parameters
        ----------
        measure : str, optional
            As in ``estimate``. In levels, the default is ``rmse_frame``.
        alpha, ax, simultaneous
            As in the results by lag.

        Returns
        -------
        matplotlib.figure.Figure
        """
        if measure is not None or not self.levels:
            return super().plot(measure, alpha=alpha, ax=ax, simultaneous=simultaneous)
        table = self.rmse_frame(alpha, simultaneous=simultaneous)
        ax = canvas.axes(ax)
        ax.plot(table["naive"], "s--", color="C1", ms=3.5, label="naive forecast")
        if len(table) > canvas.ROOMY:
            ax.lines[-1].set_marker("none")
        roots = replace(self._measure_set.pick("fpe"), label="root mean squared error")
        return self._draw(ax, table, roots, ConfidenceLevel(alpha, simultaneous))

    def _draw(
        self, ax: Any, table: pd.DataFrame, measure: Measure, level: ConfidenceLevel
    ) -> Any:
        measure = with_scale(measure, self._differences, self.levels)
        return super()._draw(ax, table, measure, level)

    def _tables(self, alpha: float) -> list[Columns]:
        table = self.summary_frame(alpha)
        shares = interval_columns(table, "R-squared", alpha)
        if self.levels:
            roots = self.rmse_frame(alpha)
            show = _aligned_formatter(roots)
            errors = interval_columns(roots, "best RMSE", alpha, show)
            columns = [("naive RMSE", show(roots["naive"])), *errors, *shares]
        else:
            errors = self.summary_frame(alpha, "fpe")
            columns = shares + interval_columns(errors, "FPE", alpha, in_units)
        return [[("horizon", table.index), *columns]]

    def _notes(self, alpha: float) -> list[str]:
        shocks = self._analysis.large_shocks()
        if not self.levels:
            return shocks
        definition = "RMSE is the root mean squared error, in the units of the data"
        if len(self._analysis.names) > 1:
            definition = (
                "RMSE is the root of the sum of the series' mean squared errors; "
                "component() gives one series in its own units"
            )
        naive = describe_naive(self._analysis.sample.terms, self._differences)
        gap = (
            "The naive RMSE is an estimate too, and moves with the best one. So judge "
            "the gap between them by the interval of R-squared."
        )
        return [f"{definition}. {naive}", gap, IN_SAMPLE, *shocks]

    def _statement(self, alpha: float) -> list[str]:
        ends = sorted({1, len(self.params)})
        shares = ", and ".join(
            f"{self._share(horizon, alpha)} at horizon {horizon}" for horizon in ends
        )
        lags = count(self.lag, "lag")
        if self.levels:
            lines = [
                self._describe_errors(ends, alpha),
                "R-squared, the share of the naive forecast's mean squared error that "
                f"it removes, is {shares}.",
            ]
        else:
            target = " for the sum of the next values" if self.cumulative else ""
            lines = [
                *differences_caution(self._differences, self.levels),
                f"From {lags}, R-squared{target} is {shares}.",
            ]
        return [*lines, self._describe_reach(alpha)]

    @property
    def _differences(self) -> Differences:
        return self._analysis.sample.differences

    def _share(self, horizon: int, alpha: float) -> str:
        """R-squared at a horizon, in words."""
        limits = self.conf_int(alpha).loc[horizon]
        return "unknown" if limits.isna().any() else self._value(horizon - 1, alpha)

    def _describe_errors(self, horizons: list[int], alpha: float) -> str:
        """The root of the error in levels at some horizons, beside the naive one."""
        table = self.rmse_frame(alpha)
        phrases = []
        for horizon in horizons:
            row = table.loc[horizon, ["estimate", "lower", "upper", "naive"]]
            estimate, lower, upper, naive = _aligned_formatter(table)(row)
            value = f"{estimate} ({percent(1 - alpha)} interval {lower} to {upper})"
            value = "unknown" if row.isna().any() else value
            phrases.append(f"{value} at horizon {horizon}, against {naive}")
        phrases[0] += " for the naive forecast"
        return (
            "In levels, the root mean squared error of the best linear forecast from "
            f"{count(self.lag, 'lag')} is {'; and '.join(phrases)}."
        )

    def _describe_reach(self, alpha: float) -> str:
        """How far ahead the one-sided bounds show any predictability."""
        shown = self._inference(None).bound("greater", alpha) > 0
        run = int(_leading_run(shown))
        verdict = (
            f"show an R-squared above zero up to horizon {run}, and not at {run + 1}"
        )
        if run == len(shown):
            verdict = "show an R-squared above zero at every horizon"
        if not run:
            verdict = "do not show an R-squared above zero, even at horizon 1"
        return (
            f"By one-sided {percent(1 - alpha)} bounds, the data {verdict}. Such a "
            "bound can be above zero where the two-sided interval reaches it."
        )


def error_roots(errors: pd.DataFrame) -> pd.DataFrame:
    """The table of ``rmse_frame``, from that of ``fpe`` with the ``naive`` error."""
    errors = errors[["estimate", "lower", "upper", "naive"]]
    return np.sqrt(errors.clip(lower=0))


def _aligned_formatter(roots: pd.DataFrame) -> Callable[[Iterable[float]], list[str]]:
    """What prints errors to one decimal place: the smallest estimate's third digit."""
    smallest = roots["estimate"].min()
    largest = roots.max().max()
    if not 1e-5 < smallest <= largest < 1e7:
        return in_units
    return partial(fixed, digits=max(2 - int(np.floor(np.log10(smallest))), 0))


def reach_of(rsquared: Inference, nu: Any, alpha: Any) -> Array:
    """For each sample, up to which horizon an R-squared above ``nu`` is shown."""
    nu = check.check_nu(nu) if nu != 0 or isinstance(nu, bool) else 0.0
    return _leading_run(rsquared.test(nu, "greater", check.check_alpha(alpha)).reject)


def _leading_run(shown: Array) -> Array:
    """How many horizons pass before the first that does not."""
    return np.logical_and.accumulate(shown, axis=-1).sum(axis=-1)
