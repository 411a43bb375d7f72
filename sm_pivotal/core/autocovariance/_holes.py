"""The time on which the cosines run, when series have long holes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._batch import Clock, SampleBatch
from .._typing import Array

# A hole is long if it exceeds this share of the rows, and this number of them.
_LONG_SHARE = 1 / 40
_LONG_ROWS = 4


def clock_for(present: Array) -> Clock | None:
    """A time that stands still in long holes, for series that are ``present`` (d, N).

    Cosines that span a hole are far from orthogonal on the rows around it, so V would
    have fewer degrees of freedom than its law. With several series, each gets an equal
    share of the time, spread over the rows outside its own long holes.
    """
    nobs = present.shape[1]
    active = np.ones(present.shape)
    for row, observed in zip(active, present, strict=True):
        runs = np.flatnonzero(np.diff(observed, prepend=True, append=True)).reshape(
            -1, 2
        )
        long = runs[:, 1] - runs[:, 0] > max(_LONG_SHARE * nobs, _LONG_ROWS)
        for start, stop in runs[long].tolist():
            row[start:stop] = 0.0
    if active.all():
        return None
    speed = (active / active.mean(axis=1, keepdims=True)).mean(axis=0)
    knots = np.r_[0, np.flatnonzero(np.diff(speed)) + 1, nobs]
    return tuple(knots.tolist()), tuple(np.append(0, speed.cumsum())[knots].tolist())


def shared_clocks(samples: Sequence[SampleBatch]) -> list[SampleBatch]:
    """Samples on shared dates, with cosines that run on the same time."""
    if all(sample.clock is None for sample in samples):
        return list(samples)
    positions = [np.asarray(sample.positions) for sample in samples]
    nobs = max(dates[-1] for dates in positions) + 1
    masks = []
    for sample, dates in zip(samples, positions, strict=True):
        masks.append(np.ones((len(sample.x), nobs), dtype=bool))
        masks[-1][:, dates] = True if sample.present is None else sample.present
    knots, times = np.array(clock_for(np.vstack(masks)) or [[0, nobs]] * 2)
    clocked = []
    for sample, dates in zip(samples, positions, strict=True):
        rows = np.unique(np.r_[0, np.searchsorted(dates, knots), len(dates)])
        passed = np.interp(np.append(dates, dates[-1] + 1)[rows], knots, times)
        passed = (passed - passed[0]) * len(dates) / (passed[-1] - passed[0])
        clocked.append(replace(sample, shared_clock=(tuple(rows), tuple(passed))))
    return clocked
