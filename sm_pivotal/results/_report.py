"""What the summaries of a fit have in common: its header and its notes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._text import label, lag_list
from ..data._sample import integrated_message
from ._summary import shorten

if TYPE_CHECKING:
    from ._base import PivotalResults


def subject(results: PivotalResults) -> str:
    """The series that the results are about."""
    return ", ".join(str(name) for name in results._names)


def header(results: PivotalResults) -> dict[str, str]:
    """The fields above the tables."""
    index, settings = results._sample.rows.index, results._settings
    method = settings.method
    if method == "bootstrap":
        method += f" ({settings.reps})"
    name = shorten(subject(results))
    if name != subject(results) and len(results._names) > 1:
        name = f"{len(results._names)} series"
    return {
        "Dep. Variable": name,
        "Sample": shorten(label(index[0])),
        "": shorten(f"- {label(index[-1])}"),
        "Terms": shorten(results._sample.terms),
        "No. Observations": str(results.nobs),
        "Method": method,
        "Normalizer": settings.normalizer,
        "Grid points": str(settings.grid),
    }


def notes(results: PivotalResults) -> list[str]:
    """What a reader must know about the data and the method."""
    sample = results._sample
    found = []
    for what, text in ("Dep. Variable", subject(results)), ("Terms", str(sample.terms)):
        if shorten(text) != text:
            found.append(f"{what}: {text}.")
    if len(results._names) < len(sample.names):
        everyone = ", ".join(map(str, sample.names))
        found.append(f"The forecast uses the past of {everyone}.")
    found += [*results.model._notes, *sample.rows.notes]
    if sample.rows.calendar.warning:
        found.append(sample.rows.calendar.warning)
    if results._integrated:
        found.append(integrated_message(results._integrated))
    if results._paths.indefinite.any():
        found.append(indefinite_message(results))
    if results.nobs < 200 and results.method != "bootstrap":
        found.append(
            "With fewer than 200 observations the intervals can be too short; "
            'method="bootstrap" helps.'
        )
    return found


def indefinite_message(results: PivotalResults) -> str:
    """Which lags the paper's running matrices spoil."""
    marked = results.indefinite
    return (
        "A running autocovariance matrix is indefinite or singular at "
        f"{lag_list(marked.index[marked])}, so the intervals there can be far too "
        'long, or NaN. method="stable" avoids this.'
    )
