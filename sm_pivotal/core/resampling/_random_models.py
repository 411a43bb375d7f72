"""The resamples of ``"sharp"``, each of which comes from a model of its own.

The models are written in their partial autocorrelations, or in the matrices of Ansley
and Kohn (1986) for several series. Any values inside (-1, 1) give a stationary model,
and the arcsine of an estimate has a standard error of about 1 / sqrt(N).

Of a matrix, only the singular values are perturbed: the partial canonical correlations.
Perturbing every entry would add as much overfitting again as the fitted model has, so
that all models would be more predictable than the data.
"""

from collections.abc import Sequence

import numpy as np

from .._batch import SampleBatch
from .._typing import Array
from ..autocovariance._burg import BURG_FACTOR, BurgStep
from ..prediction._var import exponential_filters, simulate_partials
from ._resampler import Resampler, Resamples
from ._shocks import VolatilityMixture
from ._sieve import Order, burg_orders, innovations, largest_order

# The models are spread this many standard errors around the fitted ones, so that their
# true values reach the limits of an interval.
_SPREAD = 1.2
# Candidates that are less probable than this, relative to the best, are left out.
_LEAST_WEIGHT = 0.005
# The moving-average coefficients of the ARMA(1, 1) candidates.
_MA_GRID = np.sin(np.linspace(-1.3, 1.3, 20))


class RandomModelResampler(Resampler):
    """Draws a candidate model for each resample, and perturbs its coefficients.

    The candidates are the autoregressions of every order from 1 and, for one series,
    ARMA(1, 1) models. Those capture a slow component under much noise, which no short
    autoregression does. A candidate's probability is exp(-HQ / 2), for the criterion HQ
    of Hannan and Quinn (1979).

    Attributes
    ----------
    angles : ndarray
        The arcsines of each candidate's partial canonical correlations, (C, p, r).
    orders, ma, probabilities : ndarray
        Each candidate's AR order, MA coefficient and probability, (C,).
    """

    chunk = 2**20

    def __init__(self, samples: Sequence[SampleBatch]) -> None:
        super().__init__(samples)
        rotation, self.length = _canonical_basis(self.white), self.nobs + 1
        self.white, self.mixing = rotation.T @ self.white, self.mixing @ rotation
        x = self.white
        for rows in self.rows:
            # A single series is drawn at unit variance, so that rounding it to single
            # precision gives the same numbers in any units.
            if len(self.mixing[rows]) == 1:
                self.mixing[rows] /= np.linalg.norm(self.mixing[rows])
        dim, nobs = x.shape
        zero = np.zeros((1, dim, dim))
        steps = list(burg_orders(x, max(largest_order(nobs, dim, self.dof), 1)))
        # The recursion fails at once only if one lag predicts a series exactly.
        eye = (np.eye(dim),) * 2
        steps = steps or [Order(BurgStep(eye, eye, eye, zero[0], eye, eye), zero, 0.0)]
        # Imputed values carry no information, so the penalty grows with their share.
        self._observed = min(nobs, *(sample.terms[0].nobs for sample in samples))
        share = self._observed / nobs
        penalty = 2 * np.log(np.log(self._observed)) * dim**2 / share
        self.orders, self.ma = np.arange(1, len(steps) + 1), np.zeros(len(steps))
        criteria = np.array([step.deviance for step in steps]) + penalty * self.orders
        self._shocks = VolatilityMixture(innovations(x, steps[criteria.argmin()].coefs))
        self._left, correlations, self._right = _canonical_correlations(steps)
        angles = np.arcsin(correlations.clip(-1, 1))
        self.angles = np.tile(angles, (len(steps), 1, 1))
        if dim == 1:
            ar, deviances = _fit_arma(x[0])
            first = np.arcsin(ar)[:, None, None] * np.ones_like(angles)
            self.angles = np.concatenate([self.angles, first])
            self.orders = np.append(self.orders, np.ones(len(ar), dtype=int))
            self.ma = np.append(self.ma, _MA_GRID)
            criteria = np.append(criteria, deviances + 2 * penalty)
        weights = np.exp(share * (criteria.min() - criteria) / 2)
        weights[weights < _LEAST_WEIGHT] = 0.0
        self.probabilities = weights / weights.sum()
        self._streams: list[np.random.Generator] = []

    def draw(
        self, rng: np.random.Generator, ranks: Array, nlags: int
    ) -> list[list[Resamples]]:
        # With a stream for each kind of draw, the chunks' sizes change no resample.
        self._streams = self._streams or [
            np.random.default_rng(seed) for seed in rng.integers(2**63, size=2)
        ]
        partials, ma = self._draw_models(len(ranks))
        shocks = self._shocks.draw(rng, ranks, self.length)
        x, acov = simulate_partials(partials, shocks, nlags + 1)
        after, acov = acov[:, 1:], acov[:, :-1]
        if ma.any():  # apply 1 + ma L, and keep the variance at 1
            before = np.concatenate([after[:, :1], acov[:, :-1]], axis=1)
            weight = ma[:, None, None, None]
            acov = (1 + weight**2) * acov + weight * (before + after)
            x[1:] += ma * x[:-1]
            x /= np.sqrt(acov[:, 0, 0, 0])
            acov = acov / acov[:, :1]
        x = x[1:] if self.mixing.size == 1 else self.mixing @ x[1:]
        return [self.split(x.T, acov)]

    def _draw_models(self, count: int) -> tuple[Array, Array]:
        """Partial autocorrelations (p, B, r, r), and MA coefficients (B,)."""
        chosen = self._streams[0].choice(len(self.ma), count, p=self.probabilities)
        nobs, orders = self._observed, self.orders[chosen]
        order, dim = orders.max(), self.angles.shape[-1]
        used = np.arange(order) < orders[:, None]
        angles = self.angles[chosen, :order][used]
        # The r singular values carry the variance of all r * r entries.
        spread = _SPREAD * np.sqrt(dim / nobs)
        angles += spread * self._streams[1].standard_normal(angles.shape)
        correlations, most = np.zeros((*used.shape, 1, dim)), 1 - 0.5 / nobs
        correlations[used, 0] = np.sin(angles).clip(-most, most)
        if dim > 1:
            correlations = self._left[:order] * correlations @ self._right[:order]
        return correlations.swapaxes(0, 1), self.ma[chosen]


