"""Tables, tests, summaries and plots of estimates along an axis."""

from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from ..core._typing import Array
from ..core.inference._fit import Fit
from ..core.inference._inference import Inference
from ..core.measures._measure import Measure
from ..report import _canvas as canvas
from ..report._canvas import ConfidenceLevel, Marks, escape, excluding_zero
from ..report._summary import (
    Caption,
    Columns,
    axis_of,
    fixed,
    formatter,
    interval_columns,
)
from ..tools import _checks as check
from ..tools._text import label, marked_labels, percent, quote
from ._analysis import Analysis, MeasureSet
from ._relevance import RelevanceTest

_FEW_HORIZONS = 15  # more are drawn as a line in a band
_LIMITS = pd.Index(["lower", "upper"])  # building it would take a sixth of a small fit


def estimate_of(name: str, doc: str) -> Any:
    """A measure's estimates as an attribute."""
    return property(lambda results: results.estimate(name), doc=doc)


class MethodNames(NamedTuple):
    """How some estimates were made, as the attributes of ``Estimates`` report it."""

    method: str
    normalizer: str
    estimates: str
    grid: int


class Estimates:
    """Estimates along an axis of lags, horizons, dates or models, with their inference.

    A subclass supplies its title and its conclusion in words. The tables, tests and
    plots rest on four members: ``_inference``, ``_caption``, ``_method`` and ``nobs``.
    The constructor provides them from a fit of a sample, with the measures on offer.
    Estimates that come from no such fit define those four instead.
    """

    _title: str
    _reference = 0.0  # the value that means no effect
    _compared: ClassVar[str | None] = None  # in contrasts, if not the default measure

    def __init__(self, analysis: Analysis, fit: Fit, measure_set: MeasureSet) -> None:
        self._analysis = analysis
        self._fit = fit
        self._measure_set = measure_set

    def __repr__(self) -> str:
        return self._caption.statement(self._title, self._statement(0.05))

    def _repr_html_(self) -> str:
        return self.summary().as_html()

    @cached_property
    def _caption(self) -> Caption:
        return self._analysis.caption()

    @property
    def _method(self) -> MethodNames:
        settings = self._fit.settings
        scheme = settings.scheme
        return MethodNames(
            settings.method.name, scheme.name, scheme.estimates, settings.grid
        )

    @property
    def nobs(self) -> int:
        """The number of observations used."""
        return self._analysis.sample.nobs

    @property
    def method(self) -> str:
        """The method of the fit."""
        return self._method.method

    @property
    def normalizer(self) -> str:
        """The name of the self-normalizer."""
        return self._method.normalizer

    @property
    def estimates(self) -> str:
        """The kind of estimates, such as ``"yule-walker"`` or ``"burg"``."""
        return self._method.estimates

    @property
    def grid(self) -> int:
        """The number of grid points, or of cosines."""
        return self._method.grid

    @property
    def params(self) -> pd.Series:
        """The estimates of the default measure."""
        return self.estimate()

    def estimate(self, measure: str | None = None) -> pd.Series:
        """Point estimates, which are the same under every method.

        Parameters
        ----------
        measure : str, optional
            One of the measures of these results; their default if None.

        Returns
        -------
        Series
            By lag, horizon or model.
        """
        inference = self._inference(measure)
        name = inference.measure.name
        return pd.Series(inference.estimate, axis_of(inference), name=name, copy=True)

    def self_normalizer(self, measure: str | None = None) -> pd.Series:
        """The self-normalizer V. It measures uncertainty, but is no standard error.

        Parameters
        ----------
        measure : str, optional
            As in ``estimate``.

        Returns
        -------
        Series
            By lag, horizon or model.
        """
        inference = self._inference(measure)
        index = axis_of(inference)
        return pd.Series(inference.normalizer, index, name="self_normalizer", copy=True)

    def conf_int(
        self,
        alpha: float = 0.05,
        measure: str | None = None,
        *,
        clip: bool = True,
        simultaneous: bool = False,
    ) -> pd.DataFrame:
        """Two-sided confidence intervals.

        Parameters
        ----------
        alpha : float
            One minus the coverage.
        measure : str, optional
            As in ``estimate``.
        clip : bool
            Whether to cut the limits to the measure's range.
        simultaneous : bool
            If True, the intervals cover all of the true values jointly. Otherwise
            each covers its own.

        Returns
        -------
        DataFrame
            ``lower`` and ``upper``, indexed as ``estimate`` is.
        """
        inference = self._inference(measure)
        alpha = check.check_alpha(alpha)
        clip = check.check_flag(clip, "clip")
        joint = check.check_flag(simultaneous, "simultaneous")
        limits = np.array(inference.interval(alpha, clip, joint)).T
        return pd.DataFrame(limits, axis_of(inference), _LIMITS.view(), copy=False)

    def summary_frame(
        self,
        alpha: float = 0.05,
        measure: str | None = None,
        *,
        simultaneous: bool = False,
    ) -> pd.DataFrame:
        """Estimates, self-normalizers and intervals in one table.

        Parameters
        ----------
        alpha : float
            One minus the coverage.
        measure : str, optional
            As in ``estimate``.
        simultaneous : bool
            If True, the intervals cover all of the true values jointly. Otherwise
            each covers its own.

        Returns
        -------
        DataFrame
            ``estimate``, ``self_normalizer``, ``lower`` and ``upper``, indexed as
            ``estimate`` is.
        """
        inference = self._inference(measure)
        return pd.DataFrame(
            frame_columns(inference, alpha, simultaneous), axis_of(inference)
        )

    def summary(self, alpha: float = 0.05) -> Summary:
        """The estimates with their intervals, and the notes on the data.

        Parameters
        ----------
        alpha : float
            One minus the coverage.

        Returns
        -------
        statsmodels.iolib.summary.Summary
        """
        return self._caption.summary(
            self._title, self._tables(alpha), self._notes(alpha), self._statement(alpha)
        )

    def test_relevant(
        self,
        delta: float,
        lag: int | None = None,
        *,
        alpha: float = 0.05,
        measure: str | None = None,
        alternative: str | None = None,
    ) -> RelevanceTest:
        """Test whether a measure lies beyond a threshold.

        Parameters
        ----------
        delta : float
            The threshold, on the scale of ``measure``. For a correlation or a contrast
            it concerns the absolute value.
        lag : int, optional
            The lag to test; each lag if None.
        alpha : float
            The level.
        measure : str, optional
            As in ``estimate``.
        alternative : {"less", "greater"}, optional
            Whether the alternative hypothesis is that the measure is below ``delta`` or
            above it. The default is the direction that means more predictable.

        Returns
        -------
        RelevanceTest
        """
        inference = self._inference(measure)
        delta, alternative = check.check_hypothesis(
            inference.measure, delta, alternative
        )
        if lag is not None:
            lag = _check_label(lag, axis_of(inference), inference.measure.axis)
        alpha = check.check_alpha(alpha)
        return RelevanceTest(self._caption, inference, delta, lag, alternative, alpha)

    def plot(
        self,
        measure: str | None = None,
        *,
        alpha: float = 0.05,
        ax: Any = None,
        simultaneous: bool = False,
    ) -> Any:
        """Plot a measure, with its intervals.

        Correlations and contrasts are filled in where the interval excludes zero.

        Parameters
        ----------
        measure : str, optional
            As in ``estimate``.
        alpha : float
            One minus the coverage.
        ax : matplotlib.axes.Axes, optional
            Where to draw; a new figure by default.
        simultaneous : bool
            If True, the intervals cover all of the true values jointly. Otherwise
            each covers its own.

        Returns
        -------
        matplotlib.figure.Figure
        """
        table = self.summary_frame(alpha, measure, simultaneous=simultaneous)
        level = ConfidenceLevel(alpha, simultaneous)
        return self._draw(
            canvas.axes(ax), table, self._inference(measure).measure, level
        )

    def _draw(
        self, ax: Any, table: pd.DataFrame, measure: Measure, level: ConfidenceLevel
    ) -> Any:
        marks = self._marked(table, measure, level.alpha)
        others = self._companions(measure)
        lead = "all series" if others else "estimate"
        if measure.axis == "horizon" and len(table) > _FEW_HORIZONS:
            canvas.band(ax, table.index.to_numpy(), table, str(level))
            canvas.whole_ticks(ax)
            if marks is not None:
                shown = table["estimate"][marks[0]]
                ax.plot(shown, "o", color="C0", markersize=3, label=marks[1])
        else:
            canvas.intervals(ax, table, f"{lead}, {level}", marks)
        canvas.lines(ax, others)
        if marks is not None or measure.axis == "horizon":
            canvas.zero_line(ax, at=self._reference)
        if measure.first < 0:
            canvas.zero_line(ax, vertical=True)
        xlabel = self._axis_label() or measure.axis
        return canvas.finish(ax, escape(self._caption.subject), xlabel, measure.label)

    def _marked(
        self, table: pd.DataFrame, measure: Measure, alpha: float
    ) -> Marks | None:
        """The estimates that a plot fills in, and what that means."""
        if not (measure.signed or measure.between):
            return None
        lower, upper = table["lower"].to_numpy(), table["upper"].to_numpy()
        return excluding_zero(lower, upper, self._reference)

    def _axis_label(self) -> str | None:
        """The label of a plot's horizontal axis, if that is not the axis' name."""
        return None

    def _companions(self, measure: Measure) -> dict[str, pd.Series]:
        """Further estimates to plot beside a measure."""
        return {}

    def _inference(self, name: str | None) -> Inference:
        return self._fit[self._measure_set.pick(name)]

    def _lag(self, lag: int | None, name: str = "lag") -> int:
        """A checked lag, which defaults to the largest."""
        most = self._fit.nlags
        return most if lag is None else check.check_integer(lag, name, 1, most)

    def _tables(self, alpha: float) -> list[Columns]:
        table = self.summary_frame(alpha)
        measure = self._inference(None).measure
        columns = interval_columns(table, measure.heading, alpha, formatter(measure))
        if hasattr(self, "pvalues"):
            columns.append(("p-value", fixed(self.pvalues)))
        return [[(measure.axis, map(label, table.index)), *columns]]

    def _notes(self, alpha: float) -> list[str]:
        """What a summary says beyond the notes on the data."""
        return []

    def _statement(self, alpha: float) -> list[str]:
        """The conclusion, in sentences."""
        return []

    def _value(self, position: int, alpha: float) -> str:
        """An estimate in words, such as '0.26 (95% interval 0.12 to 0.40)'."""
        row = self.summary_frame(alpha).iloc[position][["estimate", "lower", "upper"]]
        if row.isna().any():
            return "without an interval, because a matrix is singular or indefinite"
        estimate, lower, upper = formatter(self._inference(None).measure)(row)
        return f"{estimate} ({percent(1 - alpha)} interval {lower} to {upper})"


