"""The record that describes a measure."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from typing import Any

import numpy as np

from .._typing import Array
from ..laws._scales import AngleScale, LogScale, Scale, ShareScale
from ..moments._moments import Moments


class Kind(Enum):
    """What sort of number a measure is.

    Attributes
    ----------
    limits : tuple
        Its range. That of a difference is relative to the width of what it compares.
    signed : bool
        Whether tests concern its absolute value.
    scale : type
        The scale on which its standard error depends little on its true value.
    """

    SHARE = (0.0, 1.0), False, ShareScale  # of a variance, which a forecast leaves
    VARIANCE = (0.0, np.inf), False, LogScale
    CORRELATION = (-1.0, 1.0), True, AngleScale
    DIFFERENCE = (-1.0, 1.0), True, Scale
    LOGARITHM = (-np.inf, np.inf), True, Scale  # of a ratio
    RATIO = (0.0, np.inf), False, Scale

    def __init__(
        self, limits: tuple[float, float], signed: bool, scale: type[Scale]
    ) -> None:
        self.limits = limits
        self.signed = signed
        self.scale = scale


SHARE, VARIANCE, CORRELATION, DIFFERENCE, LOGARITHM, RATIO = Kind


@dataclass(frozen=True, eq=False)
class Measure:
    """A smooth function of the autocovariances, with n values along an axis.

    Attributes
    ----------
    name, label : str
        What ``measure=`` takes, and what prose and plots call it.
    kind : Kind
    function : callable
        Takes ``Moments`` and the ``arguments``, and returns a value for each
        replicate, (..., R, n).
    arguments : mapping
        Hashable keyword arguments, such as a lag. The argument ``series`` is the
        series that the measure is about, which gives a variance its units.
    allowance : callable or None
        Turns the degrees-of-freedom factors at lags 0 to L into the factors by which
        overfitting shrinks this measure.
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
    by_lag : Measure or None
        For a monotone measure by horizon, the measure by lag whose value at the
        argument ``lag`` is its first.
    mirror_of : Measure or None
        The measure that this is one minus, and whose inference it reflects.
    between : tuple of Measure
        For a contrast, the measures of its two samples. ``function`` then takes their
        values, and returns its own with its derivatives by each.
    """

    name: str
    label: str
    kind: Kind
    function: Callable[..., Any]
    arguments: Mapping[str, Any] = field(default_factory=dict)
    allowance: Callable[[Array], Array] | None = None
    share: str | None = None
    monotone: bool = False
    axis: str = "lag"
    first: int = 1
    labels: Sequence[Any] | None = None
    solves: bool = True
    correlation: Callable[..., Array | None] | None = None
    zero_test: Callable[..., list[Callable[[], Array]]] | None = None
    white_noise_lags: Callable[..., Sequence[int]] | None = None
    by_lag: Measure | None = None
    mirror_of: Measure | None = None
    between: tuple[Measure, ...] = ()

    @property
    def signed(self) -> bool:
        """Whether tests concern its absolute value."""
        return self.kind.signed

    @property
    def in_units(self) -> bool:
        """Whether it has the data's squared units."""
        return self.kind is VARIANCE or (self.kind is DIFFERENCE and self.of_variances)

    @property
    def limits(self) -> tuple[float, float]:
        """Its range."""
        width = np.ptp(self.between[0].limits) if self.kind is DIFFERENCE else 1.0
        return width * self.kind.limits[0], width * self.kind.limits[1]

    @property
    def predictable(self) -> str:
        """The alternative hypothesis that claims more predictability.

        This is the one place that says which way that is. Scales and laws know only
        lower and upper bounds.
        """
        if self.kind is RATIO:
            return self.between[0].predictable
        return "greater" if self.mirror_of or self.signed else "less"

    @property
    def improves_along_axis(self) -> bool:
        """Whether each true value is at least as predictable as the one before it.

        That holds along the lags of a monotone measure, but not along horizons, nor for
        a contrast of two such measures.
        """
        return self.monotone and self.axis == "lag" and not self.between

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
        headings = {"rsquared": "R-squared", "fpe": "FPE", "rfpe": "rel. FPE"}
        return headings.get(self.name, self.name)

    @property
    def of_variances(self) -> bool:
        """Whether it is a variance, or a contrast of two."""
        return any(measure.kind is VARIANCE for measure in (self, *self.between))

    def of(self, series: int | None) -> Measure:
        """The same measure of one series."""
        if series == self.series:
            return self
        arguments = {**self.arguments, "series": series}
        mirror_of = self.mirror_of and self.mirror_of.of(series)
        return replace(self, arguments=arguments, mirror_of=mirror_of)

    def mirrored(self, name: str, label: str) -> Measure:
        """One minus this measure."""
        return replace(self, name=name, label=label, mirror_of=self)

    def explained(self, share: Any) -> Any:
        """For a share, turn its values into the share explained, or back again."""
        return share if self.predictable == "greater" else 1 - share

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
