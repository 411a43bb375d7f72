"""Setting up the contrast between two fits."""

from __future__ import annotations

from dataclasses import replace

from ..core import _questions
from ..core._fit import Fit
from ..core._measures import Measure
from ..data._arguments import Menu
from ..data._overlap import relate
from ..report._summary import Caption, shorten
from ..report._text import label, quote
from ._analysis import Analysis
from ._further import ContrastResults


def contrast(
    a: Analysis, b: Analysis, first: Measure, second: Measure
) -> ContrastResults:
    """The measure of one analysis minus that of another, at the lags they share."""
    ours, theirs = _settings(a), _settings(b)
    for name in ours:
        if name in theirs and ours[name] != theirs[name]:
            raise ValueError(
                f"The fits differ in {name}: {quote(ours[name])} against "
                f"{quote(theirs[name])}. Fit both with the same {name}."
            )
    places, note = relate(a.sample, b.sample)
    parts = [a.sample.for_kernel(places[0]), b.sample.for_kernel(places[1])]
    settings = replace(
        a.fit.settings, seed=min(a.fit.settings.seed, b.fit.settings.seed)
    )
    resampling = a.fit.resampling or b.fit.resampling
    fit = Fit(parts, min(a.fit.nlags, b.fit.nlags), settings, resampling)
    measure = _questions.contrast(first, second)
    menu = Menu({measure.name: measure}, measure.name)
    return ContrastResults(fit, menu, _caption(a, b), note)


def _settings(analysis: Analysis) -> dict[str, object]:
    settings, terms = analysis.fit.settings, analysis.sample.terms
    found: dict[str, object] = {
        "method": settings.method.name,
        "normalizer": settings.scheme.name,
        "grid": settings.grid,
        "trend": terms.trend,
        "seasonal period": terms.period,
    }
    return found | ({"reps": settings.reps} if settings.method.resampling else {})


def _caption(a: Analysis, b: Analysis) -> Caption:
    captions = a.caption(), b.caption()
    spans = [
        f"{label(own.sample.rows.index[0])} - {label(own.sample.rows.index[-1])}"
        for own in (a, b)
    ]
    names = [caption.subject for caption in captions]
    subject = " minus ".join(names)
    if names[0] == names[1] and spans[0] != spans[1]:
        subject = f"{names[0]}, {spans[0]} minus {spans[1]}"
    method = list(captions[not a.fit.resampling].header.items())[-3:]
    header = {
        "First": shorten(names[0]),
        "First sample": shorten(spans[0]),
        "Second": shorten(names[1]),
        "Second sample": shorten(spans[1]),
        "No. Obs.": f"{a.sample.nobs}, {b.sample.nobs}",
        **dict(method),
    }
    notes = []
    for which, own, other in zip(
        ("First", "Second"), captions, captions[::-1], strict=True
    ):
        notes += [n if n in other.notes else f"{which}: {n}" for n in own.notes]
    return Caption(subject, header, tuple(dict.fromkeys(notes)))
