"""The warnings about a sample's rows and values, for one fit and a panel alike."""

from collections.abc import Callable, Hashable, Sequence

import numpy as np

from ..core._typing import Array
from ..tools._text import listing
from ..tools._warnings import (
    CalendarGapWarning,
    NonstationarityWarning,
    TimeOrderWarning,
    warn,
)
from ._rows import Rows
from ._stationarity import SIGNS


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
    names: Sequence[Hashable], flags: Array, hint: str = ""
) -> tuple[str, ...]:
    """Warn once of each sign that ``nonstationarity_flags`` found; return the texts."""
    texts = []
    for sign in np.flatnonzero(flags.any(axis=1)).tolist():
        which = [names[i] for i in np.flatnonzero(flags[sign]).tolist()]
        one = len(which) == 1
        text = list(SIGNS.values())[sign].format(s="s" * one, ies="ies" if one else "y")
        texts.append(f"Series {listing(which)} {text}{hint}")
        warn(texts[-1], NonstationarityWarning)
    return tuple(texts)
