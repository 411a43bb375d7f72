"""The share of a forecast error that the past of other series removes."""

from functools import partial

from .._typing import Array
from ..moments._moments import Moments
from ._measure import Measure, error_ratio


def gain_measure(target: int, sources: list[int], dim: int) -> Measure:
    """1 - (the target's error from all series) / (that from all but the sources)."""
    others = tuple(i for i in range(dim) if i not in sources)
    return Measure(
        "error_left",
        "share of the error that is left",
        _error_left,
        {"series": target, "others": others},
        partial(_sources_allowance, len(others) / dim),
        monotone=False,
    ).mirrored("gain", "gain")


def _error_left(moments: Moments, series: int, others: tuple[int, ...]) -> Array:
    without = moments.select(list(others)).errors
    errors = moments.errors[..., series, :, 1:]
    return error_ratio(errors, without[..., others.index(series), :, 1:])


def _sources_allowance(share: float, factors: Array) -> Array:
    """The degrees-of-freedom factor of all series, over that of a share of them."""
    return (factors * (1 - share) + share)[..., 1:]
