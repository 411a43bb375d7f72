"""What every resampler does: from samples to one white series, and back again."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from .._batch import SampleBatch
from .._typing import Array
from ..moments._moments import Moments
from ._imputation import impute

# A series is collinear with earlier ones if they leave less than this share of it.
_COLLINEAR = 1e-12


class Resamples(NamedTuple):
    """Resamples (B, d, N) of one sample, and the true moments of their models."""

    x: Array
    truth: Moments


class Resampler(ABC):
    """Resamples one sample, or jointly two that are on shared dates.

    Attributes
    ----------
    white : ndarray
        The series on their shared rows, with gaps filled and unit covariance, (r, n).
    mixing : ndarray
        The matrix (d, r) that turns them back.
    rows : list of slice
        Which of the d series belong to each sample.
    units : ndarray
        The unit of each sample's resamples, relative to its own.
    nobs : int
        The number of rows that a joint resample spans.
    dof : int
        The fewest observations of a sample, less its terms.
    signature : float
        A number that ranks two resamplers, whatever the units of their data.
    length : int
        The number of rows that are simulated for each resample.
    """

    length: int
    chunk: ClassVar[int]  # about how many numbers are simulated at once
    oriented = False  # whether gaps are filled alike in a series and in its negative

    def __init__(self, samples: Sequence[SampleBatch]) -> None:
        self.samples = samples
        self.units = np.ones(len(samples))
        dims = np.array([len(sample.x) for sample in samples])
        self.rows = [slice(*ends) for ends in itertools.pairwise([0, *dims.cumsum()])]
        self.nobs = samples[0].shape[1]
        windows: list = [slice(None)]
        if len(samples) > 1:
            first, second = (np.asarray(sample.positions) for sample in samples)
            windows = list(np.intersect1d(first, second, return_indices=True)[1:])
            self.nobs = max(first[-1], second[-1]) + 1
        pairs = list(zip(samples, windows, strict=True))
        x = np.vstack([sample.x[:, rows] for sample, rows in pairs])
        self.dof = min(sample.terms[0].dof for sample in samples)
        if any(sample.present is not None for sample in samples):
            present = np.vstack([_presence(s)[:, rows] for s, rows in pairs])
            peaks = np.take_along_axis(x, np.abs(x).argmax(axis=1)[:, None], 1)
            signs = np.where(self.oriented & (peaks < 0), -1.0, 1.0)
            x = signs * _impute_jointly(signs * x, present, self.dof)
        if len(samples) > 1:
            x = x - x.mean(axis=1, keepdims=True)
        self.mixing, self.white, _ = _whiten(x)
        lagged = self.white[0, 1:] @ self.white[0, :-1]
        self.signature = self.nobs + lagged / (3 * self.nobs)

    @abstractmethod
    def draw(
        self, rng: np.random.Generator, ranks: Array, nlags: int
    ) -> list[list[Resamples]]:
        """The next resamples, by variant of the model and then by sample.

        ``ranks`` (B,) place each among all resamples, from 0 to 1.
        """

    def split(self, series: Array, acov: Array) -> list[Resamples]:
        """Each sample's part of joint resamples, with its gaps and without its terms.

        ``series`` (B, d, N) are in the samples' units, and ``acov`` (..., L + 1, r, r)
        are the true autocovariances of the white series.
        """
        if self.mixing.size == 1:  # matmul is slow on many small matrices
            acov = self.mixing * acov * self.mixing
        else:
            acov = self.mixing @ acov @ self.mixing.T
        resamples = []
        for sample, rows in zip(self.samples, self.rows, strict=True):
            x = series[:, rows]
            x = x if sample.positions is None else x[..., sample.positions]
            truth = Moments.of_process(acov[..., rows, rows], sample.weights)
            resamples.append(Resamples(sample.terms[0].remove(x), truth))
        return resamples


def _presence(sample: SampleBatch) -> Array:
    return np.ones(sample.shape, bool) if sample.present is None else sample.present


def _impute_jointly(x: Array, present: Array, dof: int) -> Array:
    """Impute the gaps, so that series which are collinear stay so."""
    mixing, _, kept = _whiten(x)
    return mixing @ np.linalg.solve(mixing[kept], impute(x[kept], present[kept], dof))


def _whiten(x: Array) -> tuple[Array, Array, list[int]]:
    """Factor x (d, N) as mixing (d, r) times r uncorrelated series of unit variance.

    It also returns the r rows of x that are not collinear with earlier ones.
    """
    covariance = x @ x.T / x.shape[1]
    left = covariance.copy()
    columns = []
    kept = []
    for i in range(len(x)):  # a Cholesky factorization that skips collinear rows
        if left[i, i] > _COLLINEAR * covariance[i, i]:
            columns.append(left[:, i] / np.sqrt(left[i, i]))
            left -= np.outer(columns[-1], columns[-1])
            kept.append(i)
    mixing = np.column_stack(columns)
    return mixing, np.linalg.inv(mixing[kept]) @ x[kept], kept
