"""What the outcomes of all tests share: hypotheses, a verdict and a summary."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from statsmodels.iolib.summary import Summary

from ..report._summary import Caption
from ..tools._text import percent


class HypothesisTest(ABC):
    _title: str
    null_hypothesis: str
    alternative_hypothesis: str

    def __init__(self, caption: Caption, alternative: str, alpha: float) -> None:
        self._caption, self.alternative, self.alpha = caption, alternative, alpha

    @abstractmethod
    def _conclusion(self) -> list[str]:
        """The decision, in sentences."""

    @abstractmethod
    def _columns(self) -> list[tuple[str, Any]]:
        """The summary's table."""

    def _statement(self) -> list[str]:
        return [
            f"H0: {self.null_hypothesis}.",
            f"H1: {self.alternative_hypothesis}.",
            *self._conclusion(),
        ]

    def _verdict(self, pvalue: float, reject: bool) -> str:
        if np.isnan(pvalue):
            return (
                "There is no p-value, because a matrix is singular or indefinite, or "
                "a lag has too few pairs."
            )
        outcome = "rejected" if reject else "not rejected"
        meaning = "the data support H1" if reject else "the data do not show H1"
        return (
            f"H0 is {outcome} at the {percent(self.alpha)} level (p = {pvalue:.3g}): "
            f"{meaning}."
        )

    def __repr__(self) -> str:
        return self._caption.statement(self._title, self._statement())

    def summary(self) -> Summary:
        """The test as a table, with its hypotheses and conclusion.

        Returns
        -------
        statsmodels.iolib.summary.Summary
        """
        return self._caption.summary(
            self._title, [self._columns()], (), self._statement()
        )
