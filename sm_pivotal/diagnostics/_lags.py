"""The default lags of a residual check, and the seasons that lie beyond them."""

from typing import Any, NamedTuple

import pandas as pd
from scipy import special

from ..data._sample import Sample, largest_nlags
from ..data.time._calendar import read_calendar
from ..data.time._labels import is_dated, read_times
from ..interop._residuals import ModelResiduals
from ..tools._checks import check_integer
from ._residual_test import residual_test, seconds_to_test

_DEFAULT_LAGS = 10
_SPARE_LAGS = 3  # by default, beyond the parameters
_UNASKED_SECONDS = 2.0  # that may go into a test for which the user has not asked


class LongerSeason(NamedTuple):
    """A season beyond the default lags, and what the test up to two of them shows.

    ``pvalue`` is None if that test would take too long to be run unasked.
    """

    period: int
    nlags: int
    pvalue: float | None = None
    reject: bool = False

    def __str__(self) -> str:
        beyond = f"The season of {self.period:,} rows is longer than the default lags"
        if self.pvalue is None:
            return f"{beyond}. Pass nlags={self.nlags} to test it."
        return (
            f"{beyond}, and the residuals are autocorrelated up to lag {self.nlags} "
            f"(p = {self.pvalue:.3g}). Pass nlags={self.nlags} to see at which lags."
        )


def choose_lags(residuals: ModelResiduals, sample: Sample, nlags: Any) -> int:
    """The checked ``nlags``, or 10, or two seasonal periods, as the sample allows."""
    dim = len(sample.names)
    largest = largest_nlags(sample.nobs, dim, 1)
    if nlags is not None:
        reason = f" for {sample.nobs:,} residuals"
        return check_integer(nlags, "nlags", 1, largest, reason)
    wanted = min(max(_DEFAULT_LAGS, 2 * residuals.period), sample.nobs // (4 * dim + 1))
    moved = residuals.responses_to(largest).any(axis=1)  # by lag and parameter
    parameters = moved.shape[1] // dim + residuals.model_df // dim**2
    last_parameter_lag = int(moved.argmax(axis=0).max(initial=-1)) + 1
    needed = max(parameters + _SPARE_LAGS, last_parameter_lag + 1, residuals.period)
    return min(max(wanted, needed), largest)


def longer_season(
    residuals: ModelResiduals, sample: Sample, nlags: int, alpha: float
) -> LongerSeason | None:
    """A season beyond ``nlags`` that the user should test, if there is one.

    It comes from the times or from the model. Where the shorter test rejects already,
    the further lags must add evidence of their own.
    """
    largest = largest_nlags(sample.nobs, len(sample.names), 1)
    periods = _period_of_times(residuals.data.index), residuals.other_period
    period = max((p for p in periods if nlags < p <= largest), default=0)
    if not period:
        return None
    longer = min(2 * period, largest)
    if seconds_to_test(residuals, sample, longer) > _UNASKED_SECONDS:
        return LongerSeason(period, longer)
    statistics, dfs, pvalues = residual_test(residuals, sample, longer, alpha).test
    added_pvalue = special.chdtrc(
        dfs[-1] - dfs[nlags - 1], statistics[-1] - statistics[nlags - 1]
    )
    if pvalues[-1] <= alpha and (pvalues[nlags - 1] > alpha or added_pvalue <= alpha):
        return LongerSeason(period, longer, float(pvalues[-1]), reject=True)
    return None


def _period_of_times(labels: pd.Index) -> int:
    """The number of seasons that the labels imply, or 0."""
    times = read_times(labels)
    index = times.index
    if not (is_dated(index) and index.is_monotonic_increasing and index.is_unique):
        return 0
    return read_calendar(index, times.clock).period or 0
