"""The pivot's law under the sieve, by resampling."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ._measures import Measure
from ._paths import Paths, population_paths, sample_paths
from ._sieve import fit_sieve
from ._typing import Array
from ._var import burn_in, simulate, var_acov

# Resamples are made in chunks of about this many numbers.
_CHUNK = 2**18
# Stands in for the infinite pivot of a resample whose path is flat.
_HUGE = 1e12

# A measure's name, and the series it is about if not all of them.
Target = tuple[str, int | None]


@dataclass(frozen=True)
class Settings:
    """The checked arguments of ``fit``."""

    method: str
    normalizer: str
    grid: int
    reps: int
    seed: int

    def paths(self, x: Array, nlags: int, weights: Array | None = None) -> Paths:
        """The paths of series (..., d, N) under this method."""
        return sample_paths(x, nlags, self.grid, self.method == "paper", weights)


class Projection(Protocol):
    """The deterministic terms, as the bootstrap needs them."""

    rank: int
    trends: int

    def remove(self, x: Array) -> Array:
        """Replace series (..., N) by their residuals."""


def resample_pivots(
    x: Array,
    nlags: int,
    settings: Settings,
    terms: Projection,
    targets: Sequence[tuple[Measure, int | None]],
    weights: Array | None = None,
) -> dict[Target, Array]:
    """Pivots (2, reps, lags) under the two sieves of x (d, N), for each target.

    Both sieves get the same shocks, so they differ by their coefficients alone.
    """
    dim, nobs = x.shape
    colour = np.linalg.cholesky(x @ x.T / nobs)
    white = np.linalg.inv(colour) @ x
    sieves, noise = fit_sieve(white, nobs - terms.rank, terms.trends)
    truths = []
    for coefs in sieves:
        acov = colour @ var_acov(coefs, noise.covariance, nlags) @ colour.T
        paths = population_paths(acov, weights)
        truths.append([m.truth(paths.component(i)) for m, i in targets])

    rng = np.random.default_rng(settings.seed)
    length = nobs + max(map(burn_in, sieves))
    chunk = max(_CHUNK // (dim * max(length, settings.grid * nlags * dim)), 1)
    draws = [np.empty((2, settings.reps, len(truth))) for truth in truths[0]]
    for start in range(0, settings.reps, chunk):
        shocks = noise.draw(rng, min(chunk, settings.reps - start), length)
        for s, coefs in enumerate(sieves):
            series = terms.remove(simulate(coefs, shocks, nobs, colour))
            paths = settings.paths(series, nlags, weights)
            for (m, i), truth, out in zip(targets, truths[s], draws, strict=True):
                estimate, size = m.self_normalize(
                    paths.component(i), settings.normalizer
                )
                with np.errstate(all="ignore"):
                    # Filling to the end lets a lone sieve stand for both.
                    out[s:, start : start + chunk] = (estimate - truth) / size
    return {
        (measure.name, i): np.nan_to_num(out.clip(-_HUGE, _HUGE))
        for (measure, i), out in zip(targets, draws, strict=True)
    }
