"""Results on the difference between two fits."""

from __future__ import annotations

from dataclasses import replace

from ..core.autocovariance._holes import shared_clocks
from ..core.inference._fit import Fit
from ..core.measures._contrasts import contrast_measure
from ..core.measures._measure import Measure
from ..data._overlap import relate
from ..report._summary import Caption
from ..tools._text import label, quote, shorten
from ._analysis import Analysis
from ._derived import EstimatesWithZeroTest
from ._measure_set import MeasureSet


def contrast(
    a: Analysis, b: Analysis, first: Measure, second: Measure
) -> ContrastResults:
    """The measure of one analysis minus that of another, at the lags they share."""
    ours, theirs = _settings(a), _settings(b)
    grids = a.fit.settings.grid, b.fit.settings.grid
    if all(_has_default_grid(own) for own in (a, b)):
        del ours["grid"]  # a short sample's default is smaller, and serves both
    for name in ours:
        if name in theirs and ours[name] != theirs[name]:
            raise ValueError(
                f"The fits differ in {name}: {quote(ours[name])} against "
                f"{quote(theirs[name])}. Fit both with the same {name}."
            )
    positions, note = relate(a.sample, b.sample)
    parts = [a.sample.as_batch(positions[0]), b.sample.as_batch(positions[1])]
    if positions[0] is not None:
        parts = shared_clocks(parts)
    settings = replace(
        a.fit.settings,
        grid=min(grids),
        seed=min(a.fit.settings.seed, b.fit.settings.seed),
    )
    resamples = max(a.fit.resamples, b.fit.resamples)
    fit = Fit(parts, min(a.fit.nlags, b.fit.nlags), settings, resamples)
    measure = contrast_measure(first, second)
    measure_set = MeasureSet({measure.name: measure}, measure.name)
    return ContrastResults(fit, measure_set, _caption(a, b), note)


def _settings(analysis: Analysis) -> dict[str, object]:
    settings, terms = analysis.fit.settings, analysis.sample.terms
    found: dict[str, object] = {
        "method": settings.method.name,
        "normalizer": settings.scheme.name,
        "grid": settings.grid,
        "trend": terms.trend,
        "seasonal period": terms.period,
    }
    return found | (
        {"reps": settings.reps} if settings.method.calibration.resampler else {}
    )


def _has_default_grid(analysis: Analysis) -> bool:
    settings = analysis.fit.settings
    return settings.grid == settings.scheme.default_grid(analysis.sample.nobs)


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
    method = list(captions[a.fit.resamples < b.fit.resamples].header.items())[-3:]
    header = {
        "First": shorten(names[0]),
        "First sample": shorten(spans[0]),
        "Second": shorten(names[1]),
        "Second sample": shorten(spans[1]),
        "No. Obs.": f"{a.sample.nobs}, {b.sample.nobs}",
        **dict(method),
        a.fit.settings.scheme.points: str(
            min(a.fit.settings.grid, b.fit.settings.grid)
        ),
    }
    notes = []
    for which, own, other in zip(
        ("First", "Second"), captions, captions[::-1], strict=True
    ):
        notes += [n if n in other.notes else f"{which}: {n}" for n in own.notes]
    return Caption(subject, header, tuple(dict.fromkeys(notes)))


class ContrastResults(EstimatesWithZeroTest):
    """The difference in a measure between two periods, or two series.

    Returned by ``contrast``. Its one measure has the name of the one compared.
    ``pvalues`` are for no difference, and ``test_relevant`` concerns the absolute
    difference.
    """

    _title = "Contrast"

    def __init__(
        self, fit: Fit, measure_set: MeasureSet, caption: Caption, assumption: str
    ) -> None:
        super().__init__(fit, measure_set, caption)
        self._assumption = assumption

    def _statement(self, alpha: float) -> list[str]:
        found = self._inference(None)
        lag, name = found.labels[-1], found.measure.label
        return [
            f"At lag {lag}, the {name}, first minus second, is "
            f"{self._value(lag, alpha)}; for no difference, p = "
            f"{self.pvalues[lag]:.3g}.",
            self._rejections(alpha, "a difference"),
            self._assumption,
        ]
