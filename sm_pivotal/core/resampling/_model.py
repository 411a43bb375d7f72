"""Resamples of one or two samples from the sieve, and the true moments behind them."""

from collections.abc import Callable, Sequence

import numpy as np

from .._batch import SampleBatch
from .._typing import Array
from ..moments._moments import Moments
from ..prediction._var import burn_in, simulate, var_acov
from ._imputation import impute
from ._sieve import fit_sieve

# A series is collinear with earlier ones if they leave less than this share of it.
_COLLINEAR = 1e-12


class ResamplingModel:
    """Fitted VARs for one sample, or for two on shared dates that resample jointly.

    All VARs get the same shocks, so they differ by their coefficients alone.
    ``signature`` is a number that ranks two such models whatever the data's units.
    """

    def __init__(
        self, samples: Sequence[SampleBatch], models: slice, noises: Callable
    ) -> None:
        self._samples = samples
        dims = np.array([len(sample.x) for sample in samples])
        self._firsts, self._nobs = np.cumsum(dims) - dims, samples[0].x.shape[1]
        windows: list = [slice(None)]
        if len(samples) > 1:
            first, second = (np.asarray(sample.positions) for sample in samples)
            windows = list(np.intersect1d(first, second, return_indices=True)[1:])
            self._nobs = max(first[-1], second[-1]) + 1
        pairs = list(zip(samples, windows, strict=True))
        x = np.vstack([sample.x[:, rows] for sample, rows in pairs])
        dof = min(sample.terms[0].dof for sample in samples)
        if any(sample.present is not None for sample in samples):
            x = _impute_jointly(
                x, np.vstack([_presence(s)[:, rows] for s, rows in pairs]), dof
            )
        if len(samples) > 1:
            x = x - x.mean(axis=1, keepdims=True)
        self._mixing, white, _ = _whiten(x)
        trends = samples[0].terms[0].trends
        sieves, self._noises = fit_sieve(white, dof, trends, noises)
        self.models = [sieves[0], sieves[-1]][models]
        self.signature = self._nobs + white[0, 1:] @ white[0, :-1] / (3 * self._nobs)
        self.length = self._nobs + max(map(burn_in, self.models))

    def truths(self, model: int, nlags: int) -> list[Moments]:
        """Each sample's true moments under a model."""
        acov = var_acov(self.models[model], self._noises[0].covariance, nlags)
        acov = self._mixing @ acov @ self._mixing.T
        found = []
        for sample, first in zip(self._samples, self._firsts, strict=True):
            own = slice(first, first + len(sample.x))
            found.append(Moments.of_process(acov[:, own, own], sample.weights))
        return found

    def draw(self, rng: np.random.Generator, ranks: Array) -> list[list[Array]]:
        """For each VAR and sample, resamples (reps, d, N) with their terms removed.

        ``ranks`` place each among all resamples, from 0 to 1. They decide its shock
        distribution, so that each gets its share however the resamples are chunked.
        """
        edges = np.cumsum([noise.probability for noise in self._noises])[:-1]
        counts = np.bincount(np.searchsorted(edges, ranks)).tolist()
        parts = [
            noise.draw(rng, reps, self.length)
            for noise, reps in zip(self._noises, counts, strict=False)
            if reps
        ]
        shocks = parts[0] if len(parts) == 1 else np.concatenate(parts)
        return [
            self._split(simulate(coefs, shocks, self._nobs, self._mixing))
            for coefs in self.models
        ]

    def _split(self, series: Array) -> list[Array]:
        found = []
        for sample, first in zip(self._samples, self._firsts, strict=True):
            own = series[:, first : first + len(sample.x)]
            own = own if sample.positions is None else own[..., sample.positions]
            found.append(sample.terms[0].remove(np.ascontiguousarray(own)))
        return found


def _presence(sample: SampleBatch) -> Array:
    return np.ones(sample.x.shape, bool) if sample.present is None else sample.present


def _impute_jointly(x: Array, present: Array, dof: int) -> Array:
    """Impute the gaps, so that series which are collinear stay so."""
    mixing, _, kept = _whiten(x)
    return mixing @ np.linalg.solve(mixing[kept], impute(x[kept], present[kept], dof))


def _whiten(x: Array) -> tuple[Array, Array, list[int]]:
    """Factor x (d, N) as mixing (d, r) times r uncorrelated series of unit variance.

    It also returns the r rows of x that are not collinear with earlier ones.
    """
    covariance = x @ x.T / x.shape[1]
    left, columns, kept = covariance.copy(), [], []
    for i in range(len(x)):  # a Cholesky factorization that skips collinear rows
        if left[i, i] > _COLLINEAR * covariance[i, i]:
            columns.append(left[:, i] / np.sqrt(left[i, i]))
            left -= np.outer(columns[-1], columns[-1])
            kept.append(i)
    mixing = np.column_stack(columns)
    return mixing, np.linalg.inv(mixing[kept]) @ x[kept], kept
