"""What results are made from: a sample with its fit, and the measures on offer."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..core._typing import Array
from ..core.autocovariance._running import MIN_PAIRS
from ..core.inference._fit import Fit
from ..core.inference._schemes import COSINE, DEFAULT_GRID, ESTIMATES, Scheme
from ..core.measures._by_lag import MEASURES
from ..core.measures._measure import Measure
from ..core.moments._prefixes import RunningMoments
from ..data._sample import Sample
from ..report._summary import SHORT_SAMPLE, Caption
from ..tools._checks import check_choice
from ..tools._text import label, lag_list, listing, shorten
from ..tools._warnings import IndefiniteWarning, warn
from ._large_shocks import describe_large_shocks


@dataclass(frozen=True)
class Analysis:
    """What results are made from.

    Attributes
    ----------
    sample : Sample
    fit : Fit
    warnings : tuple of str
        The warnings that were issued about the values.
    measure : Measure
        The default measure, whose estimates show whether a lag failed.
    series : int or None
        The one that the results are about, if not all.
    """

    sample: Sample
    fit: Fit
    warnings: tuple[str, ...]
    measure: Measure
    series: int | None = None

    @property
    def names(self) -> Sequence[Hashable]:
        """The names of the series that the results are about."""
        names = self.sample.names
        return names if self.series is None else [names[self.series]]

    @property
    def span(self) -> str:
        """The sample's first and last label, in words."""
        index = self.sample.rows.index
        counted = index.dtype.kind in "iu" and not self.sample.rows.has_times
        return f"{'rows ' * counted}{label(index[0])} to {label(index[-1])}"

    @property
    def indefinite(self) -> Array:
        """Whether a running matrix is indefinite, by lag. The ACF is never affected."""
        if not (self.measure.solves and self.fit.settings.scheme.can_be_indefinite):
            return np.zeros(self.fit.nlags, dtype=bool)
        return self.fit.moments[0].indefinite

    @property
    def cosines(self) -> int:
        """The number of cosines that the tests of zero use."""
        return self.fit.settings.cosines(self.sample.nobs)

    @property
    def cosine_scheme(self) -> Scheme:
        """The cosine normalizer, on the fit's kind of estimates."""
        return ESTIMATES[self.fit.settings.scheme.estimates]

    @cached_property
    def running(self) -> RunningMoments:
        """The running moments. Under the cosine normalizer they are computed now."""
        moments, part = self.fit.moments[0], self.fit.parts[0]
        if isinstance(moments, RunningMoments) and moments.paths == 1:
            return moments
        scheme, grid = self.fit.settings.scheme, self.fit.settings.grid
        grid = min(DEFAULT_GRID, part.shape[-1]) if scheme.linearized else grid
        return scheme.running(part.x, self.fit.nlags, grid, part)

    def autocovariances(self) -> Array:
        """The usual ones of the whole sample, in the data's units: (L + 1, d, d)."""
        part, moments = self.fit.parts[0], self.fit.moments[0]
        if self.cosine_scheme is not COSINE:
            moments = COSINE.running(part.series, self.fit.nlags, 1, part)
        return moments.acov[-1] * part.scale[:, None] * part.scale

    def caption(self) -> Caption:
        """The header and the notes of every summary."""
        subject = ", ".join(map(str, self.names))
        sample, name = self.sample, shorten(subject)
        if name != subject and len(self.names) > 1:
            name = f"{len(self.names)} series"
        header = {
            "Dep. Variable": name,
            "Sample": shorten(self.span),
            "Terms": shorten(sample.terms),
            "No. Observations": str(sample.nobs),
            **method_fields(self.fit),
        }
        whole = {
            "Dep. Variable": subject,
            "Sample": self.span,
            "Terms": str(sample.terms),
        }
        cut = [f"{k}: {text}." for k, text in whole.items() if header[k] != text]
        notes = *cut, *self._data_notes()
        return Caption(subject, sample.nobs, header, notes, tuple(self.advice()))

    def advice(self) -> list[str]:
        """The method that would do better, if there is one."""
        if self.sample.nobs < SHORT_SAMPLE and not self.fit.resamples:
            return [
                f"With fewer than {SHORT_SAMPLE} observations the intervals can be too "
                'short; fit("sharp") helps.'
            ]
        advice = self.fit.settings.method.advice
        return [advice] if advice else []

    def large_shocks(self) -> list[str]:
        """The notes on the series whose errors lie mostly in a few huge shocks."""
        names, notes = self.sample.names, []
        for row in range(len(names)) if self.series is None else [self.series]:
            lead = f"{names[row]}: " if len(self.names) > 1 else ""
            shocks = describe_large_shocks(self.sample, row, self.fit.nlags)
            notes += [lead + note for note in shocks]
        return notes

    def failure(self) -> str | None:
        """The warning on lags that have no estimate, or an unreliable interval."""
        if self.sample.terms.present is not None:
            return _unanswered(self.fit, self.measure)
        if not (self.fit.settings.scheme.can_be_indefinite and self.indefinite.any()):
            return None
        return (
            "A running autocovariance matrix is indefinite or singular at "
            f"{lag_list(np.flatnonzero(self.indefinite) + 1)}, so the intervals there "
            'can be far too long, or NaN. method="stable" avoids this.'
        )

    def warn_of_gaps(self, fit: Fit, measure: Measure) -> None:
        """Say where gaps leave a further measure of the sample without an estimate."""
        if self.sample.terms.present is not None and (
            text := _unanswered(fit, measure)
        ):
            warn(text, IndefiniteWarning)

    def _data_notes(self) -> list[str]:
        sample, found = self.sample, []
        if len(self.names) < len(sample.names):
            everyone = ", ".join(map(str, sample.names))
            found.append(f"The forecast uses the past of {everyone}.")
        found += [*sample.notes, *sample.rows.notes]
        alarms = (
            sample.rows.times.warning,
            sample.rows.gap,
            *self.warnings,
            self.failure(),
        )
        return [*found, *filter(None, alarms)]


