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

    _title = "Contrast"
    pvalues = property(zero_pvalues)

    def __init__(
        self,
        analysis: Analysis,
        fit: Fit,
        measure: Measure,
        caption: Caption,
        opening: list[str],
        assumption: str,
    ) -> None:
        super().__init__(analysis, fit, MeasureSet.by_name(measure))
        self._caption = caption
        self._opening = opening
        self._assumption = assumption
        self.ratio = measure.kind is LOGARITHM
        self._reference = 1.0 if self.ratio else 0.0
        fit.infer([measure])

    @property
    def nobs(self) -> int:
        """The number of observations in both samples together."""
        return self._caption.nobs

    def _inference(self, name: str | None) -> Inference:
        inference = super()._inference(name)
        if not self.ratio:
            return inference
        # A ratio is estimated as a difference of logarithms, and is mapped back here.
        log_ratio = inference.measure
        label = log_ratio.label.replace("difference in", "ratio of the", 1)
        return RatioInference.of(inference, replace(log_ratio, label=label, kind=RATIO))

    def _statement(self, alpha: float) -> list[str]:
        inference = self._inference(None)
        measure = inference.measure
        last = inference.labels[-1]
        operation = "over" if self.ratio else "minus"
        return [
            *self._opening,
            f"At {measure.axis} {last}, the {measure.label}, first {operation} second, "
            f"is {self._value(-1, alpha)}; for no difference, p = "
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
    first, second = _matching_measures(self, other, measure)
    _check_same_target(self, other)
    if check_flag(ratio, "ratio") and first.signed:
        raise ValueError(
            f"ratio=True needs a positive measure, and the {first.label} can be "
            'negative. Take the difference, or a measure such as "fpe".'
        )

    # A forecast h steps ahead from p lags needs autocovariances up to lag h + p - 1.
    # A measure by lag needs none beyond its own axis.
    first_extra_lags = first.arguments.get("lag", 1) - 1
    second_extra_lags = second.arguments.get("lag", 1) - 1
    shared_length = min(
        self._fit.nlags - first_extra_lags, other._fit.nlags - second_extra_lags
    )
    nlags = shared_length + max(first_extra_lags, second_extra_lags)
    fit, assumption = _joint_fit(self._analysis, other._analysis, nlags)

    caption = _joint_caption(self, other, fit, ratio)
    combine = log_ratio_measure if ratio else contrast_measure
    compared = combine(first, second)
    if getattr(self, "levels", False):
        compared = replace(compared, label=f"{compared.label} in levels")
    opening = _describe_targets(self, other) if first.axis == "horizon" else []
    return ContrastResults(self._analysis, fit, compared, caption, opening, assumption)


def _matching_measures(
    results: Estimates, other: Estimates, name: str | None
) -> tuple[Measure, Measure]:
    """The named measure as each of two results has it, along the same axis."""
    first = results._measure_set.pick(name or results._compared)
    second = other._measure_set.measures.get(first.name)
    if second is None or second.axis != first.axis:
        raise ValueError(
            f"The other results are {type(other).__name__}, which have no "
            f"{first.name!r} by {first.axis}. Fit both with the same estimator, "
            "and make the same call on both."
        )
    return first, second


def _check_same_target(first: Estimates, second: Estimates) -> None:
    """Refuse results by horizon that differ in ``levels`` or in ``cumulative``."""
    for option, words in {"levels": "in levels", "cumulative": "cumulative"}.items():
        if getattr(first, option, None) != getattr(second, option, None):
            raise ValueError(f"Only one of the results is {words}. Ask both alike.")


def _describe_targets(first: Estimates, second: Estimates) -> list[str]:
    """For results by horizon, whether they are about differences or about levels."""
    first_differences = first._analysis.sample.differences
    second_differences = second._analysis.sample.differences
    if not getattr(first, "levels", False):
        if not (first_differences or second_differences):
            return []
        distinct_orders = dict.fromkeys(
            [str(first_differences) or "none", str(second_differences) or "none"]
        )
        return differences_caution(" and ".join(distinct_orders), levels=False)
    if first_differences == second_differences:
        return ["Both forecasts are of the series in levels."]
    return [
        "Both forecasts are of the series in levels. Their differences are not the "
        "same, so each R-squared is relative to another naive forecast; "
        'measure="fpe" compares the errors themselves.'
    ]


def _joint_fit(first: Analysis, second: Analysis, nlags: int) -> tuple[Fit, str]:
    """The fit of both samples, and a sentence on what it assumes about their dates."""
    _check_same_choices(first, second)
    positions, assumption = relate(first.sample, second.sample)
    first_positions, second_positions = positions
    batches = [
        first.sample.as_batch(first_positions),
        second.sample.as_batch(second_positions),
    ]
    if first_positions is not None:  # the samples are on the same dates
        batches = shared_clocks(batches)

    settings = replace(
        first.fit.settings,
        grid=min(first.fit.settings.grid, second.fit.settings.grid),
        seed=min(first.fit.settings.seed, second.fit.settings.seed),
    )
    resamples = max(first.fit.resamples, second.fit.resamples)
    return Fit(batches, nlags, settings, resamples), assumption


def _check_same_choices(first: Analysis, second: Analysis) -> None:
    """Refuse two fits that differ in their method or in their terms."""
    first_choices = _choices(first)
    second_choices = _choices(second)
    if _has_default_grid(first) and _has_default_grid(second):
        del first_choices["grid"]  # the shorter sample's default serves both
    for name, choice in first_choices.items():
        if name in second_choices and choice != second_choices[name]:
            raise ValueError(
                f"The fits differ in {name}: {quote(choice)} against "
                f"{quote(second_choices[name])}. Fit both with the same {name}."
            )


def _choices(analysis: Analysis) -> dict[str, object]:
    """The choices that two fits must share, by the names that an error gives them."""
    settings = analysis.fit.settings
    terms = analysis.sample.terms
    choices: dict[str, object] = {
        "method": settings.method.name,
        "estimates": settings.scheme.estimates,
        "normalizer": settings.scheme.name,
        "grid": settings.grid,
        "trend": terms.trend,
        "seasonal period": terms.period,
    }
    if settings.method.calibration.resampler:
        choices["reps"] = settings.reps
    return choices


def _has_default_grid(analysis: Analysis) -> bool:
    settings = analysis.fit.settings
    return settings.grid == settings.scheme.default_grid(analysis.sample.nobs)


def _joint_caption(
    first: Estimates, second: Estimates, fit: Fit, ratio: bool
) -> Caption:
    """The header and the notes of a contrast, from those of its two results."""
    first_name = first._caption.subject
    second_name = second._caption.subject
    first_span = first._analysis.span
    second_span = second._analysis.span
    first_nobs = first._analysis.sample.nobs
    second_nobs = second._analysis.sample.nobs

    operation = "over" if ratio else "minus"
    if first_name == second_name and first_span != second_span:
        subject = f"{first_name}, {first_span} {operation} {second_span}"
    else:
        subject = f"{first_name} {operation} {second_name}"
    header = {
        "First": shorten(first_name),
        "First sample": shorten(first_span),
        "Second": shorten(second_name),
        "Second sample": shorten(second_span),
        "No. Observations": f"{first_nobs}, {second_nobs}",
        "Contrast": "ratio" if ratio else "difference",
        **method_fields(fit),
    }
    notes = _merge_notes(first._caption.notes, second._caption.notes)
    shorter = second if first_nobs > second_nobs else first
    advice = shorter._caption.advice
    return Caption(subject, first.nobs + second.nobs, header, notes, advice)


def _merge_notes(first: tuple[str, ...], second: tuple[str, ...]) -> tuple[str, ...]:
    """Each note once. A note on only one of the two samples says which."""
    notes = [note if note in second else f"First: {note}" for note in first]
    notes += [note if note in first else f"Second: {note}" for note in second]
    return tuple(dict.fromkeys(notes))
