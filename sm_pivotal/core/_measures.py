"""The measures. Each is one record; intervals and tests are written for any."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ._moments import Moments
from ._typing import Array


@dataclass(frozen=True, eq=False)
class Measure:
    """A function of the autocovariances, along an axis.

    Attributes
    ----------
    name, label : str
        What ``measure=`` takes, and what prose and plots call it.
    function : callable
        From ``Moments`` and ``series`` to its replicates, (..., R, n).
    allowance : callable or None
        From the degrees-of-freedom factors at lags 0...L to its own.
    limits : tuple
        Its range.
    predictable : str
        The alternative that claims more predictability.
    share : str or None
        The measure on whose scale an order rule's target ``nu`` lies.
    monotone : bool
        Whether more lags can only improve it.
    axis : str
        What its n values run along.
    first : int
        Where that axis starts.
    in_units : bool
        Whether it is a variance: it has the data's squared units, and its
        running value grows with the share of the sample used.
    signed : bool
        Whether tests concern its absolute value.
    solves : bool
        Whether it solves for a forecast, which an indefinite matrix spoils.
    unadjusted_from : int or None
        From which of its values on the bound of ``root`` ignores overfitting.
    series : int or None
        The series that it is about, if not all of them.
    mirror_of : Measure or None
        The measure that this is one minus, and whose inference it reflects.
    between : tuple of Measure
        The measures of two samples, if it is the first minus the second.
    """

    name: str
    label: str
    function: Callable[[Moments, int | None], Array]
    allowance: Callable[[Array], Array] | None
    limits: tuple[float, float] = (0.0, 1.0)
    predictable: str = "less"
    share: str | None = None
    monotone: bool = True
    axis: str = "lag"
    first: int = 1
    in_units: bool = False
    signed: bool = False
    solves: bool = True
    unadjusted_from: int | None = None
    series: int | None = None
    mirror_of: Measure | None = None
    between: tuple[Measure, ...] = ()

    @property
    def base(self) -> Measure:
        """The measure that this is, or mirrors."""
        return self.mirror_of or self

    def of(self, series: int | None) -> Measure:
        """The same measure of one series."""
        if series == self.series:
            return self
        mirror_of = self.mirror_of and self.mirror_of.of(series)
        return replace(self, series=series, mirror_of=mirror_of)

    def values(self, moments: Moments) -> Array:
        """Its replicates, (..., R, n)."""
        return self.function(moments, self.series)

    def value(self, moments: Moments) -> Array:
        """Its value in the whole sample, or in the process."""
        return self.values(moments)[..., -1, :]

    def unit(self, scale: Array) -> Array | float:
        """The factor, to be applied twice, that restores units ``scale`` (..., d)."""
        if not self.in_units:
            return 1.0
        if self.series is None:
            return scale.max(axis=-1, keepdims=True)
        return scale[..., self.series, None]

    def root(
        self, estimate: Array, normalizer: Array, shift: Array, dof: Array
    ) -> Array:
        """The ``root`` of ``Observed``, given the overfitting allowance ``shift``.

        The root of a share is the length of a vector, which every coefficient but
        one lengthens by chance.
        """
        if self.signed or self.in_units:
            return np.full(3, np.nan)
        share = np.maximum(1 - estimate, 1e-12)
        chance = np.clip(shift - estimate / (dof - 1), 0, share)
        if self.unadjusted_from is not None:
            chance[..., self.unadjusted_from :] = 0.0
        least = -chance / np.where(normalizer > 0, normalizer, np.inf)
        return np.array([least, np.sqrt(1 - chance / share), normalizer / (4 * share)])

    def overfit(self, estimate: Array, factors: Array) -> Array:
        """How far the allowance for degrees of freedom moves an estimate."""
        assert self.allowance is not None
        error = estimate - 1 if self.mirror_of else estimate
        return error * (self.allowance(factors) - 1)


def quotient(top: Array, bottom: Array) -> Array:
    """top / bottom, and 1 where there was no error to reduce."""
    with np.errstate(all="ignore"):
        out = top / bottom
    if not bottom.all():
        out[(top == 0) & (bottom == 0)] = 1.0
    return out


def mirror(measure: Measure, name: str, label: str) -> Measure:
    """One minus a measure."""
    return replace(
        measure,
        name=name,
        label=label,
        function=partial(_one_minus, measure.function),
        predictable="greater",
        mirror_of=measure,
    )


def _one_minus(function: Callable, moments: Moments, series: int | None) -> Array:
    return 1 - function(moments, series)


def _error(moments: Moments, series: int | None) -> Array:
    return moments.total(moments.solution.errors, series)


def _relative(errors: Array) -> Array:
    return quotient(errors[..., 1:], errors[..., :1])


def _relative_error(moments: Moments, series: int | None) -> Array:
    return _relative(_error(moments, series))


def _mean_relative_error(moments: Moments, series: int | None) -> Array:
    return _relative(moments.solution.errors).mean(axis=-3)


def _ratio(moments: Moments, series: int | None) -> Array:
    errors = _error(moments, series)
    return quotient(errors[..., 1:], errors[..., :-1])


def _pacf(moments: Moments, series: int | None) -> Array:
    assert moments.solution.pacf is not None
    return moments.solution.pacf


def _own_pacf(moments: Moments, series: int | None) -> Array:
    chosen = range(len(moments.weights)) if series is None else [series]
    return np.concatenate([_pacf(moments.select([i]), None) for i in chosen], axis=-1)


def _acf(moments: Moments, series: int | None) -> Array:
    acov = moments.autocovariances()
    return acov[..., 1:] / np.where(acov[..., :1] == 0, np.inf, acov[..., :1])


def _from_lag_0(factors: Array) -> Array:
    return factors


def _from_lag_1(factors: Array) -> Array:
    return factors[..., 1:]


def _one_more_lag(factors: Array) -> Array:
    return factors[..., 1:] / factors[..., :-1]


_FPE = Measure(
    "fpe",
    "prediction error",
    _error,
    _from_lag_0,
    limits=(0.0, np.inf),
    first=0,
    in_units=True,
)
_RFPE = Measure(
    "rfpe", "relative prediction error", _relative_error, _from_lag_1, share="rsquared"
)
_MEAN_RFPE = replace(
    _RFPE,
    name="mean_rfpe",
    label="mean relative prediction error",
    function=_mean_relative_error,
    share="mean_rsquared",
)
_RATIO = Measure(
    "ratio", "error ratio", _ratio, _one_more_lag, share="pacf_squared", monotone=False
)
_PACF = Measure(
    "pacf",
    "partial autocorrelation",
    _pacf,
    None,
    limits=(-1.0, 1.0),
    predictable="greater",
    share="pacf_squared",
    monotone=False,
    signed=True,
)
_ACF = replace(
    _PACF, name="acf", label="autocorrelation", function=_acf, share=None, solves=False
)
# Each series' PACF on its own past alone, one after the other.
OWN_PACF = replace(_PACF, name="own_pacf", function=_own_pacf)

MEASURES = {
    measure.name: measure
    for measure in (
        _FPE,
        _RFPE,
        _MEAN_RFPE,
        _RATIO,
        _PACF,
        _ACF,
        mirror(_RFPE, "rsquared", "R-squared"),
        mirror(_MEAN_RFPE, "mean_rsquared", "mean R-squared"),
        mirror(_RATIO, "pacf_squared", "partial R-squared"),
    )
}
