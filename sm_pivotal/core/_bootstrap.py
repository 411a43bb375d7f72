"""Resamples of one or two samples from the sieve, and the true moments behind them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ._gaps import fill
from ._methods import Resampling
from ._moments import Moments
from ._samples import Samples
from ._sieve import fit_sieve
from ._typing import Array
from ._var import burn_in, simulate, var_acov

# A series that leaves less than this share of its variance repeats earlier ones.
_REPEATED = 1e-12


class World:
    """Fitted models for samples on shared dates, which are resampled jointly.

    All models get the same shocks, so they differ by their coefficients alone.
    ``signature`` orders worlds in a way that no change of units upsets.
    """

    def __init__(self, samples: Sequence[Samples], plan: Resampling) -> None:
        self._samples = samples
        dims = np.array([len(sample.x) for sample in samples])
        self._firsts, self._nobs = np.cumsum(dims) - dims, samples[0].x.shape[1]
        windows: list = [slice(None)]
        if len(samples) > 1:
            first, second = (np.asarray(sample.places) for sample in samples)
            windows = list(np.intersect1d(first, second, return_indices=True)[1:])
            self._nobs = max(first[-1], second[-1]) + 1
        pairs = list(zip(samples, windows, strict=True))
        x = np.vstack([sample.x[:, rows] for sample, rows in pairs])
        dof = min(sample.terms[0].dof for sample in samples)
        if any(sample.present is not None for sample in samples):
            x = _filled(x, np.vstack([_presence(s)[:, rows] for s, rows in pairs]), dof)
        if len(samples) > 1:
            x = x - x.mean(axis=1, keepdims=True)
        self._colour, white, _ = _whiten(x)
        trends = samples[0].terms[0].trends
        sieves, self._noises = fit_sieve(white, dof, trends, plan.noises)
        self.models = [sieves[0], sieves[-1]][plan.models]
        self.signature = self._nobs + white[0, 1:] @ white[0, :-1] / (3 * self._nobs)
        self.length = self._nobs + max(map(burn_in, self.models))

    def truths(self, model: int, nlags: int) -> list[Moments]:
        """Each sample's true moments under a model."""
        acov = var_acov(self.models[model], self._noises[0].covariance, nlags)
        acov = self._colour @ acov @ self._colour.T
        found = []
        for sample, first in zip(self._samples, self._firsts, strict=True):
            own = slice(first, first + len(sample.x))
            found.append(Moments.of_process(acov[:, own, own], sample.weights))
        return found

    def draw(self, rng: np.random.Generator, places: Array) -> list[list[Array]]:
        """For each model and sample, resamples (reps, d, N) less their terms.

        ``places`` say where between 0 and 1 each stands among all resamples, so that
        every noise gets its share however they are chunked.
        """
        edges = np.cumsum([noise.chance for noise in self._noises])[:-1]
        counts = np.bincount(np.searchsorted(edges, places)).tolist()
        parts = [
            noise.draw(rng, reps, self.length)
            for noise, reps in zip(self._noises, counts, strict=False)
            if reps
        ]
        shocks = parts[0] if len(parts) == 1 else np.concatenate(parts)
        return [
            self._split(simulate(coefs, shocks, self._nobs, self._colour))
            for coefs in self.models
        ]

    def _split(self, series: Array) -> list[Array]:
        found = []
        for sample, first in zip(self._samples, self._firsts, strict=True):
            own = series[:, first : first + len(sample.x)]
            own = own if sample.places is None else own[..., sample.places]
            found.append(sample.terms[0].remove(np.ascontiguousarray(own)))
        return found


def worlds(samples: Sequence[Samples], plan: Resampling) -> list[World]:
    """One world for samples on shared dates, and otherwise one for each."""
    if samples[0].places is None:
        return [World([sample], plan) for sample in samples]
    return [World(samples, plan)]


def _presence(sample: Samples) -> Array:
    return np.ones(sample.x.shape, bool) if sample.present is None else sample.present


def _filled(x: Array, present: Array, dof: int) -> Array:
    """Series that repeat others get the same filling."""
    colour, _, kept = _whiten(x)
    return colour @ np.linalg.solve(colour[kept], fill(x[kept], present[kept], dof))


def _whiten(x: Array) -> tuple[Array, Array, list[int]]:
    """x (d, N) as a matrix times uncorrelated series, and the rows that make those."""
    covariance = x @ x.T / x.shape[1]
    left, columns, kept = covariance.copy(), [], []
    for i in range(len(x)):  # Cholesky's steps, past those that add nothing
        if left[i, i] > _REPEATED * covariance[i, i]:
            columns.append(left[:, i] / np.sqrt(left[i, i]))
            left -= np.outer(columns[-1], columns[-1])
            kept.append(i)
    colour = np.column_stack(columns)
    return colour, np.linalg.inv(colour[kept]) @ x[kept], kept
