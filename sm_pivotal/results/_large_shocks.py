"""The note that a few huge shocks make the intervals too short."""

import math

import numpy as np
from scipy import linalg, signal, special

from ..core._typing import Array
from ..core.autocovariance._running import pairwise_acov
from ..data._far_values import judged_lags, own_past_fit
from ..data._sample import Sample
from ..tools._text import label

_SHOCKS = 3
_TOO_MUCH = 1 / 3  # of the sum of squared errors
_CHANCE = 0.05


def describe_large_shocks(sample: Sample, row: int, nlags: int) -> list[str]:
    """A note, if a series' three largest one-step errors hold a third of their squares.

    In a short sample, normal noise does that too. There, the share of any three given
    errors of n follows Beta(3/2, (n - 3)/2). Bonferroni's bound over all sets of three
    then shows whether the share is more than chance gives.
    """
    observed = ~np.isnan(sample.endog[row])
    squares = np.square(_one_step_errors(sample.residuals.values[row], observed, nlags))
    size = np.count_nonzero(~np.isnan(squares))
    if size <= _SHOCKS or not np.nansum(squares) > 0:
        return []
    largest = np.sort(np.argpartition(np.nan_to_num(squares), -_SHOCKS)[-_SHOCKS:])
    share = min(np.nansum(squares[largest]) / np.nansum(squares), 1.0)
    by_chance = special.betainc((size - _SHOCKS) / 2, _SHOCKS / 2, 1 - share)
    if share <= _TOO_MUCH or math.comb(size, _SHOCKS) * by_chance > _CHANCE:
        return []
    first, second, third = (label(sample.rows.label_at(column)) for column in largest)
    return [
        f"The three largest one-step errors, at {first}, {second} and {third}, hold "
        f"{share:.0%} of the sum of squared errors. With so few large shocks, the "
        "intervals cover less often than they say, under every method."
    ]


def _one_step_errors(x: Array, observed: Array, nlags: int) -> Array:
    """The errors (N,) of the autoregression that BIC picks; NaN without a full past."""
    variances = own_past_fit(x, observed, judged_lags(nlags)).error
    nobs = observed.sum()
    bic = nobs * np.log(variances) + np.log(nobs) * np.arange(len(variances))
    order = int(np.nan_to_num(bic, nan=np.inf).argmin())
    values = np.where(observed, x, np.nan)
    if not order:
        return values
    acov = pairwise_acov(x[None], observed[None], order, 1)[0, :, 0, 0]
    coefs = linalg.solve_toeplitz(acov[:-1], acov[1:])
    errors = signal.convolve(values, np.append(1.0, -coefs), "valid", "direct")
    return np.append(np.full(order, np.nan), errors)
