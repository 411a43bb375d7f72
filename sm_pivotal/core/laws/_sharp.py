"""The law of ``"sharp"``: Student's, stretched to the quantiles of resampled pivots."""

from __future__ import annotations

import functools

import numpy as np

from .._typing import Array
from ..measures._measure import Measure
from ._law import Law, SampleCorrections, sidak

# The one-sided levels at which resamples set the quantiles. Further out they are too
# few, and the limit law lends its shape.
_TAILS = np.array([0.025, 0.05, 0.1, 0.2, 0.3])
_SIDE = len(_TAILS)
# How far a limit moves from the symmetric one towards the equal-tailed one. These
# were chosen by coverage on the calibration design.
_WITH_OVERFITTING = 0.6
_WITH_PERSISTENCE = 0.1
_WITH_JOINT_PERSISTENCE = 0.5
_MOST_STRETCH = 4.0


class StretchedLaw(Law):
    """A rising, piecewise linear function of a variable with the limit law.

    ``knots`` (2 J + 2, ..., n) are its values at the limit's ``_scores``, and
    ``tests`` (J, ..., 1) say, for each level, how many independent intervals the n
    are worth.
    """

    def __init__(self, knots: Array, tests: Array, limit: Law) -> None:
        self.knots, self.tests, self._limit = knots, tests, limit

    @classmethod
    def from_table(
        cls, table: Array, limit: Law, observed: SampleCorrections
    ) -> StretchedLaw:
        """From the result of ``condense``. The resamples hold the overfitting.

        A share that comes out near zero has a V near zero too. So its upper bound
        reaches at least as far as the limit law's does on the scale of its root.
        """
        knots = table[..., :-1] * observed.factor
        scores = _scores(limit)[_SIDE + 1 :].reshape(-1, *[1] * (knots.ndim - 1))
        upper, (least, slope, bend) = knots[_SIDE + 1 :], observed.root
        np.fmax(upper, least + scores * (slope + bend * scores), out=upper)
        return cls(knots, table[:_SIDE, ..., -1:], limit)

    @property
    def limit(self) -> Law:
        return self._limit

    def flipped(self, sign: Array | float) -> Law:
        knots = np.where(np.asarray(sign) < 0, -self.knots[::-1], self.knots)
        return StretchedLaw(knots, self.tests, self.limit)

    def _score(self, t: Array) -> Array:
        """The value of the limit's variable that is stretched to t."""
        scores = _scores(self.limit)
        t, _ = np.broadcast_arrays(t, self.knots[0])
        j = (self.knots[1:-1] < t).sum(axis=0)
        low, high = (np.take_along_axis(self.knots, i[None], 0)[0] for i in (j, j + 1))
        return scores[j] + (t - low) / (high - low) * (scores[j + 1] - scores[j])

    def sf(self, t: Array) -> Array:
        return self.limit.sf(self._score(t))

    def isf(self, alpha: float) -> Array:
        scores, score = _scores(self.limit), self.limit.isf(alpha)
        j = np.searchsorted(scores[1:-1], score)
        share = (score - scores[j]) / (scores[j + 1] - scores[j])
        return self.knots[j] + share * (self.knots[j + 1] - self.knots[j])

    def simultaneous_half_widths(self, alpha: float, count: int) -> tuple[Array, Array]:
        shares = [
            np.interp(np.log(alpha / 2), np.log(_TAILS), e) for e in np.eye(_SIDE)
        ]
        tests = np.tensordot(shares, self.tests, 1)
        score = self.limit.isf(sidak(alpha, tests) / 2)
        middle, half = _frame(self.knots, self.limit)
        return middle + half * score, half * score - middle


