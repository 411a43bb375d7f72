"""``contrast``, and its results on the difference between two fits."""

from dataclasses import replace

from ..core.autocovariance._holes import shared_clocks
from ..core.inference._composed import RatioInference
from ..core.inference._fit import Fit
from ..core.inference._inference import Inference
from ..core.measures._contrasts import contrast_measure, log_ratio_measure
from ..core.measures._measure import LOGARITHM, RATIO, Measure
from ..data._overlap import relate
from ..report._summary import Caption
from ..tools._checks import check_flag
from ..tools._text import quote, shorten
from ._analysis import Analysis, MeasureSet, method_fields
from ._estimates import Estimates, rejections, zero_pvalues
from ._targets import differences_caution


class ContrastResults(Estimates):
    """The difference in a measure between two periods or two series, or its ratio.

    Returned by ``contrast``. Its one measure has the name of the one compared.
    ``pvalues`` are for no difference. ``test_relevant`` concerns the absolute
    difference, or the ratio itself.

    Attributes
    ----------
    ratio : bool
        Whether the estimates are ratios.
    """

    _title, pvalues = "Contrast", property(zero_pvalues)

    def __init__(
        self,
        analysis: Analysis,
        fit: Fit,
        measure: Measure,
        caption: Caption,
        lead: list[str],
        note: str,
    ) -> None:
        super().__init__(analysis, fit, MeasureSet.by_name(measure))
        self._caption = caption
        self._lead = lead
        self._assumption = note
        self.ratio = measure.kind is LOGARITHM
        self._reference = float(self.ratio)
        fit.infer([measure])

    @property
    def nobs(self) -> int:
        """The number of observations in both samples together."""
        return self._caption.nobs

    def _inference(self, name: str | None) -> Inference:
        found = super()._inference(name)
        if not self.ratio:
            return found
        what = found.measure.label.replace("difference in", "ratio of the", 1)
        return RatioInference.of(found, replace(found.measure, label=what, kind=RATIO))

    def _statement(self, alpha: float) -> list[str]:
        found = self._inference(None)
        last, measure = found.labels[-1], found.measure
        return [
            *self._lead,
            f"At {measure.axis} {last}, the {measure.label}, first "
            f"{'over' if self.ratio else 'minus'} second, is "
            f"{self._value(-1, alpha)}; for no difference, p = "
            f"{self.pvalues[last]:.3g}.",
            rejections(self.pvalues, alpha, "a difference"),
            self._assumption,
        ]


def contrast(
    self: Estimates,
    other: Estimates,
    measure: str | None = None,
    *,
    ratio: bool = False,
) -> ContrastResults:
    """This measure minus that of other results, at the lags or horizons of both.

    Parameters
    ----------
    other : results
        The results of another period, or of another series on the same dates. They
        must have been fitted with the same method and terms. Samples must not
        overlap in part; a few rows lost to differencing do no harm.
    measure : str, optional
        A measure that both results offer. The default is ``"rsquared"`` on results
        of the prediction error, and otherwise their own.
    ratio : bool
        Whether to divide this measure by the other's, in place of subtracting. It
        suits a positive measure such as ``"fpe"``.

    Returns
    -------
    ContrastResults

    See Also
    --------
    test_break : Search for the date of a change.

    Notes
    -----
    Samples without dates are taken to be on the same dates if their lengths
    nearly agree, which is also right for separate periods, and otherwise to be
    periods that do not meet. The date of a break must not be chosen from the data.
    """
    if not hasattr(other, "contrast"):
        raise TypeError(
            "other must be the results of fit(), by_horizon() or gain(); got "
            f"{type(other).__name__}."
        )
    first = self._measure_set.pick(measure or self._compared)
    second = other._measure_set.measures.get(first.name)
    if second is None or second.axis != first.axis:
        raise ValueError(
            f"The other results are {type(other).__name__}, which have no "
            f"{first.name!r} by {first.axis}. Fit both with the same estimator, "
            "and make the same call on both."
        )
    for option, state in ("levels", "in levels"), ("cumulative", "cumulative"):
        if getattr(self, option, None) != getattr(other, option, None):
            raise ValueError(f"Only one of the results is {state}. Ask both alike.")
    if check_flag(ratio, "ratio") and first.signed:
        raise ValueError(
            f"ratio=True needs a positive measure, and the {first.label} can be "
            'negative. Take the difference, or a measure such as "fpe".'
        )
    # By horizon, the autocovariances reach further than the axis by the lags used.
    extra = [own.arguments.get("lag", 1) - 1 for own in (first, second)]
    size = min(self._fit.nlags - extra[0], other._fit.nlags - extra[1])
    fit, note = _joint_fit(self._analysis, other._analysis, size + max(extra))
    build = log_ratio_measure if ratio else contrast_measure
    caption = _caption(self, other, fit, ratio)
    compared = build(first, second)
    if getattr(self, "levels", False):
        compared = replace(compared, label=f"{compared.label} in levels")
    lead = _describe_targets(self, other) if first.axis == "horizon" else []
    return ContrastResults(self._analysis, fit, compared, caption, lead, note)


