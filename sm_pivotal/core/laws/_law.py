"""What is asked of the law of a pivot (estimate - truth) / V, and its limit laws."""

from __future__ import annotations

import functools
from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from .._typing import Array

TINY = 1e-100


class Estimate(NamedTuple):
    """A measure's estimates (..., n), and their self-normalizers V."""

    value: Array
    normalizer: Array


class Draws(NamedTuple):
    """A measure in each resample, with its true value: (variants, reps, n) each."""

    truth: Array
    value: Array
    normalizer: Array


@np.errstate(all="ignore")
def in_normalizers(distance: Array, normalizer: Array) -> Array:
    """distance / V. A V of 0 counts as a tiny one, so that the result is finite."""
    ratio = distance / np.where(normalizer == 0, TINY, normalizer)
    return ratio.clip(-1e200, 1e200)


def sidak(alpha: float, count: Any) -> Any:
    """The level of each of ``count`` independent tests, for a joint level of alpha."""
    return -np.expm1(np.log1p(-alpha) / count)


class Law(ABC):
    """The law of a pivot T, which may differ from lag to lag."""

    floor = 0.0  # the smallest p-value that it can give

    @abstractmethod
    def flipped(self, sign: Array | float) -> Law:
        """The law of sign * T."""

    @abstractmethod
    def sf(self, t: Array) -> Array:
        """P(T >= t)."""

    @abstractmethod
    def isf(self, alpha: Any) -> Array:
        """The point beyond which ``sf`` is at most alpha."""

    def half_widths(self, alpha: float) -> tuple[Array, Array]:
        """How far the lower and the upper limit are from the estimate, over V."""
        return self.isf(alpha / 2), self.flipped(-1.0).isf(alpha / 2)

    def simultaneous_half_widths(self, alpha: float, count: int) -> tuple[Array, Array]:
        """The same for ``count`` intervals that hold at once, by Sidak's rule."""
        return self.half_widths(float(sidak(alpha, count)))

    def folded_sf(self, t: Array, shift: Array) -> Array:
        """The largest P(abs(T + s) >= t) over s from 0 to ``shift``.

        It is the p-value for the null that an absolute value is at most shift times V.
        """
        return np.minimum(self.sf(t - shift) + self.sf(t + shift), 1.0)

    def folded_shift(self, t: Array, alpha: float) -> Array:
        """The shift up to which ``folded_sf`` is at most alpha; 0 if it never is."""
        far = self.isf(alpha / 2)
        # The root lies between the two-sided and the one-sided bound.
        low = t - far
        step = far - self.isf(alpha)
        for _ in range(48):
            step = step / 2
            low += step * (self.folded_sf(t, low + step) <= alpha)
        return np.where(t <= far, 0.0, low)


class LimitLaw(Law):
    """A symmetric law that is the same at every lag."""

    def flipped(self, sign: Array | float) -> Law:
        return self

    def half_widths(self, alpha: float) -> tuple[Array, Array]:
        point = self.isf(alpha / 2)
        return point, point

    def folded_shift(self, t: Array, alpha: float) -> Array:
        shift = np.where(np.isnan(t), np.nan, 0.0)
        rejected = t > self.isf(alpha / 2)
        shift[rejected] = super().folded_shift(t[rejected], alpha)
        return shift


class ScaledLaw(Law):
    """A symmetric law, times a factor that may differ from sample to sample."""

    def __init__(self, law: Law, factor: Array) -> None:
        self._law = law
        self._factor = factor

    def flipped(self, sign: Array | float) -> Law:
        return self

    def sf(self, t: Array) -> Array:
        return self._law.sf(t / self._factor)

    def isf(self, alpha: Any) -> Array:
        return self._law.isf(alpha) * self._factor

    def folded_shift(self, t: Array, alpha: float) -> Array:
        return self._law.folded_shift(t / self._factor, alpha) * self._factor


class StudentLaw(LimitLaw):
    """Student's t."""

    def __init__(self, df: int) -> None:
        self.df = df

    def sf(self, t: Array) -> Array:
        return special.stdtr(self.df, -t)

    def isf(self, alpha: float) -> Array:
        return -special.stdtrit(self.df, alpha)


@functools.lru_cache(maxsize=64)
def student_law(grid: int) -> StudentLaw:
    """The limit law under ``grid`` cosines."""
    return StudentLaw(grid)
