"""Chunks of series that go through the kernel together."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import MissingDataError

from ..core._batch import SampleBatch
from ..core._typing import Array
from ..core.inference._fit import Fit
from ..core.inference._inference import Inference
from ..core.inference._methods import Settings
from ..core.measures._measure import Measure
from ..data._rows import Rows
from ..data._sample import SampleSpec, choose_nlags, remove_terms
from ..data._stationarity import nonstationarity_flags
from ..data._terms import Terms
from ._split import Panel, SeriesGroup

# A chunk holds about this many numbers, so that the recursion stays in cache.
_CHUNK = 2**17
_RESAMPLED_CHUNK = 4  # series


@dataclass(frozen=True)
class GroupSlice:
    """Some of a group's series, on the rows and terms that they are fitted with."""

    group: SeriesGroup
    part: slice
    rows: Rows
    terms: Terms

    @property
    def members(self) -> Array:
        """Their positions among the panel's names."""
        return self.group.members[self.part]


class Job(NamedTuple):
    """What a worker is sent: each piece's members, values, terms and names."""

    pieces: list[tuple[Array, Array, Terms, pd.Index]]
    nlags: int
    settings: Settings


@dataclass(frozen=True)
class Chunk:
    """Series of one length."""

    pieces: list[GroupSlice]
    nlags: int
    settings: Settings

    def __len__(self) -> int:
        return sum(len(piece.members) for piece in self.pieces)

    def job(self, names: pd.Index) -> Job:
        """The chunk's data, as a worker needs them."""
        cuts = [
            (
                p.members,
                p.rows.values(p.group.values[p.part]),
                p.terms,
                names[p.members],
            )
            for p in self.pieces
        ]
        return Job(cuts, self.nlags, self.settings)


class StackedJob(NamedTuple):
    """A job's usable series, if any, and why the others are not, by position."""

    members: Array
    samples: SampleBatch | None
    given: list[Array]
    peaks: Array
    faults: dict[int, str]


@dataclass(frozen=True)
class ChunkFit:
    """The inference on a chunk's usable series.

    ``flags`` has a row for each: its signs of nonstationarity, and then whether some
    lag is without an answer.
    """

    members: Array
    inferences: dict[Hashable, Inference]
    flags: Array

    def __getitem__(self, measure: Measure) -> Inference:
        return self.inferences[measure.key].as_measure(measure)


def plan(
    panel: Panel,
    spec: SampleSpec,
    nlags: int | None,
    settings_for: Callable[..., Settings],
    fail: Callable[[int, Exception], None],
) -> list[Chunk]:
    """The chunks of a panel. They do not depend on ``n_jobs``."""

    def rows_and_terms(group: SeriesGroup, row: int) -> tuple[GroupSlice, tuple]:
        name = panel.names[group.members[row]]
        rows, terms = spec.rows_and_terms(group.table(row, name, panel.labelled))
        lags = choose_nlags(nlags, terms.nobs, 1, terms.rank)
        span = None if terms.present is None else terms.present.shape[1]
        settings = settings_for(nobs=terms.nobs)
        # Series share a chunk only if their cosines and their resamples are alike.
        alike = span is None, terms.clock, settings.resamples(terms.nobs, lags)
        shape = span or terms.nobs, alike, lags, settings
        return GroupSlice(group, slice(None), rows, terms), shape

    by_shape = defaultdict(list)
    for group in panel.groups:
        for row, position in enumerate(group.members):
            try:
                piece, shape = rows_and_terms(group, row)
            except (ValueError, MissingDataError) as error:
                fail(position, error)  # then try the next, to report its name
            else:
                by_shape[shape].append(piece)
                break
    chunks = []
    for (nobs, (*_, resamples), lags, settings), pieces in by_shape.items():
        size = max(_CHUNK // max(nobs, settings.grid * lags), 1)
        if resamples:
            size = min(size, _RESAMPLED_CHUNK)
        chunks += [Chunk(packed, lags, settings) for packed in _pack(pieces, size)]
    return chunks


def _pack(pieces: list[GroupSlice], size: int) -> Iterator[list[GroupSlice]]:
    packed, room = [], size
    for piece in pieces:
        start, total = 0, len(piece.members)
        while start < total:
            stop = min(start + room, total)
            packed.append(replace(piece, part=slice(start, stop)))
            room, start = room - (stop - start), stop
            if not room:
                yield packed
                packed, room = [], size
    if packed:
        yield packed


def stack(job: Job) -> StackedJob:
    """Stack the usable series of a job as one batch, with their terms removed."""
    kept, given, each = [], [], []
    faults: dict[int, str] = {}
    for members, values, terms, names in job.pieces:
        residuals, bad = remove_terms(values, terms, names)
        faults |= {int(members[row]): reason for row, reason in bad.items()}
        good = np.delete(np.arange(len(values)), list(bad)) if bad else slice(None)
        kept.append(
            (
                members[good],
                residuals.values[good],
                residuals.scale[good],
                residuals.peak[good],
            )
        )
        given.append(values[good])
        each += [terms] * len(given[-1])
    members, x, scale, peaks = (
        kept[0] if len(kept) == 1 else map(np.concatenate, zip(*kept, strict=True))
    )
    samples = SampleBatch(x[:, None], scale[:, None], each) if each else None
    return StackedJob(members, samples, given, peaks, faults)


def fit_job(
    job: Job, measures: Sequence[Measure]
) -> tuple[ChunkFit | None, dict[int, str]]:
    """The inference on a job's usable series, and the faults of the others."""
    members, samples, given, peaks, faults = stack(job)
    if samples is None:
        return None, faults
    fit = Fit.of(samples, job.nlags, job.settings)
    found = {own.measure.key: own for own in fit.infer(measures)}
    unanswered = np.isnan(found[measures[0].key].estimate).any(axis=1)
    if measures[0].solves:
        unanswered |= fit.moments[0].indefinite[:, -1]
    present = None if samples.present is None else samples.present[:, 0]
    marks = nonstationarity_flags(
        samples.x[:, 0],
        given[0] if len(given) == 1 else np.vstack(given),
        peaks,
        present,
    )
    return ChunkFit(members, found, np.column_stack([marks.T, unanswered])), faults
