"""Fitting many windows of a sample, as a few batches."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core._progress import no_progress
from ..core._typing import Array
from ..core.inference._fit import Fit
from ..core.inference._inference import Inference
from ..core.measures._measure import Measure
from ..data._windows import Window, stack_windows
from ._analysis import Analysis

# A batch holds about this many numbers, or so many windows if each is resampled.
_BATCH = 2**17
_RESAMPLED_BATCH = 4


def fit_windows(
    analysis: Analysis, windows: Sequence[Window | None], measure: Measure, nlags: int
) -> list[tuple[Array, Inference]]:
    """For each batch, the positions of its usable windows and their inference."""
    sample, given, alike = analysis.sample, analysis.fit.settings, defaultdict(list)
    dim, default = (
        len(sample.names),
        given.grid == given.scheme.default_grid(sample.nobs),
    )
    for i, window in enumerate(windows):
        if window is not None:
            terms, length = window.terms, window.span.stop - window.span.start
            grid = (
                given.scheme.default_grid(terms.nobs)
                if default
                else min(given.grid, terms.nobs)
            )
            resamples = given.resamples(terms.nobs, dim * nlags)
            alike[length, grid, resamples, terms.present is None, terms.clock].append(i)
    jobs = []
    for (length, grid, resamples, *_), members in alike.items():
        size = max(_BATCH // (dim * max(length, grid * nlags * dim)), 1)
        size = min(size, _RESAMPLED_BATCH) if resamples else size
        settings = replace(given, grid=grid, progress=no_progress)
        jobs += [
            (members[i : i + size], settings) for i in range(0, len(members), size)
        ]
    found = []
    for members, settings in given.progress(
        jobs, [len(job[0]) for job in jobs], "windows"
    ):
        usable, batch = stack_windows(sample, [windows[i] for i in members])
        if usable.size:
            found.append(
                (np.array(members)[usable], Fit.of(batch, nlags, settings)[measure])
            )
    return found
