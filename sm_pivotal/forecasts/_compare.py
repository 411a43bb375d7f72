"""``compare_forecasts``."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..core._typing import Array
from ..report._summary import Caption
from ..tools._checks import check_integer
from ..tools._text import count, label, listing, quote, shorten
from ..tools._warnings import warn
from ._backtest import Backtest, Caution, match_forecasts, selection
from ._losses import Loss
from ._messages import describe_deciding_dates, describe_faults, describe_shifts
from ._pairs import Baseline, Fault, Pair
from ._results import ForecastComparison, Wording
from ._tables import model_name, read_actual, read_benchmark, read_forecasts

_LONGEST_HORIZON = 10**9  # its product with a number of rows is still a whole number


class Benchmark(NamedTuple):
    """The forecast that others are measured against, on a backtest's rows.

    ``name`` labels it in tables, and ``words`` in sentences. Only a naive forecast has
    a ``definition``.
    """

    name: Hashable
    words: str
    values: Array
    definition: str | None = None


def compare_forecasts(
    actual: Any,
    forecasts: Any,
    benchmark: Any = "naive",
    *,
    horizon: int = 1,
    origin: Any = None,
    loss: str | Callable[[Array, Array], Any] = "squared",
    period: int | None = None,
) -> ForecastComparison:
    """Each forecast's mean loss over a benchmark's, with intervals and tests.

    It takes the forecasts of a backtest, and fits no model.

    Parameters
    ----------
    actual : array_like or str
        The series that was forecast, or the name of its column in ``forecasts``. For a
        naive benchmark, include the values from before the first forecast.
    forecasts : array_like, dict or table
        One series for each model. A row is labelled by the time that it forecasts, in
        the index or in a column of dates. Without labels, the rows are those of
        ``actual``. One series' rows of statsforecast's ``cross_validation`` table can
        be passed as they are, with ``origin="cutoff"``.
    benchmark : str or array_like
        The name of one of the forecasts, or a further forecast. Otherwise ``"naive"``
        is the actual value at the origin, and ``"seasonal_naive"`` the last one of the
        same season that was known then.
    horizon : int
        How many steps ahead every forecast was made. A path from one origin, such as
        ``fit.forecast(40)``, has no one horizon, and is no backtest.
    origin : str or array_like, optional
        For each row of ``forecasts``, the time of the last value that it used; or the
        name of the column that holds it. Times may then repeat, and each horizon is
        compared on its own.
    loss : {"squared", "absolute"} or callable
        A function takes the arrays (actual, forecast), and returns each date's loss,
        which must not be negative.
    period : int, optional
        The number of seasons for ``"seasonal_naive"``, if the times do not give it.

    Returns
    -------
    ForecastComparison

    Warns
    -----
    ForecastWarning
        If a forecast looks shifted by a step, if a few dates decide a ratio, or if some
        models or horizons cannot be compared. If none can, that is a ValueError.

    See Also
    --------
    statsmodels.tsa.stattools.diebold_mariano_test : A p-value for equal accuracy.

    Notes
    -----
    Each model is compared with the benchmark on the dates that both have. The errors
    are not centred, so a bias counts. The result is about the forecasts as they were
    made, estimation noise included, and not about the models behind them.

    Examples
    --------
    >>> from statsmodels.datasets import sunspots
    >>> y = sunspots.load_pandas().data.set_index("YEAR")["SUNACTIVITY"]
    >>> rule = 15 + 1.4 * y.shift(1) - 0.7 * y.shift(2)
    >>> comparison = compare_forecasts(y, {"AR(2)": rule})
    >>> comparison.estimate().round(2).to_dict()
    {'AR(2)': 0.48}
    >>> comparison.test_relevant(0.9, "AR(2)").reject
    True
    """
    horizon = check_integer(horizon, "horizon", 1, _LONGEST_HORIZON)
    by_horizon = origin is not None
    if by_horizon and horizon != 1:
        raise ValueError("Pass horizon or origin, not both: origins give the horizons.")
    period = None if period is None else check_integer(period, "period", 2)
    checked_loss = Loss.of(loss)

    tables = read_forecasts(forecasts, origin, actual)
    benchmark = model_name(benchmark) if isinstance(benchmark, tuple) else benchmark
    if not (benchmark is None or np.isscalar(benchmark)):
        tables.append(read_benchmark(benchmark, origin))
        benchmark = "benchmark"
    series = read_actual(actual, tables)
    backtest = match_forecasts(series, tables, horizon)
    backtest, reference = _split_benchmark(backtest, benchmark, period)

    pairs, benchmark_losses = _compare_pairs(backtest, reference, checked_loss)
    faults = describe_faults(pairs, reference.words, by_horizon)
    if all(pair.fault for pair in pairs):
        raise ValueError(" ".join(faults))
    texts = [
        *faults,
        *_describe_shifts(backtest, reference, pairs, by_horizon),
        *describe_deciding_dates(pairs, checked_loss, by_horizon),
    ]
    cautions = [*backtest.cautions, *map(Caution, texts)]
    for caution in cautions:
        warn(*caution)

    compared = ~np.isnan(reference.values) & ~np.isnan(backtest.forecasts).all(axis=0)
    caption = _caption(series.names[0], backtest, reference, compared, checked_loss)
    notes = (*caption.notes, *(caution.text for caution in cautions))
    return ForecastComparison(
        pairs,
        benchmark_losses,
        Wording(reference.name, reference.words, checked_loss.mean_name),
        replace(caption, notes=notes),
        by_horizon,
    )


def _split_benchmark(
    backtest: Backtest, name: Any, period: int | None
) -> tuple[Backtest, Benchmark]:
    """The backtest of the models alone, and the benchmark's forecasts on its rows."""
    names = list(backtest.names)
    timeline = backtest.timeline
    if name in names:
        if len(names) == 1:
            raise ValueError(
                f"The only forecast, {quote(name)}, is the benchmark. Add a forecast "
                "to compare with it, or rename it."
            )
        position = names.index(name)
        del names[position]
        others = np.delete(backtest.forecasts, position, axis=0)
        words = "the benchmark" if name == "benchmark" else quote(name)
        benchmark = Benchmark(name, words, backtest.forecasts[position])
        return replace(backtest, forecasts=others, names=names), benchmark
    if name == "naive":
        sources = timeline.origin_rows(backtest.rows, backtest.horizons)
        return backtest, _naive(
            backtest, name, sources, "the actual value at the origin"
        )
    if name != "seasonal_naive":
        raise ValueError(
            f"benchmark must be 'naive', 'seasonal_naive' or one of the forecasts "
            f"{listing(names)}; got {quote(name)}."
        )
    period = period or timeline.seasons.period
    if period is None or period < 2:
        raise ValueError(
            "benchmark='seasonal_naive' needs the number of seasons, and the times of "
            "actual do not give it. Pass period=, such as 4 for quarterly data."
        )
    sources = timeline.season_rows(backtest.rows, backtest.horizons, period)
    meaning = f"the last value of the same season, of {period}, known at the origin"
    return backtest, _naive(backtest, name, sources, meaning)


