"""Deterministic terms and regressors, and their removal by least squares."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ..core._batch import Clock
from ..core._typing import Array
from ..core.autocovariance._holes import clock_for
from ..tools._text import count
from ._rows import Rows
from ._scaling import Residuals, residualize

_TRENDS = {"n": [], "c": ["constant"], "t": ["trend"], "ct": ["constant", "trend"]}
TRENDS = tuple(_TRENDS)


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
        columns = [rows.positions[None] + (rows.origin + 1.0)] if "t" in trend else []
        if rows.exog is not None:
            columns.append(rows.exog.to_numpy().T)
        if columns:
            self._basis = self._orthonormal(np.vstack(columns))
            self.rank += len(self._basis)

    def _describe(self, rows: Rows, trend: str) -> None:
        self.trend, self.period = trend, rows.period
        self.differences = rows.differences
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
        return residualize(series, self.remove, self.rank, self.centres)

    def step_lengths(self) -> Array:
        """The sum of squares (N,) that the terms leave of a unit step at each row."""
        later = np.arange(self.nobs, 0, -1.0)  # in its season, from each row on
        sizes = np.full(self.nobs, float(self.nobs))
        if self._seasons is not None:
            rows, counts = self._seasons.indices, np.diff(self._seasons.indptr)
            later[rows] = self._seasons.indptr[1:].repeat(counts) - np.arange(self.nobs)
            sizes[rows] = counts.repeat(counts)
        lengths = (1 - self.centres * (2 * later - 1) / sizes)[::-1].cumsum()
        if self._basis is not None:
            lengths -= np.square(self._basis[:, ::-1].cumsum(axis=1)).sum(axis=0)
        return lengths[::-1]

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
        codes = np.zeros(self.nobs)
        weights = np.full(self.nobs, self.centres / self.nobs)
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
