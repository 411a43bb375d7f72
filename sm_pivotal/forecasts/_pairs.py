"""One model against the benchmark at one horizon."""

from collections.abc import Hashable
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

import numpy as np

from ..core._typing import Array
from ..core.inference._forecast_checks import deciding_dates
from ..core.inference._loss_ratio import (
    FEWEST_STRETCHES,
    LossRatio,
    WeighedLosses,
    separate_stretches,
)
from ..tools._limits import MIN_NOBS
from ..tools._text import label
from ._losses import Loss
from ._timeline import Timeline

_ROUNDING = 1e-14  # of the actual values
_SINGLE_ROUNDING = 2e-7  # likewise, for forecasts that were kept as float32
_NEGLIGIBLE = 1e-3  # of the largest error


class Fault(Enum):
    """Why a pair has no ordinary interval."""

    NO_DATES = auto()
    TOO_FEW = auto()
    EXACT_BENCHMARK = auto()
    EXACT_MODEL = auto()
    IDENTICAL = auto()


@dataclass(frozen=True)
class Pair:
    """A model and the benchmark, on the dates that both have at one horizon.

    Attributes
    ----------
    model : hashable
    horizon, dates : int
    model_loss, benchmark_loss : float
        The mean losses.
    ratio : LossRatio
    fault : Fault or None
    deciding : str or None
        Names the few dates that decide the ratio, if there are such.
    """

    model: Hashable
    horizon: int
    dates: int
    model_loss: float
    benchmark_loss: float
    ratio: LossRatio
    fault: Fault | None = None
    deciding: str | None = None


class Baseline:
    """The benchmark on some rows at one horizon, for the models that have them."""

    def __init__(
        self, timeline: Timeline, rows: Array, horizon: int, forecast: Array, loss: Loss
    ) -> None:
        self._timeline = timeline
        self._rows = rows
        self._horizon = horizon
        self._forecast = forecast
        self._loss = loss
        self._actual = timeline.values[rows]
        self._level = np.abs(self._actual).max(initial=0.0)
        self._largest_error = np.abs(self._actual - forecast).max(initial=0.0)
        # Errors are measured in this unit, so that their squares stay within range.
        self._unit = self._largest_error or 1.0
        self._stretches = separate_stretches(timeline.steps[rows], horizon)
        self._losses = self._losses_of(forecast)
        self.mean_loss = loss.mean(self._losses, self._unit)

    def compare(self, name: Hashable, forecast: Array) -> Pair:
        """A model's forecasts of the same rows against the benchmark's."""
        rounding = min(
            _SINGLE_ROUNDING * self._level, _NEGLIGIBLE * self._largest_error
        )
        if _agree(forecast, self._forecast, rounding):
            forecast = self._forecast
        losses = self._losses_of(forecast)
        fault = self._fault(forecast, losses)
        deciding = None
        if fault is None:
            ratio = LossRatio.of(
                WeighedLosses.of(losses, self._stretches), self._weighed
            )
            deciding = _describe_deciding(
                self._timeline, self._rows, losses, self._losses
            )
        elif fault is Fault.IDENTICAL:
            ratio = LossRatio.of_equal_losses()
        elif fault is Fault.EXACT_BENCHMARK:
            ratio = LossRatio.without_interval(np.nan)
        else:
            ratio = LossRatio.without_interval(_ratio(losses, self._losses))
        means = self._loss.mean(losses, self._unit), self.mean_loss
        return Pair(name, self._horizon, len(losses), *means, ratio, fault, deciding)

    @cached_property
    def _weighed(self) -> WeighedLosses:
        return WeighedLosses.of(self._losses, self._stretches)

    def _losses_of(self, forecast: Array) -> Array:
        times = self._timeline.times.index
        return self._loss(self._actual, forecast, self._unit, times, self._rows)

    def _fault(self, forecast: Array, losses: Array) -> Fault | None:
        rounding = _ROUNDING * self._level
        if not len(losses):
            return Fault.NO_DATES
        if len(losses) < MIN_NOBS or self._stretches < FEWEST_STRETCHES:
            return Fault.TOO_FEW
        if self._largest_error <= rounding or _agree(self._losses, 0.0):
            return Fault.EXACT_BENCHMARK
        if _agree(forecast, self._actual, rounding) or _agree(losses, 0.0):
            return Fault.EXACT_MODEL
        return Fault.IDENTICAL if _agree(losses, self._losses) else None


def _agree(values: Array, others: Array | float, tolerance: float = 0.0) -> bool:
    """Whether all values are that close to the others; a few often settle it."""
    first_others = others[:MIN_NOBS] if isinstance(others, np.ndarray) else others
    if (np.abs(values[:MIN_NOBS] - first_others) > tolerance).any():
        return False
    return bool((np.abs(values - others) <= tolerance).all())


def _ratio(model_losses: Array, benchmark_losses: Array) -> float:
    total = float(benchmark_losses.sum())
    return float(model_losses.sum()) / total if total else np.nan


def _describe_deciding(
    timeline: Timeline, rows: Array, model_losses: Array, benchmark_losses: Array
) -> str | None:
    dates = np.sort(deciding_dates(model_losses, benchmark_losses))
    if not dates.size:
        return None
    differences = np.abs(model_losses - benchmark_losses)
    totals = model_losses + benchmark_losses
    times = ", ".join(map(label, timeline.times.index[rows[dates]]))
    with_all = _ratio(model_losses, benchmark_losses)
    without = _ratio(np.delete(model_losses, dates), np.delete(benchmark_losses, dates))
    one = len(dates) == 1
    lead = f"one date, {times}, holds" if one else f"the dates {times} hold"
    text = (
        f"{lead} {differences[dates].sum() / differences.sum():.0%} of the absolute "
        "differences in loss from the benchmark, and "
        f"{totals[dates].sum() / totals.sum():.0%} of both losses"
    )
    if np.isnan(without):
        return text
    return (
        f"{text}: the ratio is {with_all:.3g}, and {without:.3g} without "
        f"{'it' if one else 'them'}"
    )
