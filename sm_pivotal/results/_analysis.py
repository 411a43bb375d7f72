"""The sample and the fit that results share, and the measures that they offer."""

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
    """One fit's sample, settings and inference, which all of its results share.

    Attributes
    ----------
    sample : Sample
    fit : Fit
    warnings : tuple of str
        The warnings that were issued about the values.
    measure : Measure
        The default measure, whose estimates show whether a lag failed.
    series : int or None
        The position of the series that the results are about, or None for all.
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
        span = f"{label(index[0])} to {label(index[-1])}"
        are_row_numbers = index.dtype.kind in "iu" and not self.sample.rows.has_times
        return f"rows {span}" if are_row_numbers else span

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
        moments = self.fit.moments[0]
        if isinstance(moments, RunningMoments) and moments.paths == 1:
            return moments
        batch = self.fit.parts[0]
        scheme = self.fit.settings.scheme
        grid = self.fit.settings.grid
        if scheme.linearized:  # the fit's grid counts cosines, not running estimates
            grid = min(DEFAULT_GRID, batch.shape[-1])
        return scheme.running(batch.x, self.fit.nlags, grid, batch)

    def autocovariances(self) -> Array:
        """The usual sample autocovariances (L + 1, d, d), in the data's units."""
        batch = self.fit.parts[0]
        moments = self.fit.moments[0]
        if self.cosine_scheme is not COSINE:  # the fit holds Burg's estimates
            moments = COSINE.running(batch.series, self.fit.nlags, 1, batch)
        return moments.acov[-1] * batch.scale[:, None] * batch.scale

    def caption(self) -> Caption:
        """The header and the notes of every summary."""
        sample = self.sample
        subject = ", ".join(map(str, self.names))
        short_subject = shorten(subject)
        if short_subject != subject and len(self.names) > 1:
            short_subject = f"{len(self.names)} series"
        header = {
            "Dep. Variable": short_subject,
            "Sample": shorten(self.span),
            "Terms": shorten(sample.terms),
            "No. Observations": str(sample.nobs),
            **method_fields(self.fit),
        }

        # A field that was shortened to fit the header is given in full in a note.
        full_fields = {
            "Dep. Variable": subject,
            "Sample": self.span,
            "Terms": str(sample.terms),
        }
        field_notes = [
            f"{field}: {text}."
            for field, text in full_fields.items()
            if header[field] != text
        ]
        notes = (*field_notes, *self._data_notes())
        return Caption(subject, sample.nobs, header, notes, tuple(self.advice()))

    def advice(self) -> list[str]:
        """A note that names a method with better intervals, if there is one."""
        if self.sample.nobs < SHORT_SAMPLE and not self.fit.resamples:
            return [
                f"With fewer than {SHORT_SAMPLE} observations the intervals can be too "
                'short; fit("sharp") helps.'
            ]
        advice = self.fit.settings.method.advice
        return [advice] if advice else []

    def large_shocks(self) -> list[str]:
        """The notes on the series whose errors lie mostly in a few huge shocks."""
        names = self.sample.names
        positions = range(len(names)) if self.series is None else [self.series]
        notes = []
        for series in positions:
            prefix = f"{names[series]}: " if len(self.names) > 1 else ""
            shock_notes = describe_large_shocks(self.sample, series, self.fit.nlags)
            notes += [prefix + note for note in shock_notes]
        return notes

    def failure(self) -> str | None:
        """The warning on lags that have no estimate, or an unreliable interval."""
        if self.sample.terms.present is not None:
            return _explain_missing_estimates(self.fit, self.measure)
        if not (self.fit.settings.scheme.can_be_indefinite and self.indefinite.any()):
            return None
        return (
            "A running autocovariance matrix is indefinite or singular at "
            f"{lag_list(np.flatnonzero(self.indefinite) + 1)}, so the intervals there "
            'can be far too long, or NaN. method="stable" avoids this.'
        )

    def warn_of_gaps(self, fit: Fit, measure: Measure) -> None:
        """Say where gaps leave a further measure of the sample without an estimate."""
        if self.sample.terms.present is None:
            return
        if message := _explain_missing_estimates(fit, measure):
            warn(message, IndefiniteWarning)

    def _data_notes(self) -> list[str]:
        """What was done to the data, followed by each warning that was issued."""
        sample = self.sample
        notes = []
        if len(self.names) < len(sample.names):
            all_names = ", ".join(map(str, sample.names))
            notes.append(f"The forecast uses the past of {all_names}.")
        notes += [*sample.notes, *sample.rows.notes]
        warnings = (
            sample.rows.times.warning,
            sample.rows.gap,
            *self.warnings,
            self.failure(),
        )
        return notes + [warning for warning in warnings if warning]


