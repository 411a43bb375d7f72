"""The warnings about a sample's rows and values, for one fit and a panel alike."""

from collections.abc import Callable, Hashable, Sequence

import numpy as np

from ..core._typing import Array
from ..tools._text import label, listing, quote
from ..tools._warnings import (
    CalendarGapWarning,
    EndEffectWarning,
    LevelShiftWarning,
    NonstationarityWarning,
    OutlierWarning,
    TimeOrderWarning,
    warn,
)
from ._far_values import far_values_matter, suspects
from ._outlier_report import Estimation, describe_outliers, describe_remedy
from ._rows import Rows
from ._sample import Sample
from ._stationarity import SIGNS, clear_shifts, mark_far_values, nonstationarity_flags

_MOST_MASKED = 10  # series in one line of code
_CATEGORIES = {"outlier": OutlierWarning, "level shift": LevelShiftWarning}


def warn_about_rows(rows: Sequence[Rows], lead: Callable[[list[int]], str]) -> None:
    """Warn once of each fault of the time axis that some of the samples have.

    ``lead`` takes the positions of those samples, and returns the words that name them.
    """
    for category, texts in (
        (TimeOrderWarning, [sample.times.warning for sample in rows]),
        (CalendarGapWarning, [sample.gap for sample in rows]),
    ):
        if which := [i for i, text in enumerate(texts) if text]:
            warn(f"{lead(which)}{texts[which[0]]}", category)


def warn_about_values(
    names: Sequence[Hashable],
    flags: Array,
    locate: Callable[[int], tuple[Sample, int]],
    hint: str = "",
    estimation: Estimation | None = None,
    may_start_up: bool = True,
) -> tuple[str, ...]:
    """Warn once of each sign that ``nonstationarity_flags`` found; return the texts.

    ``locate`` takes a series' position, and returns its sample and its row there.
    For an ``estimation``, the warning of outliers gives figures with and without them.
    ``may_start_up`` says that the series may be residuals with their start-up rows.
    """
    texts: list[str] = []
    if not flags.any():
        return ()
    for (sign, template), marked in zip(SIGNS.items(), flags, strict=True):
        if which := np.flatnonzero(marked).tolist():
            endings = ("s", "ies", "s") if len(which) == 1 else ("", "y", "ve")
            words = dict(zip(("s", "ies", "ve"), endings, strict=True))
            sample, row = locate(which[0])
            text = template.format(**words, diff=f"diff={sample.differences.order + 1}")
            several = len(which) > 1
            remedy = ""
            if sign == "outlier":
                reports = [
                    describe_outliers(*locate(i), several, estimation, may_start_up)
                    for i in which[: _MOST_MASKED if estimation else 1]
                ]
                text += reports[0].details
                masked = [report.masked for report in reports if report.masked]
                if estimation and masked:
                    remedy = describe_remedy(masked, len(which), estimation.method)
            if sign == "level shift":
                text += _describe_shift(sample, row, several)
            texts.append(f"Series {listing([names[i] for i in which])} {text}{hint}")
            # A summary wraps its notes, which would break the remedy's line of code.
            warn(texts[-1] + remedy, _CATEGORIES.get(sign, NonstationarityWarning))
            if remedy:
                texts[-1] += " The warning shows a line that masks them."
    return tuple(texts)


def warn_about_sample(
    sample: Sample, estimation: Estimation | None = None
) -> tuple[str, ...]:
    """``warn_about_values`` for the series of one sample.

    For an ``estimation``, it also looks for far values that move the estimates.
    """
    residuals = sample.residuals
    terms = sample.terms
    flags = nonstationarity_flags(
        residuals.series, sample.endog, residuals.peak, terms.present
    )

    def matter(row: int, sign: str | None) -> bool:
        assert estimation is not None
        given = sample.endog[row]
        nlags = estimation.lags_for(sample)
        return far_values_matter(residuals.values, given, terms, row, nlags, sign)

    if estimation:
        plain = (
            terms.present is None and terms.rank <= 1 and sample.source.offset is None
        )
        rows = suspects(residuals.series, sample.endog, residuals.peak, plain)
        mark_far_values(flags, rows, matter)
    return warn_about_values(
        sample.names, flags, lambda row: (sample, row), "", estimation
    )


def warn_about_ends(sample: Sample, ratios: Array | None, lag: int) -> tuple[str, ...]:
    """Warn of the series whose ratio of ``end_effects`` is not 1; return the text."""
    if ratios is None or (ratios == 1).all():
        return ()
    worst = int(np.abs(np.log(ratios)).argmax())
    name = sample.names[worst]
    ratio = ratios[worst]
    others = (ratios != 1).sum() - 1
    place = f" at lag {lag}"
    cause = "the ends of the sample, beyond which it assumes zeros"
    if sample.terms.present is not None:
        place, cause = "", "the gaps"
    size = "many" if ratio > 1000 else f"{ratio:,.2f}"
    more = f", and that of {others} more series is off too" if others else ""
    text = (
        f"The Yule-Walker error of {quote(name)}{place} is {size} times Burg's{more}. "
        f"For so predictable a series, it is distorted by {cause}. Pass "
        'estimates="burg" to fit().'
    )
    warn(text, EndEffectWarning)
    return (text,)


def shift_date(sample: Sample, row: int) -> str | None:
    """The first label after a clear shift in the level of one series, if it has one."""
    known = np.flatnonzero(~np.isnan(sample.endog[row]))
    shift = clear_shifts(sample.residuals.values[None, row, known])[0]
    return label(sample.rows.label_at(known[shift])) if shift else None


def _describe_shift(sample: Sample, row: int, several: bool) -> str:
    date = shift_date(sample, row)
    lead = f"In {quote(sample.names[row])}, the" if several else "The"
    remedy = f"Remove the shift with a dummy in exog that is 1 from {date} on"
    if sample.rows.differencer:  # exog is differenced too
        remedy = (
            f"That shift is in the differences ({sample.differences}). Remove it with "
            f"a regressor in exog whose differences are 1 from {date} on, such as the "
            "cumulative sum of a dummy for d=1"
        )
    return (
        f" {lead} new level starts at {date}. {remedy}, or fit each part alone. "
        'test_break(measure="mean") tests it.'
    )
