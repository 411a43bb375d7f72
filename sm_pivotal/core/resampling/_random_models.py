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
from ..autocovariance._burg import BurgStep
from ..prediction._var import simulate_partials
from ._resampler import Resampler, Resamples
from ._shocks import VolatilityMixture
from ._sieve import Order, burg_orders, innovations, largest_order

# The models are spread this many standard errors around the fitted ones, so that their
# true values reach the limits of an interval.
_SPREAD = 1.5


class RandomModelResampler(Resampler):
    """Perturbs the coefficients of an autoregression anew for each resample.

    Its order, which is at least 1, minimizes the criterion of Hannan and Quinn (1979).
    """

    chunk = 2**20
    oriented = True

    def __init__(self, samples: Sequence[SampleBatch]) -> None:
        super().__init__(samples)
        rotation = _canonical_basis(self.white)
        self.length = self.nobs
        self.white, self.mixing = rotation.T @ self.white, self.mixing @ rotation
        x = self.white
        for i, rows in enumerate(self.rows):
            # A single series is drawn at unit variance, so that rounding it to single
            # precision gives the same numbers in any units.
            if len(self.mixing[rows]) == 1:
                self.units[i] = np.linalg.norm(self.mixing[rows])
                self.mixing[rows] /= self.units[i]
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
        best = min(steps, key=lambda order: order.deviance + penalty * len(order.coefs))
        steps = steps[: len(best.coefs)]
        self._shocks = VolatilityMixture(innovations(x, best.coefs))
        self._left, correlations, self._right = _canonical_correlations(steps)
        self._angles = np.arcsin(correlations.clip(-1, 1))
        self._stream: np.random.Generator | None = None

    def draw(
        self, rng: np.random.Generator, ranks: Array, nlags: int
    ) -> list[list[Resamples]]:
        # The models have a stream of their own, so the chunks' sizes change no draw.
        self._stream = self._stream or np.random.default_rng(rng.integers(2**63))
        noise = self._stream.standard_normal((len(ranks), *self._angles.shape))
        shocks = self._shocks.draw(rng, ranks, self.length)
        x, acov = simulate_partials(self._partials(noise), shocks, nlags)
        x = x if self.mixing.size == 1 else self.mixing @ x
        return [self.split(x.T, acov)]

    def _partials(self, noise: Array) -> Array:
        """Partial autocorrelations (p, B, r, r), from normal noise (B, p, r)."""
        dim = noise.shape[-1]
        nobs = self._observed
        # The r singular values carry the variance of all r * r entries.
        angles = self._angles + _SPREAD * np.sqrt(dim / nobs) * noise
        most = 1 - 0.5 / nobs
        correlations = np.sin(angles).clip(-most, most)[:, :, None]
        if dim > 1:
            correlations = self._left * correlations @ self._right
        return correlations.swapaxes(0, 1)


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
    covariances = np.array([order.step.covariances for order in steps])
    cross = np.array([order.step.cross for order in steps])
    if cross.shape[-1] == 1:
        ones = np.ones_like(cross)
        return ones, (cross / covariances[:, 0])[:, 0], ones
    roots = np.linalg.inv(np.linalg.cholesky(covariances))
    return np.linalg.svd(roots[:, 0] @ cross @ roots[:, 1].swapaxes(1, 2))
