"""The estimates of some measures in every resample of a sample."""

import functools
import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._batch import SampleBatch
from .._typing import Array, Progress
from ..laws._law import Draws
from ..measures._measure import Measure
from ..resampling._resampler import Resampler, Resamples
from ._evaluation import Evaluator


def resample(
    evaluator: Evaluator,
    resampler: type[Resampler],
    measures: Sequence[tuple[Measure, int]],
    seed: int,
    reps: int,
    progress: Progress,
) -> list[Draws]:
    """The draws of each measure, whose V uses the given number of grid points."""
    _keep_freed_memory()
    sources = [resampler(group) for group in _joint_groups(evaluator.parts)]
    streams = _random_streams(sources, seed)
    evaluator = _in_units_of(sources, evaluator)
    chunks = _chunks(sources, evaluator, reps)
    by_chunk = []
    for chunk in progress(chunks, list(map(len, chunks)), "resamples"):
        ranks = (np.array(chunk) + 0.5) / reps
        variants = _draw(sources, streams, ranks, evaluator.nlags)
        by_chunk.append(_evaluate_variants(evaluator, measures, variants))
    by_measure = zip(*by_chunk, strict=True)
    return [Draws(*np.concatenate(pieces, axis=2)) for pieces in by_measure]


def _joint_groups(parts: Sequence[SampleBatch]) -> list[Sequence[SampleBatch]]:
    """Samples on shared dates are resampled jointly, and others apart."""
    if parts[0].positions is None:
        return [[part] for part in parts]
    return [parts]


def _random_streams(
    sources: Sequence[Resampler], seed: int
) -> list[np.random.Generator]:
    """One for each source, which it keeps when the order of a contrast is reversed."""
    places = np.argsort(np.argsort([source.signature for source in sources]))
    return [np.random.default_rng([seed, i] if i else seed) for i in places.tolist()]


def _in_units_of(sources: Sequence[Resampler], evaluator: Evaluator) -> Evaluator:
    """The evaluator for resamples, which may be drawn in other units than the data."""
    units = np.concatenate([source.units for source in sources])
    parts = [
        replace(part, scale=part.scale * unit)
        for part, unit in zip(evaluator.parts, units, strict=True)
    ]
    return replace(evaluator, parts=parts)


def _chunks(
    sources: Sequence[Resampler], evaluator: Evaluator, reps: int
) -> list[range]:
    """The numbers of the resamples, in groups whose series and moments fit in cache."""
    dim = sum(len(part.x) for part in evaluator.parts)
    series_size = dim * max(source.length for source in sources)
    moments_size = evaluator.grid * evaluator.nlags * dim**2
    size = max(sources[0].chunk // max(series_size, moments_size), 1)
    return [range(start, min(start + size, reps)) for start in range(0, reps, size)]


def _draw(
    sources: Sequence[Resampler],
    streams: Sequence[np.random.Generator],
    ranks: Array,
    nlags: int,
) -> list[list[Resamples]]:
    """The next resamples of all sources, by variant of the model and then by sample."""
    by_source = [
        source.draw(stream, ranks, nlags)
        for source, stream in zip(sources, streams, strict=True)
    ]
    by_variant = zip(*by_source, strict=True)
    return [list(itertools.chain.from_iterable(groups)) for groups in by_variant]


def _evaluate_variants(
    evaluator: Evaluator,
    measures: Sequence[tuple[Measure, int]],
    variants: Sequence[Sequence[Resamples]],
) -> list[Array]:
    """For each measure, ``_evaluate`` of every variant: (3, variants, B, n)."""
    by_variant = [_evaluate(evaluator, measures, resamples) for resamples in variants]
    return [np.stack(arrays, axis=1) for arrays in zip(*by_variant, strict=True)]


def _evaluate(
    evaluator: Evaluator,
    measures: Sequence[tuple[Measure, int]],
    resamples: Sequence[Resamples],
) -> list[Array]:
    """For each measure, its true values, estimates and V: (3, B, n)."""
    moments = evaluator.replicate([sample.x for sample in resamples])
    true_moments = [sample.truth for sample in resamples]
    arrays = []
    for measure, points in measures:
        value, normalizer = evaluator.estimate(measure, moments, points)
        truth = evaluator.truth(measure, true_moments)
        arrays.append(np.array(np.broadcast_arrays(truth, value, normalizer)))
    return arrays


@functools.cache
def _keep_freed_memory() -> None:
    """Spare each chunk the page faults that would take a quarter of its time.

    On Linux, malloc keeps freed memory only up to twice the largest block that was
    freed so far. This block is never written to, so it costs nothing.
    """
    np.empty(2**24, dtype=np.uint8)