def zero_pvalues(self: Estimates) -> pd.Series:
    """p-values for a true value of zero, or a ratio of 1, each on its own."""
    inference = self._fit[self._measure_set.pick(None)]
    values = (
        inference.near_zero.pvalue
        if inference.near_zero
        else inference.pvalue(0.0, "greater")
    )
    return pd.Series(values, axis_of(inference), name="pvalue", copy=True)


def rejections(pvalues: pd.Series, alpha: float, what: str) -> str:
    """A sentence on where some p-values show an effect."""
    shown = pvalues <= alpha
    axis = pvalues.index.name
    lead = f"At the {percent(alpha)} level, the data"
    if not shown.any():
        return f"{lead} do not show {what} at any {axis}."
    several = ", with no correction for testing several" * (len(shown) > 1)
    return f"{lead} show {what} at {marked_labels(shown, axis)}{several}."


def frame_columns(
    inference: Inference, alpha: float, simultaneous: bool = False
) -> dict[str, Array]:
    """The columns of ``summary_frame``."""
    joint = check.check_flag(simultaneous, "simultaneous")
    lower, upper = inference.interval(check.check_alpha(alpha), simultaneous=joint)
    return {
        "estimate": inference.estimate,
        "self_normalizer": inference.normalizer,
        "lower": lower,
        "upper": upper,
    }


def _check_label(value: Any, axis: pd.Index, name: str) -> Any:
    """The one label of an axis that a value stands for."""
    if isinstance(axis, pd.RangeIndex) and axis.step == 1:
        return check.check_integer(value, name, axis[0], axis[-1])
    matches = axis[axis.get_loc(value)] if value in axis else axis[:0]
    if isinstance(matches, pd.Index) and len(matches) != 1:
        raise ValueError(
            f"The {name} must be one of the table's labels, from {label(axis[0])} to "
            f"{label(axis[-1])}; got {quote(value)}."
        )
    return matches[0] if isinstance(matches, pd.Index) else matches
