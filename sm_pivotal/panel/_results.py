"""The results of ``fit_many``, as tables."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from ..core._inference import Inference
from ..core._measures import MEASURES, Measure
from ..core._nulls import white_noise
from ..core._typing import Array
from ..data import _arguments as check
from ..data._sample import Spec
from ..models._base import fit_checked, menu_of
from ..report import _plots
from ..report._canvas import Level
from ..report._text import quote
from ..results._estimates import frame_columns
from ._chunks import Chunk, Fitted, prepare
from ._corrections import correct
from ._overview import FLAGS, describe, ranking_columns, summarize
from ._split import Panel


class PanelResults:
    """The outcome of ``fit_many``.

    ``results[name]`` gives a series' own results, with every method and plot.
    Iterating gives the names of the series that were fitted, in the data's order.

    Attributes
    ----------
    failures : dict
        For each series that could not be fitted, the reason.
    """

    def __init__(
        self,
        estimator: Any,
        panel: Panel,
        spec: Spec,
        done: list[tuple[Chunk, Fitted]],
        marks: Array,
        faults: dict[int, str],
        run: Callable[[Sequence[Chunk], Sequence[Measure]], list],
    ) -> None:
        self._estimator, self._panel, self._spec = estimator, panel, spec
        self._chunks, self._fits = [own[0] for own in done], [own[1] for own in done]
        self._marks, self._faults, self._run = marks, faults, run
        self.failures = dict(
            zip(panel.names[list(faults)], faults.values(), strict=True)
        )
        self._menu = menu_of(estimator)
        # For each series: its chunk, its cohort, and its row in the cohort.
        self._places = np.full((len(panel.names), 3), -1)
        for i, fitted in enumerate(self._fits):
            self._places[fitted.members, 0] = i
        for i, cohort in enumerate(panel.cohorts):
            self._places[cohort.members, 1] = i
            self._places[cohort.members, 2] = np.arange(len(cohort.members))
        self._fitted = self._places[:, 0] >= 0
        self._names = panel.names[self._fitted]

    def __repr__(self) -> str:
        return (
            f"<PanelResults of {self._estimator.__name__}: {len(self):,} series "
            f"fitted, {len(self.failures):,} failed>"
        )

    def __len__(self) -> int:
        return len(self._names)

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._names)

    def __contains__(self, name: object) -> bool:
        levels = self._names.nlevels  # pandas would take a part of a name for it
        whole = levels == 1 or (isinstance(name, tuple) and len(name) == levels)
        return whole and name in self._names

    def __getitem__(self, name: Hashable) -> Any:
        if name in self.failures:
            raise KeyError(
                f"Series {quote(name)} was not fitted. {self.failures[name]}"
            )
        if name not in self:
            raise KeyError(
                f"There is no series {quote(name)}; list(results) names them."
            )
        # Paths would outweigh the data, so a series' results are made on request.
        i, j, row = self._places[self._panel.names.get_loc(name)]
        chunk, cohort = self._chunks[i], self._panel.cohorts[j]
        table = cohort.table(row, name, self._panel.labelled)
        return fit_checked(
            self._estimator, table, chunk.nlags, self._spec, chunk.settings
        )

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
        R-squared favours short series, and its adjusted form still does by chance. So
        the score is the adjusted R-squared less twice its standard deviation under
        white noise. A series that is not stationary ranks high for that reason alone:
        look at its flag.
        """
        lag, alpha = self._shared_lag(lag), check.check_alpha(alpha)
        names = "rsquared", "rsquared_adj", "lower", "upper", "score", "lag"
        table, dof = np.full((len(self._fitted), len(names)), np.nan), self._dof()
        for chunk, fitted in zip(self._chunks, self._errors, strict=True):
            found, at = fitted[MEASURES["rsquared"]], lag or chunk.nlags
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

    def summary(self, alpha: float = 0.05) -> Summary:
        """The most predictable series, the spread over all, and every kind of warning.

        Parameters
        ----------
        alpha : float
            One minus the coverage.

        Returns
        -------
        statsmodels.iolib.summary.Summary
        """
        settings = self._chunks[0].settings if self._chunks else None
        name = self._estimator.__name__
        return summarize(self.rank(None, alpha), self.failures, name, settings, alpha)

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
        return _plots.plot_ranking(ax, shown, flagged, Level(alpha), *counts)

    def summary_frame(
        self,
        alpha: float = 0.05,
        measure: str | None = None,
        *,
        simultaneous: bool = False,
    ) -> pd.DataFrame:
        """Estimates and intervals for every series and lag.

        Parameters
        ----------
        alpha : float
            One minus the coverage of each interval.
        measure : str, optional
            One of the estimator's measures; its default if None.
        simultaneous : bool
            Whether each series' intervals hold at all of its lags at once.

        Returns
        -------
        DataFrame
            ``estimate``, ``self_normalizer``, ``lower`` and ``upper``, indexed by
            series and lag.
        """
        alpha = check.check_alpha(alpha)
        simultaneous = check.check_flag(simultaneous, "simultaneous")
        kinds = dict.fromkeys(("estimate", "self_normalizer", "lower", "upper"), float)
        return self._table(
            self._menu.pick(measure),
            kinds,
            lambda i: frame_columns(i, alpha, simultaneous),
        )

    def test_relevant(
        self,
        delta: float,
        lag: int | None = None,
        *,
        alpha: float = 0.05,
        measure: str | None = None,
        alternative: str | None = None,
        correction: str | None = None,
    ) -> pd.DataFrame:
        """Test for every series whether a measure lies beyond a threshold.

        Parameters
        ----------
        delta, lag, alpha, measure, alternative
            As in the results of one series.
        correction : str, optional
            A method of statsmodels' ``multipletests``, such as ``"holm"`` or
            ``"fdr_bh"``, applied over all rows of the table.

        Returns
        -------
        DataFrame
            ``estimate``, ``statistic``, ``pvalue``, ``reject`` and ``bound``, by
            series, and by lag if ``lag`` is None. A correction adds
            ``pvalue_adjusted``, which then decides ``reject``; ``bound`` stays that
            of the single test.
        """
        found, alpha = self._menu.pick(measure), check.check_alpha(alpha)
        delta, alternative = check.check_hypothesis(found, delta, alternative)
        lag = self._shared_lag(lag, found.first)
        table = self._tests(found, delta, alternative, alpha, lag, correction)
        return table if lag is None else table.droplevel("lag")

    def select_order(
        self,
        nu: float,
        *,
        alpha: float = 0.05,
        measure: str | None = None,
        correction: str | None = None,
    ) -> pd.DataFrame:
        """Find for every series how many lags explain a share of its variance.

        Parameters
        ----------
        nu, alpha, measure
            As in the results of one series.
        correction : str, optional
            As in ``test_relevant``, applied over all series and lags to the tests
            behind each column.

        Returns
        -------
        DataFrame
            ``order`` and ``certified_order`` by series; ``<NA>`` where no lag
            qualifies.
        """
        share = self._menu.share(measure)
        nu, alpha = check.check_nu(nu), check.check_alpha(alpha)
        orders = {}
        for column, side in ("order", "less"), ("certified_order", "greater"):
            reject = self._tests(share, nu, side, alpha, None, correction)["reject"]
            hits = np.flatnonzero(reject.to_numpy() == (side == "greater"))
            lags = reject.index.get_level_values(-1).to_numpy()
            series, first = np.unique(np.cumsum(lags == 1)[hits] - 1, return_index=True)
            found = np.zeros(len(self), dtype=int)
            found[series] = lags[hits[first]]
            orders[column] = pd.arrays.IntegerArray(found, found == 0)
        return pd.DataFrame(orders, self._names)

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
        measure, nobs = (
            self._correlation("ar_order", "pacf"),
            self._info["nobs"].to_numpy(),
        )
        orders = [f[measure].ar_order(nobs[f.members, None]) for f in self._fits]
        return pd.Series(self._gather(orders, int), self._names, name="ar_order")

    def test_white_noise(
        self,
        lags: int | None = None,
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
            ``statistic``, ``df``, ``pvalue`` and ``reject``, by series.
        """
        self._correlation("test_white_noise")
        lags, alpha = self._shared_lag(lags, name="lags"), check.check_alpha(alpha)
        tests = []
        for chunk in self._chunks:
            samples = prepare(chunk.job(self._panel.names)).samples
            assert samples is not None
            count = chunk.settings.cosines(samples.terms[0].nobs)
            tests.append(white_noise(samples, lags or chunk.nlags, count))
        names = "statistic", "df", "pvalue"
        columns = {
            n: self._gather([getattr(t, n) for t in tests], float) for n in names
        }
        table = pd.DataFrame(columns, self._names)
        return correct(table.assign(reject=table["pvalue"] <= alpha), correction, alpha)

    @cached_property
    def _errors(self) -> list[Fitted]:
        """The inference on R-squared, which only one estimator has made already."""
        if "rfpe" in self._menu.measures:
            return self._fits
        return [fitted for fitted, _ in self._run(self._chunks, [MEASURES["rfpe"]])]

    def _dof(self) -> Array:
        dof = np.zeros(len(self._fitted), dtype=int)
        for piece in (piece for chunk in self._chunks for piece in chunk.pieces):
            dof[piece.members] = piece.terms.dof
        return dof

    def _correlation(self, call: str, name: str | None = None) -> Measure:
        """The default measure, if it is a correlation, and the one that is named."""
        measure = self._menu.pick(None)
        if not measure.signed or name not in (None, measure.name):
            raise TypeError(
                f"The results of {self._estimator.__name__} have no {call}. Call "
                "fit_many with estimator=PivotalPACF."
            )
        return measure

    def _shared_lag(
        self, lag: int | None, first: int = 1, name: str = "lag"
    ) -> int | None:
        if lag is None:
            return None
        most = min((chunk.nlags for chunk in self._chunks), default=None)
        return check.check_integer(lag, name, first, most, ", which every series has")

    def _gather(self, parts: list[Array], kind: type) -> Array:
        """A value for each series of each chunk, in the data's order."""
        values: Array = np.zeros(len(self._fitted), dtype=kind)
        for fitted, part in zip(self._fits, parts, strict=True):
            values[fitted.members] = part
        return values[self._fitted]

    def _tests(
        self,
        measure: Measure,
        delta: float,
        alternative: str,
        alpha: float,
        lag: int | None,
        correction: str | None,
    ) -> pd.DataFrame:
        def columns(inference: Inference) -> dict[str, Array]:
            decision = inference.test(delta, alternative, alpha)
            return {"estimate": inference.estimate, **vars(decision)}

        kinds = dict.fromkeys(
            ("estimate", "statistic", "pvalue", "reject", "bound"), float
        )
        table = self._table(measure, kinds | {"reject": bool}, columns)
        if lag is not None:
            table = table[table.index.get_level_values("lag") == lag].copy()
        floor = self._fits[0][measure].law.floor if self._fits else 0.0
        return correct(table, correction, alpha, floor)

    def _table(
        self,
        measure: Measure,
        kinds: dict[str, Any],
        compute: Callable[[Inference], dict[str, Array]],
    ) -> pd.DataFrame:
        """Each chunk's (series, lags) arrays, as columns in the data's order."""
        first = measure.first
        lengths = np.zeros(len(self._fitted), dtype=int)
        for chunk, fitted in zip(self._chunks, self._fits, strict=True):
            lengths[fitted.members] = chunk.nlags + 1 - first
        starts, total = np.cumsum(lengths) - lengths, lengths.sum()
        columns = {name: np.empty(total, kind) for name, kind in kinds.items()}
        for chunk, fitted in zip(self._chunks, self._fits, strict=True):
            rows = starts[fitted.members, None] + np.arange(chunk.nlags + 1 - first)
            for name, values in compute(fitted[measure]).items():
                columns[name][rows] = values
        names, levels, codes = self._names, [self._names], [np.arange(len(self))]
        if isinstance(names, pd.MultiIndex):
            levels, codes = names.levels, names.codes
        index = pd.MultiIndex(
            [*levels, range(first, first + lengths.max())],
            [
                *(np.repeat(own, lengths[self._fitted]) for own in codes),
                np.arange(total) - np.repeat(starts, lengths),
            ],
            names=[*names.names, "lag"],
            verify_integrity=False,
        )
        return pd.DataFrame(columns, index, copy=False)
