"""The results of ``fit_many``: its series, and its tables by series and lag."""

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from ..core._batch import SampleBatch
from ..core._typing import Array, Progress
from ..core.inference._ar_order import ar_orders
from ..core.inference._inference import Inference, select_orders
from ..core.measures._by_lag import MEASURES
from ..core.measures._measure import Measure
from ..core.zero_tests._f_tests import ZeroTest, white_noise_test
from ..report._canvas import ConfidenceLevel
from ..results._estimates import frame_columns
from ..tools import _checks as check
from ..tools._limits import MAX_HORIZONS
from ._by_series import BySeries
from ._chunks import ChunkFit, Job, Plan, fit_job, stack
from ._corrections import correct
from ._flags import SeriesFlags
from ._horizon_chunks import HorizonQuestion, fit_horizons
from ._horizons import PanelHorizonResults
from ._overview import FLAGS, describe, plot_ranking, ranking_columns, summarize
from ._tables import SeriesTables

_RANK_COLUMNS = "rsquared", "rsquared_adj", "lower", "upper", "score", "lag"


class PanelResults(BySeries):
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
        plan: Plan,
        fits: list[ChunkFit],
        marks: SeriesFlags,
        faults: dict[int, str],
        progress: Progress,
        n_jobs: int | None,
    ) -> None:
        self._estimator = estimator
        self._measure_set = estimator._measure_set
        self._plan = plan
        self._panel = plan.panel
        self._fits = fits
        self._flags = marks
        self._faults = faults
        self._progress = progress
        self._n_jobs = n_jobs
        names = plan.panel.names
        self.failures = dict(zip(names[list(faults)], faults.values(), strict=True))
        self._tables = SeriesTables(names, [chunk.members for chunk in fits])

    def __repr__(self) -> str:
        return (
            f"<PanelResults of {self._estimator.__name__}: {len(self):,} series "
            f"fitted, {len(self.failures):,} failed>"
        )

    def __getitem__(self, name: Hashable) -> Any:
        self._check_fitted(name)
        # The series is fitted again, since keeping every series' full results would
        # take more memory than the data.
        position = self._panel.names.get_loc(name)
        chunk = self._fits[self._tables.chunk[position]]
        model = self._estimator._from_sample(self._plan.sample(position), chunk.nlags)
        return model._fit(chunk.settings)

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
        chosen = self._measure_set.pick(measure)
        inferences = self._inferences(chosen)
        return self._tables.estimates(chosen, inferences, alpha, simultaneous)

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
        chosen = self._measure_set.pick(measure)
        delta, alternative = check.check_hypothesis(chosen, delta, alternative)
        lag = self._shared_lag(lag, chosen.first)
        inferences = self._inferences(chosen)
        return self._tables.tests(
            chosen, inferences, delta, alternative, alpha, lag, correction
        )

    def by_horizon(
        self,
        horizons: int,
        lag: int | None = None,
        *,
        cumulative: bool = False,
        levels: bool = False,
    ) -> PanelHorizonResults:
        """R-squared and the error of every series, 1 to ``horizons`` steps ahead.

        Parameters
        ----------
        horizons : int
            The longest horizon. A series is listed in ``failures`` if that and the lags
            span over half of it.
        lag : int, optional
            The number of past values that each forecast uses; by default each series'
            own ``nlags``.
        cumulative, levels
            As in the results of one series.

        Returns
        -------
        PanelHorizonResults
        """
        if "fpe" not in self._measure_set.measures:
            raise TypeError(
                f"The results of {self._estimator.__name__} have no by_horizon. Call "
                "fit_many with estimator=PivotalFPE."
            )
        horizons = check.check_integer(horizons, "horizons", 1, MAX_HORIZONS)
        question = HorizonQuestion(horizons, self._shared_lag(lag), cumulative, levels)
        chunks, failures = fit_horizons(
            self._plan, self._tables.fitted, question, self._progress, self._n_jobs
        )
        flagged = self._info[list(FLAGS)].any(axis=1)
        return PanelHorizonResults(
            self._plan,
            question,
            chunks,
            self._faults | failures,
            flagged,
            self.__getitem__,
        )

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
        share = self._measure_set.share(measure)
        nu = check.check_nu(nu)
        alpha = check.check_alpha(alpha)
        inferences = self._inferences(share)

        def rejections(alternative: str) -> pd.Series:
            tests = self._tables.tests(
                share, inferences, nu, alternative, alpha, None, correction
            )
            return tests["reject"]

        # The arrays are (series, lags). Past a series' own nlags nothing is tested, and
        # the share nu counts as ruled out.
        nlags = self._tables.gather(chunk.nlags for chunk in self._fits)
        tested = np.arange(nlags.max(initial=1)) < nlags[:, None]
        ruled_out = np.ones_like(tested)
        ruled_out[tested] = rejections("less")
        shown = np.zeros_like(tested)
        shown[tested] = rejections("greater")

        orders = np.column_stack(select_orders(ruled_out, shown))
        table = pd.DataFrame(
            orders, self._tables.names, ["order", "certified_order"], "Int64"
        )
        return table.mask(orders == 0)

    @property
    def nobs(self) -> pd.Series:
        """The number of observations used, by series."""
        return self._info["nobs"][self._tables.fitted]

    @property
    def info(self) -> pd.DataFrame:
        """What is known of every series, the failed ones included.

        The columns are ``nobs``; the ``first`` and ``last`` label used; a flag for
        each warning (``nonstationary``, ``calendar_gap``, ``time_order``,
        ``indefinite``, ``failed``, ``level_shift``, ``end_effect`` and ``outlier``);
        and a ``remark``, which says how a series is nonstationary, or why it failed.
        """
        return self._info.copy()

    @cached_property
    def _info(self) -> pd.DataFrame:
        return describe(
            self._panel.names, self._plan.layouts, self._flags, self._faults
        )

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
        deviation under white noise. A series that is not stationary ranks high for that
        reason alone: look at its flag.
        """
        lag = self._shared_lag(lag)
        alpha = check.check_alpha(alpha)
        scores = self._scores(lag, alpha)
        frame = pd.concat([self._info["nobs"], scores, self._info[list(FLAGS)]], axis=1)
        return frame.sort_values(
            ["failed", "score"], ascending=[True, False], kind="stable"
        )

    def _scores(self, lag: int | None, alpha: float) -> pd.DataFrame:
        """The numeric columns of ``rank`` in the data's order; NaN for a failure."""
        names = self._panel.names
        dof = np.zeros(len(names))
        for layout in self._plan.layouts:
            dof[layout.group.members] = layout.terms.dof

        table = np.full((len(names), len(_RANK_COLUMNS)), np.nan)
        inferences = self._inferences(MEASURES["rsquared"])
        for chunk, inference in zip(self._fits, inferences, strict=True):
            chunk_lag = lag or chunk.nlags
            by_lag = frame_columns(inference, alpha)
            rsquared = by_lag["estimate"][:, chunk_lag - 1]
            columns = {
                "rsquared": rsquared,
                "lower": by_lag["lower"][:, chunk_lag - 1],
                "upper": by_lag["upper"][:, chunk_lag - 1],
                "lag": np.full(len(chunk.members), chunk_lag),
                **ranking_columns(rsquared, dof[chunk.members], chunk_lag),
            }
            table[chunk.members] = np.column_stack(
                [columns[heading] for heading in _RANK_COLUMNS]
            )
        return pd.DataFrame(table, names, _RANK_COLUMNS).astype({"lag": "Int64"})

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
        settings = self._fits[0].settings if self._fits else None
        name = self._estimator.__name__
        top = None if top is None else check.check_integer(top, "top", 1)
        ranking = self.rank(None, alpha)
        layouts = self._plan.layouts
        return summarize(ranking, self.failures, name, layouts, settings, alpha, top)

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
        top = check.check_integer(top, "top", 1)
        ranking = self.rank(lag, alpha)
        self._check_plottable()
        leaders = ranking[: min(top, len(self))]
        level = ConfidenceLevel(alpha)
        return plot_ranking(ax, leaders, level, len(self), len(self.failures))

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
        measure = self._correlation("cutoff")
        alpha = check.check_alpha(alpha)
        delta, _ = check.check_hypothesis(measure, delta, None)
        lags = [chunk[measure].cutoff(delta, alpha) for chunk in self._fits]
        return pd.Series(self._tables.gather(lags), self._tables.names, name="cutoff")

    def ar_order(self) -> pd.Series:
        """For the PACF, the order of an autoregression for each series.

        Returns
        -------
        Series
        """
        self._correlation("ar_order", "pacf")
        orders = self._map_chunks(lambda samples, job: ar_orders(samples, job.nlags))
        return pd.Series(
            self._tables.gather(orders), self._tables.names, name="ar_order"
        )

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
        check_lag = partial(self._shared_lag, name="lags")
        chosen_lags = check.check_each(lags, "lags", check_lag)

        def test_chunk(samples: SampleBatch, job: Job) -> Array:
            """The fields of ``ZeroTest`` as an array (series, lags, fields)."""
            ncosines = job.settings.cosines(samples.terms[0].nobs)
            tests = [
                white_noise_test(samples, lag or job.nlags, ncosines)
                for lag in chosen_lags
            ]
            return np.array(tests).transpose(2, 0, 1)

        nfields = len(ZeroTest._fields)
        by_series = self._tables.gather(
            self._map_chunks(test_chunk), dtype=float, shape=(len(chosen_lags), nfields)
        )
        index = self._tables.names.repeat(len(chosen_lags))
        table = pd.DataFrame(by_series.reshape(-1, nfields), index, ZeroTest._fields)
        if pd.api.types.is_list_like(lags):
            lag_level = pd.Index(chosen_lags * len(self), name="lag")
            table = table.set_index(lag_level, append=True)
        return correct(table.assign(reject=table["pvalue"] <= alpha), correction, alpha)

    def _shared_lag(
        self, lag: int | None, first: int = 1, name: str = "lag"
    ) -> int | None:
        """Check that every series has this lag. None stands for each one's last."""
        if lag is None:
            return None
        last = min((chunk.nlags for chunk in self._fits), default=None)
        return check.check_integer(lag, name, first, last, ", which every series has")

    def _inferences(self, measure: Measure) -> list[Inference]:
        """Each chunk's inference on a measure, which is fitted now if need be."""
        if self._fits and measure.key not in self._fits[0].inferences:
            work = partial(fit_job, measures=[measure.base])
            outcomes = self._plan.run(work, [measure], self._progress, self._n_jobs)
            refits = (refit for refit, _ in outcomes if refit is not None)
            for chunk, refit in zip(self._fits, refits, strict=True):
                chunk.inferences.update(refit.inferences)
        return [chunk[measure] for chunk in self._fits]

    def _map_chunks(self, compute: Callable[[SampleBatch, Job], Array]) -> list[Array]:
        """Apply a function to the samples of each chunk that has a usable series.

        The samples are not kept after the fit, to save memory, so they are made again.
        """
        stacked = self._plan.run(
            lambda job: (stack(job).samples, job), (), self._progress
        )
        return [compute(samples, job) for samples, job in stacked if samples]

    def _correlation(self, call: str, name: str | None = None) -> Measure:
        """The default measure, for a ``call`` that only correlations have.

        It raises if the measure is no correlation, or not the one that is named.
        """
        measure = self._measure_set.pick(None)
        if not measure.signed or name not in (None, measure.name):
            raise TypeError(
                f"The results of {self._estimator.__name__} have no {call}. Call "
                "fit_many with estimator=PivotalPACF."
            )
        return measure
