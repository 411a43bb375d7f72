"""The input of the core: series whose deterministic terms are removed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from ._typing import Array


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

    def remove(self, x: Array) -> Array:
        """Replace series (..., d, N) by their residuals, and gaps by zeros."""


@dataclass(frozen=True)
class SampleBatch:
    """One sample, or a batch with as many rows in each.

    Attributes
    ----------
    x : ndarray
        Residuals (d, N) or (B, d, N), with zeros in their gaps.
    scale : ndarray
        Their units, (d,). A batch of single series can have its own, (B, 1).
    terms : sequence
        Those of each sample. All have gaps, or none.
    places : ndarray or None
        Where its rows stand on dates that it shares with another sample.
    """

    x: Array
    scale: Array
    terms: Sequence[DeterministicTerms]
    positions: Array | None = None

    @cached_property
    def weights(self) -> Array:
        """Each series' squared unit, relative to the largest."""
        if self.x.shape[-2] == 1:
            return np.ones(1)
        return np.square(self.scale / self.scale.max())

    @cached_property
    def present(self) -> Array | None:
        """Which values are no gaps, shaped as ``x``."""
        if self.terms[0].present is None:
            return None
        return np.array([terms.present for terms in self.terms]).reshape(self.x.shape)

    @cached_property
    def dof(self) -> Array:
        """N - k, (..., 1)."""
        return np.array([t.dof for t in self.terms]).reshape(*self.x.shape[:-2], 1)

    def factors(self, nlags: int) -> Array:
        """The degrees-of-freedom factors (N - k) / (N - k - d p), from p = 0."""
        used = self.x.shape[-2] * np.arange(nlags + 1)
        return self.dof / np.maximum(self.dof - used, 1)

    def __iter__(self) -> Iterator[SampleBatch]:
        """Each sample alone."""
        rows = self.x.reshape(-1, *self.x.shape[-2:])
        scales = np.broadcast_to(self.scale, rows.shape[:2])
        for x, scale, terms in zip(rows, scales, self.terms, strict=True):
            yield SampleBatch(x, scale, [terms], self.positions)
