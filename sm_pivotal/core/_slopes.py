"""Derivatives of prediction errors, along directions in the autocovariances.

The best coefficients minimize the error, so their own change does not count: the
derivative is the variance that the fixed error filter has under the direction.
"""

import numpy as np

from ._typing import Array


def filter_slopes(filters: Array, directions: Array) -> Array:
    """Derivatives (B, F, K) of the variances of filtered series.

    ``filters`` (B, F, L + 1, d) weigh the present and past values, and
    ``directions`` are (B, L + 1, d, d, K).
    """
    count, number, size, dim = filters.shape
    weights = np.ascontiguousarray(filters.reshape(-1, size, dim).transpose(1, 2, 0))
    gradient = np.empty((size, dim, dim, count * number))
    for h in range(size):
        np.einsum("jab,jcb->acb", weights[: size - h], weights[h:], out=gradient[h])
    gradient[1:] *= 2
    rows = gradient.reshape(-1, count, number).transpose(1, 2, 0)
    return np.ascontiguousarray(rows) @ directions.reshape(count, rows.shape[-1], -1)


def levinson_slopes(
    errors: Array, pacf: Array, directions: Array
) -> tuple[Array, Array]:
    """Derivatives (B, L + 1, K) of one series' errors, and (B, L, K) of its PACF.

    The gradients are the correlations of the forward filter with itself
    (``power``) and with the backward one (``cross``). They have a recursion of
    their own, which saves a factor of L against ``filter_slopes``.
    """
    count, nlags = pacf.shape
    kappas = np.ascontiguousarray(pacf.T)
    power = np.zeros((nlags + 1, nlags + 1, count))
    gap = np.zeros((nlags, nlags + 1, count))
    power[0, 0] = 1.0
    # Its lags run from -(p + 1) upwards, so the shift at each step costs nothing.
    cross = np.zeros((2 * nlags + 1, count))
    cross[0] = 1.0
    for p, (kappa, square) in enumerate(zip(kappas, kappas**2, strict=True)):
        own, now = power[p, : p + 2], cross[: 2 * p + 3]
        both = np.add(now[p + 1 :], now[p + 1 :: -1], out=gap[p, : p + 2])
        np.subtract((1 + square) * own, kappa * both, out=power[p + 1, : p + 2])
        now += square * now[::-1]
        step = (kappa + kappa) * own
        now[p + 1 :] -= step
        now[: p + 1] -= step[:0:-1]
    power[:, 1:] *= 2
    gap[:, 0] /= 2
    gap -= kappas[:, None] * power[:-1]
    gap /= np.where(errors == 0, np.inf, errors).T[:-1, None]
    gradient = np.concatenate([power, gap]).transpose(2, 0, 1)
    if np.isnan(directions).any():  # a lag without pairs must spoil no earlier one
        directions = np.nan_to_num(directions)
    slopes = np.ascontiguousarray(gradient) @ directions
    return slopes[:, : nlags + 1], slopes[:, nlags + 1 :]
