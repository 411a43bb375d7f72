"""The outcome of ``test_relevant``."""

from typing import Any

import pandas as pd

from ..core.inference._inference import Inference
from ..report._summary import Caption, Columns, axis_of, fixed, formatter, yes_no
from ..tools._text import label, marked_labels, percent
from ._verdict import Verdict, decision, hypotheses


class RelevanceTest(Verdict):
    """The outcome of ``test_relevant``.

    The numbers are scalars for one lag, horizon or model, and Series for several. The
    first five are the columns of ``summary_frame``.

    Attributes
    ----------
    estimate : float or Series
        The measure's estimate.
    statistic : float or Series
        The estimate's distance from ``delta``, divided by the self-normalizer. Without
        resampling it is first corrected for overfitting. For forecasts it is the pivot
        of their ratio.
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
        lag: Any,
        alternative: str,
        alpha: float,
    ) -> None:
        self._caption = caption
        self.alternative = alternative
        self.alpha = alpha
        measure = self._measure = inference.measure
        self.delta = delta
        self.lag = lag
        self.measure = measure.name
        columns = vars(inference.test(delta, alternative, alpha))
        table = pd.DataFrame(
            {"estimate": inference.estimate} | columns, axis_of(inference)
        )
        self._table = table if lag is None else table.loc[[lag]]
        self.estimate, self.statistic, self.pvalue, self.reject, self.bound = (
            table[name].copy() if lag is None else table.at[lag, name].item()
            for name in ("estimate", "statistic", "pvalue", "reject", "bound")
        )
        what = self._subject()
        less = alternative == "less"
        self._direction = "below" if less else "above"
        self.null_hypothesis = f"{what} is at {'least' if less else 'most'} {delta:g}"
        self.alternative_hypothesis = f"{what} is {self._direction} {delta:g}"

    def _subject(self) -> str:
        """What the hypotheses are about, such as 'the R-squared at lag 2'."""
        measure = self._measure
        where = f"{measure.axis} {label(self.lag)}"
        if self.lag is None:
            where = f"a given {measure.axis}"
        return f"the {'absolute ' * measure.signed}{measure.label} at {where}"

    def _rejected_places(self) -> str:
        """Where on the axis H0 is rejected, as the end of a sentence."""
        axis = self._measure.axis
        places = marked_labels(self._table["reject"], axis)
        return f"at {places}, with no correction for testing several {axis}s"

    def _axis_columns(self) -> Columns:
        """The columns that label the rows of the printed table."""
        return [(self._measure.axis, map(label, self._table.index))]

    def _statement(self) -> list[str]:
        if self.lag is None:
            lead = f"At the {percent(self.alpha)} level H0 is rejected"
            return [*hypotheses(self), f"{lead} {self._rejected_places()}."]
        estimate = f"The estimate is {self.estimate:.4g}"
        if 0 < self.bound < self._measure.limits[1]:
            estimate += (
                f"; with {percent(1 - self.alpha)} confidence the "
                f"{'absolute' if self._measure.signed else 'true'} value is "
                f"{self._direction} {self.bound:.4g}, which is a one-sided bound"
            )
        return [*hypotheses(self), decision(self), estimate + "."]

    def _tables(self) -> list[Columns]:
        table = self._table
        show = formatter(self._measure)
        columns: Columns = [
            *self._axis_columns(),
            (self._measure.heading, show(table["estimate"])),
            ("statistic", [f"{value:.4g}" for value in table["statistic"]]),
            ("p-value", fixed(table["pvalue"])),
            ("bound", show(table["bound"])),
            ("reject", yes_no(table["reject"])),
        ]
        return [columns]
