"""One model against the benchmark at one horizon, and the warnings on such pairs."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

import numpy as np

from ..core._typing import Array
from ..core.inference._forecast_checks import (
    EARLY,
    PAST_VALUES,
    ShiftSearch,
    deciding_dates,
)
from ..core.inference._loss_ratio import (
    FEWEST_STRETCHES,
    LossRatio,
    WeighedLosses,
    separate_stretches,
)
from ..data._align import MIN_NOBS
from ..tools._text import count, label, lag_list, quote
from ._losses import Loss
from ._timeline import Timeline

_ROUNDING = 1e-14  # of the actual values
_SINGLE_ROUNDING = 2e-7  # likewise, for forecasts that were kept as float32
_NEGLIGIBLE = 1e-3  # of the largest error
_SHIFT_DATES = 500  # the last so many are searched for a shift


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
    sizes = model_losses - benchmark_losses
    np.abs(sizes, out=sizes)
    dates = np.sort(deciding_dates(sizes))
    if not dates.size:
        return None
    share = sizes[dates].sum() / sizes.sum()
    times = ", ".join(map(label, timeline.times.index[rows[dates]]))
    with_all = _ratio(model_losses, benchmark_losses)
    without = _ratio(np.delete(model_losses, dates), np.delete(benchmark_losses, dates))
    one = len(dates) == 1
    lead = f"one date, {times}, holds" if one else f"the dates {times} hold"
    text = f"{lead} {share:.0%} of the differences in loss from the benchmark"
    if np.isnan(without):
        return text
    return (
        f"{text}: the ratio is {with_all:.3g}, and {without:.3g} without "
        f"{'it' if one else 'them'}"
    )


def describe_faults(
    pairs: Sequence[Pair], benchmark: str, by_horizon: bool
) -> list[str]:
    """A message for each kind of fault among the pairs."""
    messages = []
    for fault in Fault:
        faulty = [pair for pair in pairs if pair.fault is fault]
        if faulty:
            where = _name_pairs(faulty, by_horizon)
            messages.append(_describe_fault(faulty[0], where, benchmark))
    return messages


def _describe_fault(pair: Pair, where: str, benchmark: str) -> str:
    if pair.fault is Fault.NO_DATES:
        return (
            f"The dates do not meet: there is none on which actual, {benchmark} and "
            f"{where} all have a value. Check their labels. A naive benchmark needs "
            "the actual values from before the first forecast too."
        )
    if pair.fault is Fault.TOO_FEW:
        return (
            f"There are too few dates for an interval for {where}. At horizon "
            f"{pair.horizon}, {quote(pair.model)} shares {count(pair.dates, 'date')} "
            f"with {benchmark}; at least {MIN_NOBS} are needed, and they must span "
            f"{FEWEST_STRETCHES} horizons, or {FEWEST_STRETCHES * pair.horizon} steps. "
            "Backtest from more origins. A naive benchmark needs the actual values "
            "from before the first forecast too."
        )
    if pair.fault is Fault.EXACT_BENCHMARK:
        return (
            f"The benchmark has no error: {benchmark} has no loss on the dates of "
            f"{where}, so there is no ratio. Choose another benchmark."
        )
    if pair.fault is Fault.EXACT_MODEL:
        return (
            f"There is no error in {where}, and so no interval. If the column holds "
            "the actual values, drop it. If it is a naive forecast, it is shifted: "
            "label each row by the time that it forecasts, and not by its origin."
        )
    return (
        f"The benchmark, {benchmark}, is identical to {where}, or has the same loss on "
        "every date. The ratio is exactly 1, and there is nothing to test."
    )


def describe_deciding_dates(pairs: Sequence[Pair], by_horizon: bool) -> list[str]:
    """One message on all pairs that a few dates decide."""
    decided = [pair for pair in pairs if pair.deciding]
    if not decided:
        return []
    text = f"For {_name_pairs(decided[:1], by_horizon)}, {decided[0].deciding}."
    if decided[1:]:
        text += f" A few dates also decide for {_name_pairs(decided[1:], by_horizon)}."
    return [
        f"{text} The result says little about other dates. Compare again with such "
        "dates set to NaN in the forecasts, or with loss='absolute'."
    ]


def describe_shifts(
    forecasts: Mapping[Hashable, Array], timeline: Timeline, rows: Array, horizon: int
) -> Iterator[str]:
    """A message for each forecast of some rows that looks shifted by a step."""
    searched: Array = np.empty(0)
    for name, forecast in forecasts.items():
        recent = np.arange(max(len(rows) - _SHIFT_DATES, 0), len(rows))
        if np.isnan(forecast[recent]).any():
            recent = np.flatnonzero(~np.isnan(forecast))[-_SHIFT_DATES:]
        if not len(recent):
            continue
        if not np.array_equal(recent, searched):
            searched = recent
            steps = timeline.steps[rows[recent]]
            search = ShiftSearch(
                timeline.at(steps - np.arange(-1, 3)[:, None]),
                timeline.at(steps - horizon - np.arange(-1, PAST_VALUES)[:, None]),
            )
        if shift := search(forecast[recent]):
            sign = "be meant for the time before its label"
            if shift == EARLY:
                sign = "be meant for the time after its label, or to use later values"
            yield (
                f"The forecast {quote(name)} looks shifted by a step: at horizon "
                f"{horizon} it seems to {sign}. Label each row by the time that it "
                f"forecasts, as .shift({-shift}) would, and check the horizon."
            )


def _name_pairs(pairs: Sequence[Pair], by_horizon: bool) -> str:
    return name_models([(p.model, p.horizon if by_horizon else None) for p in pairs])


def name_models(keys: Sequence[tuple[Hashable, int | None]], most: int = 6) -> str:
    """Models with any horizons: "'ARIMA' at horizons 1-3 and 'ETS' at horizon 2"."""
    horizons: dict[Hashable, list[int]] = {}
    for model, horizon in keys:
        horizons.setdefault(model, []).extend([horizon] if horizon else [])
    names = [
        quote(model) if isinstance(model, str) else f"model {quote(model)}"
        for model in list(horizons)[:most]
    ]
    for i, listed in enumerate(list(horizons.values())[:most]):
        if listed:
            names[i] += f" at {lag_list(listed, 'horizon')}"
    if len(horizons) > most:
        names.append(count(len(horizons) - most, "more model"))
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
