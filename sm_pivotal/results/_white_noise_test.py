"""The outcome of ``test_white_noise``."""

from typing import Any

from ..core.zero_tests._f_test import ZeroTest
from ..report._summary import Caption, fixed, yes_no
from ._hypothesis_test import HypothesisTest


class WhiteNoiseTest(HypothesisTest):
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
        self, caption: Caption, found: ZeroTest, lags: int, alpha: float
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
