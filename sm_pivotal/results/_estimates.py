"""Tables, tests and plots of estimates along an axis: lags or horizons."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from ..core._typing import Array
from ..core.inference._fit import Fit
from ..core.inference._inference import Inference
from ..core.measures._measure import Measure
from ..report import _plots
from ..report._canvas import ConfidenceLevel, Marks, excluding_zero
from ..report._summary import Caption
from ..report._tables import axis_of
from ..tools import _checks as check
from ..tools._text import label, quote
from ._measure_set import MeasureSet
from ._relevance_test import RelevanceTest

_LIMITS = pd.Index(["lower", "upper"])  # building it would take a sixth of a small fit


def estimate_of(name: str, doc: str) -> Any:
    """A measure's estimates as an attribute."""
    return property(lambda results: results.estimate(name), doc=doc)


class Estimates(ABC):
    """Estimates along an axis, with their intervals and tests."""

    _reference = 0.0  # the value that means no effect
    _compared: ClassVar[str | None] = (
        None  # what is compared, if not the default measure
    )

    def __init__(self, fit: Fit, measure_set: MeasureSet) -> None:
        self._fit, self._measure_set = fit, measure_set

    @property
    @abstractmethod
    def _caption(self) -> Caption:
        """What is printed around their tables."""

    @property
    def method(self) -> str:
        """The method of the fit."""
        return self._fit.settings.method.name

    @property
    def normalizer(self) -> str:
        """The name of the self-normalizer."""
        return self._fit.settings.scheme.name

    @property
    def grid(self) -> int:
        """The number of grid points, or of cosines."""
        return self._fit.settings.grid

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
            By lag, or by horizon.
        """
        found = self._inference(measure)
        return pd.Series(
            found.estimate, axis_of(found), name=found.measure.name, copy=True
        )

    def self_normalizer(self, measure: str | None = None) -> pd.Series:
        """The self-normalizer V. It measures uncertainty, but is no standard error.

        Parameters
        ----------
        measure : str, optional
            As in ``estimate``.

        Returns
        -------
        Series
            By lag, or by horizon.
        """
        found = self._inference(measure)
        return pd.Series(
            found.normalizer, axis_of(found), name="self_normalizer", copy=True
        )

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
            If True, the intervals cover the true values at all lags jointly. Otherwise
            each covers its own.

        Returns
        -------
        DataFrame
            ``lower`` and ``upper``, by lag.
        """
        found = self._inference(measure)
        limits = found.interval(
            check.check_alpha(alpha),
            check.check_flag(clip, "clip"),
            check.check_flag(simultaneous, "simultaneous"),
        )
        return pd.DataFrame(
            np.array(limits).T, axis_of(found), _LIMITS.view(), copy=False
        )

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
            If True, the intervals cover the true values at all lags jointly. Otherwise
            each covers its own.

        Returns
        -------
        DataFrame
            ``estimate``, ``self_normalizer``, ``lower`` and ``upper``, by lag.
        """
        found = self._inference(measure)
        columns = frame_columns(
            found,
            check.check_alpha(alpha),
            check.check_flag(simultaneous, "simultaneous"),
        )
        return pd.DataFrame(columns, axis_of(found))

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
        found = self._inference(measure)
        delta, alternative = check.check_hypothesis(found.measure, delta, alternative)
        if lag is not None:
            lag = _check_label(lag, axis_of(found), found.measure.axis)
        alpha = check.check_alpha(alpha)
        return RelevanceTest(self._caption, found, delta, lag, alternative, alpha)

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
            If True, the intervals cover the true values at all lags jointly. Otherwise
            each covers its own.

        Returns
        -------
        matplotlib.figure.Figure
        """
        table = self.summary_frame(alpha, measure, simultaneous=simultaneous)
        found = self._inference(measure).measure
        return _plots.plot_measure(
            ax,
            table,
            found,
            ConfidenceLevel(alpha, simultaneous),
            self._caption.subject,
            self._marked(table, found, alpha),
            self._companions(measure),
            self._reference,
            self._axis_label(),
        )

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

    def _companions(self, measure: str | None) -> dict[str, pd.Series]:
        """Further estimates to plot beside a measure."""
        return {}

    def _inference(self, name: str | None) -> Inference:
        return self._fit[self._measure_set.pick(name)]


def frame_columns(
    inference: Inference, alpha: float, simultaneous: bool = False
) -> dict[str, Array]:
    """The columns of ``summary_frame``."""
    lower, upper = inference.interval(alpha, simultaneous=simultaneous)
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
    found = axis[axis.get_loc(value)] if value in axis else axis[:0]
    if isinstance(found, pd.Index) and len(found) != 1:
        raise ValueError(
            f"The {name} must be one of the table's labels, from {label(axis[0])} to "
            f"{label(axis[-1])}; got {quote(value)}."
        )
    return found[0] if isinstance(found, pd.Index) else found
