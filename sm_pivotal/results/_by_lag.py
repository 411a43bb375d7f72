"""What the results of every estimator offer."""

from typing import Any

import pandas as pd

from ..core.measures._measure import Measure
from ..report import _canvas as canvas
from ..report._canvas import ConfidenceLevel, escape
from ..report._summary import axis_of
from ..tools import _checks as check
from ..tools._text import shorten
from ._analysis import Analysis, MeasureSet
from ._breaks import test_break
from ._contrasts import contrast
from ._estimates import Estimates
from ._model_comparison import ModelComparison
from ._rolling import rolling
from ._targets import with_scale


class FitResults(Estimates):
    """The estimates of a fit, by lag."""

    contrast = contrast
    rolling = rolling
    test_break = test_break

    def __init__(self, model: Any, analysis: Analysis, measure_set: MeasureSet) -> None:
        super().__init__(analysis, analysis.fit, measure_set)
        self._model = model
        self._sample = analysis.sample

    def __repr__(self) -> str:
        names = shorten(self._caption.subject, 200)
        return (
            f"<{type(self).__name__} for {names}: nobs={self.nobs}, "
            f"nlags={self.nlags}, method={self.method!r}>"
        )

    @property
    def model(self) -> Any:
        """The estimator that was fitted."""
        return self._model

    @property
    def nlags(self) -> int:
        """The largest lag."""
        return self._fit.nlags

    @property
    def acovf(self) -> Any:
        """Autocovariances at lags 0 to ``nlags``, after the terms are removed."""
        series = self._analysis.series or 0
        acov = self._analysis.autocovariances()[:, series, series]
        return pd.Series(acov, pd.RangeIndex(self.nlags + 1, name="lag"), name="acovf")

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
        chosen_measure = self._measure_set.pick(measure)
        running = self._analysis.running
        unit = chosen_measure.unit(self._sample.residuals.scale)
        estimates = chosen_measure.values(running) * unit * unit
        index = pd.Index(running.fractions, name="lambda", copy=True)
        return pd.DataFrame(estimates, index, axis_of(self._fit[chosen_measure]))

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
        inference = self._inference(measure)
        simultaneous = check.check_flag(simultaneous, "simultaneous")
        level = ConfidenceLevel(check.check_alpha(alpha), simultaneous)
        return ModelComparison(self, results, level, inference)

    def _draw(
        self, ax: Any, table: pd.DataFrame, measure: Measure, level: ConfidenceLevel
    ) -> Any:
        measure = with_scale(measure, self._analysis.sample.differences, levels=False)
        return super()._draw(ax, table, measure, level)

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
        chosen_measure = self._measure_set.pick(measure)
        lag = check.check_integer(lag, "lag", chosen_measure.first, self.nlags)
        path = self.path(measure)[lag]
        if chosen_measure.in_units:  # the running error grows in proportion to lambda
            path = path / path.index

        ax = canvas.axes(ax)
        shares = path.index.to_numpy()
        times = self._sample.rows.times_at(shares)
        positions = shares if times is None else canvas.time_axis(ax, times)
        ax.plot(positions, path.to_numpy(), ".-", color="C0", label="running estimate")
        ax.axhline(path.iloc[-1], color="C1", linestyle="--", label="full sample")
        if times is None:
            ax.set_xlim(0, 1.02)
            xlabel = "share of the sample used"
        else:
            xlabel = "end of the sample used"
        title = escape(self._caption.subject)
        return canvas.finish(ax, title, xlabel, f"{chosen_measure.label} at lag {lag}")
