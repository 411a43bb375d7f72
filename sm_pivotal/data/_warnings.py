"""The warnings about a sample's rows and values, for one fit and a panel alike."""

from collections.abc import Callable, Hashable, Sequence

import numpy as np

from ..core._typing import Array
from ..tools._text import count, label, listing, quote
from ..tools._warnings import (
    CalendarGapWarning,
    EndEffectWarning,
    LevelShiftWarning,
    NonstationarityWarning,
    OutlierWarning,
    TimeOrderWarning,
    warn,
)
from ._rows import Rows
from ._sample import Sample
from ._stationarity import (
    SIGNS,
    STARTUP_ROWS,
    clear_shifts,
    nonstationarity_flags,
    outlier_rows,
)

_CATEGORIES = {"outlier": OutlierWarning, "level shift": LevelShiftWarning}


def warn_about_rows(rows: Sequence[Rows], lead: Callable[[list[int]], str]) -> None:
    """Warn once of each fault of the time axis that some of the samples have.

    ``lead`` takes the positions of those samples, and returns the words that name them.
    """
    for category, texts in (
        (TimeOrderWarning, [own.times.warning for own in rows]),
        (CalendarGapWarning, [own.gap for own in rows]),
    ):
        if which := [i for i, text in enumerate(texts) if text]:
            warn(f"{lead(which)}{texts[which[0]]}", category)


def warn_about_values(
    names: Sequence[Hashable],
    flags: Array,
    locate: Callable[[int], tuple[Sample, int]],
    hint: str = "",
) -> tuple[str, ...]:
    """Warn once of each sign that ``nonstationarity_flags`` found; return the texts.

    ``locate`` takes a series' position, and returns its sample and its row there.
    """
    texts: list[str] = []
    if not flags.any():
        return ()
    for (sign, template), marked in zip(SIGNS.items(), flags, strict=True):
        if which := np.flatnonzero(marked).tolist():
            endings = ("s", "ies", "s") if len(which) == 1 else ("", "y", "ve")
            words = dict(zip(("s", "ies", "ve"), endings, strict=True))
            order = locate(which[0])[0].differences.order
            text = template.format(**words, diff=f"diff={order + 1}")
            if sign == "outlier":
                text += _describe_outliers(*locate(which[0]), several=len(which) > 1)
            if sign == "level shift":
                text += _describe_shift(*locate(which[0]), several=len(which) > 1)
            texts.append(f"Series {listing([names[i] for i in which])} {text}{hint}")
            warn(texts[-1], _CATEGORIES.get(sign, NonstationarityWarning))
    return tuple(texts)


def warn_about_sample(sample: Sample) -> tuple[str, ...]:
    """``warn_about_values`` for the series of one sample."""
    residuals, present = sample.residuals, sample.terms.present
    flags = nonstationarity_flags(
        residuals.series, sample.endog, residuals.peak, present
    )
    return warn_about_values(sample.names, flags, lambda row: (sample, row))


def warn_about_ends(sample: Sample, ratios: Array | None, lag: int) -> tuple[str, ...]:
    """Warn of the series whose ratio of ``end_effects`` is not 1; return the text."""
    if ratios is None or (ratios == 1).all():
        return ()
    worst = int(np.abs(np.log(ratios)).argmax())
    name, ratio, others = sample.names[worst], ratios[worst], (ratios != 1).sum() - 1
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
    found = clear_shifts(sample.residuals.values[None, row, known])[0]
    return label(sample.rows.label_at(known[found])) if found else None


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


def _describe_outliers(sample: Sample, row: int, several: bool) -> str:
    """Where they are, and what to do."""
    given = sample.endog[row]
    known = np.flatnonzero(~np.isnan(given))
    x = sample.residuals.values[row, known]
    found = outlier_rows(x)
    largest = known[found[np.abs(x[found] - np.median(x)).argmax()]]
    place = sample.rows.label_at(largest)
    text = f" In {quote(sample.names[row])}, the" if several else " The"
    text += f" largest is {given[largest]:.6g}, at {label(place)}"
    text += f", with {len(found) - 1} more like it." if len(found) > 1 else "."
    if found[0] < 2 and found[-1] < STARTUP_ROWS:
        return text + (
            " If these are a model's residuals, the first ones are start-up residuals: "
            f"drop the first {count(int(found[-1]) + 1, 'row')} or more, or call "
            "check_residuals on the fitted model."
        )
    return text + (
        ' If it is a code for "missing", or an error, set it to NaN and pass '
        'missing="pairwise". If it is real, remove it with a dummy in exog.'
    )
