"""The target of a forecast h steps ahead, which is a weighted sum of future values.

Let x = delta(L) y be the differences of a series y, and w the coefficients of
1 / delta(L). Then y[t + h] is a function of the past, plus the target

    sum of w[j] x[t + h - j] over j < h.

Without differences, w is 1, 0, 0, ... and the target is x[t + h] itself. With one
ordinary difference, w is 1, 1, 1, ... and the target is the sum of the next h values.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._typing import Array


class Target(NamedTuple):
    """What is forecast at each horizon.

    Attributes
    ----------
    undone : tuple of int
        The lag s of each difference 1 - L ** s that the target undoes. It is (12, 1)
        for the level of a monthly series after a seasonal and an ordinary difference.
    """

    undone: tuple[int, ...] = ()

    def accumulate(self, values: Array, axis: int = -1) -> Array:
        """Apply 1 / delta(L) along an axis of horizons, as sums over every s-th one."""
        if not self.undone:
            return values
        sums = values.copy(order="K")
        by_horizon = np.moveaxis(sums, axis, 0)
        for lag in self.undone:
            if by_horizon[0].size < len(by_horizon):
                for season in range(min(lag, len(by_horizon))):
                    by_horizon[season::lag] = by_horizon[season::lag].cumsum(axis=0)
            else:  # cumsum is slow across the rows of a large batch
                for horizon in range(lag, len(by_horizon)):
                    by_horizon[horizon] += by_horizon[horizon - lag]
        return sums

    def weights(self, horizons: int) -> Array:
        """The weights w[0] to w[H - 1]."""
        return self.accumulate(np.eye(1, horizons)[0])

    def variances(self, acov: Array, horizons: int) -> Array:
        """The targets' variances (..., d, H), from ``acov`` (..., L + 1, d, d).

        This is the error of the naive forecast, which sets every future x to its mean.
        Horizon h + 1 adds one value to the sum, and so adds to its variance

            w[h] (2 sum of w[j] acov[h - j] over j <= h  -  w[h] acov[0]).
        """
        by_lag = np.einsum("...hii->...ih", acov[..., :horizons, :, :])
        variance = by_lag[..., :1]
        if not self.undone:
            return np.broadcast_to(variance, by_lag.shape)
        weights = self.weights(horizons)
        added = weights * (2 * self.accumulate(by_lag) - weights * variance)
        return added.cumsum(axis=-1)

    def covariances(self, acov: Array, lag: int) -> Array:
        """Each target's covariances with the latest ``lag`` values: (..., d, H, lag d).

        The horizons are the H = L - lag + 1 that ``acov`` (..., L + 1, d, d) reaches.
        """
        dim = acov.shape[-1]
        rows = acov[..., 1:, :, :].swapaxes(-2, -3).reshape(*acov.shape[:-3], dim, -1)
        of_single_values = sliding_window_view(rows, lag * dim, axis=-1)[..., ::dim, :]
        return self.accumulate(of_single_values, axis=-2)


SINGLE_VALUE = Target()
CUMULATIVE = Target((1,))
