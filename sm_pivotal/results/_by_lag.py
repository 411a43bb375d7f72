"""What the results of every estimator offer."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import pandas as pd

from ..core.inference._inference import Inference
from ..core.measures._by_lag import OWN_PACF
from ..report import _plots
from ..report._canvas import ConfidenceLevel
from ..report._summary import Caption
from ..report._tables import axis_of
from ..tools import _checks as check
from ..tools._text import shorten
from ._analysis import Analysis
from ._contrastable import Contrastable
from ._measure_set import MeasureSet
from ._model_comparison import ModelComparison
from ._order_selection import OrderSelection
from ._order_test import OrderTest
from ._over_time import OverTime


class PivotalResults(Contrastable, OverTime):
    """The estimates of a fit, by lag."""

    def __init__(self, model: Any, analysis: Analysis, measure_set: MeasureSet) -> None:
        super().__init__(analysis.fit, measure_set)
        self._model, self._analysis, self._sample = model, analysis, analysis.sample

    def __repr__(self) -> str:
        names = shorten(self._caption.subject, 200)
        return (
            f"<{type(self).__name__} for {names}: nobs={self.nobs}, "
            f"nlags={self.nlags}, method={self.method!r}>"
        )

    @cached_property
    def _caption(self) -> Caption:
        return self._analysis.caption()

    @property
    def model(self) -> Any:
        """The estimator that was fitted."""
        return self._model

    @property
    def nobs(self) -> int:
        """The number of observations used."""
        return self._sample.nobs

    @property
    def nlags(self) -> int:
        """The largest lag."""
        return self._fit.nlags

    @property
    def acovf(self) -> Any:
        """Autocovariances at lags 0 to ``nlags``, after the terms are removed."""
        row = self._analysis.series or 0
        index = pd.RangeIndex(self.nlags + 1, name="lag")
        return pd.Series(
            self._analysis.autocovariances()[:, row, row], index, name="acovf"
        )

    @property
    def indefinite(self) -> pd.Series:
        """By lag, whether some partial sample's autocovariance matrix is indefinite.

        Only ``method="paper"`` can give True.
        """
        index = pd.RangeIndex(1, self.nlags + 1, name="lag")
        return pd.Series(self._analysis.indefinite, index, name="indefinite", copy=True)

    def path(self, measure: str | None = None) -> pd.DataFrame:
        """The running estimates as the sample grows.

        Every normalizer but ``"cosine"`` is made from them. They are no test of
        stability: all use the whole sample's mean, so a shift in level shows as
        predictability. For that question, use ``rolling`` and ``test_break``.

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
        found, running = self._measure_set.pick(measure), self._analysis.running
        unit = found.unit(self._sample.residuals.scale)
        index = pd.Index(running.fractions, name="lambda", copy=True)
        values = found.values(running) * unit * unit
        return pd.DataFrame(values, index, axis_of(self._fit[found]))

    def compare_model(
        self,
        results: Any,
        alpha: float = 0.05,
        measure: str | None = None,
        *,
        simultaneous: bool = False,
    ) -> ModelComparison:
        """Set what a fitted model implies beside the model-free intervals.

        This is a diagnostic, not a test: the model was fitted to the same data.
        The printed verdict always rests on simultaneous intervals, and correlations
        detect a wrong model far better than errors do.

        Parameters
        ----------
        results : ARIMA, SARIMAX, AutoReg or VAR results, or a pmdarima fit
            A model of this series, or of one whose differences this is.
        alpha : float
            One minus the coverage.
        measure : str, optional
            As in ``estimate``.
        simultaneous : bool
            Whether the table, the plot and ``outside`` use simultaneous intervals.

        Returns
        -------
        ModelComparison
        """
        found = self._inference(measure)
        flag = check.check_flag(simultaneous, "simultaneous")
        level = ConfidenceLevel(check.check_alpha(alpha), flag)
        pacf = None
        if not found.measure.signed:
            pacf = self._fit[OWN_PACF.of(self._analysis.series)]
        return ModelComparison(self._caption, self._sample, results, level, found, pacf)

    def plot_path(self, lag: int, measure: str | None = None, *, ax: Any = None) -> Any:
        """Plot the estimate at one lag as the sample grows.

        These are the estimates behind the self-normalizer, and no test of stability;
        for that, use ``rolling`` and ``test_break``. With dates, each estimate stands
        at the end of the stretch that it uses.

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
        found = self._measure_set.pick(measure)
        lag = check.check_integer(lag, "lag", found.first, self.nlags)
        path = self.path(measure)[lag]
        if found.in_units:
            path = path / path.index
        what = f"{found.label} at lag {lag}"
        times = self._sample.rows.times_at(path.index.to_numpy())
        return _plots.plot_path(ax, path, times, what, self._caption.subject)

    def _lag(self, lag: int | None, name: str = "lag") -> int:
        """A checked lag, which defaults to the largest."""
        return (
            self.nlags if lag is None else check.check_integer(lag, name, 1, self.nlags)
        )


class OrderedResults(PivotalResults):
    """Results whose measures are shares explained, and so have order rules."""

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
        nu, alpha = check.check_nu(nu), check.check_alpha(alpha)
        return OrderSelection(self._caption, self._sample, share, nu, alpha)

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
            self._caption,
            self._share(measure),
            check.check_integer(order, "order", 1, self.nlags),
            check.check_nu(nu),
            check.check_choice(alternative, "alternative", check.ALTERNATIVES),
            check.check_alpha(alpha),
        )

    def _share(self, name: str | None) -> Inference:
        return self._fit[self._measure_set.share(name)]
