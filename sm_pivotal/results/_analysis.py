"""A sample with its fit, and what summaries say about the two."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._warnings import IndefiniteWarning, warn
from ..core._acov import MIN_PAIRS
from ..core._fit import Fit
from ..core._measures import Measure
from ..core._moments import Prefixes
from ..core._schemes import DEFAULT_GRID
from ..core._typing import Array
from ..data._sample import Sample
from ..report._summary import Caption, shorten
from ..report._text import label, lag_list

_SHORT = 200  # observations


@dataclass(frozen=True)
class Analysis:
    """What results are made from.

    Attributes
    ----------
    sample : Sample
    fit : Fit
    doubts : tuple of str
        Why a series may not be stationary.
    measure : Measure
        The default one, by whose estimates a failure is told.
    series : int or None
        The one that the results are about, if not all.
    """

    sample: Sample
    fit: Fit
    doubts: tuple[str, ...]
    measure: Measure
    series: int | None = None

    @property
    def names(self) -> Sequence[Hashable]:
        """Those of the series that the results are about."""
        names = self.sample.names
        return names if self.series is None else [names[self.series]]

    @property
    def indefinite(self) -> Array:
        """By lag. It is no concern of a measure that solves for no forecast."""
        if not self.measure.solves:
            return np.zeros(self.fit.nlags, dtype=bool)
        return self.fit.moments[0].indefinite

    @property
    def cosines(self) -> int:
        """How many the tests of zero use."""
        return self.fit.settings.cosines(self.sample.nobs)

    @cached_property
    def running(self) -> Prefixes:
        """The running moments, which only the cosines have not made already."""
        moments, part = self.fit.moments[0], self.fit.parts[0]
        if isinstance(moments, Prefixes):
            return moments
        grid = min(DEFAULT_GRID, part.x.shape[-1])
        scheme = self.fit.settings.scheme
        return scheme.running(part.x, self.fit.nlags, grid, part.weights, part.present)

    def autocovariances(self) -> Array:
        """Those of the whole sample in the data's units, (L + 1, d, d)."""
        scale = self.sample.residuals.scale
        return self.fit.moments[0].acov[-1] * scale[:, None] * scale

    def caption(self) -> Caption:
        """The header and the notes of every summary."""
        subject = ", ".join(map(str, self.names))
        sample, settings = self.sample, self.fit.settings
        index, name = sample.rows.index, shorten(subject)
        if name != subject and len(self.names) > 1:
            name = f"{len(self.names)} series"
        reps = f" ({settings.reps})" if self.fit.resampling else ""
        header = {
            "Dep. Variable": name,
            "Sample": shorten(label(index[0])),
            "": shorten(f"- {label(index[-1])}"),
            "Terms": shorten(sample.terms),
            "No. Observations": str(sample.nobs),
            "Method": settings.method.name + reps,
            "Normalizer": settings.scheme.name,
            settings.scheme.points: str(settings.grid),
        }
        fields = ("Dep. Variable", subject), ("Terms", str(sample.terms))
        cut = [f"{what}: {text}." for what, text in fields if shorten(text) != text]
        return Caption(subject, header, (*cut, *self._data_notes(), *self.advice()))

    def advice(self) -> list[str]:
        """The method that would do better, if there is one."""
        if self.sample.nobs < _SHORT and not self.fit.resampling:
            return [
                f"With fewer than {_SHORT} observations the intervals can be too "
                'short; fit("sharp") helps.'
            ]
        advice = self.fit.settings.method.advice
        return [advice] if advice else []

    def failure(self) -> str | None:
        """Which lags gaps, or the paper's running matrices, spoil."""
        if self.sample.terms.present is not None:
            return _unanswered(self.fit, self.measure)
        if not self.indefinite.any():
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
        alarms = sample.rows.times.doubt, sample.rows.gap, *self.doubts, self.failure()
        return [*found, *filter(None, alarms)]


def _unanswered(fit: Fit, measure: Measure) -> str | None:
    found = fit[measure]
    places = np.array(found.places)[np.isnan(found.estimate)]
    if not places.size:
        return None
    few = np.flatnonzero(np.isnan(fit.moments[0].acov[-1]).any(axis=(1, 2)))
    if few.size and (few[0] <= places[0] or measure.axis != "lag"):
        why = f"lag {few[0]} has fewer than {MIN_PAIRS} pairs of observations"
    else:
        why = (
            "the autocovariances of the pairs that are present are indefinite at "
            f"{measure.axis} {places[0]}, as happens in persistent series with many "
            "gaps"
        )
    return (
        f"There is no estimate at {lag_list(places, measure.axis)}, because {why}. Use "
        "fewer lags, a coarser frequency, or a stretch with fewer gaps."
    )
