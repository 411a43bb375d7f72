"""What the estimators share."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np
import pandas as pd
import patsy

from ..core._typing import Array
from ..core.inference._end_effect import end_effects
from ..core.inference._fit import Fit
from ..core.inference._methods import Settings
from ..core.measures._measure import Measure
from ..data._outlier_report import Estimation
from ..data._sample import Sample, SampleSpec, choose_nlags
from ..data._warnings import warn_about_ends, warn_about_rows, warn_about_sample
from ..data.containers._table import read_table
from ..interop._fitted_sample import sample_of
from ..results._analysis import Analysis, MeasureSet
from ..results._by_lag import FitResults
from ..tools._limits import MAX_SERIES
from ..tools._text import listing, shorten
from ..tools._warnings import IndefiniteWarning, warn
from . import _formula
from ._settings import DEFAULT_REPS, fit_settings

Results = TypeVar("Results", bound=FitResults)
Model = TypeVar("Model", bound="PivotalModel")


class PivotalModel(Generic[Results]):
    """The base of the estimators, which take data here and a method in ``fit``."""

    _results_class: type[Results]
    _measure_set: ClassVar[MeasureSet]
    _multivariate: ClassVar[bool] = False
    # The names of the measures that ``fit`` resamples at once. Empty means all.
    _eager: ClassVar[tuple[str, ...]] = ()

    def __init__(
        self,
        endog: Any,
        nlags: int | None = None,
        *,
        trend: str = "c",
        seasonal: bool = False,
        period: int | None = None,
        exog: Any = None,
        missing: str = "raise",
        diff: int = 0,
        seasonal_diff: int = 0,
    ) -> None:
        spec = SampleSpec(trend, seasonal, period, exog, missing, diff, seasonal_diff)
        table = read_table(endog, "endog", self._check_columns)
        self._build(spec.sample(table, container=type(endog)), nlags)

    @classmethod
    def _from_sample(cls: type[Model], sample: Sample, nlags: Any) -> Model:
        model = cls.__new__(cls)
        model._check_columns(pd.Index(sample.names, tupleize_cols=False))
        model._build(sample, nlags)
        return model

    def _build(self, sample: Sample, nlags: Any) -> None:
        self._sample = sample
        dim = len(sample.names)
        self._nlags = choose_nlags(nlags, sample.nobs, dim, sample.terms.rank)
        warn_about_rows([sample.rows], lambda _: "")

    def _check_columns(self, columns: Any) -> None:
        if not len(columns):
            raise ValueError("endog has no columns. Pass at least one series.")
        if len(columns) > 1 and not self._multivariate:
            raise ValueError(
                f"{type(self).__name__} takes one series, and endog has "
                f"{len(columns):,} columns: {listing(list(columns))}. Select one "
                "(dates belong in the index), or use MultivariatePivotalFPE to "
                "forecast them jointly, or fit_many to fit each alone."
            )
        if len(columns) > MAX_SERIES:
            raise ValueError(
                f"endog has {len(columns):,} columns, and at most {MAX_SERIES:,} "
                "series can be forecast jointly. Select fewer, or use fit_many to fit "
                "each alone."
            )
        if not columns.is_unique:
            repeated = list(columns[columns.duplicated()])
            raise ValueError(
                f"The column name {listing(repeated, 1)} is repeated. Give each series "
                "a name of its own."
            )

    def __repr__(self) -> str:
        names = shorten(", ".join(map(str, self._sample.names)), 200)
        return (
            f"<{type(self).__name__} for {names}: nobs={self.nobs}, nlags={self.nlags}>"
        )

    @property
    def endog(self) -> Array:
        """A copy of the observations used: in time order, differenced, NaN in gaps."""
        values = self._sample.endog
        return (values.T if self._multivariate else values[0]).copy()

    @property
    def exog(self) -> Array | None:
        """A copy of the regressors on those rows, or None."""
        rows = self._sample.rows
        if rows.exog is None:
            return None
        return rows.spread(rows.exog.to_numpy().T).T.copy()

    @property
    def endog_names(self) -> Hashable | list[Hashable]:
        """The name of the series, or the list of names of several."""
        names = self._sample.names
        return list(names) if self._multivariate else names[0]

    @property
    def nobs(self) -> int:
        """The number of observations used."""
        return self._sample.nobs

    @property
    def nlags(self) -> int:
        """The largest lag."""
        return self._nlags

    @property
    def trend(self) -> str:
        """The trend that is removed."""
        return self._sample.terms.trend

    @property
    def seasonal(self) -> bool:
        """Whether seasonal means are removed."""
        return self._sample.terms.period is not None

    @property
    def period(self) -> int | None:
        """The number of seasons, if their means or their differences are taken."""
        return self._sample.terms.period or self._sample.differences.period

    @property
    def diff(self) -> int:
        """The number of ordinary differences, which is an ARIMA's d."""
        return self._sample.differences.order

    @property
    def seasonal_diff(self) -> int:
        """The number of seasonal differences, which is an ARIMA's D."""
        return self._sample.differences.seasonal_order

    @classmethod
    def from_formula(
        cls: type[Model],
        formula: str,
        data: Any,
        nlags: int | None = None,
        **kwargs: Any,
    ) -> Model:
        """Build the estimator from a patsy formula.

        Parameters
        ----------
        formula : str
            The series on the left, joined by ``+`` if there are several, and the
            regressors on the right: ``"np.log(gdp) ~ C(quarter)"``. A bare
            ``"y"`` removes the mean. Names that are not in ``data`` are looked up where
            the call is made.
        data : DataFrame or dict
            The variables. Dated rows are put in time order first.
        nlags : int, optional
            The largest lag.
        **kwargs
            ``trend``, ``seasonal``, ``period``, ``missing``, ``diff`` and
            ``seasonal_diff``, as in the constructor; patsy's ``eval_env``; and
            ``subset``, the rows to use, as booleans or labels.

        Returns
        -------
        estimator

        Notes
        -----
        The inference holds for regressors that are deterministic or strictly
        exogenous. It does not hold for lags of the series. ``y ~ x`` removes x from
        y, and does not ask whether x helps to forecast it: ``gain`` of multivariate
        results does.
        """
        env = patsy.EvalEnvironment.capture(kwargs.pop("eval_env", 0), reference=1)
        if kwargs.pop("exog", None) is not None:
            raise TypeError(
                "With a formula, put the regressors on its right, not in exog."
            )
        trend = kwargs.pop("trend", None)
        subset = kwargs.pop("subset", None)
        are_levels = bool(kwargs.get("diff") or kwargs.get("seasonal_diff"))
        with np.errstate(all="ignore"):  # infinities and holes get errors of their own
            endog, exog, trend, notes = _formula.evaluate(
                formula, data, env, trend, subset, are_levels
            )
        model = cls(endog, nlags, trend=trend, exog=exog, **kwargs)
        source = replace(model._sample.source, container=type(data), formula=True)
        model._sample = replace(model._sample, source=source, notes=notes)
        return model

    @classmethod
    def from_results(
        cls: type[Model], results: Any, nlags: int | None = None, **kwargs: Any
    ) -> Model:
        """Build the estimator on the series that a fitted model treats as stationary.

        Parameters
        ----------
        results : ARIMA, SARIMAX, AutoReg or VAR results, or a pmdarima fit
            The model's ordinary and seasonal differences are taken, and its trend,
            seasons and regressors are removed. ``by_horizon(levels=True)`` then
            answers for the series that the model was given.
        nlags : int, optional
            The largest lag.
        **kwargs
            Arguments of the constructor, which take the place of the model's.

        Returns
        -------
        estimator

        Notes
        -----
        The series is the model's input, not its residuals. For those, use
        ``check_residuals``.
        """
        return cls._from_sample(sample_of(results, kwargs), nlags)

    def fit(
        self,
        method: str = "stable",
        *,
        estimates: str = "yule-walker",
        normalizer: str | None = None,
        grid: int | None = None,
        reps: int = DEFAULT_REPS,
        rng: Any = None,
        progress: bool | None = None,
    ) -> Results:
        """Estimate every measure at every lag, with its self-normalizer.

        Parameters
        ----------
        method : {"stable", "sharp", "bootstrap", "paper"}
            Use ``"sharp"`` for results that you will report. It calibrates its limits
            by resampling, unless the series is long. ``"stable"`` uses the large-sample
            distribution, and is much faster. ``"bootstrap"`` resamples one fitted
            autoregression, and ``"paper"`` is the method as published. The point
            estimates are the same under all four.
        estimates : {"yule-walker", "burg"}
            How the autocovariances are estimated. Yule-Walker's treat the series as
            zero beyond its ends, which inflates the error of a very predictable one.
            Burg's do not. Everything that is derived from the fit inherits the choice.
        normalizer : {"l1", "l2", "range", "symmetric", "cosine"}, optional
            How the estimate's uncertainty is measured. The first three take the mean
            absolute value, the root mean square or the range of the changes in the
            estimate as the sample grows. ``"symmetric"`` is the mean of ``"l1"``
            forwards and backwards in time. ``"cosine"`` weighs the sample with cosines
            instead, which gives shorter and steadier intervals. It is the default under
            ``"sharp"``, ``"burg"`` or ``missing="pairwise"``; otherwise ``"l1"`` is.
        grid : int, optional
            The number of running estimates, or of cosines, from 2 to min(N, 1000).
            The default is 20, but at most N estimates or N // 2 cosines.
        reps : int
            The number of resamples, at least 19. A number that is passed is drawn in
            full, and ``"sharp"`` draws at least 99, which its tails need. By default it
            draws fewer than 999 above 250 rows, but at least 499. From 10,000 rows on,
            given 250 for each coefficient, it does not resample.
        rng : int or numpy.random.Generator, optional
            Seeds the resamples. With None, ``"sharp"`` gives the same answer every
            time, and ``"bootstrap"`` does not.
        progress : bool, optional
            Whether resampling shows a tqdm bar. By default long work does, if tqdm
            is installed.

        Returns
        -------
        results

        Warns
        -----
        NonstationarityWarning
            If a series looks integrated or explosive, or varies only in a short
            stretch.
        OutlierWarning
            If far values move R-squared by over 0.1 or double the error, or if a few
            values hold most of the sum of squares.
        LevelShiftWarning
            If the level of a series clearly shifts at some date.
        EndEffectWarning
            If the ends of the sample add over a quarter to a Yule-Walker error, or gaps
            put it far off.
        IndefiniteWarning
            If an autocovariance matrix of a partial sample is not positive definite
            under ``"paper"``, or if gaps leave a lag without an estimate.
        """
        settings_for = fit_settings(
            gaps=self._sample.pairwise,
            method=method,
            normalizer=normalizer,
            grid=grid,
            reps=reps,
            rng=rng,
            progress=progress,
            estimates=estimates,
        )
        return self._fit(settings_for(self.nobs))

    def _fit(self, settings: Settings) -> Results:
        sample = self._sample
        estimation = Estimation(self.nlags, settings.scheme.burg, settings.method.name)
        warnings = warn_about_sample(sample, estimation)
        fit = Fit.of(sample.as_batch(), self.nlags, settings)
        if fit.resamples:  # one set of resamples serves every measure
            fit.infer(self._eager_measures())
        measure = self._measure_set.pick(None)
        if measure.solves:
            fit.infer([measure])  # this checks the cost of the forecasts first
            warnings += warn_about_ends(sample, end_effects(fit), self.nlags)
        analysis = Analysis(sample, fit, warnings, measure)
        if message := analysis.failure():
            warn(message, IndefiniteWarning)
        return self._results_class(self, analysis, self._measure_set)

    def _eager_measures(self) -> list[Measure]:
        """The measures that ``fit`` resamples. Any other is resampled on request."""
        names = self._eager or self._measure_set.measures
        return [self._measure_set.pick(name) for name in names]
