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
# A summary names a series that holds more than this share of the total variance.
_DOMINANT_SHARE = 0.9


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
        series = self._position(name, "name")
        analysis = replace(self._analysis, series=series)
        return PivotalFPEResults(self._model, analysis, FPE_MEASURES.about(series))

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
        dim = len(self._names_for_gain())
        target_position = self._position(target, "target")
        if sources is None:
            source_positions = [
                position for position in range(dim) if position != target_position
            ]
        else:
            source_positions = self._source_positions(sources)
        if target_position in source_positions or not source_positions:
            raise ValueError(
                "sources must name at least one series, and not the target "
                f"{quote(target)}, whose own past is always used."
            )
        measure = gain_measure(target_position, source_positions, dim)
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
        first = self._position(a, "a")
        second = self._position(b, "b")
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
        names = self._names_for_gain()
        lag = self._lag(lag)
        alpha = check.check_alpha(alpha)
        inference = self._fit.with_nlags(lag)[pairwise_gain_measure(len(names))]

        # The measure lists the pairs of distinct series, one target after another.
        targets, sources = np.nonzero(~np.eye(len(names), dtype=bool))
        labels = pd.Index(names, tupleize_cols=False)
        index = pd.MultiIndex.from_arrays(
            [labels[targets], labels[sources]], names=["target", "source"]
        )
        assert inference.near_zero is not None
        lower, upper = inference.interval(alpha)
        columns = {
            "estimate": inference.estimate,
            "lower": lower,
            "upper": upper,
            "pvalue": inference.near_zero.pvalue,
        }
        return pd.DataFrame(columns, index)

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
        table = self.gain_table(lag, alpha)
        ax = canvas.axes(ax, len(table))
        marks = rejecting(table["pvalue"].to_numpy(), alpha)

        names = self._sample.names
        short_name = dict(zip(names, short_names(names, 20), strict=True))
        arrow = " \N{RIGHTWARDS ARROW} "
        pairs = [
            escape(short_name[source] + arrow + short_name[target])
            for target, source in table.index
        ]
        canvas.rows(ax, table, pairs, f"estimate, {ConfidenceLevel(alpha)}", marks)

        # A thin line separates the rows of one target from those of the next.
        target_codes, _ = table.index.codes
        for last_row in np.flatnonzero(np.diff(target_codes)):
            ax.axhline(last_row + 0.5, color="grey", linewidth=0.4)
        title = f"Forecast gains, with {count(self._lag(lag), 'lag')}"
        xlabel = "share of the remaining error removed"
        return canvas.finish(ax, title, xlabel, f"source{arrow}target")

    def _names_for_gain(self) -> list[Hashable]:
        """The names of the series, of which a gain needs at least two."""
        if len(self._sample.names) < 2:
            raise ValueError("A gain needs at least two series. Add a column to endog.")
        return list(self._sample.names)

    def _position(self, name: Hashable, argument: str) -> int:
        """The position of a named series. An error cites ``argument`` as the fault."""
        names = list(self._sample.names)
        if not isinstance(name, Hashable) or name not in names:
            raise ValueError(
                f"{argument} must be one of {listing(names)}; got {quote(name)}."
            )
        return names.index(name)

    def _source_positions(self, sources: Any) -> list[int]:
        """The positions of one named series or of several, each once."""
        # A tuple can be the name of one column, as under a MultiIndex.
        is_tuple_name = isinstance(sources, tuple) and sources in self._names_for_gain()
        if is_tuple_name or not pd.api.types.is_list_like(sources):
            sources = [sources]
        positions = [self._position(source, "each source") for source in sources]
        return list(dict.fromkeys(positions))

    def _companions(self, measure: Measure) -> dict[str, pd.Series]:
        names = self._sample.names
        if len(names) < 2:
            return {}
        measure_name = measure.name.removeprefix("mean_")
        return {
            str(name): self.component(name).estimate(measure_name) for name in names
        }

    def _tables(self, alpha: float) -> list[Columns]:
        by_series = self._rsquared_by_series(alpha)
        return [*super()._tables(alpha), by_series]

    def _rsquared_by_series(self, alpha: float) -> Columns:
        """A table with a block of lags for each series, and one for their mean."""
        blocks = [
            self.component(name).summary_frame(alpha, "rsquared")
            for name in self._sample.names
        ]
        mean_columns = frame_columns(self._fit[MEASURES["mean_rsquared"]], alpha)
        blocks.append(pd.DataFrame(mean_columns, blocks[0].index))
        table = pd.concat(blocks)

        # Only the first row of each block shows its name.
        stubs = np.full((len(blocks), self.nlags), "", dtype=object)
        stubs[:, 0] = [*short_names(self._sample.names), "mean of the series"]
        return [
            ("series", stubs.ravel()),
            ("lag", table.index),
            *interval_columns(table, "R-squared", alpha),
        ]

    def _notes(self, alpha: float) -> list[str]:
        notes = self._error_notes(
            "FPE, the final prediction error, is the sum of the series' mean squared "
            "errors, each forecast from the past of all."
        )
        variances = self._sample.residuals.rms**2 * self._fit.parts[0].weights
        share = variances.max() / variances.sum()
        if len(variances) > 1 and share > _DOMINANT_SHARE:
            dominant = self._sample.names[int(variances.argmax())]
            notes.append(
                f"{dominant} holds {share:.1%} of the total variance, so the first "
                'table is mostly about it. measure="mean_rfpe" weighs the series '
                "equally."
            )
        for name in self._sample.names:
            width_notes = self.component(name)._width_notes(alpha)
            notes += [f"{name}: {note}" for note in width_notes]
        return notes
