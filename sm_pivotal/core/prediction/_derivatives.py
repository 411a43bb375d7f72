"""Derivatives of prediction errors, along directions in the autocovariances.

The best coefficients minimize the error, so their own change does not count: the
derivative is the variance that the fixed error filter has under the direction.
"""

import numpy as np

from .._typing import Array

# With more series than this, the gradients are formed in parts of bounded size.
_FEW_SERIES = 20
_LARGEST_GRADIENT = 2**22


def filter_derivatives(filters: Array, directions: Array) -> Array:
    """Derivatives (B, F, K) of the variances of filtered series.

    ``filters`` (B, F, L + 1, d) weigh the present and past values, and
    ``directions`` are (B, L + 1, d, d, K).
    """
    count, number, size, dim = filters.shape
    if dim > _FEW_SERIES and number > 1 and filters.size * dim > _LARGEST_GRADIENT:
        halves = np.array_split(filters, 2, axis=1)
        return np.hstack([filter_derivatives(half, directions) for half in halves])
    weights = np.ascontiguousarray(filters.reshape(-1, size, dim).transpose(1, 2, 0))
    gradient = np.empty((size, dim, dim, count * number))
    for h in range(size):
        np.einsum("jab,jcb->acb", weights[: size - h], weights[h:], out=gradient[h])
    gradient[1:] *= 2
    rows = gradient.reshape(-1, count, number).transpose(1, 2, 0)
    return np.ascontiguousarray(rows) @ directions.reshape(count, rows.shape[-1], -1)


def levinson_derivatives(
    errors: Array, pacf: Array, directions: Array
) -> tuple[Array, Array]:
    """The derivatives of one series' errors (L + 1, K, B) and PACF (L, K, B).

    ``errors`` are (L + 1, B), ``pacf`` (L, B) and ``directions`` (L + 1, K, B). The
    gradient of the error is the forward error filter's autocorrelation (``power``).
    That of the PACF also needs its correlation with the backward filter (``cross``).
    Both follow from Levinson's step, f <- f - kappa b, by a recursion that is L times
    cheaper than ``filter_derivatives``.
    """
    (nlags, count), kind = pacf.shape, directions.dtype
    power = np.zeros((nlags + 2, count), kind)
    # Its lags run from -(p + 1) upwards, so the shift at each step costs nothing.
    cross = np.zeros((2 * nlags + 1, count), kind)
    power[0] = cross[0] = 1.0
    error_steps, pacf_steps = (
        np.empty(directions.shape, kind),
        np.empty(directions[1:].shape, kind),
    )
    error_steps[0] = directions[0]
    kappas = pacf.astype(kind)
    factors = zip(kappas, 2 * kappas, kappas**2, 1 + kappas**2, strict=True)
    for p, (kappa, twice, square, growth) in enumerate(factors):
        own, now = power[: p + 2], cross[: 2 * p + 3]
        both = now[p + 1 :] + now[p + 1 :: -1]
        step = twice * own
        own *= growth
        own -= kappa * both
        now += square * now[::-1]
        now[p + 1 :] -= step
        now[: p + 1] -= step[:0:-1]
        both[0] *= 0.5
        gap = np.einsum("hb,hkb->kb", both, directions[: p + 2], out=pacf_steps[p])
        np.multiply(growth, error_steps[p], out=error_steps[p + 1])
        error_steps[p + 1] -= twice * gap
        gap -= kappa * error_steps[p]
        gap /= np.where(errors[p] == 0, np.inf, errors[p]).astype(kind)
    return error_steps, pacf_steps
