"""The base classes of estimates that are derived from a fit on request."""

from abc import abstractmethod
from typing import Any

import pandas as pd
from statsmodels.iolib.summary import Summary

from ..core._typing import Array
from ..core.inference._fit import Fit
from ..report._summary import Caption, Columns, fixed
from ..report._tables import axis_of, formatter, interval_columns
from ..tools._text import label, marked_labels, percent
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
        return self._caption.summary(self._title, [columns], self._notes(), statement)

    def _columns(self, alpha: float) -> Columns:
        table, measure = self.summary_frame(alpha), self._inference(None).measure
        return [
            (measure.axis, map(label, table.index)),
            *interval_columns(table, measure.heading, alpha, formatter(measure)),
        ]

    def _notes(self) -> list[str]:
        """What a summary says beyond the notes on the data."""
        return []

    @abstractmethod
    def _statement(self, alpha: float) -> list[str]:
        """The conclusion, in sentences."""

    def _value(self, place: Any, alpha: float) -> str:
        """An estimate in words, such as '0.26 (95% interval 0.12 to 0.40)'."""
        row = self.summary_frame(alpha).loc[place, ["estimate", "lower", "upper"]]
        if row.isna().any():
            return "without an interval, because a matrix is singular or indefinite"
        estimate, lower, upper = formatter(self._inference(None).measure)(row)
        return f"{estimate} ({percent(1 - alpha)} interval {lower} to {upper})"


class EstimatesWithZeroTest(DerivedEstimates):
    """Estimates by lag, each with a test that it is zero."""

    @property
    def pvalues(self) -> pd.Series:
        """p-values for a true value of zero, or a ratio of 1, each on its own."""
        index = axis_of(self._inference(None))
        return pd.Series(self._zero_pvalues(), index, name="pvalue", copy=True)

    def _zero_pvalues(self) -> Array:
        return self._inference(None).pvalue(0.0, "greater")

    def _columns(self, alpha: float) -> Columns:
        return [*super()._columns(alpha), ("p-value", fixed(self.pvalues))]

    def _rejections(self, alpha: float, what: str) -> str:
        shown, axis = self.pvalues <= alpha, self._inference(None).measure.axis
        lead = f"At the {percent(alpha)} level, the data"
        if not shown.any():
            return f"{lead} do not show {what} at any {axis}."
        several = ", with no correction for testing several" * (len(shown) > 1)
        return f"{lead} show {what} at {marked_labels(shown, axis)}{several}."
