"""Chunks of series that go through the kernel together."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import MissingDataError

from ..core._batch import SampleBatch
from ..core._typing import Array, Progress, no_progress
from ..core.inference._end_effect import end_effects
from ..core.inference._fit import Fit
from ..core.inference._inference import Inference
from ..core.inference._methods import Settings
from ..core.measures._measure import Measure
from ..data._far_values import far_values_matter, suspects
from ..data._rows import Rows
from ..data._sample import Sample, SampleSpec, choose_nlags, remove_terms
from ..data._stationarity import mark_far_values, nonstationarity_flags
from ..data._terms import Terms
from ..data.containers._table import Table
from ..tools._batches import Batch, run_batches
from ..tools._text import quote
from ._failures import Failures
from ._split import Panel, SeriesGroup


class Layout(NamedTuple):
    """The rows and terms that a group of series is fitted with."""

    group: SeriesGroup
    rows: Rows
    terms: Terms


class Job(NamedTuple):
    """What a worker is sent: each group's members, values, terms and names."""

    pieces: list[tuple[Array, Array, Terms, pd.Index]]
    nlags: int
    settings: Settings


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

    ``flags`` has a row for each: its signs of nonstationarity, whether it has an end
    effect, and whether some lag is without an answer.
    """

    members: Array
    nlags: int
    settings: Settings
    inferences: dict[Hashable, Inference]
    flags: Array

    def __getitem__(self, measure: Measure) -> Inference:
        return self.inferences[measure.key].as_measure(measure)


class Plan:
    """A panel's series in batches, which can be run any number of times.

    ``failures`` is told of each series whose rows cannot be used.
    """

    def __init__(
        self,
        panel: Panel,
        spec: SampleSpec,
        nlags: int | None,
        settings_for: Callable[[int], Settings],
        failures: Failures,
    ) -> None:
        self.panel = panel
        self.spec = spec
        self.nlags = nlags
        self.errors = failures.errors
        self.layouts: list[Layout] = []
        # For each series: the number of its layout, and its row in that group.
        self._places, alike = np.full((2, len(panel.names)), -1), defaultdict(list)
        for group in panel.groups:
            try:
                rows, terms = spec.rows_and_terms(self._table(group, 0))
                lags = choose_nlags(nlags, terms.nobs, 1, terms.rank)
                settings = settings_for(terms.nobs)
            except (ValueError, MissingDataError) as error:
                first = quote(panel.names[group.members[0]])
                for position in group.members.tolist():
                    name = quote(panel.names[position])
                    text = str(error).replace(f"Column {first}", f"Column {name}")
                    failures.add(position, type(error)(text))
                continue
            self._places[0, group.members] = len(self.layouts)
            self._places[1, group.members] = np.arange(len(group.members))
            self.layouts.append(Layout(group, rows, terms))
            # Series share a batch only if their cosines, targets and resamples agree.
            span = terms.nobs if terms.present is None else terms.present.shape[1]
            kind = (
                terms.present is None,
                terms.clock,
                rows.differences,
                settings.resamples(terms.nobs, lags),
            )
            alike[span, lags, settings, kind].append(group.members)
        self.batches = [
            Batch(np.concatenate(members), (1, span), lags, settings)
            for (span, lags, settings, _), members in alike.items()
        ]

    def run(
        self,
        work: Callable[[Job], Any],
        measures: Sequence[Measure] = (),
        progress: Progress = no_progress,
        n_jobs: int | None = 1,
        batches: Sequence[Batch] | None = None,
    ) -> Iterator[Any]:
        """The result of some work on each chunk, which will infer ``measures``.

        ``batches`` take the place of the plan's own, and may leave some series out.
        """
        batches = self.batches if batches is None else batches
        return run_batches(
            work, batches, measures, "series", progress, self._job, n_jobs
        )

    def sample(self, position: int) -> Sample:
        """One of the series, as a fit of its own prepares it."""
        layout, row = self._places[:, position]
        table = self._table(self.layouts[layout].group, row)
        return self.spec.sample(table, container=pd.Series if table.labelled else list)

    def layout_of(self, position: int) -> Layout:
        """The rows and terms of one of the series."""
        return self.layouts[self._places[0, position]]

    def _table(self, group: SeriesGroup, row: int) -> Table:
        name, values = self.panel.names[group.members[row]], group.values[row : row + 1]
        return Table(
            values, [name], group.times.labels, self.panel.labelled, group.times
        )

    def _job(self, batch: Batch, members: Array) -> tuple[Job]:
        pieces, edges = [], np.flatnonzero(np.diff(self._places[0, members])) + 1
        for own in np.split(members, edges):
            group, rows, terms = self.layout_of(own[0])
            values = rows.values(group.values[self._places[1, own]])
            pieces.append((own, values, terms, self.panel.names[own]))
        return (Job(pieces, batch.nlags, batch.settings),)


def stack(job: Job) -> StackedJob:
    """Stack the usable series of a job as one batch, with their terms removed."""
    kept, given, each = [], [], []
    faults: dict[int, str] = {}
    for members, values, terms, names in job.pieces:
        residuals, bad = remove_terms(values, terms, names)
        faults |= {int(members[row]): reason for row, reason in bad.items()}
        good = np.delete(np.arange(len(values)), list(bad)) if bad else slice(None)
        fields = members, residuals.values, residuals.scale, residuals.peak
        kept.append([own[good] for own in fields])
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
    ratios = None
    if measures[0].solves:
        ratios = end_effects(fit)
        unanswered |= fit.moments[0].indefinite[:, -1]
    marks = _signs(
        samples, given[0] if len(given) == 1 else np.vstack(given), peaks, job.nlags
    )
    far = np.zeros(len(members), bool) if ratios is None else ratios[:, 0] != 1
    flags = np.column_stack([marks.T, far, unanswered])
    return ChunkFit(members, job.nlags, job.settings, found, flags), faults


def _signs(samples: SampleBatch, given: Array, peaks: Array, nlags: int) -> Array:
    """Each series' signs of nonstationarity and of outliers, (signs, B)."""
    x = samples.x[:, 0]
    present = None if samples.present is None else samples.present[:, 0]

    def matter(row: int, trending: bool) -> bool:
        terms = cast(Terms, samples.terms[row])
        return far_values_matter(samples.x[row], given[row], terms, 0, nlags, trending)

    marks = nonstationarity_flags(x, given, peaks, present)
    mark_far_values(marks, suspects(x, peaks, present is not None), matter)
    return marks
