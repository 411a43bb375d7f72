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
        From the grid to the limit law of the pivot.
    estimates : str
        What ``estimates=`` takes.
    points : str
        What the grid counts.
    rows_per_point : int
        The default grid has at most one point for so many rows.
    can_be_indefinite : bool
        Whether its running matrices can fail to be positive definite.
    linearized : bool
        Whether its replicates are steps along cosines, and no running estimates.
    burg : bool
        Whether its estimates are Burg's.
    replicate_quickly : callable or None
        Like ``replicate``, in single precision, which is enough for some resamples.
    """

    name: str
    replicate: Replicator
    running: Replicator
    centre: Callable[[Array, Any, bool], Array]
    size: Callable[[Array], Array]
    law: Callable[[Any], LimitLaw]
    estimates: str = "yule-walker"
    points: str = "Grid points"
    rows_per_point: int = 1
    can_be_indefinite: bool = False
    linearized: bool = False
    burg: bool = False
    replicate_quickly: Replicator | None = None

    @property
    def resampled(self) -> Scheme:
        """The same scheme in single precision, where it has that."""
        return replace(self, replicate=self.replicate_quickly or self.replicate)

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
    x = np.asarray(x)
    present = like.present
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
    x = np.asarray(x)
    dim, nobs = x.shape
    present: Any = like.present
    acov = np.full((grid, nlags + 1, dim, dim), np.nan)
    for j, end in enumerate(grid_ends(nobs, grid).tolist()):
        most = min(nlags, end // 2)
        if most and x[:, :end].any(axis=1).all():
            rows: Any = None if present is None else present[:, :end].all(0)[None, ...]
            weigh = partial(weigh_terms, end, 1, None)
            acov[j, : most + 1] = (
                burg_acov(x[:, :end], most, weigh, rows)[0] * end / nobs
            )
    return PairwiseMoments(acov, like.weights, x)


def _both_ways(
    forward: Replicator, x: Values, nlags: int, grid: int, like: SampleBatch
) -> RunningMoments:
    """The running estimates from the end of the sample, and then from its start."""
    x = np.asarray(x)
    earlier = forward(x, nlags, grid, like)
    later = forward(x[..., ::-1].copy(), nlags, grid, like)
    acov = np.concatenate([later.acov.swapaxes(-1, -2), earlier.acov], axis=-4)
    return type(earlier)(acov, like.weights, x, paths=2)


def _bridge(values: Array, moments: RunningMoments, in_units: bool) -> Array:
    """The centred path: fraction * (running estimate - final estimate)."""
    final = values[..., -1:, :]
    fractions = moments.fractions[:, None]
    if in_units:  # a running variance grows with the share of the sample
        return values - fractions * final
    centred = values - final
    centred *= fractions
    return centred


def _differences(values: Array, moments: Moments, in_units: bool) -> Array:
    """How far the step along each cosine moves the estimate."""
    return values[..., :-1, :] - values[..., -1:, :]


def _slope_size(differences: Array) -> Array:
    """The root mean square of the slopes along the cosines."""
    squares = np.einsum("...kl,...kl->...l", differences, differences)
    return np.sqrt(squares / differences.shape[-2]) / STEP


def _running(replicate: Replicator, **options: Any) -> dict[str, Scheme]:
    """A scheme for each normalizer of a path of running estimates."""
    schemes = {}
    for name, size in NORMALIZERS.items():
        law = partial(brownian_law, normalizer=name)
        schemes[name] = Scheme(
            name, replicate, replicate, _bridge, size, law, **options
        )
    # Both paths of the symmetric normalizer tend to the same bridge, so the law stays.
    both_ways = partial(_both_ways, replicate)
    schemes["symmetric"] = replace(schemes["l1"], name="symmetric", replicate=both_ways)
    return schemes


COSINE = Scheme(
    "cosine",
    _cosines,
    _prefixes,
    _differences,
    _slope_size,
    student_law,
    points="Cosines",
    rows_per_point=2,
    linearized=True,
    replicate_quickly=partial(_cosines, resampled=True),
)
BURG = replace(
    COSINE,
    replicate=_burg,
    running=_burg_prefixes,
    estimates="burg",
    burg=True,
    replicate_quickly=partial(_burg, resampled=True),
)
ESTIMATES = {scheme.estimates: scheme for scheme in (COSINE, BURG)}
SCHEMES = _running(_prefixes) | {COSINE.name: COSINE}
PAPER_SCHEMES = _running(_paper_sums, can_be_indefinite=True)
