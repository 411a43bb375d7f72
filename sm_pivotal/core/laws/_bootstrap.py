"""The law of ``"bootstrap"``, which counts resampled pivots."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._typing import Array
from ._law import Law


class BootstrapLaw:
    """The law of resampled pivots (reps, ..., lags), one for each lag.

    The observed pivot counts as one more draw, so no p-value is zero.
    """

    def __init__(self, draws: Array) -> None:
        self.draws = draws

    def _share(self, count: Array, t: Array) -> Array:
        return np.where(np.isnan(t), np.nan, (count + 1) / (len(self.draws) + 1))

    def _rank(self, alpha: float) -> int:
        """How many of the attainable p-values are at most alpha."""
        size = len(self.draws) + 1
        rank = int(np.sum(np.arange(1, size) / size <= alpha))
        if rank == 0:
            raise ValueError(
                f"A level of {alpha:.3g} is too small for reps={size - 1}, whose "
                f"smallest p-value is {1 / size:.3g}. Raise alpha, or refit with "
                f"reps={int(np.ceil(1 / alpha)) - 1} or more."
            )
        return rank

    def flipped(self, sign: Array | float) -> BootstrapLaw:
        return BootstrapLaw(self.draws * sign)

    def sf(self, t: Array) -> Array:
        return self._share((self.draws >= t).sum(axis=0), t)

    def isf(self, alpha: float) -> Array:
        place = len(self.draws) - self._rank(alpha)
        return np.partition(self.draws, place, axis=0)[place]

    def abs_isf(self, alpha: float) -> Array:
        return BootstrapLaw(np.abs(self.draws)).isf(alpha)

    def _crossings(self, t: Array) -> tuple[Array, Array]:
        """The shifts at which a draw crosses t or -t, in rising order.

        Beside each is the largest number of draws outside (-t, t) at any smaller shift.
        """
        shifts = np.concatenate([t - self.draws, -t - self.draws])
        order = np.argsort(shifts, axis=0, kind="stable")
        shifts = np.take_along_axis(shifts, order, axis=0)
        counts = np.cumsum(np.where(order < len(self.draws), 1, -1), axis=0)
        counts = np.where(shifts > 0, counts + len(self.draws), 0)
        start = (np.abs(self.draws) >= t).sum(axis=0)
        peaks = np.maximum(np.maximum.accumulate(counts, axis=0), start)
        return shifts, np.minimum(peaks, len(self.draws))

    def folded_sf(self, t: Array, shift: Array) -> Array:
        count = (np.abs(self.draws) >= t).sum(axis=0)
        if np.any(shift > 0):
            shifts, peaks = self._crossings(t)
            count = np.maximum(count, np.where(shifts <= shift, peaks, 0).max(axis=0))
        return self._share(count, t)

    def folded_shift(self, t: Array, alpha: float) -> Array:
        shifts, peaks = self._crossings(t)
        first = np.where(peaks >= self._rank(alpha), shifts, np.inf).min(axis=0)
        return np.where(t > self.abs_isf(alpha), first, 0.0)


class ConservativeLaw(Law):
    """The larger p-value, and the wider bound, of several resampled laws.

    One-sided tests also take the limit law with its overfitting allowance, that of
    W - ``shift``, as one of those laws.
    """

    def __init__(self, laws: Sequence[BootstrapLaw], limit: Law, shift: Array) -> None:
        self.laws = laws
        self.limit = limit
        self.shift = shift
        self.floor = 1 / (len(laws[0].draws) + 1)

    def flipped(self, sign: Array | float) -> Law:
        laws = [law.flipped(sign) for law in self.laws]
        return ConservativeLaw(laws, self.limit.flipped(sign), self.shift * sign)

    def sf(self, t: Array) -> Array:
        tails = [law.sf(t) for law in self.laws]
        return np.max([*tails, self.limit.sf(t + self.shift)], axis=0)

    def isf(self, alpha: float) -> Array:
        points = [law.isf(alpha) for law in self.laws]
        return np.max([*points, self.limit.isf(alpha) - self.shift], axis=0)

    def half_widths(self, alpha: float) -> tuple[Array, Array]:
        point = np.max([law.abs_isf(alpha) for law in self.laws], axis=0)
        return point, point

    def simultaneous_half_widths(self, alpha: float, count: int) -> tuple[Array, Array]:
        peaks = [np.abs(law.draws).max(axis=-1, keepdims=True) for law in self.laws]
        point = np.max([BootstrapLaw(peak).isf(alpha) for peak in peaks], axis=0)
        return point, point

    def folded_sf(self, t: Array, shift: Array) -> Array:
        return np.max([law.folded_sf(t, shift) for law in self.laws], axis=0)

    def folded_shift(self, t: Array, alpha: float) -> Array:
        return np.min([law.folded_shift(t, alpha) for law in self.laws], axis=0)
