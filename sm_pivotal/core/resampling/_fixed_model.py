"""The resamples of ``"bootstrap"``, which all come from the fitted sieve."""

import functools
from collections.abc import Sequence

import numpy as np

from .._batch import SampleBatch
from .._typing import Array
from ..prediction._var import burn_in, simulate, var_acov
from ._resampler import Resampler, Resamples
from ._shocks import best_volatility
from ._sieve import fit_sieve, innovations


class FixedModelResampler(Resampler):
    """The two variants are Burg's VAR and its bias-corrected copy.

    Both get the same shocks, so that they differ by their coefficients alone.
    """

    chunk = 2**18

    def __init__(self, samples: Sequence[SampleBatch]) -> None:
        super().__init__(samples)
        trends = samples[0].terms[0].trends
        self._models, self._shocks = fit_sieve(self.white, self.dof, trends)
        self.length = self.nobs + max(map(burn_in, self._models))
        self._acov = functools.lru_cache(1)(self._true_acov)

    def _true_acov(self, nlags: int) -> list[Array]:
        return [
            var_acov(coefs, self._shocks.covariance, nlags) for coefs in self._models
        ]

    def draw(
        self, rng: np.random.Generator, ranks: Array, nlags: int
    ) -> list[list[Resamples]]:
        shocks = self._shocks.draw(rng, len(ranks), self.length)
        return [
            self.split(simulate(coefs, shocks, self.nobs, self.mixing), acov)
            for coefs, acov in zip(self._models, self._acov(nlags), strict=True)
        ]

    def draw_corrected(self, rng: np.random.Generator, count: int) -> Array:
        """Series (B, d, N) from the bias-corrected VAR alone, without gaps or terms."""
        shocks = self._shocks.draw(rng, count, self.length)
        return simulate(self._models[1], shocks, self.nobs, self.mixing)

    def remove_variance_change(self, row: int) -> None:
        """Refit the shocks, with the residuals scaled alike before and after a row."""
        residuals = innovations(self.white, self._models[0])
        for part in np.split(residuals, [max(row - len(self._models[0]), 1)], axis=1):
            part /= np.sqrt(np.square(part).mean(axis=1, keepdims=True)).clip(1e-100)
        self._shocks = best_volatility(residuals)
