"""How a test of zero enters the other tests and the limits of a share explained."""

from typing import NamedTuple

import numpy as np
from scipy import special

from .._typing import Array


class NearZero(NamedTuple):
    """Tests thresholds d from 0 to 1 / N by the test of zero, which is sharper there.

    With z the normal score of its two-sided p-value, a true share d moves z by at most
    sqrt(N d). So the p-value for d is that of z - sqrt(N d).

    Attributes
    ----------
    pvalue : ndarray
        That of the test of zero, (..., n); NaN where there is none.
    nobs : ndarray
        N, (..., 1).
    decisive : bool
        Whether no threshold can be rejected unless zero is.
    in_intervals : bool
        Whether intervals follow it as bounds do. Otherwise it only keeps zero in them.
    """

    pvalue: Array
    nobs: Array
    decisive: bool
    in_intervals: bool = False

    def adjust_pvalue(self, pvalue: Array, share: float) -> Array:
        """The p-value for a share above ``share``, given that of the pivot."""
        shift = np.sqrt(share * self.nobs)
        local = 2 * special.ndtr(special.ndtri(self.pvalue / 2) + shift)
        local = np.where(shift <= 1, local if share else self.pvalue, np.nan)
        adjusted = np.fmin(pvalue, local)
        if self.decisive:
            adjusted = np.fmax(adjusted, self.pvalue)
        return np.where(np.isnan(pvalue), local, adjusted)

    def adjust_bound(self, bound: Array, alpha: float) -> Array:
        """The lower bound that is dual to ``adjust_pvalue``, given the pivot's."""
        margin = special.ndtri(alpha / 2) - special.ndtri(self.pvalue / 2)
        local = np.sign(margin) * np.minimum(margin**2, 1) / self.nobs
        overruled = self.decisive & (margin < 0) & (bound >= 0)
        return np.where(overruled | ((margin >= 0) & (bound < local)), local, bound)

    def adjust_limit(self, lower: Array, alpha: float) -> Array:
        """The lower limit of a two-sided interval, given the pivot's."""
        if self.in_intervals:
            return self.adjust_bound(lower, alpha / 2)
        return np.where(self.pvalue > alpha, np.minimum(lower, 0), lower)
