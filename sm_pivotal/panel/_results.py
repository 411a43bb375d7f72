"""The results of ``fit_many``, with what they say of each series as a whole."""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from ..core._batch import SampleBatch
from ..core._typing import Array
from ..core.inference._ar_order import ar_orders
from ..core.measures._by_lag import MEASURES
from ..core.measures._measure import Measure
from ..core.zero_tests._f_test import ZeroTest
from ..core.zero_tests._white_noise import white_noise_test
from ..report import _plots
from ..report._canvas import ConfidenceLevel
from ..results._estimates import frame_columns
from ..tools import _checks as check
from ._chunks import Chunk, stack
from ._corrections import correct
from ._overview import FLAGS, describe, ranking_columns, summarize
from ._tables import PanelTables


class PanelResults(PanelTables):
    """The outcome of ``fit_many``.

    ``results[name]`` gives a series' own results, with every method and plot.
    Iterating gives the names of the series that were fitted, in the data's order.

    Attributes
    ----------
    failures : dict
        For each series that could not be fitted, the reason.
    """

    @property
    def nobs(self) -> pd.Series:
        """The number of observations used, by series."""
        return self._info["nobs"][self._fitted]

    @property
    def info(self) -> pd.DataFrame:
        """What is known of every series, the failed ones included.

        The columns are ``nobs``; the ``first`` and ``last`` label used; a flag for
        each warning (``nonstationary``, ``calendar_gap``, ``time_order``,
        ``indefinite`` and ``failed``); and a ``remark``, which says how a series is
        nonstationary, or why it failed.
        """
        return self._info.copy()

    @cached_property
    def _info(self) -> pd.DataFrame:
        pieces = [piece for chunk in self._chunks for piece in chunk.pieces]
        return describe(self._panel.names, pieces, self._marks, self._faults)

    def rank(self, lag: int | None = None, alpha: float = 0.05) -> pd.DataFrame:
        """The series in order, from the most predictable.

        Parameters
        ----------
        lag : int, optional
            The number of lags; by default each series' own ``nlags``.
        alpha : float
            One minus the coverage of the intervals. It does not affect the order.

        Returns
        -------
        DataFrame
            By series: ``nobs``, ``rsquared``, ``rsquared_adj``, the interval from
            ``lower`` to ``upper``, the ``score`` that orders them, the ``lag``, and
            the flags of ``info``. Series that failed come last.

        Notes
        -----
        R-squared is biased upwards in short series, and its adjusted form is still
        noisy there. So the score is the adjusted R-squared less twice its standard
        deviation under
        white noise. A series that is not stationary ranks high for that reason alone:
        look at its flag.
        """
        lag, alpha = self._shared_lag(lag), check.check_alpha(alpha)
        names = "rsquared", "rsquared_adj", "lower", "upper", "score", "lag"
        table, dof = np.full((len(self._fitted), len(names)), np.nan), self._dof()
        inferences = self._inferences(MEASURES["rsquared"])
        for chunk, fitted, found in zip(
            self._chunks, self._fits, inferences, strict=True
        ):
            at = lag or chunk.nlags
            own = {k: v[:, at - 1] for k, v in frame_columns(found, alpha).items()}
            own |= ranking_columns(own["estimate"], dof[fitted.members], at)
            own |= {
                "rsquared": own["estimate"],
                "lag": np.full(len(fitted.members), at),
            }
            table[fitted.members] = np.column_stack([own[name] for name in names])
        frame = pd.DataFrame(table, self._panel.names, list(names)).astype(
            {"lag": "Int64"}
        )
        frame = pd.concat([self._info["nobs"], frame, self._info[list(FLAGS)]], axis=1)
        return frame.sort_values(
            ["failed", "score"], ascending=[True, False], kind="stable"
        )

    def summary(self, alpha: float = 0.05, top: int | None = 10) -> Summary:
        """The most predictable series, the spread over all, and every kind of warning.

        Parameters
        ----------
        alpha : float
            One minus the coverage.
        top : int or None
            The most series to list; None lists all that were fitted.

        Returns
        -------
        statsmodels.iolib.summary.Summary
        """
        settings = self._chunks[0].settings if self._chunks else None
        name = self._estimator.__name__
        top = None if top is None else check.check_integer(top, "top", 1)
        ranking = self.rank(None, alpha)
        return summarize(ranking, self.failures, name, settings, alpha, top)

    def plot(
        self,
        lag: int | None = None,
        top: int = 30,
        *,
        alpha: float = 0.05,
        ax: Any = None,
    ) -> Any:
        """Plot the R-squared of the series that ``rank`` puts first.

        Parameters
        ----------
        lag : int, optional
            As in ``rank``.
        top : int
            The most series to show.
        alpha : float
            One minus the coverage.
        ax : matplotlib.axes.Axes, optional
            Where to draw; a new figure by default.

        Returns
        -------
        matplotlib.figure.Figure
        """
        top, ranking = check.check_integer(top, "top", 1), self.rank(lag, alpha)
        if not len(self):
            raise ValueError(
                "No series was fitted, so there is nothing to plot. See .failures."
            )
        shown = ranking[: min(top, len(self))]
        flagged = shown[list(FLAGS)].any(axis=1).to_numpy()
        counts = len(self), len(self.failures)
        return _plots.plot_ranking(ax, shown, flagged, ConfidenceLevel(alpha), *counts)

    def cutoff(self, delta: float = 0.0, alpha: float = 0.05) -> pd.Series:
        """For the ACF or the PACF, each series' last lag that is shown to matter.

        Parameters
        ----------
        delta, alpha
            As in the results of one series.

        Returns
        -------
        Series
        """
        measure, alpha = self._correlation("cutoff"), check.check_alpha(alpha)
        delta, _ = check.check_hypothesis(measure, delta, None)
        lags = [fitted[measure].cutoff(delta, alpha) for fitted in self._fits]
        return pd.Series(self._gather(lags, int), self._names, name="cutoff")

    def ar_order(self) -> pd.Series:
        """For the PACF, the order of an autoregression for each series.

        Returns
        -------
        Series
        """
        self._correlation("ar_order", "pacf")
        orders = [ar_orders(batch, chunk.nlags) for chunk, batch in self._batches()]
        return pd.Series(self._gather(orders, int), self._names, name="ar_order")

    def test_white_noise(
        self,
        lags: int | Sequence[int] | None = None,
        *,
        alpha: float = 0.05,
        correction: str | None = None,
    ) -> pd.DataFrame:
        """For the ACF or the PACF, test that each series has no autocorrelation.

        Parameters
        ----------
        lags, alpha
            As in the results of one series.
        correction : str, optional
            As in ``test_relevant``.

        Returns
        -------
        DataFrame
            ``statistic``, ``df``, ``pvalue`` and ``reject``, by series, and by lag for
            a list of lags.
        """
        self._correlation("test_white_noise")
        alpha = check.check_alpha(alpha)
        chosen = check.check_each(lags, "lags", partial(self._shared_lag, name="lags"))
        tests = []
        for chunk, samples in self._batches():
            count = chunk.settings.cosines(samples.terms[0].nobs)
            tests.append(
                [white_noise_test(samples, n or chunk.nlags, count) for n in chosen]
            )
        columns = {
            name: np.ravel(
                [
                    self._gather([t[i][k] for t in tests], float)
                    for i in range(len(chosen))
                ],
                "F",
            )
            for k, name in enumerate(ZeroTest._fields)
        }
        table = pd.DataFrame(columns, self._names.repeat(len(chosen)))
        if pd.api.types.is_list_like(lags):
            table = table.set_index(
                pd.Index(chosen * len(self), name="lag"), append=True
            )
        return correct(table.assign(reject=table["pvalue"] <= alpha), correction, alpha)

    def _batches(self) -> Iterator[tuple[Chunk, SampleBatch]]:
        """Each chunk with its series, which are prepared again to save memory."""
        sizes = list(map(len, self._chunks))
        for chunk in self._progress(self._chunks, sizes, "series"):
            samples = stack(chunk.job(self._panel.names)).samples
            assert samples is not None
            yield chunk, samples

    def _dof(self) -> Array:
        dof = np.zeros(len(self._fitted), dtype=int)
        for piece in (piece for chunk in self._chunks for piece in chunk.pieces):
            dof[piece.members] = piece.terms.dof
        return dof

    def _correlation(self, call: str, name: str | None = None) -> Measure:
        """The default measure. It raises unless that is a correlation, and ``name``."""
        measure = self._measure_set.pick(None)
        if not measure.signed or name not in (None, measure.name):
            raise TypeError(
                f"The results of {self._estimator.__name__} have no {call}. Call "
                "fit_many with estimator=PivotalPACF."
            )
        return measure

    def _gather(self, parts: list[Array], kind: type) -> Array:
        """A value for each series of each chunk, in the data's order."""
        values: Array = np.zeros(len(self._fitted), dtype=kind)
        for fitted, part in zip(self._fits, parts, strict=True):
            values[fitted.members] = part
        return values[self._fitted]
