"""The outcome of ``test_white_noise``."""

from typing import Any

import numpy as np
import pandas as pd

from ..core.zero_tests._f_tests import ZeroTest
from ..report._summary import Caption, Columns, fixed
from ..tools._text import lag_list, percent
from ._verdict import Verdict, decision, decision_columns, hypotheses


class WhiteNoiseTest(Verdict):
    """The outcome of ``test_white_noise``.

    The numbers are scalars for one lag, and Series by lag for a list. They are the
    columns of ``summary_frame``.

    Attributes
    ----------
    statistic : float
        The sum of the squared autocorrelations, over its self-normalizer.
    df : float
        The effective number of independent lags. It is the numerator's degrees of
        freedom in the statistic's F distribution.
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
        self, caption: Caption, tests: dict[int, ZeroTest], several: bool, alpha: float
    ) -> None:
        self._caption = caption.without_method()
        self.alternative = "two-sided"
        self.alpha = alpha
        self._lags = list(tests)
        statistics, dfs, pvalues = np.array(list(tests.values())).T
        self._columns = {
            "statistic": statistics,
            "df": dfs,
            "pvalue": pvalues,
            "reject": pvalues <= alpha,
        }

        def scalar_or_series(name: str) -> Any:
            return self._table[name] if several else self._columns[name].item()

        self.statistic = scalar_or_series("statistic")
        self.df = scalar_or_series("df")
        self.pvalue = scalar_or_series("pvalue")
        self.reject = scalar_or_series("reject")
        self.lags: Any = list(tests) if several else self._lags[0]
        last_lag = "a given lag" if several else f"lag {self.lags}"
        self.null_hypothesis = f"there is no autocorrelation up to {last_lag}"
        self.alternative_hypothesis = "there is some"

    @property
    def _table(self) -> pd.DataFrame:
        return pd.DataFrame(self._columns, pd.Index(self._lags, name="lag"))

    def _statement(self) -> list[str]:
        if isinstance(self.lags, list):
            verdict = (
                f"At the {percent(self.alpha)} level H0 is rejected for "
                f"{lag_list(np.compress(self.reject, self._lags))}, with no "
                "correction for testing several."
            )
        else:
            verdict = decision(self)
        advice = "For a fitted model's residuals, use check_residuals."
        return [*hypotheses(self), verdict, advice]

    def _tables(self) -> list[Columns]:
        table = self._table
        columns: Columns = [
            ("lags", self._lags),
            ("statistic", [f"{statistic:.4g}" for statistic in table["statistic"]]),
            ("df", fixed(table["df"], 1)),
            *decision_columns(table),
        ]
        return [columns]
