"""Measures that take arguments: horizons, gains and contrasts."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ._measures import MEASURES, Measure, mirror, quotient
from ._moments import Moments
from ._typing import Array


def by_horizon(lag: int, series: int | None) -> list[Measure]:
    """R-squared, the relative error and the error of forecasts from ``lag`` values."""
    fpe, rfpe = (
        replace(
            MEASURES[name],
            function=partial(function, lag),
            allowance=partial(_at_lag, lag),
            axis="horizon",
            first=1,
            series=series,
        )
        for name, function in (("fpe", _ahead), ("rfpe", _relative_ahead))
    )
    # Further ahead, the bias against persistence outweighs overfitting.
    rfpe = replace(rfpe, unadjusted_from=1)
    return [mirror(rfpe, "rsquared", "R-squared"), rfpe, fpe]


def gain(target: int, sources: list[int], dim: int) -> Measure:
    """The share of the target's error that the sources' past removes."""
    others = [i for i in range(dim) if i not in sources]
    left = replace(
        MEASURES["rfpe"],
        name=f"error left by {sorted(sources)}",
        function=partial(_error_left, others),
        allowance=partial(_further_series, len(others) / dim),
        share=None,
        monotone=False,
        series=target,
    )
    return mirror(left, "gain", "gain")


def contrast(first: Measure, second: Measure) -> Measure:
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


def _ahead(lag: int, moments: Moments, series: int | None) -> Array:
    return moments.total(moments.ahead(lag), series)[..., 1:]


def _relative_ahead(lag: int, moments: Moments, series: int | None) -> Array:
    errors = moments.total(moments.ahead(lag), series)
    return quotient(errors[..., 1:], errors[..., :1])


def _error_left(others: list[int], moments: Moments, target: int | None) -> Array:
    assert target is not None
    without = moments.select(others).solution.errors[..., others.index(target), :, 1:]
    return quotient(moments.solution.errors[..., target, :, 1:], without)


def _at_lag(lag: int, factors: Array) -> Array:
    return factors[..., lag, None]


def _further_series(share: float, factors: Array) -> Array:
    """The factor of all series, over that of a share of them."""
    return (factors * (1 - share) + share)[..., 1:]
