"""Deterministic terms and regressors, and their removal by least squares."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..core._batch import Clock
from ..core._typing import Array
from ..core.autocovariance._holes import clock_for
from ..tools._text import count
from ._rows import Rows

_TRENDS = {"n": [], "c": ["constant"], "t": ["trend"], "ct": ["constant", "trend"]}
TRENDS = tuple(_TRENDS)
# Rounding noise has a range of at most this share of the level, and few distinct
# values.
_NARROW = 1e-2
_FEW_VALUES = 32


class Terms:
    """The least-squares projection off a trend, seasons and regressors.

    Means are taken out by season and the rest is made orthogonal to them, so a
    long period costs no N x period array.
    """

    present: Array | None = None
    clock: Clock | None = None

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

    def null_acf(self, nlags: int, slots: Array | None = None) -> Array:
        """The bias (L + 1,) that removing the terms gives the ACF of white noise.

        With P the projection on the terms, it is minus the sum of P[t, t + h], over
        N - k. That of a mean alone counts as zero, as it does in every usual test.
        ``slots`` are the rows' places in time, if there are gaps between them.
        """
        bias = np.zeros(nlags + 1)
        if self.rank <= 1:
            return bias
        slots = np.arange(self.nobs) if slots is None else slots
        codes, weights = (
            np.zeros(self.nobs),
            np.full(self.nobs, self.centres / self.nobs),
        )
        if self._seasons is not None:
            columns = self._seasons.tocsc()
            codes, weights = columns.indices, columns.data**2
        for h in range(1, nlags + 1):
            later = np.searchsorted(slots, slots + h).clip(0, self.nobs - 1)
            first = np.flatnonzero(slots[later] == slots + h)
            second = later[first]
            total = weights[first] @ (codes[first] == codes[second])
            if self._basis is not None:
                total += np.vdot(self._basis[:, first], self._basis[:, second])
            # With gaps, the sum over the pairs is scaled as the estimate is.
            span = slots[-1] - slots[0] + 1
            scaled = total / max(len(first), 1) * (span - h) / span * self.nobs
            bias[h] = -scaled / self.dof
        return bias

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
        self.clock = clock_for(self.present)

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

    def null_acf(self, nlags: int, slots: Array | None = None) -> Array:
        return self._each[0].null_acf(nlags, self._places[0])

    def residualize(self, series: Array) -> Residuals:
        values, found = np.zeros_like(series), []
        for rows, places, terms in self._parts():
            own = terms.residualize(series[rows].take(places, axis=-1))
            values[rows, places] = own.values
            found.append((own.scale, own.rms, own.peak, own.flat, own.constant))
        return Residuals(values, *map(np.concatenate, zip(*found, strict=True)))


def terms_on(rows: Rows, trend: str) -> Terms:
    """The terms for these rows, with or without gaps."""
    return Terms(rows, trend) if rows.slots is None else GappedTerms(rows, trend)


@dataclass(frozen=True)
class Residuals:
    """Series after their terms are removed, one a row, in units of ``scale``.

    ``peak`` is at least the largest absolute value of each.
    ``flat`` marks those of which only rounding noise is left, and ``constant``
    those that never varied by more than rounding.
    """

    values: Array
    scale: Array
    rms: Array
    peak: Array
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
    first = values[:, 0].copy()
    terms.remove(values)
    if terms.rank == terms.centres:  # only a mean was removed, which saves two passes
        peak = extent / scale * (2 - terms.centres) + np.abs(first - values[:, 0])
    else:
        peak = np.maximum(values.max(axis=1), -values.min(axis=1))
    constant = low == high
    for row in ((high - low < _NARROW * level) & ~constant).nonzero()[0]:
        constant[row] = _is_rounding(series[row], (high - low)[row] / level[row])
    level /= scale
    rms = np.sqrt(row_dots(values, values) / series.shape[1])
    if terms.rank:
        # Leading values that equal the mean must be exactly 0 in any units, or the
        # first running estimates would be made of rounding noise.
        noise = np.minimum(4e-15 * level, 1e-6 * rms)
        for row in (np.abs(values[:, 0]) < noise).nonzero()[0]:
            values[row, : np.argmax(np.abs(values[row]) >= noise[row])] = 0.0
    return Residuals(values, scale, rms, peak, rms <= 2e-13 * level, constant)


def _is_rounding(series: Array, width: float) -> bool:
    """Whether a series of a small relative ``width`` varies only by rounding.

    Differences of large numbers, as of 1000 + 0.1 t, keep the rounding of those. They
    take a few values, a fine power of two apart unless they were scaled since.
    """
    if len(np.unique(series[:1000])) > min(_FEW_VALUES, len(series) // 2):
        return False
    values = np.unique(series)
    step = np.ldexp(1.0, np.frexp(np.ptp(values) / (2 * _FEW_VALUES))[1])
    on_grid = np.diff(values).min() <= 2.0**-10 and not np.fmod(values, step).any()
    return len(values) <= _FEW_VALUES and bool(width < 1e-10 or on_grid)
