"""The loss of a forecast on each date."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..core._typing import Array
from ..tools._text import label, quote

_POWERS = {"squared": 2, "absolute": 1}
_FUNCTION_ADVICE = (
    "A function for loss is called with the two arrays (actual, forecast), as in "
    "lambda actual, forecast: np.abs(actual - forecast). If it takes single numbers, "
    "wrap it in np.vectorize."
)


@dataclass(frozen=True)
class Loss:
    """A power of the absolute error, or the user's function.

    Attributes
    ----------
    name, mean_name : str
        Such as 'squared' and 'mean squared error'.
    power : int or None
    function : callable or None
    """

    name: str
    mean_name: str
    power: int | None = None
    function: Callable[[Array, Array], Any] | None = None

    @classmethod
    def of(cls, loss: Any) -> "Loss":
        """From the argument ``loss``."""
        if isinstance(loss, np.ufunc) and loss.nin == 1:
            # It would take the forecasts for its argument ``out``, and ignore them.
            raise ValueError(
                f"loss=np.{loss.__name__} takes one array. {_FUNCTION_ADVICE}"
            )
        if callable(loss):
            name = getattr(loss, "__name__", "")
            return cls(
                name if name.isidentifier() else "function", "mean loss", None, loss
            )
        if not isinstance(loss, str) or loss not in _POWERS:
            raise ValueError(
                "loss must be 'squared', 'absolute', or a function of (actual, "
                f"forecast); got {quote(loss)}."
            )
        return cls(loss, f"mean {loss} error", _POWERS[loss])

    def __call__(
        self,
        actual: Array,
        forecast: Array,
        error_unit: float,
        times: pd.Index,
        rows: Array,
    ) -> Array:
        """The loss at ``times[rows]``. A power is that of the error over its unit."""
        if not len(actual):
            return np.empty(0)
        with np.errstate(all="ignore"):
            if self.function is None:
                losses = actual - forecast
                losses /= error_unit
                (np.square if self.power == 2 else np.abs)(losses, out=losses)
            else:
                losses = _call(self.function, actual, forecast)
        if losses.shape != actual.shape:
            raise ValueError(
                f"loss must return one value for each date, but for {len(actual):,} "
                f"dates it returned the shape {losses.shape}. Leave out any mean."
            )
        if not (losses.min() >= 0 and losses.max() < np.inf):
            row = int(np.argmax(~np.isfinite(losses) | (losses < 0)))
            raise ValueError(
                f"loss is {losses[row]:g} at {label(times[rows[row]])}, where actual "
                f"is {actual[row]:g} and the forecast {forecast[row]:g}. A ratio of "
                "mean losses needs finite losses that are never negative."
            )
        return losses

    def mean(self, losses: Array, error_unit: float) -> float:
        """The mean of such losses, in the units of the data."""
        if not len(losses):
            return np.nan
        with np.errstate(over="ignore"):
            return float(losses.mean() * np.float64(error_unit) ** (self.power or 0))


def _call(
    function: Callable[[Array, Array], Any], actual: Array, forecast: Array
) -> Array:
    """The user's losses. The function gets copies, which it is free to change."""
    try:
        return np.asarray(function(actual.copy(), forecast.copy()), float)
    except (TypeError, ValueError) as error:
        reason = str(error).rstrip(".")
        raise ValueError(f"loss failed: {reason}. {_FUNCTION_ADVICE}") from error
