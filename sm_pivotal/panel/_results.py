"""The results of ``fit_many``: its series, and its tables by series and lag."""

from collections.abc import Callable, Hashable, Iterator, Sequence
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
from ..tools._text import quote
from ._chunks import ChunkFit, Job, Plan, fit_job, stack
from ._corrections import correct
from ._horizon_chunks import HorizonQuestion, fit_horizons
from ._horizons import PanelHorizonResults
from ._overview import FLAGS, describe, plot_ranking, ranking_columns, summarize
from ._tables import SeriesTables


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
        plan: Plan,
        fits: list[ChunkFit],
        marks: Array,
        faults: dict[int, str],
        progress: Progress,
        n_jobs: int | None,
    ) -> None:
        self._estimator, self._measure_set = estimator, estimator._measure_set
        self._plan, self._panel, self._fits = plan, plan.panel, fits
        self._marks, self._faults = marks, faults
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

    def _repr_html_(self) -> str:
        return self.summary().as_html()

    def __len__(self) -> int:
        return len(self._tables.names)

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._tables.names)

    def __contains__(self, name: object) -> bool:
        return name in self._tables

    def __getitem__(self, name: Hashable) -> Any:
        if name in self.failures:
            raise KeyError(
                f"Series {quote(name)} was not fitted. {self.failures[name]}"
            )
        if name not in self:
            raise KeyError(
                f"There is no series {quote(name)}; list(results) names them."
            )
        # Keeping every series' full results would take more memory than the data.
        position = self._panel.names.get_loc(name)
        fitted = self._fits[self._tables.chunk[position]]
        model = self._estimator._from_sample(self._plan.sample(position), fitted.nlags)
        return model._fit(fitted.settings)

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
        hypothesis = check.check_hypothesis(chosen, delta, alternative)
        lag = self._shared_lag(lag, chosen.first)
        return self._tables.tests(
            chosen, self._inferences(chosen), *hypothesis, alpha, lag, correction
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
        flags = self._info[list(FLAGS)].any(axis=1)
        return PanelHorizonResults(
            self._plan,
            question,
            chunks,
            self._faults | failures,
            flags,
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
        nu, alpha = check.check_nu(nu), check.check_alpha(alpha)
        # Past a series' own nlags, the target counts as ruled out.
        lags = self._tables.gather(own.nlags for own in self._fits)[:, None]
        tested = np.arange(lags.max(initial=1)) < lags
        ruled_out, shown = ~tested, np.zeros_like(tested)
        inferences = self._inferences(share)
        for side, reject in ("less", ruled_out), ("greater", shown):
            tests = self._tables.tests(
                share, inferences, nu, side, alpha, None, correction
            )
            reject[tested] = tests["reject"]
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
            self._panel.names, self._plan.layouts, self._marks, self._faults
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
        lag, alpha = self._shared_lag(lag), check.check_alpha(alpha)
        names = "rsquared", "rsquared_adj", "lower", "upper", "score", "lag"
        table = np.full((len(self._tables.fitted), len(names)), np.nan)
        dof = np.zeros(len(self._tables.fitted))
        for layout in self._plan.layouts:
            dof[layout.group.members] = layout.terms.dof
        inferences = self._inferences(MEASURES["rsquared"])
        for fitted, found in zip(self._fits, inferences, strict=True):
            at = lag or fitted.nlags
            own = {k: v[:, at - 1] for k, v in frame_columns(found, alpha).items()}
            own |= ranking_columns(own["estimate"], dof[fitted.members], at)
            own |= {
                "rsquared": own["estimate"],
                "lag": np.full(len(fitted.members), at),
            }
            table[fitted.members] = np.column_stack([own[name] for name in names])
        frame = pd.DataFrame(table, self._panel.names, names).astype({"lag": "Int64"})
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
        top, ranking = check.check_integer(top, "top", 1), self.rank(lag, alpha)
        if not len(self):
            raise ValueError(
                "No series was fitted, so there is nothing to plot. See .failures."
            )
        shown, level = ranking[: min(top, len(self))], ConfidenceLevel(alpha)
        return plot_ranking(ax, shown, level, len(self), len(self.failures))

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
        return pd.Series(self._tables.gather(lags), self._tables.names, name="cutoff")

    def ar_order(self) -> pd.Series:
        """For the PACF, the order of an autoregression for each series.

        Returns
        -------
        Series
        """
        self._correlation("ar_order", "pacf")
        orders = self._each(lambda samples, job: ar_orders(samples, job.nlags))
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
        chosen = check.check_each(lags, "lags", partial(self._shared_lag, name="lags"))

        def test(samples: SampleBatch, job: Job) -> Array:
            count = job.settings.cosines(samples.terms[0].nobs)
            found = [white_noise_test(samples, n or job.nlags, count) for n in chosen]
            return np.array(found).transpose(2, 0, 1)

        values = self._tables.gather(self._each(test), float, (len(chosen), 3)).reshape(
            -1, 3
        )
        table = pd.DataFrame(
            values, self._tables.names.repeat(len(chosen)), ZeroTest._fields
        )
        if pd.api.types.is_list_like(lags):
            level = pd.Index(chosen * len(self), name="lag")
            table = table.set_index(level, append=True)
        return correct(table.assign(reject=table["pvalue"] <= alpha), correction, alpha)

    def _shared_lag(
        self, lag: int | None, first: int = 1, name: str = "lag"
    ) -> int | None:
        if lag is None:
            return None
        most = min((own.nlags for own in self._fits), default=None)
        return check.check_integer(lag, name, first, most, ", which every series has")

    def _inferences(self, measure: Measure) -> list[Inference]:
        """Each chunk's inference on a measure, which is fitted now if need be."""
        if self._fits and measure.key not in self._fits[0].inferences:
            work = partial(fit_job, measures=[measure.base])
            fresh = self._plan.run(work, [measure], self._progress, self._n_jobs)
            usable = (own for own, _ in fresh if own is not None)
            for fitted, more in zip(self._fits, usable, strict=True):
                fitted.inferences.update(more.inferences)
        return [fitted[measure] for fitted in self._fits]

    def _each(self, compute: Callable[[SampleBatch, Job], Array]) -> list[Array]:
        """A result for each chunk, whose series are prepared again to save memory."""
        stacked = self._plan.run(
            lambda job: (stack(job).samples, job), (), self._progress
        )
        return [compute(samples, job) for samples, job in stacked if samples]

    def _correlation(self, call: str, name: str | None = None) -> Measure:
        """The default measure. It raises unless that is a correlation, and ``name``."""
        measure = self._measure_set.pick(None)
        if not measure.signed or name not in (None, measure.name):
            raise TypeError(
                f"The results of {self._estimator.__name__} have no {call}. Call "
                "fit_many with estimator=PivotalPACF."
            )
        return measure
