"""Chunks of series that go through the kernel together."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import MissingDataError

from ..core._fit import Fit
from ..core._inference import Inference
from ..core._measures import Measure
from ..core._methods import Settings
from ..core._samples import Samples
from ..core._typing import Array
from ..data._rows import Rows
from ..data._sample import Spec, choose_nlags, unusable, why_unusable
from ..data._stationarity import signs
from ..data._terms import Terms
from ._split import Cohort, Panel

# A chunk holds about this many numbers, so that the recursion stays in cache.
_CHUNK = 2**17
_RESAMPLED_CHUNK = 4  # series


@dataclass(frozen=True)
class Piece:
    """Some of a cohort's series, on the rows and terms that they are fitted with."""

    cohort: Cohort
    part: slice
    rows: Rows
    terms: Terms

    @property
    def members(self) -> Array:
        """Their positions among the panel's names."""
        return self.cohort.members[self.part]


class Job(NamedTuple):
    """What a worker needs, and no more: each piece's members, values and terms."""

    pieces: list[tuple[Array, Array, Terms, pd.Index]]
    nlags: int
    settings: Settings


@dataclass(frozen=True)
class Chunk:
    """Series of one length."""

    pieces: list[Piece]
    nlags: int
    settings: Settings

    def __len__(self) -> int:
        return sum(len(piece.members) for piece in self.pieces)

    def job(self, names: pd.Index) -> Job:
        """The work on it."""
        cuts = [
            (
                p.members,
                p.rows.values(p.cohort.values[p.part]),
                p.terms,
                names[p.members],
            )
            for p in self.pieces
        ]
        return Job(cuts, self.nlags, self.settings)


class Prepared(NamedTuple):
    """A job's usable series, if any, and why the others are not, by position."""

    members: Array
    samples: Samples | None
    given: list[Array]
    faults: dict[int, str]


@dataclass(frozen=True)
class Fitted:
    """The inference on a chunk's usable series.

    ``flags`` has a row for each: its signs of nonstationarity, and then whether some
    lag is without an answer.
    """

    members: Array
    inferences: dict[str, Inference]
    flags: Array

    def __getitem__(self, measure: Measure) -> Inference:
        found = self.inferences[measure.base.name]
        return found.mirrored(measure) if measure.mirror_of else found


def plan(
    panel: Panel,
    spec: Spec,
    nlags: int | None,
    settings_for: Callable[..., Settings],
    fail: Callable[[int, Exception], None],
) -> list[Chunk]:
    """The chunks of a panel. They do not depend on ``n_jobs``."""

    def lay_out(cohort: Cohort, row: int) -> tuple[Piece, tuple]:
        name = panel.names[cohort.members[row]]
        rows, terms = spec.lay_out(cohort.table(row, name, panel.labelled))
        lags = choose_nlags(nlags, terms.nobs, 1, terms.rank)
        span = None if terms.present is None else terms.present.shape[1]
        shape = span or terms.nobs, span is None, lags, settings_for(nobs=terms.nobs)
        return Piece(cohort, slice(None), rows, terms), shape

    groups = defaultdict(list)
    for cohort in panel.cohorts:
        for row, position in enumerate(cohort.members):
            try:
                piece, shape = lay_out(cohort, row)
            except (ValueError, MissingDataError) as error:
                fail(position, error)  # as will the next, under its own name
            else:
                groups[shape].append(piece)
                break
    chunks = []
    for (nobs, _, lags, settings), pieces in groups.items():
        size = max(_CHUNK // max(nobs, settings.grid * lags), 1)
        if settings.resampling(nobs, lags):
            size = min(size, _RESAMPLED_CHUNK)
        chunks += [Chunk(packed, lags, settings) for packed in _pack(pieces, size)]
    return chunks


def _pack(pieces: list[Piece], size: int) -> Iterator[list[Piece]]:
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


def prepare(job: Job) -> Prepared:
    """Remove the terms, and set aside the series of which nothing is left."""
    kept, given, each, faults = [], [], [], {}
    for members, values, terms, names in job.pieces:
        residuals = terms.residualize(values)
        bad = unusable(residuals)
        for row in np.flatnonzero(bad).tolist():
            faults[int(members[row])] = why_unusable(names[row], residuals, row, terms)
        good = ~bad if bad.any() else slice(None)
        kept.append((members[good], residuals.values[good], residuals.scale[good]))
        given.append(values[good])
        each += [terms] * len(given[-1])
    members, x, scale = (
        kept[0] if len(kept) == 1 else map(np.concatenate, zip(*kept, strict=True))
    )
    samples = Samples(x[:, None], scale[:, None], each) if each else None
    return Prepared(members, samples, given, faults)


def fit_job(
    job: Job, measures: Sequence[Measure]
) -> tuple[Fitted | None, dict[int, str]]:
    """The inference on a job's usable series, and the faults of the others."""
    members, samples, given, faults = prepare(job)
    if samples is None:
        return None, faults
    fit = Fit.of(samples, job.nlags, job.settings)
    found = {own.measure.name: own for own in fit.infer(measures)}
    spoilt = np.isnan(found[measures[0].name].estimate).any(axis=1)
    if measures[0].solves:
        spoilt |= fit.moments[0].indefinite[:, -1]
    present = None if samples.present is None else samples.present[:, 0]
    marks = signs(
        samples.x[:, 0], given[0] if len(given) == 1 else np.vstack(given), present
    )
    return Fitted(members, found, np.column_stack([marks.T, spoilt])), faults
