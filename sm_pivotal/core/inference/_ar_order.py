"""The order of an autoregression: BIC, made robust to a changing variance."""

import numpy as np

from .._batch import SampleBatch
from .._typing import Array
from ..autocovariance._running import block_sums
from ..resampling._imputation import impute

# Sums of lagged products resolve errors down to this share of the variance.
_RESOLVED = 1e-6
# Up to so many values, trying every lag is quicker than ruling some out first.
_FEW = 4000


def ar_orders(samples: SampleBatch, nlags: int) -> Array:
    """The order, from 0 to ``nlags``, of one series or of each of a batch.

    Let f and b be the forward and backward errors before lag p, over n rows, and k
    Burg's partial autocorrelation. That lag's likelihood ratio is -n log(1 - k^2). It
    is divided by max(1, n sum(r^2 b^2) / (sum(r^2) sum(b^2))), for r = f - k b, which
    is the factor by which the robust variance of k exceeds the usual one. The order
    maximizes the sum over its lags of that ratio less log N.

    Gaps are imputed to form the errors. The sums then use only the rows at which the
    value and its lag p are both observed.
    """
    x = samples.x.reshape(-1, samples.shape[-1])
    penalties = np.log([terms.nobs for terms in samples.terms])
    if samples.present is not None:
        present = samples.present.reshape(x.shape)
        each = zip(x, present, samples.terms, strict=True)
        x = np.vstack([impute(row[None], mask[None], t.dof) for row, mask, t in each])
        orders = _robust_orders(x, nlags, penalties, present)
    elif x.size <= _FEW:
        orders = _robust_orders(x, nlags, penalties)
    else:  # the factor lowers each ratio, so no order beyond the plain one can win
        orders = _plain_orders(x, nlags, penalties)
        for most, rows in [(p, orders == p) for p in np.unique(orders[orders > 0])]:
            series = x if rows.all() else x[rows]
            orders[rows] = _robust_orders(series, most, penalties[rows])
    return orders.reshape(samples.shape[:-2])


def _robust_orders(
    x: Array, nlags: int, penalties: Array, present: Array | None = None
) -> Array:
    """The orders of series (B, N), from the errors themselves."""
    scores = np.zeros((nlags + 1, len(x)))
    forward = backward = x
    floor = 1e-24 * _dots(x, x)  # errors below this are rounding noise
    for p in range(1, nlags + 1):
        forward, backward = forward[:, 1:], backward[:, :-1]
        f, b = forward, backward
        rows: Array | int = f.shape[1]
        if present is not None:
            pairs = present[:, p:] & present[:, :-p]
            f, b = f * pairs, b * pairs
            rows = pairs.sum(axis=1)
        back = _dots(b, b)
        kappa = (2 * _dots(f, b) / (_dots(f, f) + back + floor))[:, None]
        errors = f - kappa * b
        usual = _dots(errors, errors) * back + floor**2
        errors *= b
        inflation = np.maximum(rows * _dots(errors, errors) / usual, 1.0)
        scores[p] = scores[p - 1] + _ratio(kappa[:, 0], rows) / inflation - penalties
        if p < nlags:
            forward, backward = forward - kappa * backward, backward - kappa * forward
    return scores.argmax(axis=0)


@np.errstate(all="ignore")
def _plain_orders(x: Array, nlags: int, penalties: Array) -> Array:
    """The orders without the robust factor, in one pass; ``nlags`` where in doubt.

    Over a series that is padded with zeros, Burg's sums follow from its lagged
    products. The errors that reach into the padding are then taken out.
    """
    sums = block_sums(x[:, None], nlags, 1)[:, 0, :, 0, 0]
    pulse = np.zeros((len(x), 3 * nlags + 1))
    ends = pulse.copy()
    products = pulse.copy()
    # The same steps filter a pulse, the products by lag and the ends of the series.
    pulse[:, nlags] = 1.0
    products[:, : 2 * nlags + 1] = np.hstack([sums[:, :0:-1], sums])
    ends[:, :nlags] = x[:, -nlags:]
    ends[:, 2 * nlags : -1] = x[:, :nlags]
    forward = backward = np.array([pulse, products, ends])
    scores = np.zeros((nlags + 1, len(x)))
    resolved = np.ones(len(x), dtype=bool)
    for p in range(1, nlags + 1):
        forward, backward = forward[..., 1:], backward[..., :-1]
        lags = slice(nlags - p, nlags + 1)
        edge = slice(nlags - p, 2 * nlags)
        weights = forward[0, :, lags]
        f = forward[2, :, edge]
        b = backward[2, :, edge]
        cross = _dots(weights, backward[1, :, lags]) - _dots(f, b)
        squares = 2 * _dots(weights, forward[1, :, lags]) - _dots(f, f) - _dots(b, b)
        kappa = (2 * cross / squares)[:, None]
        resolved &= squares * (1 - kappa[:, 0] ** 2) > _RESOLVED * sums[:, 0]
        scores[p] = scores[p - 1] + _ratio(kappa[:, 0], x.shape[1] - p) - penalties
        forward, backward = forward - kappa * backward, backward - kappa * forward
    return np.where(resolved, scores.argmax(axis=0), nlags)


def _ratio(kappa: Array, rows: Array | int) -> Array:
    """The likelihood ratio of a lag."""
    return -rows * np.log(np.maximum(1 - kappa**2, 1e-16))


def _dots(first: Array, second: Array) -> Array:
    return np.einsum("bn,bn->b", first, second)
