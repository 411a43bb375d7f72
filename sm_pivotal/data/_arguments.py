"""Checks of scalar arguments. Each error states the allowed values."""

import numbers
from collections.abc import Collection
from typing import Any

import numpy as np

from .._text import listing, quote
from ..core._bootstrap import Settings
from ..core._measures import MEASURES, Measure
from ..core._normalizers import NORMALIZERS

MAX_GRID = 1000
METHODS = ("stable", "paper", "bootstrap")
ALTERNATIVES = ("less", "greater")


def take(kwargs: dict[str, Any], names: Collection[str]) -> dict[str, Any]:
    """Move the named keyword arguments out of ``kwargs``."""
    return {name: kwargs.pop(name) for name in names if name in kwargs}


def check_choice(value: Any, name: str, options: Collection[str]) -> str:
    """One of a few names."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(
            f"{name} must be one of {listing(list(options))}; got {quote(value)}."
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
    span = f"of at least {low}" if high is None else f"from {low} to {high}"
    message = f"{name} must be a whole number {span}{why}; got {quote(value)}."
    if not _is_number(value):
        raise TypeError(message)
    if not float(value).is_integer() or value < low:
        raise ValueError(message)
    if high is not None and value > high:
        raise ValueError(message)
    return int(value)


def check_real(
    value: Any, name: str, low: float, high: float, closed: bool = True, why: str = ""
) -> float:
    """A finite number in a range, whose ends are allowed if it is closed."""
    if np.isinf(high):
        span = f"of at least {low:g}" if closed else f"above {low:g}"
    else:
        span = f"{'' if closed else 'strictly '}between {low:g} and {high:g}"
    message = f"{name} must be a number {span}{why}; got {quote(value)}."
    if not _is_number(value):
        raise TypeError(message)
    if not (low <= value <= high if closed else low < value < high) or np.isinf(value):
        if high == 1 and 1 < value < 100:
            message += f" For {value:g}%, pass {value / 100:g}."
        raise ValueError(message)
    return float(value)


def check_alpha(alpha: Any) -> float:
    """A significance level."""
    return check_real(alpha, "alpha", 0, 1, closed=False)


def check_nu(nu: Any) -> float:
    """The share of variance that an order is to explain."""
    return check_real(nu, "nu", 0, 1, closed=False, why=", the share explained")


def check_settings(
    nobs: int, method: Any, normalizer: Any, grid: Any, reps: Any, seed: int
) -> Settings:
    """The arguments of ``fit``."""
    if grid is None:
        grid = min(20, nobs)
    return Settings(
        check_choice(method, "method", METHODS),
        check_choice(normalizer, "normalizer", NORMALIZERS),
        check_integer(grid, "grid", 2, min(nobs, MAX_GRID)),
        check_integer(reps, "reps", 19),
        seed,
    )


def draw_seed(method: Any, rng: Any) -> int:
    """The seed of a bootstrap. Other methods leave a Generator as it is."""
    if method != "bootstrap":
        return 0
    try:
        return int(np.random.default_rng(rng).integers(2**63))
    except (TypeError, ValueError) as error:
        raise type(error)(
            "rng must be None, a non-negative whole number or a numpy Generator; "
            f"got {quote(rng)}."
        ) from None


def check_measure(name: Any, offered: Collection[str], default: str) -> Measure:
    """One of the measures on offer."""
    return MEASURES[check_choice(default if name is None else name, "measure", offered)]


def check_hypothesis(
    measure: Measure, delta: Any, alternative: Any
) -> tuple[float, str]:
    """The threshold and the direction of a relevance test."""
    name = "the absolute pacf" if measure.signed else measure.name
    delta = check_real(delta, "delta", 0, measure.limits[1], why=f" for {name}")
    if alternative is None:
        return delta, measure.predictable
    return delta, check_choice(alternative, "alternative", ALTERNATIVES)


def check_share(measure: Measure, offered: Collection[str]) -> Measure:
    """The share explained that an order rule on this measure concerns."""
    if measure.share is None:
        others = [name for name in offered if MEASURES[name].share]
        raise ValueError(
            f"nu is a share explained, and {measure.name!r} is no share. For an "
            f"order, measure must be one of {listing(others)}."
        )
    return MEASURES[measure.share]


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)
