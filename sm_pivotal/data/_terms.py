"""Deterministic terms and regressors, and their removal by least squares."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..core._typing import Array
from ..tools._text import count
from ._rows import Rows

_TRENDS = {"n": [], "c": ["constant"], "t": ["trend"], "ct": ["constant", "trend"]}
TRENDS = tuple(_TRENDS)


class Terms:
    """The least-squares projection off a trend, seasons and regressors.

    Means are taken out by season and the rest is made orthogonal to them, so a
    long period costs no N x period array.
    """

    present: Array | None = None

    def __init__(self, rows: Rows, trend: str) -> None:
        self._describe(rows, trend)
        self.nobs, self.rank = len(rows.index), int(self.centres)
        self._seasons = self._basis = None
        if rows.period is not None:
            codes = rows.season_codes(rows.period)
            _, season, sizes = np.unique(codes, return_inverse=True, return_counts=True)
            entries = sizes[season] ** -0.5, (season, np.arange(self.nobs))
            self._seasons, self.rank = sparse.csr_matrix(entries), len(sizes)
        columns = [rows.positions[None] + 1.0] if "t" in trend else []
        if rows.exog is not None:
            columns.append(rows.exog.to_numpy().T)
        if columns:
            self._basis = self._orthonormal(np.vstack(columns))
            self.rank += len(self._basis)

    def _describe(self, rows: Rows, trend: str) -> None:
        self.trend, self.period = trend, rows.period
        self.centres = "c" in trend or rows.period is not None
        self.trends = self.centres + ("t" in trend)
        self._nexog = 0 if rows.exog is None else rows.exog.shape[1]

    @property
    def dof(self) -> int:
        """N - k."""
        return self.nobs - self.rank

    def __str__(self) -> str:
        parts = list(_TRENDS[self.trend])
        parts += [f"{self.period} seasons"] if self.period else []
        parts += [count(self._nexog, "regressor")] if self._nexog else []
        return ", ".join(parts) or "none"

    def remove(self, x: Array) -> Array:
        """Replace series (..., N) by their residuals, in place."""
        if self._seasons is not None:
            means = self._seasons @ x.reshape(-1, x.shape[-1]).T
            x -= (self._seasons.T @ means).T.reshape(x.shape)
        elif self.centres:
            x -= x.sum(axis=-1, keepdims=True) / x.shape[-1]
        if self._basis is not None:
            x -= (x @ self._basis.T) @ self._basis
        return x

    def residualize(self, series: Array) -> Residuals:
        """Remove the terms from series (d, N), on a scale where squares are safe."""
        return _residualize(series, self)

    def _orthonormal(self, columns: Array) -> Array:
        """An orthonormal basis for the part of the columns that the means leave."""
        residuals = self.residualize(columns)
        kept = residuals.values[~residuals.flat] / residuals.rms[~residuals.flat, None]
        if not len(kept):
            return kept
        _, values, basis = np.linalg.svd(kept, full_matrices=False)
        return basis[values > 1e-11 * values[0]]


class GappedTerms(Terms):
    """The terms of series with gaps: each series' are fitted where it is present.

    ``nobs`` counts the values of the series that has fewest. The terms of one
    series serve any number that have the same gaps.
    """

    def __init__(self, rows: Rows, trend: str) -> None:
        assert rows.slots is not None and rows.holes is not None
        self._describe(rows, trend)
        kept = [np.flatnonzero(~holes) for holes in rows.holes]
        self._places = [rows.slots[own] for own in kept]
        self._each = [Terms(rows.subset(own), trend) for own in kept]
        self.nobs = min(terms.nobs for terms in self._each)
        self.rank = max(terms.rank for terms in self._each)
        self.present = np.zeros((len(kept), rows.slots[-1] + 1), dtype=bool)
        self.present[:, rows.slots] = ~rows.holes

    def _parts(self) -> Iterator[tuple[slice, Array, Terms]]:
        for i, (places, terms) in enumerate(zip(self._places, self._each, strict=True)):
            yield slice(i, i + 1 if len(self._each) > 1 else None), places, terms

    def remove(self, x: Array) -> Array:
        for series, places, terms in self._parts():
            own = x[..., series, :]
            residuals = terms.remove(own.take(places, axis=-1))
            own[...] = 0.0
            own[..., places] = residuals
        return x

    def residualize(self, series: Array) -> Residuals:
        values, found = np.zeros_like(series), []
        for rows, places, terms in self._parts():
            own = terms.residualize(series[rows].take(places, axis=-1))
            values[rows, places] = own.values
            found.append((own.scale, own.rms, own.flat, own.constant))
        return Residuals(values, *map(np.concatenate, zip(*found, strict=True)))


def terms_on(rows: Rows, trend: str) -> Terms:
    """The terms for these rows, with or without gaps."""
    return Terms(rows, trend) if rows.slots is None else GappedTerms(rows, trend)


@dataclass(frozen=True)
class Residuals:
    """Series after their terms are removed, one a row, in units of ``scale``.

    ``flat`` marks those of which only rounding noise is left, and ``constant``
    those that never varied.
    """

    values: Array
    scale: Array
    rms: Array
    flat: Array
    constant: Array


def row_dots(first: Array, second: Array) -> Array:
    """The dot product of each pair of rows. matmul is faster here than einsum."""
    return (first[:, None] @ second[:, :, None])[:, 0, 0]


def _residualize(series: Array, terms: Terms) -> Residuals:
    low, high = series.min(axis=1) / 2, series.max(axis=1) / 2
    level = np.maximum(-low, high)
    # Centring first keeps a large offset out of the sums. Scaling by a power of two
    # adds no rounding error.
    extent = high - low if terms.centres else level
    scale = np.ldexp(1.0, np.minimum(np.maximum(np.frexp(extent)[1], -1000), 1000))
    if terms.centres:
        values = series - (low + high)[:, None]
        values *= 1 / scale[:, None]
    else:
        values = series / scale[:, None]
    terms.remove(values)
    level /= scale
    rms = np.sqrt(row_dots(values, values) / series.shape[1])
    if terms.rank:
        # Leading values that equal the mean must be exactly 0 in any units, or the
        # first running estimates would be made of rounding noise.
        noise = np.minimum(4e-15 * level, 1e-6 * rms)
        for row in (np.abs(values[:, 0]) < noise).nonzero()[0]:
            values[row, : np.argmax(np.abs(values[row]) >= noise[row])] = 0.0
    return Residuals(values, scale, rms, rms <= 2e-13 * level, low == high)
