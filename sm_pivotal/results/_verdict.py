"""What tests, selections, comparisons and checks share: a table, and sentences."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from ..report import _canvas as canvas
from ..report._summary import Caption, Columns, fixed, yes_no
from ..tools._text import percent


class Verdict(ABC):
    """A subclass supplies ``_table``, its printed form, and its conclusion in words."""

    _title: str
    _long_title: str | None = None  # that of the summary, if it is not the same
    _caption: Caption
    _table: Any

    @property
    def nobs(self) -> int:
        """The number of observations used."""
        return self._caption.nobs

    def summary_frame(self) -> pd.DataFrame:
        """The outcome as a table, whose columns the class describes.

        Returns
        -------
        DataFrame
        """
        return self._table.copy()

    def summary(self) -> Summary:
        """The table, with the conclusion in words and the notes on the data.

        Returns
        -------
        statsmodels.iolib.summary.Summary
        """
        title = self._long_title or self._title
        notes = [*self._notes(), *self._cautions()]
        return self._caption.summary(title, self._tables(), notes, self._statement())

    def __repr__(self) -> str:
        return self._caption.statement(
            self._title, self._statement() + self._cautions()
        )

    def _repr_html_(self) -> str:
        return self.summary().as_html()

    @abstractmethod
    def _tables(self) -> list[Columns]:
        """The tables of the summary."""

    @abstractmethod
    def _statement(self) -> list[str]:
        """The conclusion, in sentences."""

    def _notes(self) -> list[str]:
        """What explains the tables."""
        return []

    def _cautions(self) -> list[str]:
        """The notes that the repr shows too."""
        return []


def plot_verdict(self: Any, *, ax: Any = None) -> Any:
    """Draw the plot that the class describes.

    Parameters
    ----------
    ax : matplotlib.axes.Axes, optional
        Where to draw; a new figure by default.

    Returns
    -------
    matplotlib.figure.Figure
    """
    return self._draw(canvas.axes(ax))


def hypotheses(test: Any) -> list[str]:
    """A test's hypotheses, as the first lines of its statement."""
    return [f"H0: {test.null_hypothesis}.", f"H1: {test.alternative_hypothesis}."]


def decision(test: Any) -> str:
    """What a test with one p-value shows."""
    if np.isnan(test.pvalue):
        return (
            "There is no p-value, because a matrix is singular or indefinite, or "
            "a lag has too few pairs."
        )
    outcome = "rejected" if test.reject else "not rejected"
    meaning = "the data support H1" if test.reject else "the data do not show H1"
    level = percent(test.alpha)
    return f"H0 is {outcome} at the {level} level (p = {test.pvalue:.3g}): {meaning}."


def decision_columns(table: pd.DataFrame) -> Columns:
    """The last two columns of a test's table."""
    return [("p-value", fixed(table["pvalue"])), ("reject", yes_no(table["reject"]))]