def _naive(backtest: Backtest, name: str, sources: Array, meaning: str) -> Benchmark:
    """The benchmark that repeats the actual values in the rows ``sources``."""
    kind = f"{name.replace('_', ' ')} forecast"
    # An example lets the reader check how the steps were counted.
    index = backtest.timeline.times.index
    first = int(np.argmax(sources >= 0))
    target, source = index[backtest.rows[first]], index[sources[first]]
    definition = (
        f"The {kind} is {meaning}: for {label(target)}, that of {label(source)}."
    )
    values = backtest.timeline.values_in(sources)
    return Benchmark(name, f"the {kind}", values, definition)


def _compare_pairs(
    backtest: Backtest, benchmark: Benchmark, loss: Loss
) -> tuple[list[Pair], dict[int, float]]:
    """Each model against the benchmark at each horizon; and the latter's mean losses.

    Those are by horizon, on the dates on which it meets any model.
    """
    by_model: list[list[Pair]] = [[] for _ in backtest.names]
    benchmark_losses = {}
    for horizon, span in backtest.by_horizon():
        rows = backtest.rows[span]
        reference = benchmark.values[span]
        forecasts = backtest.forecasts[:, span]
        shared = ~(np.isnan(forecasts) | np.isnan(reference))
        dates = np.asarray(shared.any(axis=0))
        kept = selection(dates)
        baseline = Baseline(
            backtest.timeline, rows[kept], horizon, reference[kept], loss
        )
        benchmark_losses[horizon] = baseline.mean_loss
        for i, name in enumerate(backtest.names):
            if not np.array_equal(shared[i], dates):
                dates = shared[i]
                kept = selection(dates)
                baseline = Baseline(
                    backtest.timeline, rows[kept], horizon, reference[kept], loss
                )
            by_model[i].append(baseline.compare(name, forecasts[i, kept]))
    return [pair for pairs in by_model for pair in pairs], benchmark_losses


def _describe_shifts(
    backtest: Backtest, benchmark: Benchmark, pairs: list[Pair], has_origins: bool
) -> list[str]:
    """Search the user's forecasts, the benchmark among them, at the first horizon."""
    exact = {pair.model for pair in pairs if pair.fault is Fault.EXACT_MODEL}
    horizon, span = next(backtest.by_horizon())
    forecasts = {
        name: forecast[span]
        for name, forecast in zip(backtest.names, backtest.forecasts, strict=True)
        if name not in exact
    }
    if benchmark.definition is None:
        forecasts[benchmark.name] = benchmark.values[span]
    rows = backtest.rows[span]
    return list(
        describe_shifts(forecasts, backtest.timeline, rows, horizon, has_origins)
    )


def _caption(
    name: Hashable,
    backtest: Backtest,
    benchmark: Benchmark,
    compared: Array,
    loss: Loss,
) -> Caption:
    """The header and the notes of the summary."""
    index = backtest.timeline.times.index
    rows = np.flatnonzero(np.bincount(backtest.rows[compared]))
    first, last = backtest.horizons[[0, -1]]
    header = {
        "Dep. Variable": shorten(name),
        "Sample": shorten(f"{label(index[rows[0]])} to {label(index[rows[-1]])}"),
        "No. Observations": str(len(rows)),
        "Benchmark": shorten(benchmark.name),
        "Loss": shorten(loss.name),
        "Horizon": str(first) if first == last else f"{first} to {last}",
    }
    notes = [*filter(None, [benchmark.definition]), *backtest.notes]
    lacking = np.isnan(benchmark.values)
    if lacking.any():
        notes.append(
            f"Left out {count(int(lacking.sum()), 'row')} of forecasts where "
            f"{benchmark.words} has no value, the first at "
            f"{label(index[backtest.rows[lacking].min()])}."
        )
    return Caption(str(name), len(rows), header, tuple(notes))
