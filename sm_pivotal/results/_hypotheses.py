"""The outcomes of relevance, order and white-noise tests."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from ..core._inference import Inference
from ..core._nulls import NullTest
from ..report._summary import Caption, fixed, yes_no
from ..report._tables import axis_of, formatter
from ..report._text import count, lag_list, percent


class _Test(ABC):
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
            self._title,
            [self._columns()],
            (),
            self._statement(),
        )


class RelevanceTest(_Test):
    """The outcome of ``test_relevant``.

    The numbers are scalars for one lag, and Series by lag for all.

    Attributes
    ----------
    estimate : float or Series
        The measure's estimate.
    statistic : float or Series
        Its distance from ``delta`` in self-normalizers, after any allowance.
    pvalue : float or Series
        Not corrected for testing several lags.
    reject : bool or Series
        Whether ``pvalue <= alpha``.
    bound : float or Series
        The most demanding threshold that is still rejected: a one-sided
        confidence bound. It lies outside the measure's range if none is
        rejected; for an absolute value under ``"greater"`` it is then 0.
    null_hypothesis, alternative_hypothesis : str
        In words.
    delta, alpha, alternative, measure, lag
        What was tested.
    """

    _title = "Relevance test"

    def __init__(
        self,
        caption: Caption,
        inference: Inference,
        delta: float,
        lag: int | None,
        alternative: str,
        alpha: float,
    ) -> None:
        super().__init__(caption, alternative, alpha)
        measure = self._measure = inference.measure
        self.delta, self.lag, self.measure = delta, lag, measure.name
        table = pd.DataFrame(
            {"estimate": inference.estimate}
            | vars(inference.test(delta, alternative, alpha)),
            index=axis_of(inference),
        )
        self._table = table if lag is None else table.loc[[lag]]
        self.estimate, self.statistic, self.pvalue, self.reject, self.bound = (
            table[name].copy() if lag is None else table.at[lag, name].item()
            for name in ("estimate", "statistic", "pvalue", "reject", "bound")
        )
        what = f"the {'absolute ' * measure.signed}{measure.label}"
        what += (
            f" at a given {measure.axis}"
            if lag is None
            else f" at {measure.axis} {lag}"
        )
        less = alternative == "less"
        self._direction = "below" if less else "above"
        self.null_hypothesis = f"{what} is at {'least' if less else 'most'} {delta:g}"
        self.alternative_hypothesis = f"{what} is {self._direction} {delta:g}"

    def _conclusion(self) -> list[str]:
        if self.lag is None:
            axis = self._measure.axis
            lags = lag_list(self._table.index[self._table["reject"]], axis)
            return [
                f"At the {percent(self.alpha)} level H0 is rejected at {lags}, with "
                f"no correction for testing several {axis}s."
            ]
        estimate = f"The estimate is {self.estimate:.4g}"
        if 0 < self.bound < self._measure.limits[1]:
            estimate += (
                f"; with {percent(1 - self.alpha)} confidence the "
                f"{'absolute' if self._measure.signed else 'true'} value is "
                f"{self._direction} {self.bound:.4g}"
            )
        return [self._verdict(self.pvalue, self.reject), estimate + "."]

    def _columns(self) -> list[tuple[str, Any]]:
        table, show = self._table, formatter(self._measure)
        return [
            (self._measure.axis, table.index),
            (self.measure, show(table["estimate"])),
            ("statistic", [f"{value:.4g}" for value in table["statistic"]]),
            ("p-value", fixed(table["pvalue"])),
            ("bound", show(table["bound"])),
            ("reject", yes_no(table["reject"])),
        ]


class OrderTest(_Test):
    """The outcome of ``test_order``.

    Attributes
    ----------
    pvalue : float
        The p-value.
    reject : bool
        Whether ``pvalue <= alpha``.
    null_hypothesis, alternative_hypothesis : str
        In words.
    order, nu, alpha, alternative
        What was tested.
    """

    _title = "Order test"

    def __init__(
        self,
        caption: Caption,
        share: Inference,
        order: int,
        nu: float,
        alternative: str,
        alpha: float,
    ) -> None:
        super().__init__(caption, alternative, alpha)
        self.order, self.nu = order, nu
        self.pvalue = float(share.order_pvalue(order, nu, alternative, alpha))
        self.reject = self.pvalue <= alpha
        goal = f"the {share.measure.label}"
        within = f"{goal} reaches {nu:g} within {count(order, 'lag')}"
        beyond = f"{goal} does not reach {nu:g} within {count(order, 'lag')}"
        self.null_hypothesis, self.alternative_hypothesis = (
            (within, beyond) if alternative == "greater" else (beyond, within)
        )

    def _conclusion(self) -> list[str]:
        return [self._verdict(self.pvalue, self.reject)]

    def _columns(self) -> list[tuple[str, Any]]:
        return [
            ("order", [self.order]),
            ("target", [f"{self.nu:g}"]),
            ("p-value", fixed([self.pvalue])),
            ("reject", yes_no([self.reject])),
        ]


class WhiteNoiseTest(_Test):
    """The outcome of ``test_white_noise``.

    Attributes
    ----------
    statistic : float
        The sum of the squared autocorrelations, over its self-normalizer.
    df : float
        How many independent lags they are worth: the first degrees of freedom of
        the statistic's F law.
    pvalue : float
        The p-value.
    reject : bool
        Whether ``pvalue <= alpha``.
    null_hypothesis, alternative_hypothesis : str
        In words.
    lags, alpha
        What was tested.
    """

    _title = "White-noise test"

    def __init__(
        self, caption: Caption, found: NullTest, lags: int, alpha: float
    ) -> None:
        super().__init__(caption, "two-sided", alpha)
        self.statistic, self.df, self.pvalue = map(float, found)
        self.lags, self.reject = lags, self.pvalue <= alpha
        self.null_hypothesis = f"there is no autocorrelation up to lag {lags}"
        self.alternative_hypothesis = "there is some"

    def _conclusion(self) -> list[str]:
        caveat = "On a fitted model's residuals, the test rejects too seldom."
        return [self._verdict(self.pvalue, self.reject), *[caveat] * (not self.reject)]

    def _columns(self) -> list[tuple[str, Any]]:
        return [
            ("lags", [self.lags]),
            ("statistic", [f"{self.statistic:.4g}"]),
            ("df", fixed([self.df], 1)),
            ("p-value", fixed([self.pvalue])),
            ("reject", yes_no([self.reject])),
        ]
