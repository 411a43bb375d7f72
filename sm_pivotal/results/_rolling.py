"""``rolling``, and its results on a window that moves through the sample."""

import itertools
import numbers
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..core._typing import Array, no_progress
from ..core.inference._composed import StackedInference
from ..core.inference._fit import Fit
from ..core.inference._inference import Inference
from ..core.inference._methods import Settings
from ..core.measures._measure import Measure
from ..data._windows import Window, rows_needed, stack_windows, window_ends, windows_on
from ..report import _canvas as canvas
from ..report._canvas import ConfidenceLevel, escape
from ..report._summary import Columns, formatter
from ..tools._batches import Batch, run_batches
from ..tools._checks import check_integer
from ..tools._text import count, label, marked_labels, short_names
from ..tools._warnings import IndefiniteWarning, warn
from ._analysis import Analysis, MeasureSet
from ._estimates import Estimates

_WINDOWS = 100  # by default, under resampling
_SHOWN = 25  # rows of a summary
_LABEL_WIDTH = 32  # characters, which is room for a time with fractions of a second


class RollingResults(Estimates):
    """A measure at one lag, in each of a series of windows.

    Returned by ``rolling``. Tables are indexed by the last label of each window. Each
    interval holds for one window at a time; simultaneous ones follow Sidak's cautious
    rule. The plot shows the estimates in a band, with that of the whole sample.

    Attributes
    ----------
    window : int or span
        As it was given.
    lag, step : int
        The lag, and the rows from one window to the next.
    """

    _title = "Rolling estimates"

    def __init__(
        self,
        results: Estimates,
        measure: Measure,
        lag: int,
        window: Any,
        step: int | None,
    ) -> None:
        analysis = results._analysis
        sample = analysis.sample
        fit = analysis.fit
        nlags = max(lag, 1)  # the variance, at lag 0, comes with a fit of one lag
        super().__init__(analysis, fit, MeasureSet.by_name(measure))
        least = rows_needed(nlags, len(sample.names), sample.terms.rank)
        why = f" for {count(lag, 'lag')} and these terms"
        starts, stops = window_ends(sample.rows, window, least, why)
        coefficients = len(sample.names) * nlags
        resamples = fit.settings.resamples(int(stops[0] - starts[0]), coefficients)
        # A window is shorter than the sample, so it can get more resamples.
        header = {**results._caption.header, "Resamples": str(resamples or "none")}
        self._caption = replace(results._caption, header=header)
        if step is None:
            step = max(round(len(stops) / _WINDOWS), 1) if resamples else 1
        starts, stops = starts[::step], stops[::step]
        self.window = window
        self.lag = lag
        self.step = step
        batches = _fit_windows(analysis, starts, stops, measure, nlags)
        if not batches:
            raise ValueError(
                f"No window can be fitted: each needs {least} observations{why}, and "
                "must not be constant. Use a longer window, or a smaller lag."
            )
        by_window = replace(measure, axis="window", labels=sample.rows.index[stops - 1])
        self._stacked = StackedInference.of(by_window, batches, lag - measure.first)
        if failure := self._failure():
            warn(failure, IndefiniteWarning)

    def _draw(
        self, ax: Any, table: pd.DataFrame, measure: Measure, level: ConfidenceLevel
    ) -> Any:
        entry = str(level) if level.simultaneous else f"{level} of each window"
        times = canvas.time_axis(ax, table.index)
        canvas.band(ax, times, table, entry, log=measure.in_units)
        ax.axhline(
            self._whole_sample_estimate,
            color="C1",
            linestyle="--",
            label="whole sample",
        )
        if table["lower"].min() < 0:
            canvas.zero_line(ax)
        title = escape(f"{self._caption.subject}, {self._windows_in_words}")
        return canvas.finish(ax, title, "end of the window", self._measure_in_words)

    @property
    def _whole_sample_estimate(self) -> float:
        """The same measure at the same lag, from all rows."""
        measure = self._measure_set.pick(None)
        return float(self._fit[measure].estimate[self.lag - measure.first])

    @property
    def _measure_in_words(self) -> str:
        """Such as 'R-squared at lag 2'."""
        return f"{self._stacked.measure.label} at lag {self.lag}"

    @property
    def _windows_in_words(self) -> str:
        """Such as 'windows of 40 rows', or 'windows of 120MS'."""
        unit = " rows" if isinstance(self.window, numbers.Real) else ""
        return f"windows of {self.window}{unit}"

    def _inference(self, name: str | None) -> Inference:
        self._measure_set.pick(name)  # this refuses the name of any other measure
        return self._stacked

    def _failure(self) -> str | None:
        """The warning on the windows that have no estimate, if there are any."""
        missing = self.params.isna()
        if not missing.any():
            return None
        return (
            f"There is no estimate for {marked_labels(missing, 'window')}, where the "
            "series is constant or has too few observations or pairs. Use a longer "
            "window, or a smaller lag."
        )

    def _tables(self, alpha: float) -> list[Columns]:
        size = len(self.params)
        shown = np.unique(np.linspace(0, size - 1, _SHOWN).round().astype(int))
        (axis, _), *columns = super()._tables(alpha)[0]
        ends = short_names(self.params.index[shown], _LABEL_WIDTH)
        columns = [
            (heading, np.array(list(cells))[shown]) for heading, cells in columns
        ]
        return [[(axis, ends), *columns]]

    def _notes(self, alpha: float) -> list[str]:
        size = len(self.params)
        notes = ["Each window is labelled by its last row, and is a fit of its own."]
        if size > _SHOWN:
            notes.append(
                f"The table shows {_SHOWN} of the {size:,} windows; summary_frame() "
                "has all."
            )
        if failure := self._failure():
            notes.append(failure)
        return notes

    def _statement(self, alpha: float) -> list[str]:
        values = self.params
        ends = values.index
        whole = formatter(self._stacked.measure)([self._whole_sample_estimate])[0]
        lines = [f"In the whole sample, the {self._measure_in_words} is {whole}."]
        if values.notna().any():
            low, high = (
                f"{self._value(i, alpha)} in the one that ends at {label(ends[i])}"
                for i in (values.argmin(), values.argmax())
            )
            lines.append(
                f"In {len(ends):,} {self._windows_in_words}, ending from "
                f"{label(ends[0])} to {label(ends[-1])}, it runs from {low}, to "
                f"{high}."
            )
        return [
            *lines,
            "The intervals hold one window at a time, so a window that stands apart "
            "does not show a change. test_break() tests for one.",
        ]