def method_fields(fit: Fit) -> dict[str, str]:
    """The fields of a summary's header that describe the method."""
    settings = fit.settings
    return {
        "Method": settings.name,
        "Resamples": str(fit.resamples or "none"),
        "Normalizer": settings.scheme.name,
        settings.scheme.points: str(settings.grid),
    }


def _unanswered(fit: Fit, measure: Measure) -> str | None:
    found = fit[measure]
    places = np.array(found.labels)[np.isnan(found.estimate)]
    if not places.size:
        return None
    few = np.flatnonzero(np.isnan(fit.moments[0].acov[-1]).any(axis=(1, 2)))
    if few.size and (few[0] <= places[0] or measure.axis != "lag"):
        why = f"lag {few[0]} has fewer than {MIN_PAIRS} pairs of observations"
        if fit.settings.scheme.burg:
            why = f"too few runs of {few[0] + 1} observations are free of gaps"
    else:
        why = (
            "the autocovariances of the pairs that are present are indefinite at "
            f"{measure.axis} {places[0]}, as happens in very predictable series with "
            'many gaps (estimates="burg" avoids that, if runs without gaps are long)'
        )
    return (
        f"There is no estimate at {lag_list(places, measure.axis)}, because {why}. Use "
        "fewer lags, a coarser frequency, or a stretch with fewer gaps."
    )


@dataclass(frozen=True)
class MeasureSet:
    """The measures that some results offer, by name, and their default."""

    measures: Mapping[str, Measure]
    default: str

    @classmethod
    def of(cls, default: str, *names: str) -> MeasureSet:
        """From the names of measures by lag."""
        return cls({name: MEASURES[name] for name in names}, default)

    @classmethod
    def by_name(cls, *measures: Measure) -> MeasureSet:
        """From measures, of which the first is the default."""
        return cls({measure.name: measure for measure in measures}, measures[0].name)

    def pick(self, name: Any) -> Measure:
        """The measure that ``measure=`` names."""
        name = self.default if name is None else name
        return self.measures[check_choice(name, "measure", self.measures)]

    def share(self, name: Any) -> Measure:
        """The share explained that an order rule on that measure concerns."""
        measure = self.pick(name)
        if measure.share is None:
            others = [name for name, m in self.measures.items() if m.share]
            way = f"measure must be one of {listing(others)}"
            raise ValueError(
                f"nu is a share explained, and {measure.name!r} is no share. For an "
                f"order, {way if others else 'use PivotalFPE or PivotalPACF'}."
            )
        return MEASURES[measure.share].of(measure.series)

    def about(self, series: int) -> MeasureSet:
        """The same measures of one series."""
        return MeasureSet(
            {k: m.of(series) for k, m in self.measures.items()}, self.default
        )
