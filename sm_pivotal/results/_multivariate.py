"""Results on several series that are forecast jointly."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..core._typing import Array
from ..core.measures._by_lag import MEASURES
from ..core.measures._gains import gain_measure, pairwise_gain_measure
from ..core.measures._measure import Measure
from ..report import _canvas as canvas
from ..report._canvas import ConfidenceLevel, escape, rejecting
from ..report._summary import Columns, interval_columns
from ..tools import _checks as check
from ..tools._text import count, listing, quote, short_names
from ._analysis import MeasureSet
from ._cross_correlations import CrossCorrelationResults
from ._estimates import estimate_of, frame_columns
from ._fpe import FPE_MEASURES, ErrorResults, PivotalFPEResults
from ._gains import GainResults

MULTIVARIATE_MEASURES = MeasureSet.of("rfpe", *FPE_MEASURES.measures, "mean_rfpe")
_DOMINANT = 0.9


class MultivariatePivotalFPEResults(ErrorResults):
    """Inference on how well several series are forecast from the past of all.

    Returned by ``MultivariatePivotalFPE.fit``. The measures are ``"fpe"``,
    ``"rfpe"`` (the default), ``"rsquared"`` and ``"ratio"``, which rest on the sum
    of the series' errors, and the unit-free ``"mean_rfpe"``.
    """

    _title = "Multivariate Pivotal Prediction Error Results"

    mean_rfpe = estimate_of("mean_rfpe", "The mean of the series' relative errors.")

    @property
    def acovf(self) -> Array:
        """Autocovariance matrices (nlags + 1, d, d), as in ``VARResults.acf``.

        Entry ``[h, i, j]`` is the covariance of series i with series j at lag h.
        """
        return self._analysis.autocovariances()

    def component(self, name: Hashable) -> PivotalFPEResults:
        """The results for one series, forecast from the past of all.

        Parameters
        ----------
        name : hashable
            Its column label. The columns of an array are "y1", "y2" and so on.

        Returns
        -------
        PivotalFPEResults
        """
        index = self._place(name, "name")
        analysis = replace(self._analysis, series=index)
        return PivotalFPEResults(self._model, analysis, FPE_MEASURES.about(index))

    def gain(self, target: Hashable, sources: Any = None) -> GainResults:
        """How much the past of other series improves the forecast of one.

        Parameters
        ----------
        target : hashable
            The series that is forecast.
        sources : hashable or list, optional
            The series whose past is added; all others by default. The remaining
            ones are used in both forecasts.

        Returns
        -------
        GainResults

        See Also
        --------
        gain_table : Every pair at one lag.

        Notes
        -----
        The gain is 1 - (error from all series) / (error from all but the sources).
        It does not depend on units. Geweke's measure is -log(1 - gain), and a gain
        of zero means no Granger causality.

        References
        ----------
        Geweke, J. (1982). Measurement of linear dependence and feedback between
        multiple time series. Journal of the American Statistical Association 77,
        304-313.
        """
        names, index = self._several(), self._place(target, "target")
        if sources is None:
            chosen = [i for i in range(len(names)) if i != index]
        else:
            one = not pd.api.types.is_list_like(sources) or (
                isinstance(sources, tuple) and sources in names
            )
            given = [sources] if one else sources
            chosen = list(dict.fromkeys(self._place(s, "each source") for s in given))
        if index in chosen or not chosen:
            raise ValueError(
                "sources must name at least one series, and not the target "
                f"{quote(target)}, whose own past is always used."
            )
        measure = gain_measure(index, chosen, len(names))
        return GainResults(self._fit, self._analysis, measure)

    def ccf(self, a: Hashable, b: Hashable) -> CrossCorrelationResults:
        """The correlations of one series with the past and the future of another.

        Parameters
        ----------
        a, b : hashable
            The two series. Lag h has the correlation of ``a`` at time t with ``b`` at
            t - h. So ``b`` leads at positive lags, as in statsmodels' ``ccf(a, b)``.

        Returns
        -------
        CrossCorrelationResults
            By lag, from ``-nlags`` to ``nlags``.

        See Also
        --------
        gain : Whether a series helps, given the past of the other.
        """
        first, second = self._place(a, "a"), self._place(b, "b")
        if first == second:
            raise ValueError(
                f"a and b are both {quote(a)}. For its autocorrelations, use "
                "PivotalACF."
            )
        return CrossCorrelationResults(self._fit, self._analysis, first, second)

    def gain_table(self, lag: int | None = None, alpha: float = 0.05) -> pd.DataFrame:
        """The gain from each series for each other, given all the rest.

        Parameters
        ----------
        lag : int, optional
            The number of lags; ``nlags`` by default.
        alpha : float
            One minus the coverage.

        Returns
        -------
        DataFrame
            ``estimate``, ``lower``, ``upper`` and the ``pvalue`` for no gain, by
            ``target`` and ``source``. Nothing is corrected for testing many pairs.
        """
        names, lag, alpha = self._several(), self._lag(lag), check.check_alpha(alpha)
        found = self._fit.with_nlags(lag)[pairwise_gain_measure(len(names))]
        labels = pd.Index(names, tupleize_cols=False)
        pairs = np.nonzero(~np.eye(len(names), dtype=bool))
        index = pd.MultiIndex.from_arrays(
            [labels[own] for own in pairs], names=["target", "source"]
        )
        assert found.near_zero is not None
        columns = [found.estimate, *found.interval(alpha), found.near_zero.pvalue]
        return pd.DataFrame(
            np.transpose(columns), index, ["estimate", "lower", "upper", "pvalue"]
        )

    def plot_gains(
        self, lag: int | None = None, *, ax: Any = None, alpha: float = 0.05
    ) -> Any:
        """Plot ``gain_table``, with an interval for each pair.

        Parameters
        ----------
        lag : int, optional
            The number of lags; ``nlags`` by default.
        ax : matplotlib.axes.Axes, optional
            Where to draw; a new figure by default.
        alpha : float
            One minus the coverage.

        Returns
        -------
        matplotlib.figure.Figure
        """
        table, arrow = self.gain_table(lag, alpha), " \N{RIGHTWARDS ARROW} "
        ax = canvas.axes(ax, len(table))
        marks = rejecting(table["pvalue"].to_numpy(), alpha)
        short = dict(
            zip(self._sample.names, short_names(self._sample.names, 20), strict=True)
        )
        names = [
            escape(short[source] + arrow + short[target])
            for target, source in table.index
        ]
        canvas.rows(ax, table, names, f"estimate, {ConfidenceLevel(alpha)}", marks)
        for edge in np.flatnonzero(np.diff(table.index.codes[0])):
            ax.axhline(edge + 0.5, color="grey", linewidth=0.4)
        title = f"Forecast gains, with {count(self._lag(lag), 'lag')}"
        xlabel = "share of the remaining error removed"
        return canvas.finish(ax, title, xlabel, f"source{arrow}target")

    def _several(self) -> list[Hashable]:
        if len(self._sample.names) < 2:
            raise ValueError("A gain needs at least two series. Add a column to endog.")
        return list(self._sample.names)

    def _place(self, name: Hashable, role: str) -> int:
        names = list(self._sample.names)
        if not isinstance(name, Hashable) or name not in names:
            raise ValueError(
                f"{role} must be one of {listing(names)}; got {quote(name)}."
            )
        return names.index(name)

    def _companions(self, measure: Measure) -> dict[str, pd.Series]:
        name, names = measure.name.removeprefix("mean_"), self._sample.names
        shown = names if len(names) > 1 else []
        return {str(own): self.component(own).estimate(name) for own in shown}

    def _tables(self, alpha: float) -> list[Columns]:
        frames = [
            self.component(name).summary_frame(alpha, "rsquared")
            for name in self._sample.names
        ]
        mean = frame_columns(self._fit[MEASURES["mean_rsquared"]], alpha)
        frames.append(pd.DataFrame(mean, frames[0].index))
        each = pd.concat(frames)
        stubs = np.full((len(frames), self.nlags), "", dtype=object)
        stubs[:, 0] = [*short_names(self._sample.names), "mean of the series"]
        columns = interval_columns(each, "R-squared", alpha)
        by_series: Columns = [("series", stubs.ravel()), ("lag", each.index), *columns]
        return [*super()._tables(alpha), by_series]

    def _notes(self, alpha: float) -> list[str]:
        notes = self._error_notes(
            "FPE, the final prediction error, is the sum of the series' mean squared "
            "errors, each forecast from the past of all."
        )
        variances = self._sample.residuals.rms**2 * self._fit.parts[0].weights
        share = variances.max() / variances.sum()
        if len(variances) > 1 and share > _DOMINANT:
            notes.append(
                f"{self._sample.names[int(variances.argmax())]} holds {share:.1%} of "
                "the total variance, so the first table is mostly about it. "
                'measure="mean_rfpe" weighs the series equally.'
            )
        for name in self._sample.names:
            notes += [f"{name}: {n}" for n in self.component(name)._width_notes(alpha)]
        return notes
