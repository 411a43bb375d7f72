"""The base classes of estimates that are derived from a fit on request."""

from abc import abstractmethod

import pandas as pd
from statsmodels.iolib.summary import Summary

from ..core._typing import Array
from ..core.inference._fit import Fit
from ..report._summary import Caption, Columns, fixed
from ..report._tables import axis_of, formatter, interval_columns
from ..tools._text import lag_list, percent
from ._estimates import Estimates
from ._measure_set import MeasureSet


class DerivedEstimates(Estimates):
    """Estimates that are derived from a fit, and print their conclusion."""

    _title: str

    def __init__(self, fit: Fit, measure_set: MeasureSet, caption: Caption) -> None:
        super().__init__(fit, measure_set)
        self._own_caption = caption
        fit.infer(
            list(measure_set.measures.values())
        )  # one set of resamples serves all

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
        table, measure = self.summary_frame(alpha), self._measure_set.pick(None)
        return [
            (measure.axis, table.index),
            *interval_columns(table, measure.name, alpha, formatter(measure)),
        ]

    @abstractmethod
    def _statement(self, alpha: float) -> list[str]:
        """The conclusion, in sentences."""

    def _value(self, place: int, alpha: float) -> str:
        """An estimate in words, such as '0.26 (95% interval 0.12 to 0.40)'."""
        row = self.summary_frame(alpha).loc[place, ["estimate", "lower", "upper"]]
        if row.isna().any():
            return "without an interval, because a matrix is singular or indefinite"
        estimate, lower, upper = formatter(self._measure_set.pick(None))(row)
        return f"{estimate} ({percent(1 - alpha)} interval {lower} to {upper})"


class EstimatesWithZeroTest(DerivedEstimates):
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