def rolling(
    self: Estimates,
    window: Any,
    lag: int | None = None,
    *,
    step: int | None = None,
    measure: str | None = None,
) -> RollingResults:
    """Estimate a measure on a window that moves through the sample.

    Each window is a fit of its own, with its own mean and other terms, under the
    method of this fit.

    Parameters
    ----------
    window : int, str, Timedelta or DateOffset
        A number of rows, or on dates a span of time such as ``"3650D"``,
        ``"120MS"`` or ``pd.DateOffset(years=10)``.
    lag : int, optional
        By default ``nlags``, or 1 for autocorrelations and partial ones.
    step : int, optional
        The rows from one window to the next. By default it is 1, or what gives
        about 100 windows if the method resamples.
    measure : str, optional
        The default is ``"rsquared"`` on results of the prediction error, and
        otherwise their own.

    Returns
    -------
    RollingResults
        By the last label of each window.

    See Also
    --------
    test_break : Test whether the measure has changed at all.
    """
    followed, lag = measure_at(self, measure, lag)
    step = None if step is None else check_integer(step, "step", 1)
    return RollingResults(self, followed, lag, window, step)


def measure_at(
    results: Estimates, name: str | None, lag: int | None
) -> tuple[Measure, int]:
    """The measure and the lag that are followed over time."""
    measure = results._measure_set.pick(name or results._compared)
    most = results._fit.nlags
    if lag is None:
        is_correlogram = results._measure_set.pick(None).signed
        return measure, 1 if is_correlogram else most
    return measure, check_integer(lag, "lag", measure.first, most)


def _fit_windows(
    analysis: Analysis, starts: Array, stops: Array, measure: Measure, nlags: int
) -> list[tuple[Array, Inference]]:
    """For each batch, the positions of its usable windows and their inference."""
    sample = analysis.sample
    settings = analysis.fit.settings
    has_default_grid = settings.grid == settings.scheme.default_grid(sample.nobs)

    def settings_for(nobs: int) -> Settings:
        """The fit's settings for one window. The batches check cost and progress."""
        if has_default_grid:
            grid = settings.scheme.default_grid(nobs)
        else:
            grid = min(settings.grid, nobs)
        return replace(settings, grid=grid, progress=no_progress, check_cost=None)

    def fit(members: Array) -> Iterator[tuple[Array, Inference]]:
        """Fit the windows at some positions, which have the same number of rows."""
        windows = windows_on(sample, starts[members], stops[members], nlags)
        # With gaps, such windows differ in their slots and their observations.
        alike: dict[tuple, dict[int, Window]] = {}
        for position, window in zip(members.tolist(), windows, strict=True):
            if window is not None:
                slots = window.span.stop - window.span.start
                shape = slots, window.terms.nobs, window.terms.clock
                alike.setdefault(shape, {})[position] = window
        for (_, nobs, _), group in alike.items():
            usable, batch = stack_windows(sample, list(group.values()))
            if usable.size:
                inference = Fit.of(batch, nlags, settings_for(nobs))[measure]
                yield np.array(list(group))[usable], inference

    lengths = stops - starts
    batches = []
    for nobs in np.unique(lengths).tolist():
        members = np.flatnonzero(lengths == nobs)
        shape = len(sample.names), nobs
        batches.append(Batch(members, shape, nlags, settings_for(nobs)))
    fitted = run_batches(fit, batches, [measure], "windows", settings.progress)
    return list(itertools.chain.from_iterable(fitted))
