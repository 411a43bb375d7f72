"""Checks of scalar arguments. Each error states the allowed values."""

from __future__ import annotations

import numbers
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core._measures import MEASURES, Measure
from ..core._methods import METHODS, Settings
from ..core._schemes import SCHEMES
from ..report._text import listing, quote

MAX_GRID = 1000
ALTERNATIVES = ("less", "greater")


def take(kwargs: dict[str, Any], names: Collection[str]) -> dict[str, Any]:
    """Move the named keyword arguments out of ``kwargs``."""
    return {name: kwargs.pop(name) for name in names if name in kwargs}


def check_choice(value: Any, name: str, options: Collection[str]) -> str:
    """One of a few names."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(
            f"{name} must be one of {listing(list(options), 40)}; got {quote(value)}."
        )
    return value


def check_flag(value: Any, name: str) -> bool:
    """True or False."""
    if not isinstance(value, (bool, np.bool_)):
        raise TypeError(f"{name} must be True or False; got {quote(value)}.")
    return bool(value)


def check_integer(
    value: Any, name: str, low: int, high: int | None = None, why: str = ""
) -> int:
    """A whole number in a closed range."""
    number = _is_number(value)
    if (
        number
        and float(value).is_integer()
        and low <= value
        and (high is None or value <= high)
    ):
        return int(value)
    span = f"of at least {low}" if high is None else f"from {low} to {high}"
    message = f"{name} must be a whole number {span}{why}; got {quote(value)}."
    raise ValueError(message) if number else TypeError(message)


def check_real(
    value: Any, name: str, low: float, high: float, closed: bool = True, why: str = ""
) -> float:
    """A finite number in a range, whose ends are allowed if it is closed."""
    number = _is_number(value)
    if (
        number
        and (low <= value <= high if closed else low < value < high)
        and value != np.inf
    ):
        return float(value)
    if np.isinf(high):
        span = f"of at least {low:g}" if closed else f"above {low:g}"
    else:
        span = f"{'' if closed else 'strictly '}between {low:g} and {high:g}"
    message = f"{name} must be a number {span}{why}; got {quote(value)}."
    if number and high == 1 and 1 < value < 100:
        message += f" For {value:g}%, pass {value / 100:g}."
    raise ValueError(message) if number else TypeError(message)


def check_alpha(alpha: Any) -> float:
    """A significance level."""
    return check_real(alpha, "alpha", 0, 1, closed=False)


def check_nu(nu: Any) -> float:
    """The share of variance that an order is to explain."""
    return check_real(nu, "nu", 0, 1, closed=False, why=", the share explained")


def check_settings(
    nobs: int,
    method: Any,
    normalizer: Any,
    grid: Any,
    reps: Any,
    seed: int,
    gaps: bool = False,
) -> Settings:
    """The arguments of ``fit``; ``gaps`` is for ``missing="pairwise"``."""
    found = METHODS[check_choice(method, "method", METHODS)]
    allowed = [name for name, s in found.schemes.items() if s.gaps or not gaps]
    if normalizer is not None:
        check_choice(normalizer, "normalizer", SCHEMES)
    if gaps and (not allowed or normalizer not in (None, *allowed)):
        raise ValueError(
            'missing="pairwise" needs normalizer="cosine", since running estimates '
            'with gaps need not exist. Use fit("sharp"), or "stable" or "bootstrap" '
            "with their default normalizer."
        )
    if normalizer not in (None, *allowed):
        hosts = [name for name, m in METHODS.items() if normalizer in m.schemes]
        raise ValueError(
            f"method={method!r} has no normalizer={normalizer!r}. It takes "
            f"{listing(allowed)}; {normalizer!r} goes with the methods "
            f"{listing(hosts)}."
        )
    scheme = found.schemes[normalizer or allowed[0]]
    if grid is None:
        grid = scheme.default_grid(nobs)
    grid = check_integer(grid, "grid", 2, min(nobs, MAX_GRID))
    return Settings(found, scheme, grid, check_integer(reps, "reps", 19), seed)


def draw_seed(method: Any, rng: Any) -> int:
    """The seed of the resamples. Other methods leave a Generator as it is."""
    plan = METHODS[check_choice(method, "method", METHODS)].resampling
    if plan is None:
        return 0
    if rng is None:
        rng = plan.seed
    try:
        return int(np.random.default_rng(rng).integers(2**63))
    except (TypeError, ValueError) as error:
        raise type(error)(
            "rng must be None, a non-negative whole number or a numpy Generator; "
            f"got {quote(rng)}."
        ) from None


@dataclass(frozen=True)
class Menu:
    """The measures that some results offer, by name, and their default."""

    measures: Mapping[str, Measure]
    default: str

    @classmethod
    def of(cls, default: str, *names: str) -> Menu:
        """From the names of measures by lag."""
        return cls({name: MEASURES[name] for name in names}, default)

    def pick(self, name: Any) -> Measure:
        """The measure that ``measure=`` names."""
        name = self.default if name is None else name
        return self.measures[check_choice(name, "measure", self.measures)]

    def share(self, name: Any) -> Measure:
        """The share explained that an order rule on that measure concerns."""
        measure = self.pick(name)
        if measure.share is None:
            others = [name for name, m in self.measures.items() if m.share]
            way = f"measure must be one of {listing(others)}"
            raise ValueError(
                f"nu is a share explained, and {measure.name!r} is no share. For an "
                f"order, {way if others else 'use PivotalFPE or PivotalPACF'}."
            )
        return MEASURES[measure.share].of(measure.series)

    def about(self, series: int) -> Menu:
        """The same measures of one series."""
        return Menu({k: m.of(series) for k, m in self.measures.items()}, self.default)


def check_hypothesis(
    measure: Measure, delta: Any, alternative: Any
) -> tuple[float, str]:
    """The threshold and the direction of a relevance test."""
    name = "the absolute " * measure.signed + measure.name
    delta = check_real(delta, "delta", 0, measure.limits[1], why=f" for {name}")
    if alternative is None:
        return delta, measure.predictable
    return delta, check_choice(alternative, "alternative", ALTERNATIVES)


def _is_number(value: Any) -> bool:
    return isinstance(value, (int, float, numbers.Real)) and not isinstance(value, bool)
