"""The input of the core: series whose deterministic terms are removed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol, TypeAlias

import numpy as np

from ._typing import Array

# A piecewise linear map from a row's position to the time on which the cosines run, as
# its knots and their values. Both go from 0 to the number of rows.
Clock = tuple[tuple[float, ...], tuple[float, ...]]


@dataclass(frozen=True, eq=False)
class CentredSeries:
    """The array (given - middle) * factor - mean, of shape (1, N).

    Indexing computes only the values that are asked for, which is all that a fit needs.
    ``np.asarray`` computes the whole array, and keeps it.
    """

    given: Array
    middle: float
    factor: float
    mean: float = 0.0

    @property
    def shape(self) -> tuple[int, ...]:
        """(1, N)."""
        return self.given.shape

    def __getitem__(self, key: Any) -> Array:
        values = self.given[key] - self.middle
        values *= self.factor
        values -= self.mean
        return values

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return self._whole.astype(dtype or float, copy=bool(copy))

    def stretches(self, size: int, overlap: int = 0) -> Iterator[Array]:
        """Consecutive parts of the series, each with some values of the next."""
        for start in range(0, self.shape[1], size):
            yield self[0, start : start + size + overlap]

    @cached_property
    def _whole(self) -> Array:
        return self[...]


Values: TypeAlias = Array | CentredSeries


class DeterministicTerms(Protocol):
    """The deterministic terms of a sample, as resampling needs them."""

    @property
    def trends(self) -> int:
        """How many powers of time they hold."""

    @property
    def nobs(self) -> int:
        """The number of observations."""

    @property
    def dof(self) -> int:
        """The number of observations, less that of the terms."""

    @property
    def present(self) -> Array | None:
        """(d, N), and False in the gaps; None if there are none."""

    @property
    def clock(self) -> Clock | None:
        """The cosines' time, which passes over long holes; None if there are none."""

    def null_acf(self, nlags: int) -> Array:
        """The bias (L + 1,) that removing them gives the ACF of white noise."""

    def remove(self, x: Array) -> Array:
        """Replace series (..., d, N) by their residuals, and gaps by zeros."""


@dataclass(frozen=True)
class SampleBatch:
    """One sample, or a batch with as many rows in each.

    Attributes
    ----------
    series : ndarray or CentredSeries
        Residuals (d, N) or (B, d, N), with zeros in their gaps.
    scale : ndarray
        Their units, (d,). A batch of single series can have its own, (B, 1).
    terms : sequence
        Those of each sample. All have gaps or none, and all have one clock.
    positions : ndarray or None
        Where its rows stand on dates that it shares with another sample.
    shared_clock : Clock or None
        The cosines' time on those dates, if either sample has a long hole.
    """

    series: Values
    scale: Array
    terms: Sequence[DeterministicTerms]
    positions: Array | None = None
    shared_clock: Clock | None = None

    @property
    def x(self) -> Array:
        """The series as an array."""
        return np.asarray(self.series)

    @property
    def shape(self) -> tuple[int, ...]:
        """That of the series."""
        return self.series.shape

    @cached_property
    def weights(self) -> Array:
        """Each series' squared unit, relative to the largest."""
        if self.shape[-2] == 1:
            return np.ones(1)
        return np.square(self.scale / self.scale.max())

    @cached_property
    def present(self) -> Array | None:
        """Which values are no gaps, shaped as ``x``."""
        if self.terms[0].present is None:
            return None
        return np.array([terms.present for terms in self.terms]).reshape(self.shape)

    @cached_property
    def dof(self) -> Array:
        """N - k, (..., 1)."""
        return np.array([t.dof for t in self.terms]).reshape(*self.shape[:-2], 1)

    @cached_property
    def nobs(self) -> Array:
        """N, (..., 1)."""
        return np.array([t.nobs for t in self.terms]).reshape(*self.shape[:-2], 1)

    @property
    def clock(self) -> Clock | None:
        """That of the terms, unless two samples on shared dates have agreed on one."""
        return self.shared_clock or self.terms[0].clock

    @property
    def has_terms(self) -> bool:
        """Whether more than a mean is removed from any sample."""
        return any(terms.nobs - terms.dof > 1 for terms in self.terms)

    @property
    def inflation(self) -> Array:
        """N / (N - k), (..., 1); but 1 where at most a mean is removed."""
        return np.where(self.nobs - self.dof > 1, self.nobs / self.dof, 1.0)

    def null_acf(self, nlags: int) -> Array:
        """The terms' ``null_acf``, (..., L + 1)."""
        distinct = {id(terms): terms for terms in self.terms}
        known = {key: terms.null_acf(nlags) for key, terms in distinct.items()}
        rows = [known[id(terms)] for terms in self.terms]
        return np.reshape(rows, (*self.shape[:-2], nlags + 1))

    def factors(self, nlags: int) -> Array:
        """The degrees-of-freedom factors (N - k) / (N - k - d p), from p = 0."""
        used = self.shape[-2] * np.arange(nlags + 1)
        return self.dof / np.maximum(self.dof - used, 1)

    def __iter__(self) -> Iterator[SampleBatch]:
        """Each sample alone."""
        rows = self.x.reshape(-1, *self.shape[-2:])
        scales = np.broadcast_to(self.scale, rows.shape[:2])
        for x, scale, terms in zip(rows, scales, self.terms, strict=True):
            yield SampleBatch(x, scale, [terms], self.positions, self.shared_clock)
