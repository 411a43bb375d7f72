"""Checks of scalar arguments and of optional packages."""

import importlib
import numbers
from collections.abc import Callable, Collection
from types import ModuleType
from typing import Any

import numpy as np

from ..core.measures._measure import Measure
from ._text import listing, quote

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
    is_int = type(value) is int  # the usual case, and one that may overflow a float
    is_number = is_int or _is_number(value)
    is_whole = is_int or (is_number and float(value).is_integer())
    if is_whole and low <= value and (high is None or value <= high):
        return int(value)
    span = f"of at least {low}" if high is None else f"from {low} to {high}"
    message = f"{name} must be a whole number {span}{why}; got {quote(value)}."
    raise ValueError(message) if is_number else TypeError(message)


def check_real(
    value: Any, name: str, low: float, high: float, closed: bool = True, why: str = ""
) -> float:
    """A finite number in a range, whose ends are allowed if it is closed."""
    is_number = _is_number(value)
    if is_number:
        in_range = low <= value <= high if closed else low < value < high
        if in_range and value != np.inf:
            return float(value)
    span = _describe_range(low, high, closed)
    message = f"{name} must be a number {span}{why}; got {quote(value)}."
    if not is_number:
        raise TypeError(message)
    if high == 1 and 1 < value < 100:
        message += f" For {value:g}%, pass {value / 100:g}."
    raise ValueError(message)


def _describe_range(low: float, high: float, closed: bool) -> str:
    """The words that complete 'must be a number'."""
    if np.isinf(high):
        return f"of at least {low:g}" if closed else f"above {low:g}"
    between = f"between {low:g} and {high:g}"
    return between if closed else f"strictly {between}"


def check_each(value: Any, name: str, check_one: Callable[[Any], Any]) -> list:
    """One whole number or a list of them, as a list without repeats."""
    values = list(value) if np.ndim(value) == 1 else [value]
    if not values:
        raise ValueError(f"{name} is empty. Pass a number, or a list of at least one.")
    return list(dict.fromkeys(map(check_one, values)))


def check_alpha(alpha: Any) -> float:
    """A significance level."""
    return check_real(alpha, "alpha", 0, 1, closed=False)


def check_nu(nu: Any) -> float:
    """The share of variance that an order is to explain."""
    return check_real(nu, "nu", 0, 1, closed=False, why=", the share explained")


def check_hypothesis(
    measure: Measure, delta: Any, alternative: Any
) -> tuple[float, str]:
    """The threshold and the direction of a relevance test."""
    name = f"the absolute {measure.name}" if measure.signed else measure.name
    _, upper_limit = measure.limits
    delta = check_real(delta, "delta", 0, upper_limit, why=f" for {name}")
    if alternative is None:
        return delta, measure.predictable
    return delta, check_choice(alternative, "alternative", ALTERNATIVES)


def _is_number(value: Any) -> bool:
    return isinstance(value, (int, float, numbers.Real)) and not isinstance(value, bool)


def require(module: str, purpose: str, extra: str) -> ModuleType:
    """Import a module, or say what to install."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f"{purpose} needs {package}. Run `pip install {package}`, or install "
            f"sm_pivotal with its extra: sm_pivotal[{extra}]."
        ) from error