def condense(draws: Array, measure: Measure, limit: Law, dim: int) -> Array:
    """Pivots (1, reps, n) as a table (2 J + 2, n + 1): knots, and numbers of tests."""
    pivots = np.ascontiguousarray(draws[0].T)
    down, up = _reaches(pivots, measure, limit, dim)
    scores = _scores(limit)
    knots = np.concatenate([-_extended(up, scores), _extended(down, scores)[::-1]])
    np.maximum.accumulate(knots, out=knots)
    knots += 1e-9 * np.abs(knots).max(axis=0).clip(1) * scores[:, None]  # parts ties
    middle, half = _frame(knots, limit)
    peaks = np.sort(np.abs((pivots - middle[:, None]) / half[:, None]).max(axis=0))
    peaks = _windows(len(peaks), 2) @ peaks
    single = (2 * limit.sf(peaks)).clip(1e-12, 2 * _TAILS)
    tests = np.resize(np.log1p(-2 * _TAILS) / np.log1p(-single), len(knots))
    return np.column_stack([knots, tests])


def _frame(knots: Array, limit: Law) -> tuple[Array, Array]:
    """The shift and the scale that give the limit law the outermost quantiles."""
    low, high = knots[1], knots[-2]
    return (low + high) / 2, (high - low) / (2 * _scores(limit)[-2])


def _reaches(
    pivots: Array, measure: Measure, limit: Law, dim: int
) -> tuple[Array, Array]:
    """How many V the bounds at each of ``_TAILS`` reach down, and up: (J, n).

    Quantiles of the absolute pivot are far steadier than those of each tail, and
    serve correlations as they are. The pivot of an error is lopsided. Where it leans
    as overfitting makes it, the upper bound, which claims predictability, is the
    equal-tailed one, and the lower one follows: part of the way, or all of it for a
    variance. A lean the other way comes from persistence, is poorly estimated, and
    is barely followed, except by the lower bound of several series: their bias grows
    with their number.
    """
    reps = pivots.shape[1]
    even = _windows(reps, 2) @ np.sort(np.abs(pivots)).T
    if measure.signed:
        return even, even
    ordered, weights = np.sort(pivots).T, _windows(reps, 1)
    rise, fall = -weights[:, ::-1] @ ordered, weights @ ordered
    follow = 1.0 if measure.in_units else _WITH_OVERFITTING
    heed = _WITH_PERSISTENCE if dim == 1 else _WITH_JOINT_PERSISTENCE
    down = even + (fall - even) * np.where(fall < even, follow, heed)
    up = even + (rise - even) * np.where(rise > even, 1.0, _WITH_PERSISTENCE)
    if measure.in_units:  # resamples that miss an outlier have boundless pivots
        most = _MOST_STRETCH * -_scores(limit)[1 : _SIDE + 1, None]
        up = np.minimum(up, most + np.maximum(-fall[-1], 0))
    return down.clip(0), up  # an interval always holds its estimate


@functools.lru_cache(maxsize=64)
def _scores(limit: Law) -> Array:
    """The limit's quantiles at the knots, with one more at each end."""
    points = np.array([limit.isf(tail) for tail in _TAILS])
    side = np.append(2 * points[0], points)
    return np.append(-side, side[::-1])


@functools.lru_cache(maxsize=16)
def _windows(reps: int, sides: int) -> Array:
    """Weights on ordered values, for what a share ``sides * _TAILS`` of them exceeds.

    Averaging over neighbours steadies a quantile.
    """
    ranks = np.arange(reps, 0, -1)
    centres = ((reps + 1) * sides * _TAILS[:, None]).clip(1)
    widths = np.minimum(0.4 * centres, 0.05 * sides * reps).clip(1)
    weights = (1 - np.abs(ranks - centres) / widths).clip(0)
    return weights / weights.sum(axis=1, keepdims=True)


def _extended(points: Array, scores: Array) -> Array:
    """Points from the outermost inwards, with one further out before them."""
    step = scores[1] - scores[0]
    chord = (points[0] - points[-1]) / (scores[_SIDE] - scores[1])
    return np.vstack([points[0] + np.maximum(points[0], step * chord), points])
