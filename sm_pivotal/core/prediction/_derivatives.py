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


def pacf_derivatives(errors: Array, pacf: Array, directions: Array) -> Array:
    """The derivatives (L, K, B) of one series' PACF.

    ``errors`` are (L + 1, B), ``pacf`` (L, B) and ``directions`` (L + 1, K, B). The
    gradient needs the forward error filter's autocorrelation (``power``), and its
    correlation with the backward filter (``cross``). Both follow from Levinson's step,
    f <- f - kappa b, by a recursion that is L times cheaper than
    ``filter_derivatives``.
    """
    nlags, count = pacf.shape
    kind = directions.dtype
    power = np.zeros((nlags + 2, count), kind)
    # Its lags run from -(p + 1) upwards, so the shift at each step costs nothing.
    cross = np.zeros((2 * nlags + 1, count), kind)
    power[0] = cross[0] = 1.0
    steps = np.empty(directions[1:].shape, kind)
    kappas = pacf.astype(kind)
    for p, (kappa, square) in enumerate(zip(kappas, kappas**2, strict=True)):
        power_so_far = power[: p + 2]
        now = cross[: 2 * p + 3]
        step = 2 * kappa * power_so_far
        gradient = now[p + 1 :] + now[p + 1 :: -1]
        gradient -= step
        power_so_far *= 1 - square
        power_so_far -= kappa * gradient
        now += square * now[::-1]
        now[p + 1 :] -= step
        now[: p + 1] -= step[:0:-1]
        gradient[0] *= 0.5
        np.einsum("hb,hkb->kb", gradient, directions[: p + 2], out=steps[p])
    steps /= np.where(errors[:-1] == 0, np.inf, errors[:-1]).astype(kind)[:, None]
    return steps


def error_derivatives(errors: Array, pacf: Array, first: Array, steps: Array) -> Array:
    """The derivatives (L + 1, K, B) of the errors, by M(p + 1) = (1 - kappa ** 2) M(p).

    ``first`` (K, B) are those of the variance, and ``steps`` those of the PACF.
    """
    derivatives = np.empty((len(errors), *first.shape), steps.dtype)
    derivatives[0] = first
    np.multiply(
        steps, (-2 * pacf * errors[:-1]).astype(steps.dtype)[:, None], derivatives[1:]
    )
    for p, share in enumerate((1 - pacf**2).astype(steps.dtype)):
        derivatives[p + 1] += share * derivatives[p]
    return derivatives
