"""The estimates of some measures in every resample of a sample."""

import functools
import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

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
    parts, nlags = evaluator.parts, evaluator.nlags
    # Samples on shared dates are resampled jointly, and others apart.
    groups = [[part] for part in parts] if parts[0].positions is None else [parts]
    sources = [resampler(group) for group in groups]
    units = zip(parts, np.concatenate([own.units for own in sources]), strict=True)
    scaled = [replace(part, scale=part.scale * unit) for part, unit in units]
    evaluator = replace(evaluator, parts=scaled)
    # Each sample keeps its random stream when the order of a contrast is reversed.
    order = np.argsort(np.argsort([source.signature for source in sources]))
    rngs = [np.random.default_rng([seed, i] if i else seed) for i in order.tolist()]
    dim = sum(len(part.x) for part in parts)
    width = max(*(source.length for source in sources), evaluator.grid * nlags * dim)
    step = max(resampler.chunk // (dim * width), 1)
    chunks = [range(start, min(start + step, reps)) for start in range(0, reps, step)]
    found = []
    for chunk in progress(chunks, list(map(len, chunks)), "resamples"):
        ranks = (np.array(chunk) + 0.5) / reps
        drawn = (
            s.draw(rng, ranks, nlags) for s, rng in zip(sources, rngs, strict=True)
        )
        found.append(
            [_evaluate(evaluator, measures, v) for v in zip(*drawn, strict=True)]
        )
    return [
        Draws(
            *np.concatenate([np.stack([v[i] for v in chunk], 1) for chunk in found], 2)
        )
        for i in range(len(measures))
    ]


@functools.cache
def _keep_freed_memory() -> None:
    """Spare each chunk the page faults that would take a quarter of its time.

    On Linux, malloc keeps freed memory only up to twice the largest block that was
    freed so far. This block is never written to, so it costs nothing.
    """
    np.empty(2**24, dtype=np.uint8)


def _evaluate(
    evaluator: Evaluator,
    measures: Sequence[tuple[Measure, int]],
    resamples: Sequence[list[Resamples]],
) -> list[Array]:
    """Each measure's true values, estimates and V, (3, B, n), in one chunk."""
    series, truths = zip(*itertools.chain(*resamples), strict=True)
    moments, found = evaluator.replicate(series), []
    for measure, points in measures:
        estimate = evaluator.estimate(measure, moments, points)
        truth = evaluator.truth(measure, truths)
        found.append(np.array(np.broadcast_arrays(truth, *estimate)))
    return found
