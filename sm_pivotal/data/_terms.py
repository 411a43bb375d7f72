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

    Attributes
    ----------
    nobs, rank : int
        The number N of rows, and the number k of independent terms.
    centres : bool
        Whether the terms include a mean, be it one constant or one for each season.
    trends : int
        How many of a mean and a slope they include.
    """

    present: Array | None = None
    clock: Clock | None = None

    def __init__(self, rows: Rows, trend: str) -> None:
        self._describe(rows, trend)
        self.nobs = len(rows.index)
        self.rank = int(self.centres)
        # Both have orthonormal rows of length N: the first for the seasons' means, and
        # the second for what the means leave of the slope and the regressors.
        self._seasons = None
        self._basis = None
        if rows.period is not None:
            self._seasons = _season_indicators(rows.season_codes(rows.period))
            self.rank = self._seasons.shape[0]
        columns = []
        if "t" in trend:
            columns.append(rows.positions[None] + (rows.origin + 1.0))
        if rows.exog is not None:
            columns.append(rows.exog.to_numpy().T)
        if columns:
            self._basis = self._orthonormal(np.vstack(columns))
            self.rank += len(self._basis)

    def _describe(self, rows: Rows, trend: str) -> None:
        """Record which terms there are, which does not depend on any gaps."""
        self.trend = trend
        self.period = rows.period
        self.differences = rows.differences
        self.centres = "c" in trend or rows.period is not None
        self.trends = int(self.centres) + int("t" in trend)
        self._nexog = 0 if rows.exog is None else rows.exog.shape[1]

    @property
    def dof(self) -> int:
        """The degrees of freedom that the terms leave, N - k."""
        return self.nobs - self.rank

    def __str__(self) -> str:
        names = list(_TRENDS[self.trend])
        if self.period:
            names.append(f"{self.period} seasons")
        if self._nexog:
            names.append(count(self._nexog, "regressor"))
        return ", ".join(names) or "none"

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
        """The sum of squares (N,) that the terms leave of a unit step at each row.

        A step that covers m of a season's n rows keeps m - m² / n after that season's
        mean. So the m-th row from the season's end adds 1 - (2 m - 1) / n. Each row b
        of the basis then takes away (b'step)². A constant counts as one season.
        """
        rows_to_end = np.arange(self.nobs, 0, -1.0)  # m
        season_sizes = np.full(self.nobs, float(self.nobs))  # n
        if self._seasons is not None:
            rows_by_season = self._seasons.indices
            counts = np.diff(self._seasons.indptr)
            season_ends = self._seasons.indptr[1:].repeat(counts)
            rows_to_end[rows_by_season] = season_ends - np.arange(self.nobs)
            season_sizes[rows_by_season] = counts.repeat(counts)
        increments = np.ones(self.nobs)
        if self.centres:
            increments -= (2 * rows_to_end - 1) / season_sizes
        lengths = increments[::-1].cumsum()  # from the last row backwards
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
        span = slots[-1] - slots[0] + 1
        # The means add 1 / n to P[s, t] if rows s and t share a season of n rows.
        seasons = np.zeros(self.nobs)
        mean_weights = np.full(self.nobs, 1 / self.nobs if self.centres else 0.0)
        if self._seasons is not None:
            by_row = self._seasons.tocsc()
            seasons = by_row.indices
            mean_weights = by_row.data**2
        for lag in range(1, nlags + 1):
            earlier, later = _pairs_apart(slots, lag)
            total = mean_weights[earlier] @ (seasons[earlier] == seasons[later])
            if self._basis is not None:
                total += np.vdot(self._basis[:, earlier], self._basis[:, later])
            # With gaps, the sum over the pairs is scaled as the estimate is.
            scaled = total / max(len(earlier), 1) * (span - lag) / span * self.nobs
            bias[lag] = -scaled / self.dof
        return bias

    def _orthonormal(self, columns: Array) -> Array:
        """An orthonormal basis for the part of the columns that the means leave."""
        residuals = self.residualize(columns)
        varying = ~residuals.flat
        standardized = residuals.values[varying] / residuals.rms[varying, None]
        if not len(standardized):
            return standardized
        _, singular_values, basis = np.linalg.svd(standardized, full_matrices=False)
        return basis[singular_values > 1e-11 * singular_values[0]]


def _season_indicators(codes: Array) -> sparse.csr_matrix:
    """A row of unit length for each season that occurs, (seasons, N)."""
    _, seasons, sizes = np.unique(codes, return_inverse=True, return_counts=True)
    return sparse.csr_matrix((sizes[seasons] ** -0.5, (seasons, np.arange(len(codes)))))


def _pairs_apart(slots: Array, lag: int) -> tuple[Array, Array]:
    """The earlier and the later row of each pair whose slots are ``lag`` apart."""
    candidates = np.searchsorted(slots, slots + lag).clip(0, len(slots) - 1)
    earlier = np.flatnonzero(slots[candidates] == slots + lag)
    return earlier, candidates[earlier]


class GappedTerms(Terms):
    """The terms of series with gaps: each series' are fitted where it is present.

    ``nobs`` counts the values of the series that has fewest. The terms of one
    series serve any number that have the same gaps.
    """

    def __init__(self, rows: Rows, trend: str) -> None:
        assert rows.slots is not None and rows.holes is not None
        self._describe(rows, trend)
        present_rows = [np.flatnonzero(~holes) for holes in rows.holes]
        self._slots_by_series = [rows.slots[kept] for kept in present_rows]
        self._terms_by_series = [
            Terms(rows.subset(kept), trend) for kept in present_rows
        ]
        self.nobs = min(terms.nobs for terms in self._terms_by_series)
        self.rank = max(terms.rank for terms in self._terms_by_series)
        self.present = np.zeros((len(present_rows), rows.slots[-1] + 1), dtype=bool)
        self.present[:, rows.slots] = ~rows.holes
        self.clock = clock_for(self.present)

    def _by_series(self) -> Iterator[tuple[slice, Array, Terms]]:
        """Each series' terms, after the series that they serve and its slots."""
        shared = len(self._terms_by_series) == 1
        for number, terms in enumerate(self._terms_by_series):
            served = slice(None) if shared else slice(number, number + 1)
            yield served, self._slots_by_series[number], terms

    def remove(self, x: Array) -> Array:
        for served, slots, terms in self._by_series():
            series = x[..., served, :]
            residuals = terms.remove(series.take(slots, axis=-1))
            series[...] = 0.0
            series[..., slots] = residuals
        return x

    def null_acf(self, nlags: int, slots: Array | None = None) -> Array:
        return self._terms_by_series[0].null_acf(nlags, self._slots_by_series[0])

    def residualize(self, series: Array) -> Residuals:
        values = np.zeros_like(series)
        by_series = []
        for served, slots, terms in self._by_series():
            residuals = terms.residualize(series[served].take(slots, axis=-1))
            values[served, slots] = residuals.values
            by_series.append(residuals)
        return Residuals(
            values,
            scale=np.concatenate([residuals.scale for residuals in by_series]),
            rms=np.concatenate([residuals.rms for residuals in by_series]),
            peak=np.concatenate([residuals.peak for residuals in by_series]),
            flat=np.concatenate([residuals.flat for residuals in by_series]),
            constant=np.concatenate([residuals.constant for residuals in by_series]),
        )


def terms_on(rows: Rows, trend: str) -> Terms:
    """The terms for these rows, with or without gaps."""
    return Terms(rows, trend) if rows.slots is None else GappedTerms(rows, trend)
