"""The limit law of the pivot under the cosine normalizer."""

import functools

from scipy import special

from .._typing import Array
from ._law import LimitLaw


class StudentLaw(LimitLaw):
    """Student's t."""

    def __init__(self, df: int) -> None:
        self.df = df

    def sf(self, t: Array) -> Array:
        return special.stdtr(self.df, -t)

    def isf(self, alpha: float) -> Array:
        return -special.stdtrit(self.df, alpha)


@functools.lru_cache(maxsize=64)
def student_law(grid: int, normalizer: str) -> StudentLaw:
    """The limit law under ``grid`` cosines."""
    return StudentLaw(grid)