def _canonical_basis(white: Array) -> Array:
    """A rotation (r, r) of white series (r, n) that depends only on their span.

    In it, the resamples do not depend on the order or the units of the series.
    """
    lagged = white[:, 1:] @ white[:, :-1].T
    return np.linalg.eigh(lagged + lagged.T)[1]


def _canonical_correlations(steps: list[Order]) -> tuple[Array, Array, Array]:
    """The SVD of the correlations (p, r, r) between each order's whitened errors.

    For one series, the values keep their signs.
    """
    covariances = np.array([own.step.covariances for own in steps])
    cross = np.array([own.step.cross for own in steps])
    if cross.shape[-1] == 1:
        ones = np.ones_like(cross)
        return ones, (cross / covariances[:, 0])[:, 0], ones
    roots = np.linalg.inv(np.linalg.cholesky(covariances))
    return np.linalg.svd(roots[:, 0] @ cross @ roots[:, 1].swapaxes(1, 2))


def _fit_arma(x: Array) -> tuple[Array, Array]:
    """For each of ``_MA_GRID``, Burg's AR(1) coefficient and the deviance."""
    y = exponential_filters(x, -_MA_GRID)
    y -= y.mean(axis=1, keepdims=True) * (abs(x.mean()) < 1e-8)  # if x is centred
    squares = np.einsum("cn,cn->c", y, y)
    inner = 2 * squares - y[:, 0] ** 2 - y[:, -1] ** 2
    ar = BURG_FACTOR * np.einsum("cn,cn->c", y[:, 1:], y[:, :-1]) / inner
    return ar, len(x) * np.log(squares / len(x) * (1 - ar**2))
