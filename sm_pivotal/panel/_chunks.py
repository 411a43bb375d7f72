"""Chunks of series that go through the kernel together."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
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
from ._flags import SeriesFlags
from ._split import Panel, SeriesGroup


class Layout(NamedTuple):
    """The rows and terms that a group of series is fitted with."""

    group: SeriesGroup
    rows: Rows
    terms: Terms


class GroupSlice(NamedTuple):
    """The series of one group that are in a job: their positions and values (B, N)."""

    members: Array
    values: Array
    terms: Terms
    names: pd.Index


class Job(NamedTuple):
    """A chunk of series, as a worker is sent it."""

    groups: list[GroupSlice]
    nlags: int
    settings: Settings


class StackedJob(NamedTuple):
    """A job's usable series as one batch.

    Attributes
    ----------
    members : ndarray
        Their positions in the panel.
    samples : SampleBatch or None
        Their residuals after the terms; None if no series is usable.
    given : list of ndarray
        Their values before the terms were removed, an array for each group.
    peaks : ndarray
        At least the largest absolute residual of each.
    faults : dict
        Why the other series are not usable, by position.
    """

    members: Array
    samples: SampleBatch | None
    given: list[Array]
    peaks: Array
    faults: dict[int, str]


@dataclass(frozen=True)
class ChunkFit:
    """The inference on a chunk's usable series, by the measure's key."""

    members: Array
    nlags: int
    settings: Settings
    inferences: dict[Hashable, Inference]
    flags: SeriesFlags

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
        # For each series: the number of its layout, and its row in that layout's group.
        self._layout_number = np.full(len(panel.names), -1)
        self._row_in_group = np.full(len(panel.names), -1)
        alike = defaultdict(list)
        for group in panel.groups:
            try:
                rows, terms = spec.rows_and_terms(self._table(group, 0))
                lags = choose_nlags(nlags, terms.nobs, 1, terms.rank)
                settings = settings_for(terms.nobs)
            except (ValueError, MissingDataError) as error:
                self._fail_group(group, error, failures)
                continue
            self._layout_number[group.members] = len(self.layouts)
            self._row_in_group[group.members] = np.arange(len(group.members))
            self.layouts.append(Layout(group, rows, terms))

            # Series share a batch only if their cosines, targets and resamples agree.
            span = terms.nobs if terms.present is None else terms.present.shape[1]
            must_agree = (
                terms.present is None,
                terms.clock,
                rows.differences,
                settings.resamples(terms.nobs, lags),
            )
            alike[span, lags, settings, must_agree].append(group.members)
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
        group = self.layout_of(position).group
        table = self._table(group, self._row_in_group[position])
        sample = self.spec.sample(table, container=self.panel.container)
        source = replace(sample.source, place=self.panel.place_of(position))
        return replace(sample, source=source)

    def layout_of(self, position: int) -> Layout:
        """The rows and terms of one of the series."""
        return self.layouts[self._layout_number[position]]

    def _fail_group(
        self, group: SeriesGroup, error: Exception, failures: Failures
    ) -> None:
        """Record the error of a group's first series for each, under its own name."""
        first_name = quote(self.panel.names[group.members[0]])
        for position in group.members.tolist():
            name = quote(self.panel.names[position])
            message = str(error).replace(f"Column {first_name}", f"Column {name}")
            failures.add(position, type(error)(message))

    def _table(self, group: SeriesGroup, row: int) -> Table:
        """One series of a group, as the table that a fit of its own would read."""
        name = self.panel.names[group.members[row]]
        values = group.values[row : row + 1]
        return Table(
            values, [name], group.times.labels, self.panel.labelled, group.times
        )

    def _job(self, batch: Batch, members: Array) -> tuple[Job]:
        """The job for a chunk's members, as the only argument of the work."""
        group_starts = np.flatnonzero(np.diff(self._layout_number[members])) + 1
        groups = []
        for positions in np.split(members, group_starts):
            group, rows, terms = self.layout_of(positions[0])
            values = rows.values(group.values[self._row_in_group[positions]])
            names = self.panel.names[positions]
            groups.append(GroupSlice(positions, values, terms, names))
        return (Job(groups, batch.nlags, batch.settings),)


def stack(job: Job) -> StackedJob:
    """Stack the usable series of a job as one batch, with their terms removed."""
    members = []
    given = []
    series = []
    scales = []
    peaks = []
    terms_by_series: list[Terms] = []
    faults: dict[int, str] = {}
    for group in job.groups:
        residuals, faults_by_row = remove_terms(group.values, group.terms, group.names)
        for row, reason in faults_by_row.items():
            faults[int(group.members[row])] = reason
        usable: slice | Array = slice(None)  # a slice copies nothing
        if faults_by_row:
            usable = np.delete(np.arange(len(group.members)), list(faults_by_row))
        members.append(group.members[usable])
        given.append(group.values[usable])
        series.append(residuals.values[usable])
        scales.append(residuals.scale[usable])
        peaks.append(residuals.peak[usable])
        terms_by_series += [group.terms] * len(members[-1])

    samples = None
    if terms_by_series:
        samples = SampleBatch(
            _join(series)[:, None], _join(scales)[:, None], terms_by_series
        )
    return StackedJob(_join(members), samples, given, _join(peaks), faults)


def _join(arrays: list[Array]) -> Array:
    """Concatenate the groups' arrays, without a copy if there is only one."""
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)


def fit_job(
    job: Job, measures: Sequence[Measure]
) -> tuple[ChunkFit | None, dict[int, str]]:
    """The inference on a job's usable series, and the faults of the others."""
    members, samples, given, peaks, faults = stack(job)
    if samples is None:
        return None, faults
    fit = Fit.of(samples, job.nlags, job.settings)
    inferences = {inference.measure.key: inference for inference in fit.infer(measures)}

    estimates = inferences[measures[0].key].estimate
    indefinite = cast(Array, np.isnan(estimates).any(axis=1))
    end_effect = np.zeros(len(members), dtype=bool)
    if measures[0].solves:
        ratios_to_burg = end_effects(fit)
        if ratios_to_burg is not None:
            end_effect = ratios_to_burg[:, 0] != 1
        indefinite |= fit.moments[0].indefinite[:, -1]
    signs = _signs(samples, _join(given), peaks, job.nlags)
    flags = SeriesFlags(signs, end_effect, indefinite)
    return ChunkFit(members, job.nlags, job.settings, inferences, flags), faults


def _signs(samples: SampleBatch, given: Array, peaks: Array, nlags: int) -> Array:
    """Each series' signs of nonstationarity and of outliers, (signs, B)."""
    residuals = samples.x[:, 0]
    present = None if samples.present is None else samples.present[:, 0]

    def matter(row: int, sign: str | None) -> bool:
        terms = cast(Terms, samples.terms[row])
        return far_values_matter(samples.x[row], given[row], terms, 0, nlags, sign)

    signs = nonstationarity_flags(residuals, given, peaks, present)
    plain = present is None and not samples.has_terms
    mark_far_values(signs, suspects(residuals, given, peaks, plain), matter)
    return signs
