"""The record that describes a measure."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._typing import Array
from ..moments._moments import Moments


@dataclass(frozen=True, eq=False)
class Measure:
    """A smooth function of the autocovariances, with n values along an axis.

    Attributes
    ----------
    name, label : str
        What ``measure=`` takes, and what prose and plots call it.
    function : callable
        Takes ``Moments`` and the ``arguments``, and returns a value for each
        replicate, (..., R, n).
    arguments : mapping
        Hashable keyword arguments, such as a lag. The argument ``series`` is the
        series that the measure is about, which gives a variance its units.
    allowance : callable or None
        Turns the degrees-of-freedom factors at lags 0 to L into the factors by which
        overfitting shrinks this measure.
    limits : tuple
        Its range.
    predictable : str
        The alternative hypothesis that claims more predictability.
    share : str or None
        The measure on whose scale an order rule's target ``nu`` lies.
    monotone : bool
        Whether more lags can only improve it.
    axis : str
        The name of the axis.
    first : int
        The first label of the axis, from which it counts up.
    labels : sequence or None
        The labels of an axis that does not count, such as dates.
    in_units : bool
        Whether it is a variance: it has the data's squared units, and its
        running value grows with the share of the sample used.
    signed : bool
        Whether tests concern its absolute value.
    solves : bool
        Whether it solves for a forecast, which an indefinite matrix spoils.
    correlation : callable or None
        For an error share whose first values are one minus a squared correlation:
        like ``function``, it returns those correlations, (..., R, k), or else None.
    zero_test : callable or None
        For an error share, the tests that no share is explained. It takes a
        ``SampleBatch``, the largest lag, the number of cosines and the ``arguments``.
        It returns calls, each of which gives the p-values of a part of the axis.
    white_noise_lags : callable or None
        For an error share of one series that is 1 exactly under white noise: from the
        largest lag and the ``arguments``, the lags that its first values concern.
    mirror_of : Measure or None
        The measure that this is one minus, and whose inference it reflects.
    between : tuple of Measure
        For a contrast, the measures of its two samples. ``function`` then takes their
        values, and returns its own with its derivatives by each.
    """

    name: str
    label: str
    function: Callable[..., Any]
    arguments: Mapping[str, Any] = field(default_factory=dict)
    allowance: Callable[[Array], Array] | None = None
    limits: tuple[float, float] = (0.0, 1.0)
    predictable: str = "less"
    share: str | None = None
    monotone: bool = True
    axis: str = "lag"
    first: int = 1
    labels: Sequence[Any] | None = None
    in_units: bool = False
    signed: bool = False
    solves: bool = True
    correlation: Callable[..., Array | None] | None = None
    zero_test: Callable[..., list[Callable[[], Array]]] | None = None
    white_noise_lags: Callable[..., Sequence[int]] | None = None
    mirror_of: Measure | None = None
    between: tuple[Measure, ...] = ()

    @property
    def base(self) -> Measure:
        """The measure that this is, or mirrors."""
        return self.mirror_of or self

    @cached_property
    def key(self) -> Hashable:
        """What a fit caches its inference under. Mirrored measures share a key."""
        parts = tuple(part.key for part in self.between)
        return self.function, tuple(self.arguments.items()), parts

    @property
    def series(self) -> int | None:
        """The series that it is about, or None for all."""
        return self.arguments.get("series")

    @property
    def heading(self) -> str:
        """What heads its column in a summary."""
        return {"rsquared": "R-squared", "fpe": "FPE", "rfpe": "rel. FPE"}.get(
            self.name, self.name
        )

    @property
    def of_variances(self) -> bool:
        """Whether it is a variance, or a contrast of two."""
        return any(own.in_units for own in (self, *self.between))

    def of(self, series: int | None) -> Measure:
        """The same measure of one series."""
        if series == self.series:
            return self
        arguments = {**self.arguments, "series": series}
        mirror_of = self.mirror_of and self.mirror_of.of(series)
        return replace(self, arguments=arguments, mirror_of=mirror_of)

    def mirrored(self, name: str, label: str) -> Measure:
        """One minus this measure."""
        return replace(
            self, name=name, label=label, predictable="greater", mirror_of=self
        )

    def values(self, moments: Moments) -> Array:
        """Its replicates, (..., R, n)."""
        values = self.function(moments, **self.arguments)
        return 1 - values if self.mirror_of else values

    def value(self, moments: Moments) -> Array:
        """Its value in the whole sample, or in the process."""
        return self.values(moments)[..., -1, :]

    def unit(self, scale: Array) -> Array | float:
        """The root of the factor that restores the data's units, ``scale`` (..., d)."""
        if not self.in_units:
            return 1.0
        if self.series is None:
            return scale.max(axis=-1, keepdims=True)
        return scale[..., self.series, None]

    def overfit(self, estimate: Array, factors: Array) -> Array:
        """How far the allowance for degrees of freedom moves an estimate."""
        assert self.allowance is not None
        error = estimate - 1 if self.mirror_of else estimate
        return error * (self.allowance(factors) - 1)


def error_ratio(top: Array, bottom: Array) -> Array:
    """top / bottom, and 1 where there was no error to reduce."""
    with np.errstate(all="ignore"):
        out = top / bottom
    if not bottom.all():
        out[(top == 0) & (bottom == 0)] = 1.0
    return out
