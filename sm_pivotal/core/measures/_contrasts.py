"""The difference in a measure between two samples."""

from dataclasses import replace

from ._measure import Measure


def contrast_measure(first: Measure, second: Measure) -> Measure:
    """A measure of one sample minus that of another."""
    width = first.limits[1] - first.limits[0]
    return replace(
        first,
        label=f"difference in {first.label}",
        limits=(-width, width),
        predictable="greater",
        share=None,
        signed=True,
        mirror_of=None,
        between=(first, second),
    )
