"""Schemes: from series to replicates of their autocovariances, and from there to V."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from .._batch import SampleBatch, Values
from .._typing import Array
from ..autocovariance._burg import burg_acov
from ..autocovariance._cosines import cosine_acov, resampled_cosine_acov, weigh_terms
from ..autocovariance._running import (
    NORMALIZERS,
    grid_ends,
    pairwise_acov,
    running_acov,
)
from ..laws._brownian import brownian_law
from ..laws._law import LimitLaw, student_law
from ..moments._burg import BurgMoments, LatticeMoments
from ..moments._linearized import STEP, LinearizedMoments
from ..moments._moments import Moments
from ..moments._prefixes import PairwiseMoments, PaperMoments, RunningMoments

DEFAULT_GRID = 20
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
    estimates : str
        What ``estimates=`` takes.
    points : str
        What the grid counts.
    rows_per_point : int
        The default grid has at most one point for so many rows.
    can_be_indefinite : bool
        Whether its running matrices can fail to be positive definite.
    """

    name: str
    replicate: Replicator
    running: Replicator
    centre: Callable[[Array, Any, bool], Array]
    size: Callable[[Array], Array]
    law: Callable[[Any, str], LimitLaw]
    estimates: str = "yule-walker"
    points: str = "Grid points"
    rows_per_point: int = 1
    can_be_indefinite: bool = False

    @property
    def linearized(self) -> bool:
        """Whether its replicates are steps along cosines, and no running estimates."""
        return self.name == "cosine"

    @property
    def burg(self) -> bool:
        """Whether its estimates are Burg's."""
        return self.estimates == "burg"

    @property
    def resampled(self) -> Scheme:
        """A linearized scheme in single precision, which is faster for resamples."""
        return replace(self, replicate=partial(self.replicate, resampled=True))  # type: ignore[call-arg]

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
    directions *= STEP
    kind = RunningMoments if like.present is None else PairwiseMoments
    return LinearizedMoments(
        kind(acov[..., None, :, :, :], like.weights, x), directions
    )


def _burg(
    x: Values, nlags: int, grid: int, like: SampleBatch, resampled: bool = False
) -> LinearizedMoments:
    x, present = np.asarray(x), like.present
    weigh = partial(weigh_terms, x.shape[-1], grid, like.clock)
    rows: Any = None if present is None else present.all(axis=-2, keepdims=True)
    if x.shape[-2] > 1:
        return BurgMoments(np.ascontiguousarray(x), nlags, weigh, rows, like.weights)
    rows = None if rows is None else rows[..., 0, :]
    dtype = np.float32 if resampled else float
    return LatticeMoments(x[..., 0, :], nlags, weigh, rows, dtype)


def _burg_prefixes(
    x: Values, nlags: int, grid: int, like: SampleBatch
) -> RunningMoments:
    """Burg's estimates of one sample up to each grid point; NaN past half its rows."""
    x, (dim, nobs) = np.asarray(x), x.shape
    present: Any = like.present
    acov = np.full((grid, nlags + 1, dim, dim), np.nan)
    for own, end in zip(acov, grid_ends(nobs, grid).tolist(), strict=True):
        if (most := min(nlags, end // 2)) and x[:, :end].any(axis=1).all():
            rows: Any = None if present is None else present[:, :end].all(0)[None, ...]
            found = burg_acov(
                x[:, :end], most, partial(weigh_terms, end, 1, None), rows
            )
            own[: most + 1] = found[0] * end / nobs
    return PairwiseMoments(acov, like.weights, x)


def _both_ways(
    forward: Replicator, x: Values, nlags: int, grid: int, like: SampleBatch
) -> RunningMoments:
    """The running estimates from the end of the sample, and then from its start."""
    x = np.asarray(x)
    earlier, later = (
        forward(own, nlags, grid, like) for own in (x, x[..., ::-1].copy())
    )
    acov = np.concatenate([later.acov.swapaxes(-1, -2), earlier.acov], axis=-4)
    return type(earlier)(acov, like.weights, x, paths=2)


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
    return np.sqrt(squares / differences.shape[-2]) / STEP


def _running(replicate: Replicator, **options: Any) -> dict[str, Scheme]:
    found = {
        name: Scheme(name, replicate, replicate, _bridge, size, brownian_law, **options)
        for name, size in NORMALIZERS.items()
    }
    both_ways = partial(_both_ways, replicate)
    return found | {
        "symmetric": replace(found["l1"], name="symmetric", replicate=both_ways)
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
)
BURG = replace(COSINE, replicate=_burg, running=_burg_prefixes, estimates="burg")
ESTIMATES = {scheme.estimates: scheme for scheme in (COSINE, BURG)}
SCHEMES = _running(_prefixes) | {COSINE.name: COSINE}
PAPER_SCHEMES = _running(_paper_sums, can_be_indefinite=True)
