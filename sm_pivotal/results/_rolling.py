"""Results on a window that moves through the sample."""

from __future__ import annotations

import numbers
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.inference._inference import Inference
from ..core.inference._stacked import StackedInference
from ..core.measures._measure import Measure
from ..data._windows import rows_needed, window_ends, windows_on
from ..report._canvas import ConfidenceLevel
from ..report._summary import Caption, Columns
from ..report._tables import formatter
from ..report._time_plots import plot_rolling
from ..tools._text import count, label, marked_labels
from ..tools._warnings import IndefiniteWarning, warn
from ._analysis import Analysis
from ._derived import DerivedEstimates
from ._measure_set import MeasureSet
from ._window_fits import fit_windows

_WINDOWS = 100  # by default, under resampling
_SHOWN = 25  # rows of a summary


class RollingResults(DerivedEstimates):
    """A measure at one lag, in each of a series of windows.

    Returned by ``rolling``. Tables are indexed by the last label of each window. Each
    interval holds for one window at a time.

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
        analysis: Analysis,
        caption: Caption,
        measure: Measure,
        lag: int,
        window: Any,
        step: int | None,
    ) -> None:
        sample, fit, nlags = analysis.sample, analysis.fit, max(lag, 1)
        super().__init__(fit, MeasureSet.by_name(measure), caption)
        least = rows_needed(nlags, len(sample.names), sample.terms.rank)
        why = f" for {count(lag, 'lag')} and these terms"
        starts, stops = window_ends(sample.rows, window, least, why)
        if step is None:
            resamples = fit.settings.resamples(
                stops[0] - starts[0], len(sample.names) * nlags
            )
            step = max(round(len(stops) / _WINDOWS), 1) if resamples else 1
        starts, stops = starts[::step], stops[::step]
        self.window, self.lag, self.step = window, lag, step
        windows = windows_on(sample, starts, stops, nlags)
        batches = fit_windows(analysis, windows, measure, nlags)
        if not batches:
            raise ValueError(
                f"No window can be fitted: each needs {least} observations{why}, and "
                "must not be constant. Use a longer window, or a smaller lag."
            )
        by_window = replace(measure, axis="window", labels=sample.rows.index[stops - 1])
        self._stacked = StackedInference.of(by_window, batches, lag - measure.first)
        if failure := self._failure():
            warn(failure, IndefiniteWarning)

    def plot(
        self,
        measure: str | None = None,
        *,
        alpha: float = 0.05,
        ax: Any = None,
        simultaneous: bool = False,
    ) -> Any:
        """Plot the estimates over time in a band, with that of the whole sample.

        Parameters
        ----------
        measure : str, optional
            The measure that was rolled.
        alpha : float
            One minus the coverage.
        ax : matplotlib.axes.Axes, optional
            Where to draw; a new figure by default.
        simultaneous : bool
            Whether the band holds for all windows at once, by Sidak's cautious rule.

        Returns
        -------
        matplotlib.figure.Figure
        """
        table = self.summary_frame(alpha, measure, simultaneous=simultaneous)
        level, title = (
            ConfidenceLevel(alpha, simultaneous),
            f"{self._caption.subject}, {self._windows}",
        )
        return plot_rolling(ax, table, self._whole, level, self._what, title)

    @property
    def _whole(self) -> float:
        measure = self._measure_set.pick(None)
        return float(self._fit[measure].estimate[self.lag - measure.first])

    @property
    def _what(self) -> str:
        return f"{self._stacked.measure.label} at lag {self.lag}"

    @property
    def _windows(self) -> str:
        rows = isinstance(self.window, numbers.Real)
        return f"windows of {self.window}{' rows' * rows}"

    def _inference(self, name: str | None) -> Inference:
        self._measure_set.pick(name)
        return self._stacked

    def _failure(self) -> str | None:
        missing = self.params.isna()
        if not missing.any():
            return None
        return (
            f"There is no estimate for {marked_labels(missing, 'window')}, where the "
            "series is constant or has too few observations or pairs. Use a longer "
            "window, or a smaller lag."
        )

    def _columns(self, alpha: float) -> Columns:
        size = len(self.params)
        shown = np.unique(np.linspace(0, size - 1, _SHOWN).round().astype(int))
        columns = super()._columns(alpha)
        return [(heading, np.array(list(cells))[shown]) for heading, cells in columns]

    def _notes(self) -> list[str]:
        size = len(self.params)
        notes = [
            "Each window is labelled by its last row, and is a fit of its own.",
            f"The table shows {_SHOWN} of the {size:,} windows; summary_frame() has "
            "all." * (size > _SHOWN),
            self._failure(),
        ]
        return [note for note in notes if note]

    def _statement(self, alpha: float) -> list[str]:
        values = self.params.dropna()
        whole = formatter(self._stacked.measure)([self._whole])[0]
        lines = [f"In the whole sample, the {self._what} is {whole}."]
        if len(values):
            low, high = (
                f"{self._value(end, alpha)} in the one that ends at {label(end)}"
                for end in (values.idxmin(), values.idxmax())
            )
            lines.append(
                f"In {len(self.params):,} {self._windows}, it runs from {low}, to "
                f"{high}."
            )
        return [
            *lines,
            "The intervals hold one window at a time, so a window that stands apart "
            "does not show a change. test_break() tests for one.",
        ]
