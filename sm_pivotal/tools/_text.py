"""Labels and lists, as messages and summaries print them."""

import datetime
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def is_plain_number(text: str) -> bool:
    """Whether a string is a number that no locale reads differently."""
    return _PLAIN_NUMBER.fullmatch(text.strip()) is not None


def label(value: object) -> str:
    """An index label as text, without a time of 00:00 or a '.0' after a year."""
    if isinstance(value, datetime.datetime) and value is not pd.NaT:
        if value.time() == datetime.time():
            return value.date().isoformat()
        return value.replace(tzinfo=None).isoformat(sep=" ")
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, tuple):
        return f"({', '.join(map(label, value))})"
    return str(value)


def quote(value: object) -> str:
    """The repr of a name or value, with NumPy's scalars as plain ones."""
    plain = isinstance(value, (np.number, np.str_, np.bool_))
    return repr(value.item() if plain else value)  # type: ignore[attr-defined]


def listing(names: Sequence[object], most: int = 8) -> str:
    """The first few names, and how many more there are."""
    text = ", ".join(quote(name) for name in names[:most])
    return text + (f" and {len(names) - most:,} more" if len(names) > most else "")


def count(number: int, noun: str) -> str:
    """'1 row', '2 rows'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def lag_list(lags: Iterable[int], noun: str = "lag") -> str:
    """'lag 2', 'lags 1-3, 9' or 'no lag'."""
    values = [int(lag) for lag in lags]
    if not values:
        return f"no {noun}"
    dash = " to " if min(values) < 0 else "-"
    runs = []
    # Within a run of consecutive lags, the lag less its position stays the same.
    for _, pairs in itertools.groupby(
        enumerate(values), lambda pair: pair[1] - pair[0]
    ):
        run = [str(lag) for _, lag in pairs]
        runs.append(f"{run[0]}{dash}{run[-1]}" if len(run) > 2 else ", ".join(run))
    return f"{noun}{'s' if len(values) > 1 else ''} {', '.join(runs)}"


def marked_labels(marks: pd.Series, noun: str) -> str:
    """The labels at which a Series is True: 'lags 1-3', or 'dates 1980Q1 to 1984Q4'."""
    if isinstance(marks.index, pd.RangeIndex) and marks.index.step == 1:
        return lag_list(marks.index[marks], noun)
    edges = np.flatnonzero(np.diff(marks.to_numpy(bool), prepend=False, append=False))
    runs = [
        marks.index[[start, stop - 1]].unique() for start, stop in edges.reshape(-1, 2)
    ]
    if not runs:
        return f"no {noun}"
    text = ", ".join(" to ".join(map(label, run)) for run in runs[:8])
    if len(runs) > 8:
        text += f" and {len(runs) - 8} more"
    return f"{noun}{'s' if marks.sum() > 1 else ''} {text}"


def percent(share: float) -> str:
    """'95%', '97.5%'."""
    return f"{100 * share:.6g}%"


def shorten(name: object, width: int = 24) -> str:
    """A name on one line, cut to a width."""
    text = " ".join(str(name).split())
    return text if len(text) <= width else text[: width - 3] + "..."


class Name(str):
    """A short name for plain text, which keeps the ``whole`` one for other formats."""

    whole: str


def short_names(names: Iterable[object], width: int = 24) -> list[Name]:
    """Names cut to a width, so that those which differ still do.

    Each keeps its start, and the word at which it parts from the one most like it.
    """
    wholes = [" ".join(label(name).split()) for name in names]
    ordered = sorted(set(wholes))
    shortened = {}
    for place, whole in enumerate(ordered):
        # In alphabetical order, the name most like this one is next to it.
        neighbours = ordered[max(place - 1, 0) : place] + ordered[place + 1 : place + 2]
        shared = max((_shared_start(whole, other) for other in neighbours), default=0)
        shortened[whole] = _shorten_past(whole, shared, width)

    # Names that are still alike are told apart by their numbers.
    copies = Counter(shortened.values())
    distinct_names = []
    for whole in wholes:
        number = f" #{wholes.index(whole) + 1}" if copies[shortened[whole]] > 1 else ""
        name = Name(shortened[whole][: width - len(number)] + number)
        name.whole = whole
        distinct_names.append(name)
    return distinct_names


def _shorten_past(whole: str, shared: int, width: int) -> str:
    """A name cut to a width, which shows what follows its ``shared`` letters."""
    if len(whole) <= width or shared < width - 3:
        return shorten(whole, width)
    head = whole[: width // 3] + "..."
    start_of_word = whole.rfind(" ", 0, shared) + 1
    start_that_fills_width = len(whole) - (width - len(head))
    start = min(max(start_of_word, shared - width // 4), start_that_fills_width)
    return shorten(head + whole[start:], width)


def _shared_start(first: str, second: str) -> int:
    """How many letters two texts have in common at their start."""
    for position, (letter, other) in enumerate(zip(first, second, strict=False)):
        if letter != other:
            return position
    return min(len(first), len(second))
