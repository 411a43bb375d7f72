"""Results by horizon, gains and contrasts."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from ..core._fit import Fit
from ..core._measures import Measure
from ..core._typing import Array
from ..data import _arguments as check
from ..report._canvas import Marks, rejecting
from ..report._summary import Caption, Columns, fixed, in_units
from ..report._tables import axis_of, formatter, interval_columns
from ..report._text import count, lag_list, percent
from ._estimates import Estimates, estimate_of
from ._hypotheses import RelevanceTest


class _Answer(Estimates):
    """Estimates that answer one question, and print their conclusion."""

    _title: str

    def __init__(self, fit: Fit, menu: check.Menu, caption: Caption) -> None:
        super().__init__(fit, menu)
        self._own_caption = caption
        fit.infer(list(menu.measures.values()))  # one set of resamples serves all

    @property
    def _caption(self) -> Caption:
        return self._own_caption

    def __repr__(self) -> str:
        return self._caption.statement(self._title, self._statement(0.05))

    def summary(self, alpha: float = 0.05) -> Summary:
        """The estimates with their intervals, and the conclusion in words.

        Parameters
        ----------
        alpha : float
            One minus the coverage.

        Returns
        -------
        statsmodels.iolib.summary.Summary
        """
        columns, statement = self._columns(alpha), self._statement(alpha)
        return self._caption.summary(self._title, [columns], (), statement)

    def _columns(self, alpha: float) -> Columns:
        table, measure = self.summary_frame(alpha), self._menu.pick(None)
        return [
            (measure.axis, table.index),
            *interval_columns(table, measure.name, alpha, formatter(measure)),
        ]

    @abstractmethod
    def _statement(self, alpha: float) -> list[str]:
        """The conclusion, in sentences."""

    def _value(self, place: int, alpha: float) -> str:
        """'0.26 (95% interval 0.12 to 0.40)'."""
        row = self.summary_frame(alpha).loc[place, ["estimate", "lower", "upper"]]
        if row.isna().any():
            return "without an interval, because a matrix is singular or indefinite"
        estimate, lower, upper = formatter(self._menu.pick(None))(row)
        return f"{estimate} ({percent(1 - alpha)} interval {lower} to {upper})"


class HorizonResults(_Answer):
    """How well a series is forecast further and further ahead.

    Returned by ``by_horizon``. Tables are indexed by ``horizon``. The measures are
    ``"rsquared"`` (the default), ``"rfpe"`` and ``"fpe"``.

    Attributes
    ----------
    lag : int
        The number of past values that each forecast uses.
    """

    _title = "Predictability by horizon"

    fpe = estimate_of("fpe", "The mean squared error of the best linear forecast.")
    rfpe = estimate_of("rfpe", "The prediction error relative to the variance.")
    rsquared = estimate_of("rsquared", "The share of the variance that is explained.")

    def __init__(self, fit: Fit, menu: check.Menu, caption: Caption, lag: int) -> None:
        super().__init__(fit, menu, caption)
        self.lag = lag

    def reach(self, nu: float, alpha: float = 0.05) -> int:
        """How far ahead a share of the variance is shown to be explained.

        Parameters
        ----------
        nu : float
            The R-squared to exceed.
        alpha : float
            The level. No correction is needed, since every horizon has to pass.

        Returns
        -------
        int
            The largest h such that R-squared above ``nu`` is shown at all of the
            horizons 1 to h; 0 if there is none.
        """
        nu, alpha = check.check_nu(nu), check.check_alpha(alpha)
        return _run(self._inference("rsquared").test(nu, "greater", alpha).reject)

    def test_relevant(
        self,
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
        return super().test_relevant(delta, horizon, alpha=alpha, **options)

    def _columns(self, alpha: float) -> Columns:
        fit, fpe = self.summary_frame(alpha), self.summary_frame(alpha, "fpe")
        return [
            ("horizon", fit.index),
            *interval_columns(fit, "R-squared", alpha),
            *interval_columns(fpe, "FPE", alpha, in_units),
        ]

    def _statement(self, alpha: float) -> list[str]:
        shown = self._inference(None).bound("greater", alpha) > 0
        last, run = len(shown), _run(shown)
        values = [f"{self._value(h, alpha)} at horizon {h}" for h in sorted({1, last})]
        span = f"up to horizon {run}, and not at {run + 1}"
        span = "at every horizon" if run == last else span
        verdict = f"show an R-squared above zero {span}"
        if not run:
            verdict = "do not show an R-squared above zero, even at horizon 1"
        return [
            f"From {count(self.lag, 'lag')}, R-squared is {', and '.join(values)}.",
            f"At the {percent(alpha)} level, the data {verdict}.",
        ]


def _run(shown: Array) -> int:
    """How many horizons pass before the first that does not."""
    return int(np.logical_and.accumulate(shown).sum())


class _Comparison(_Answer):
    """Estimates by lag, each with a test that it is zero."""

    @property
    def pvalues(self) -> pd.Series:
        """p-values for a true value of zero, lag by lag."""
        index = axis_of(self._inference(None))
        return pd.Series(self._zero_pvalues(), index, name="pvalue", copy=True)

    def _zero_pvalues(self) -> Array:
        return self._inference(None).pvalue(0.0, "greater")

    def _columns(self, alpha: float) -> Columns:
        return [*super()._columns(alpha), ("p-value", fixed(self.pvalues))]

    def _rejections(self, alpha: float, what: str) -> str:
        pvalues, level = self.pvalues, percent(alpha)
        lags = pvalues.index[pvalues <= alpha]
        if not len(lags):
            return f"At the {level} level, the data do not show {what} at any lag."
        several = ", with no correction for testing several" * (len(pvalues) > 1)
        return (
            f"At the {level} level, the data show {what} at {lag_list(lags)}{several}."
        )


class GainResults(_Comparison):
    """How much of one series' forecast error the past of others removes.

    Returned by ``gain``. The one measure is ``"gain"``, by lag. ``pvalues`` are those
    of a test of no gain that holds under volatility clustering. At zero that test has
    more power than the interval, so it can reject while the interval reaches zero.

    Attributes
    ----------
    target : hashable
        The series that is forecast.
    sources : list
        Those whose past is added.
    """

    _title = "Forecast gain"

    gain = estimate_of("gain", "The share of the remaining error that is removed.")

    def __init__(
        self,
        fit: Fit,
        menu: check.Menu,
        caption: Caption,
        target: Any,
        sources: Sequence[Any],
        test: Callable[[int], Array],
    ) -> None:
        super().__init__(fit, menu, caption)
        self.target, self.sources, self._test = target, list(sources), test

    @cached_property
    def _tests(self) -> Array:
        return np.concatenate([self._test(p) for p in self._inference(None).places])

    def _zero_pvalues(self) -> Array:
        return self._tests

    def _marked(
        self, table: pd.DataFrame, measure: Measure, alpha: float
    ) -> Marks | None:
        return rejecting(self._tests, alpha)

    def _statement(self, alpha: float) -> list[str]:
        lag, sources = self._fit.nlags, ", ".join(map(str, self.sources))
        lines = [
            f"With {count(lag, 'lag')}, the share of the remaining error that the past "
            f"of {sources} removes is {self._value(lag, alpha)}; for no gain, "
            f"p = {self._tests[-1]:.3g}.",
            self._rejections(alpha, "a gain"),
        ]
        if np.isnan(self._tests).any():
            lines.append("A p-value is missing where too few rows have all their lags.")
        return lines


class ContrastResults(_Comparison):
    """The difference in a measure between two periods, or two series.

    Returned by ``contrast``. Its one measure has the name of the one compared.
    ``pvalues`` are for no difference, and ``test_relevant`` concerns the absolute
    difference.
    """

    _title = "Contrast"

    def __init__(
        self, fit: Fit, menu: check.Menu, caption: Caption, assumption: str
    ) -> None:
        super().__init__(fit, menu, caption)
        self._assumption = assumption

    def _statement(self, alpha: float) -> list[str]:
        found = self._inference(None)
        lag, name = found.places[-1], found.measure.label
        return [
            f"At lag {lag}, the {name}, first minus second, is "
            f"{self._value(lag, alpha)}; for no difference, p = "
            f"{self.pvalues[lag]:.3g}.",
            self._rejections(alpha, "a difference"),
            self._assumption,
        ]