def _describe_targets(first: Estimates, second: Estimates) -> list[str]:
    """For results by horizon, whether they are about differences or about levels."""
    taken = [results._analysis.sample.differences for results in (first, second)]
    if not getattr(first, "levels", False):
        orders = dict.fromkeys(str(differences) or "none" for differences in taken)
        return differences_caution(" and ".join(orders), not any(taken))
    if taken[0] == taken[1]:
        return ["Both forecasts are of the series in levels."]
    return [
        "Both forecasts are of the series in levels. Their differences are not the "
        "same, so each R-squared is relative to another naive forecast; "
        'measure="fpe" compares the errors themselves.'
    ]


def _joint_fit(a: Analysis, b: Analysis, nlags: int) -> tuple[Fit, str]:
    """The fit of both samples, and what it assumes about their dates."""
    ours, theirs = _settings(a), _settings(b)
    if _has_default_grid(a) and _has_default_grid(b):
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
    first, second = a.fit.settings, b.fit.settings
    settings = replace(
        first, grid=min(first.grid, second.grid), seed=min(first.seed, second.seed)
    )
    return Fit(parts, nlags, settings, max(a.fit.resamples, b.fit.resamples)), note


def _settings(analysis: Analysis) -> dict[str, object]:
    settings, terms = analysis.fit.settings, analysis.sample.terms
    found: dict[str, object] = {
        "method": settings.method.name,
        "estimates": settings.scheme.estimates,
        "normalizer": settings.scheme.name,
        "grid": settings.grid,
        "trend": terms.trend,
        "seasonal period": terms.period,
    }
    resamples = settings.method.calibration.resampler
    return found | {"reps": settings.reps} if resamples else found


def _has_default_grid(analysis: Analysis) -> bool:
    settings = analysis.fit.settings
    return settings.grid == settings.scheme.default_grid(analysis.sample.nobs)


def _caption(first: Estimates, second: Estimates, fit: Fit, ratio: bool) -> Caption:
    a, b, word = first._analysis, second._analysis, "over" if ratio else "minus"
    captions = first._caption, second._caption
    names = [caption.subject for caption in captions]
    subject = f" {word} ".join(names)
    if names[0] == names[1] and a.span != b.span:
        subject = f"{names[0]}, {a.span} {word} {b.span}"
    header = {
        "First": shorten(names[0]),
        "First sample": shorten(a.span),
        "Second": shorten(names[1]),
        "Second sample": shorten(b.span),
        "No. Observations": f"{a.sample.nobs}, {b.sample.nobs}",
        "Contrast": "ratio" if ratio else "difference",
        **method_fields(fit),
    }
    notes = []
    for which, own, other in zip(
        ("First", "Second"), captions, captions[::-1], strict=True
    ):
        notes += [n if n in other.notes else f"{which}: {n}" for n in own.notes]
    advice = captions[a.sample.nobs > b.sample.nobs].advice  # that for the shorter one
    return Caption(
        subject, first.nobs + second.nobs, header, tuple(dict.fromkeys(notes)), advice
    )
