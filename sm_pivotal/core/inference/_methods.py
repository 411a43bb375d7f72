"""Methods: each is one record that names its schemes and its law."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._typing import Array
from ..laws._bootstrap import ConservativeLaw
from ..laws._law import Law, SampleCorrections
from ..laws._sharp import StretchedLaw, condense
from ..measures._measure import Measure
from ..resampling._shocks import ShockDistribution, best_volatility, plausible
from ._schemes import COSINE, PAPER_SCHEMES, SCHEMES, Scheme

# Takes the steps of some work and their sizes. It yields the steps, perhaps with a bar.
Progress = Callable[[Iterable[Any], Sequence[int]], Iterator[Any]]


def no_progress(steps: Iterable[Any], sizes: Sequence[int]) -> Iterator[Any]:
    """The ``Progress`` that shows nothing."""
    return iter(steps)


@dataclass(frozen=True)
class Resampling:
    """How a method gets the pivot's law from the sieve.

    Attributes
    ----------
    models : slice
        Which of the sieve's two models, plain and bias-corrected, it draws from.
    noises : callable
        From the sieve's residuals to the laws that shocks are drawn from.
    condense : callable
        From one sample's pivots (models, reps, n), their measure, the limit law and
        the number of series, to the table (..., n) that is kept.
    law : callable
        From tables, the limit law and the sample's own figures, to the law.
    seed : int or None
        What ``rng=None`` stands for.
    enough : float
        The number of rows from which the limit law is used, without resampling.
    slow : float
        The share of the cosines, from the slowest, that a variance's pivot uses. A
        volatility that drifts is seen by those alone.
    """

    models: slice
    noises: Callable[[Array], list[ShockDistribution]]
    condense: Callable[[Array, Measure, Law, int], Array]
    law: Callable[[Array, Law, SampleCorrections], Law]
    seed: int | None = None
    enough: float = np.inf
    slow: float = 1.0

    def points(self, measure: Measure, grid: int) -> int:
        """How many points of the grid a measure's pivot uses."""
        return max(math.ceil(self.slow * grid), 2) if measure.in_units else grid


@dataclass(frozen=True, eq=False)
class Method:
    """What ``method=`` names.

    Attributes
    ----------
    name : str
    schemes : mapping
        By normalizer; the first is its default.
    allowance : bool
        Whether the limit law's bounds allow for overfitting.
    resampling : Resampling or None
    advice : str or None
        A line for its summaries.
    """

    name: str
    schemes: Mapping[str, Scheme]
    allowance: bool = True
    resampling: Resampling | None = None
    advice: str | None = None


@dataclass(frozen=True)
class Settings:
    """The checked arguments of ``fit``."""

    method: Method
    scheme: Scheme
    grid: int
    reps: int
    seed: int
    progress: Progress = no_progress

    def limit(self, points: int | None = None) -> Law:
        """The law of the pivot in long samples, on all of the grid or on some."""
        return self.scheme.law(points or self.grid, self.scheme.name)

    def cosines(self, nobs: int) -> int:
        """How many cosines the tests of zero use, whatever the normalizer."""
        return self.grid if self.scheme is COSINE else COSINE.default_grid(nobs)

    def resampling(self, nobs: int, coefficients: int) -> Resampling | None:
        """The resampling, if any, for forecasts with so many coefficients."""
        plan = self.method.resampling
        if plan is None or nobs >= max(
            plan.enough, _ROWS_PER_COEFFICIENT * coefficients
        ):
            return None
        return plan


def _every_draw(draws: Array, measure: Measure, limit: Law, dim: int) -> Array:
    return draws


_ROWS_PER_COEFFICIENT = 250

METHODS = {
    method.name: method
    for method in (
        Method(
            "stable",
            SCHEMES,
            advice='fit("sharp") is the method to use: its intervals are steadier.',
        ),
        Method("paper", PAPER_SCHEMES, allowance=False),
        Method(
            "bootstrap",
            SCHEMES,
            resampling=Resampling(
                slice(2), best_volatility, _every_draw, ConservativeLaw.from_table
            ),
        ),
        Method(
            "sharp",
            {COSINE.name: COSINE},
            resampling=Resampling(
                slice(1, 2),
                plausible,
                condense,
                StretchedLaw.from_table,
                seed=0,
                enough=10_000,
                slow=1 / 3,
            ),
        ),
    )
}