def method_fields(fit: Fit) -> dict[str, str]:
    """The fields of a summary's header that describe the method."""
    settings = fit.settings
    return {
        "Method": settings.name,
        "Resamples": str(fit.resamples or "none"),
        "Normalizer": settings.scheme.name,
        settings.scheme.points: str(settings.grid),
    }


def _explain_missing_estimates(fit: Fit, measure: Measure) -> str | None:
    """The warning on the lags or horizons that gaps leave without an estimate."""
    inference = fit[measure]
    missing = np.array(inference.labels)[np.isnan(inference.estimate)]
    if not missing.size:
        return None

    # An autocovariance is NaN at a lag that has too few pairs of observations.
    acov = fit.moments[0].acov[-1]
    sparse_lags = np.flatnonzero(np.isnan(acov).any(axis=(1, 2)))
    too_few_pairs = sparse_lags.size > 0 and (
        sparse_lags[0] <= missing[0] or measure.axis != "lag"
    )
    if not too_few_pairs:
        reason = (
            "the autocovariances of the pairs that are present are indefinite at "
            f"{measure.axis} {missing[0]}, as happens in very predictable series with "
            'many gaps (estimates="burg" avoids that, if runs without gaps are long)'
        )
    elif fit.settings.scheme.burg:
        reason = f"too few runs of {sparse_lags[0] + 1} observations are free of gaps"
    else:
        reason = (
            f"lag {sparse_lags[0]} has fewer than {MIN_PAIRS} pairs of observations"
        )
    return (
        f"There is no estimate at {lag_list(missing, measure.axis)}, because {reason}. "
        "Use fewer lags, a coarser frequency, or a stretch with fewer gaps."
    )


@dataclass(frozen=True)
class MeasureSet:
    """The measures that some results offer, by name, and their default."""

    measures: Mapping[str, Measure]
    default: str

    @classmethod
    def of(cls, default: str, *names: str) -> MeasureSet:
        """The set of the named measures by lag."""
        return cls({name: MEASURES[name] for name in names}, default)

    @classmethod
    def by_name(cls, *measures: Measure) -> MeasureSet:
        """The set of the given measures, of which the first is the default."""
        return cls({measure.name: measure for measure in measures}, measures[0].name)

    def pick(self, name: Any) -> Measure:
        """The measure that ``measure=`` names."""
        name = self.default if name is None else name
        return self.measures[check_choice(name, "measure", self.measures)]

    def share(self, name: Any) -> Measure:
        """The share explained, such as R-squared, that goes with a named measure.

        The target ``nu`` of ``select_order`` and ``test_order`` is on its scale.
        """
        measure = self.pick(name)
        if measure.share is None:
            with_share = [key for key, other in self.measures.items() if other.share]
            if with_share:
                way_out = f"measure must be one of {listing(with_share)}"
            else:
                way_out = "use PivotalFPE or PivotalPACF"
            raise ValueError(
                f"nu is a share explained, and {measure.name!r} is no share. For an "
                f"order, {way_out}."
            )
        return MEASURES[measure.share].of(measure.series)

    def about(self, series: int) -> MeasureSet:
        """The same measures, for the one series at that position."""
        measures = {name: measure.of(series) for name, measure in self.measures.items()}
        return MeasureSet(measures, self.default)
