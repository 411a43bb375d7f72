"""The measures. Each is one record; intervals and tests are written for any."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from ._normalizers import NORMALIZERS
from ._paths import Paths
from ._typing import Array


@dataclass(frozen=True)
class Measure:
    """A function of the autocovariances, by lag.

    Attributes
    ----------
    name, label : str
        What ``measure=`` takes, and what prose and plots call it.
    values : callable
        From ``Paths`` to its values at every grid point, (..., G, lags).
    allowance : callable
        From the degrees-of-freedom factors at lags 0...L to its own.
    limits : tuple
        Its range.
    predictable : str
        The alternative that claims more predictability.
    share : str or None
        The measure on whose scale an order rule's target ``nu`` lies.
    monotone : bool
        Whether more lags can only improve it.
    first_lag : int
        Where its table starts.
    in_units : bool
        Whether it is a variance: it has the data's squared units, and its
        running value grows with the share of the sample used.
    signed : bool
        Whether tests concern its absolute value.
    mirror_of : Measure or None
        The measure that this is one minus, and whose inference it reflects.
    """

    name: str
    label: str
    values: Callable[[Paths], Array]
    allowance: Callable[[Array], Array]
    limits: tuple[float, float] = (0.0, 1.0)
    predictable: str = "less"
    share: str | None = None
    monotone: bool = True
    first_lag: int = 1
    in_units: bool = False
    signed: bool = False
    mirror_of: Measure | None = None

    def __reduce__(self) -> tuple[object, tuple[str]]:
        return _by_name, (self.name,)

    def truth(self, paths: Paths) -> Array:
        """Its value at the end of the paths."""
        return self.values(paths)[..., -1, :]

    def self_normalize(self, paths: Paths, normalizer: str) -> tuple[Array, Array]:
        """Its estimates and their self-normalizers."""
        values = self.values(paths)
        final, fractions = values[..., -1:, :], paths.fractions[:, None]
        if self.in_units:
            centred = values - fractions * final
        else:
            centred = values - final
            centred *= fractions
        return final[..., 0, :].copy(), NORMALIZERS[normalizer](centred)


def _quotient(top: Array, bottom: Array) -> Array:
    """top / bottom, and 1 where there was no error to reduce."""
    with np.errstate(all="ignore"):
        out = top / bottom
    if not bottom.all():
        out[(top == 0) & (bottom == 0)] = 1.0
    return out


def _relative(errors: Array) -> Array:
    return _quotient(errors[..., 1:], errors[..., :1])


def _ratio(paths: Paths) -> Array:
    total = paths.total
    return _quotient(total[..., 1:], total[..., :-1])


def _pacf(paths: Paths) -> Array:
    assert paths.pacf is not None
    return paths.pacf


def _mirror(measure: Measure, name: str, label: str) -> Measure:
    return replace(
        measure,
        name=name,
        label=label,
        values=lambda paths: 1 - measure.values(paths),
        predictable="greater",
        mirror_of=measure,
    )


def _by_name(name: str) -> Measure:
    return MEASURES[name]


_FPE = Measure(
    "fpe",
    "prediction error",
    lambda paths: paths.total,
    lambda factors: factors,
    limits=(0.0, np.inf),
    first_lag=0,
    in_units=True,
)
_RFPE = Measure(
    "rfpe",
    "relative prediction error",
    lambda paths: _relative(paths.total),
    lambda factors: factors[..., 1:],
    share="rsquared",
)
_MEAN_RFPE = replace(
    _RFPE,
    name="mean_rfpe",
    label="mean relative prediction error",
    values=lambda paths: _relative(paths.errors).mean(axis=-3),
    share="mean_rsquared",
)
_RATIO = Measure(
    "ratio",
    "error ratio",
    _ratio,
    lambda factors: factors[..., 1:] / factors[..., :-1],
    share="pacf_squared",
    monotone=False,
)
_PACF = Measure(
    "pacf",
    "partial autocorrelation",
    _pacf,
    lambda factors: np.ones_like(factors[..., 1:]),
    limits=(-1.0, 1.0),
    predictable="greater",
    share="pacf_squared",
    monotone=False,
    signed=True,
)

MEASURES = {
    measure.name: measure
    for measure in (
        _FPE,
        _RFPE,
        _MEAN_RFPE,
        _RATIO,
        _PACF,
        _mirror(_RFPE, "rsquared", "R-squared"),
        _mirror(_MEAN_RFPE, "mean_rsquared", "mean R-squared"),
        _mirror(_RATIO, "pacf_squared", "partial R-squared"),
    )
}


def bases(names: Iterable[str]) -> list[Measure]:
    """The measures that the named ones are, or mirror."""
    measures = [MEASURES[name].mirror_of or MEASURES[name] for name in names]
    return list({measure.name: measure for measure in measures}.values())
