"""Schemes: from series to replicates of their autocovariances, and from there to V."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from .._batch import SampleBatch, Values
from .._typing import Array
from ..autocovariance._cosines import cosine_acov, resampled_cosine_acov
from ..autocovariance._running import NORMALIZERS, pairwise_acov, running_acov
from ..laws._brownian import brownian_law
from ..laws._law import LimitLaw, student_law
from ..moments._linearized import LinearizedMoments
from ..moments._moments import Moments
from ..moments._prefixes import PairwiseMoments, PaperMoments, RunningMoments

DEFAULT_GRID = 20
# The length of a step along a direction. Curvature errs by about this share, and
# rounding by 1e-16 over it.
_STEP = 2.0**-17
# Takes series (..., d, N), nlags, the grid, and the batch whose gaps they have.
Replicator = Callable[[Values, int, int, SampleBatch], Any]


@dataclass(frozen=True)
class Scheme:
    """One way to self-normalize.

    Attributes
    ----------
    name : str
        What ``normalizer=`` takes.
    replicate : callable
        Makes the ``Moments``.
    running : callable
        Makes the running estimates that users look at.
    centre : callable
        From a measure's replicates (..., R, n), their ``Moments`` and whether the
        measure is a variance, to deviations that are linear in the measure.
    size : callable
        From those to V.
    law : callable
        From the grid and the name to the limit law of the pivot.
    points : str
        What the grid counts.
    rows_per_point : int
        The default grid has at most one point for so many rows.
    gaps : bool
        Whether it serves series with gaps.
    can_be_indefinite : bool
        Whether its running matrices can fail to be positive definite.
    """

    name: str
    replicate: Replicator
    running: Replicator
    centre: Callable[[Array, Any, bool], Array]
    size: Callable[[Array], Array]
    law: Callable[[Any, str], LimitLaw]
    points: str = "Grid points"
    rows_per_point: int = 1
    gaps: bool = False
    can_be_indefinite: bool = False

    def default_grid(self, nobs: int) -> int:
        """The grid for ``grid=None``."""
        return min(DEFAULT_GRID, nobs // self.rows_per_point)


def _prefixes(x: Values, nlags: int, grid: int, like: SampleBatch) -> RunningMoments:
    if like.present is None:
        return RunningMoments(running_acov(x, nlags, grid), like.weights, x)
    return PairwiseMoments(pairwise_acov(x, like.present, nlags, grid), like.weights, x)


def _paper_sums(x: Values, nlags: int, grid: int, like: SampleBatch) -> RunningMoments:
    return PaperMoments(running_acov(x, nlags, grid, paper=True), like.weights, x)


def _cosines(
    x: Values, nlags: int, grid: int, like: SampleBatch, resampled: bool = False
) -> LinearizedMoments:
    if resampled and like.present is None and like.clock is None:
        acov, directions = resampled_cosine_acov(np.asarray(x), nlags, grid)
    else:
        acov, directions = cosine_acov(x, nlags, grid, like.present, like.clock)
    directions *= _STEP
    kind = RunningMoments if like.present is None else PairwiseMoments
    return LinearizedMoments(
        kind(acov[..., None, :, :, :], like.weights, x), directions
    )


def _bridge(values: Array, moments: RunningMoments, in_units: bool) -> Array:
    final, fractions = values[..., -1:, :], moments.fractions[:, None]
    if in_units:  # a running variance grows with the share of the sample
        return values - fractions * final
    centred = values - final
    centred *= fractions
    return centred


def _differences(values: Array, moments: Moments, in_units: bool) -> Array:
    return values[..., :-1, :] - values[..., -1:, :]


def _slope_size(differences: Array) -> Array:
    squares = np.einsum("...kl,...kl->...l", differences, differences)
    return np.sqrt(squares / differences.shape[-2]) / _STEP


def _running(replicate: Replicator, **options: Any) -> dict[str, Scheme]:
    return {
        name: Scheme(name, replicate, replicate, _bridge, size, brownian_law, **options)
        for name, size in NORMALIZERS.items()
    }


COSINE = Scheme(
    "cosine",
    _cosines,
    _prefixes,
    _differences,
    _slope_size,
    student_law,
    points="Cosines",
    rows_per_point=2,
    gaps=True,
)
RESAMPLED_COSINE = replace(COSINE, replicate=partial(_cosines, resampled=True))
SCHEMES = _running(_prefixes) | {COSINE.name: COSINE}
PAPER_SCHEMES = _running(_paper_sums, can_be_indefinite=True)
