"""What the results of every estimator offer."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd
from statsmodels.tsa.stattools import acovf

from .. import _graphics
from ..core._bootstrap import Settings, Target
from ..core._inference import Inference, infer
from ..core._measures import Measure
from ..core._paths import Paths
from ..core._typing import Array
from ..data import _arguments as check
from . import _report
from ._compare_model import ModelComparison
from ._hypotheses import OrderTest, RelevanceTest
from ._selection import OrderSelection

if TYPE_CHECKING:
    from ..models._base import PivotalModel

_LIMITS = pd.Index(["lower", "upper"])  # building it would take a sixth of a small fit


def estimate_of(name: str, doc: str) -> Any:
    """A measure's estimates as an attribute."""
    return property(lambda results: results.estimate(name), doc=doc)


class PivotalResults:
    """Estimates by lag, with their intervals, tests and order rules."""

    _measures: ClassVar[tuple[str, ...]]
    _default: ClassVar[str]

    def __init__(
        self,
        model: PivotalModel,
        settings: Settings,
        paths: Paths,
        draws: dict[Target, Array],
        integrated: Sequence[Hashable],
        component: int | None = None,
    ) -> None:
        self._model, self._sample, self._settings = model, model._sample, settings
        self._paths, self._draws, self._integrated = paths, draws, integrated
        self._component = component
        self._rows = (
            slice(None) if component is None else slice(component, component + 1)
        )
        self._names = self._sample.names[self._rows]
        self._scale = self._sample.residuals.scale[self._rows].max()
        self._inferences: dict[str, Inference] = {}

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__} for {_report.subject(self)}: nobs={self.nobs}, "
            f"nlags={self.nlags}, method={self.method!r}>"
        )

    @property
    def model(self) -> PivotalModel:
        """The estimator that was fitted."""
        return self._model

    @property
    def nobs(self) -> int:
        """The number of observations used."""
        return self._sample.nobs

    @property
    def nlags(self) -> int:
        """The largest lag."""
        return self._model.nlags

    @property
    def method(self) -> str:
        """The method of the fit."""
        return self._settings.method

    @property
    def normalizer(self) -> str:
        """The name of the self-normalizer."""
        return self._settings.normalizer

    @property
    def grid(self) -> int:
        """The number of grid points."""
        return self._settings.grid

    @property
    def params(self) -> pd.Series:
        """The estimates of the default measure."""
        return self.estimate()

    @property
    def acovf(self) -> Any:
        """Autocovariances at lags 0 to ``nlags``, after the terms are removed."""
        x = self._sample.residuals.values[self._component or 0]
        values = acovf(x, demean=False, fft=False, nlag=self.nlags)
        index = pd.RangeIndex(self.nlags + 1, name="lag")
        return pd.Series(values * self._scale * self._scale, index, name="acovf")

    @property
    def indefinite(self) -> pd.Series:
        """Whether a running matrix up to each lag is not positive definite.

        Only ``method="paper"`` can give True.
        """
        index = pd.RangeIndex(1, self.nlags + 1, name="lag")
        return pd.Series(self._paths.indefinite, index, name="indefinite", copy=True)

    def estimate(self, measure: str | None = None) -> pd.Series:
        """Point estimates, which are the same under every method.

        Parameters
        ----------
        measure : str, optional
            One of the measures of these results; their default if None.

        Returns
        -------
        Series
            By lag.
        """
        found = self._inference(measure)
        return pd.Series(
            found.estimate, _lags(found), name=found.measure.name, copy=True
        )

    def self_normalizer(self, measure: str | None = None) -> pd.Series:
        """The self-normalizer V. It is not a standard error.

        Parameters
        ----------
        measure : str, optional
            As in ``estimate``.

        Returns
        -------
        Series
            By lag.
        """
        found = self._inference(measure)
        return pd.Series(
            found.normalizer, _lags(found), name="self_normalizer", copy=True
        )

    def path(self, measure: str | None = None) -> pd.DataFrame:
        """The running estimates from which the self-normalizer is made.

        Parameters
        ----------
        measure : str, optional
            As in ``estimate``.

        Returns
        -------
        DataFrame
            One row for each share ``lambda`` of the sample, and one column for
            each lag. The running ``fpe`` is divided by the full sample size, so it
            grows in proportion to ``lambda``.
        """
        found = self._inference(measure)
        values = found.measure.values(self._paths)
        if found.measure.in_units:
            values = values * self._scale * self._scale
        index = pd.Index(self._paths.fractions, name="lambda", copy=True)
        return pd.DataFrame(values, index, _lags(found), copy=True)

    def conf_int(
        self, alpha: float = 0.05, measure: str | None = None, *, clip: bool = True
    ) -> pd.DataFrame:
        """Two-sided confidence intervals, each valid for its own lag.

        Parameters
        ----------
        alpha : float
            One minus the coverage.
        measure : str, optional
            As in ``estimate``.
        clip : bool
            Whether to cut the limits to the measure's range.

        Returns
        -------
        DataFrame
            ``lower`` and ``upper``, by lag.
        """
        found = self._inference(measure)
        limits = found.interval(
            check.check_alpha(alpha), check.check_flag(clip, "clip")
        )
        return pd.DataFrame(np.column_stack(limits), _lags(found), _LIMITS.view())

    def summary_frame(
        self, alpha: float = 0.05, measure: str | None = None
    ) -> pd.DataFrame:
        """Estimates, self-normalizers and intervals in one table.

        Parameters
        ----------
        alpha : float
            One minus the coverage.
        measure : str, optional
            As in ``estimate``.

        Returns
        -------
        DataFrame
            ``estimate``, ``self_normalizer``, ``lower`` and ``upper``, by lag.
        """
        found = self._inference(measure)
        columns = frame_columns(found, check.check_alpha(alpha))
        return pd.DataFrame(columns, _lags(found))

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
            The threshold, on the scale of ``measure``. For ``"pacf"`` it concerns
            the absolute value.
        lag : int, optional
            The lag to test; each lag if None.
        alpha : float
            The level.
        measure : str, optional
            As in ``estimate``.
        alternative : {"less", "greater"}, optional
            What a rejection shows of the measure. The default is the direction
            that means more predictable.

        Returns
        -------
        RelevanceTest
        """
        found = self._inference(measure)
        delta, alternative = check.check_hypothesis(found.measure, delta, alternative)
        if lag is not None:
            lag = check.check_integer(lag, "lag", found.measure.first_lag, self.nlags)
        alpha = check.check_alpha(alpha)
        return RelevanceTest(self, found, delta, lag, alternative, alpha)

    def select_order(
        self, nu: float, *, alpha: float = 0.05, measure: str | None = None
    ) -> OrderSelection:
        """Find how many lags it takes to explain a share of the variance.

        Parameters
        ----------
        nu : float
            The share: R-squared, or for ``"ratio"`` and on PACF results the
            squared partial autocorrelation.
        alpha : float
            The level of each one-sided bound.
        measure : str, optional
            As in ``estimate``, but not ``"fpe"``.

        Returns
        -------
        OrderSelection

        See Also
        --------
        test_order : Test a given number of lags.
        """
        share = self._share(measure)
        return OrderSelection(self, share, check.check_nu(nu), check.check_alpha(alpha))

    def test_order(
        self,
        order: int,
        nu: float,
        *,
        alpha: float = 0.05,
        measure: str | None = None,
        alternative: str = "greater",
    ) -> OrderTest:
        """Test whether a number of lags explains a share of the variance.

        Parameters
        ----------
        order : int
            The number of lags.
        nu : float
            The share, as in ``select_order``.
        alpha : float
            The level.
        measure : str, optional
            As in ``select_order``.
        alternative : {"greater", "less"}
            A rejection under ``"greater"`` shows that more lags are needed, and
            under ``"less"`` that ``order`` lags are enough.

        Returns
        -------
        OrderTest
        """
        return OrderTest(
            self,
            self._share(measure),
            check.check_integer(order, "order", 1, self.nlags),
            check.check_nu(nu),
            check.check_choice(alternative, "alternative", check.ALTERNATIVES),
            check.check_alpha(alpha),
        )

    def compare_model(
        self, results: Any, alpha: float = 0.05, measure: str | None = None
    ) -> ModelComparison:
        """Set what a fitted model implies beside the model-free intervals.

        This is a diagnostic, not a test: the model was fitted to the same data,
        and each interval is for one lag.

        Parameters
        ----------
        results : ARIMA, SARIMAX, AutoReg or VAR results
            A model of this series, or of one whose differences this is.
        alpha : float
            One minus the coverage.
        measure : str, optional
            As in ``estimate``.

        Returns
        -------
        ModelComparison
        """
        found = self._inference(measure)
        return ModelComparison(self, found, results, check.check_alpha(alpha))

    def plot(
        self, measure: str | None = None, *, alpha: float = 0.05, ax: Any = None
    ) -> Any:
        """Plot a measure by lag, with its intervals.

        Parameters
        ----------
        measure : str, optional
            As in ``estimate``.
        alpha : float
            One minus the coverage.
        ax : matplotlib.axes.Axes, optional
            Where to draw; a new figure by default.

        Returns
        -------
        matplotlib.figure.Figure
        """
        table, name = self.summary_frame(alpha, measure), _report.subject(self)
        return _graphics.plot_measure(ax, table, self._measure(measure), alpha, name)

    def plot_path(self, lag: int, measure: str | None = None, *, ax: Any = None) -> Any:
        """Plot the estimate at one lag as the sample grows.

        A path that keeps drifting suggests a break, and makes intervals long.

        Parameters
        ----------
        lag : int
            The lag.
        measure : str, optional
            As in ``estimate``. The ``fpe`` is shown per observation used.
        ax : matplotlib.axes.Axes, optional
            Where to draw; a new figure by default.

        Returns
        -------
        matplotlib.figure.Figure
        """
        found = self._measure(measure)
        lag = check.check_integer(lag, "lag", found.first_lag, self.nlags)
        path = self.path(measure)[lag]
        if found.in_units:
            path = path / path.index
        what = f"{found.label} at lag {lag}"
        return _graphics.plot_path(ax, path, what, _report.subject(self))

    def _measure(self, name: str | None) -> Measure:
        return check.check_measure(name, self._measures, self._default)

    def _inference(self, name: str | None) -> Inference:
        return self._infer(self._measure(name))

    def _share(self, name: str | None) -> Inference:
        return self._infer(check.check_share(self._measure(name), self._measures))

    def _infer(self, measure: Measure) -> Inference:
        if measure.mirror_of is not None:
            return self._infer(measure.mirror_of).mirrored(measure)
        if measure.name not in self._inferences:
            self._inferences[measure.name] = infer(
                measure,
                self._paths,
                self._settings,
                self._sample.dof,
                len(self._sample.names),
                self._scale,
                self._draws.get((measure.name, self._component)),
            )
        return self._inferences[measure.name]


def frame_columns(inference: Inference, alpha: float) -> dict[str, Array]:
    """The columns of ``summary_frame``."""
    lower, upper = inference.interval(alpha)
    return {
        "estimate": inference.estimate,
        "self_normalizer": inference.normalizer,
        "lower": lower,
        "upper": upper,
    }


def _lags(inference: Inference) -> pd.Index:
    return pd.RangeIndex.from_range(inference.lags, name="lag")
