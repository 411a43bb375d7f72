"""The errors and warnings on pairs of forecasts, and how they name models."""

from collections.abc import Hashable, Iterator, Mapping, Sequence

import numpy as np

from ..core._typing import Array
from ..core.inference._forecast_checks import EARLY, PAST_VALUES, ShiftSearch
from ..core.inference._loss_ratio import FEWEST_STRETCHES
from ..tools._limits import MIN_NOBS
from ..tools._text import count, lag_list, quote
from ._losses import Loss
from ._pairs import Fault, Pair
from ._timeline import Timeline

_SHIFT_DATES = 500  # the last so many are searched for a shift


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
        span = FEWEST_STRETCHES * pair.horizon
        needed = f"{MIN_NOBS} are needed"
        if span > MIN_NOBS:
            needed += (
                f", and they must span {FEWEST_STRETCHES} horizons, or {span} steps"
            )
        return (
            f"There are too few dates for an interval for {where}. At horizon "
            f"{pair.horizon}, {quote(pair.model)} shares {count(pair.dates, 'date')} "
            f"with {benchmark}; at least {needed}. Backtest from more origins. A naive "
            "benchmark needs the actual values from before the first forecast too."
        )
    if pair.fault is Fault.EXACT_BENCHMARK:
        return (
            f"The benchmark has no error on the dates of {where}, so there is no "
            "ratio. Choose another benchmark."
        )
    if pair.fault is Fault.EXACT_MODEL:
        return (
            f"There is no error in {where}, and so no interval. If the column holds "
            "the actual values, drop it. If it is a naive forecast, it is shifted: "
            "label each row by the time that it forecasts, and not by its origin."
        )
    return (
        f"There is nothing to test: {benchmark} is identical to {where}, or has the "
        "same loss on every date. The ratio is exactly 1."
    )


def describe_deciding_dates(
    pairs: Sequence[Pair], loss: Loss, by_horizon: bool
) -> list[str]:
    """One message on all pairs that a few dates decide."""
    decided = [pair for pair in pairs if pair.deciding]
    if not decided:
        return []
    text = f"For {_name_pairs(decided[:1], by_horizon)}, {decided[0].deciding}."
    if decided[1:]:
        text += f" A few dates also decide for {_name_pairs(decided[1:], by_horizon)}."
    milder_loss = ", or with loss='absolute'" if loss.power == 2 else ""
    return [
        f"{text} The interval rests largely on such dates. Compare again with them "
        f"set to NaN in the forecasts{milder_loss}."
    ]


def describe_shifts(
    forecasts: Mapping[Hashable, Array],
    timeline: Timeline,
    rows: Array,
    horizon: int,
    has_origins: bool,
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
            around = timeline.rows_at(steps - np.arange(-1, 3)[:, None])
            past = timeline.rows_at(
                steps - horizon - np.arange(-1, PAST_VALUES)[:, None]
            )
            search = ShiftSearch(timeline.values_in(around), timeline.values_in(past))
        if shift := search(forecast[recent]):
            yield _describe_shift(name, horizon, shift, has_origins)


def _describe_shift(name: Hashable, horizon: int, shift: int, has_origins: bool) -> str:
    if shift == EARLY:
        side = "after"
        other_cause = "it uses values from after its origin"
    else:
        side = "before"
        other_cause = "it adds only noise to the last value, or ignores that value"
    remedy = f"correct it with .shift({-shift})"
    if has_origins:  # The next row of such a table is another horizon.
        way = "later" if shift == EARLY else "earlier"
        remedy = f"make the times and the origins of its rows one step {way}"
    return (
        f"The forecast {quote(name)} looks shifted by a step: at horizon {horizon} it "
        f"seems to be meant for the time {side} its label. If so, {remedy}. "
        f"If its labels and horizon are right, {other_cause}."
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
