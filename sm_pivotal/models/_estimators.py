"""The estimators."""

from typing import TypeVar

from ..core.measures._measure import Measure
from ..results._correlograms import (
    ACF_MEASURES,
    PACF_MEASURES,
    PivotalACFResults,
    PivotalPACFResults,
)
from ..results._fpe import FPE_MEASURES, PivotalFPEResults
from ..results._multivariate import MULTIVARIATE_MEASURES, MultivariatePivotalFPEResults
from ._base import PivotalModel

_Class = TypeVar("_Class", bound=type)

_TERMS = """trend : {"c", "n", "t", "ct"}
        A constant, nothing, a time trend or both, as in statsmodels' ``AutoReg``.
        All terms are removed once, by least squares on the whole sample.
    seasonal : bool
        Whether to remove a mean for each season.
    period : int, optional
        The number of seasons; taken from the times in the index if None.
    exog : array_like, optional
        Regressors to remove, which must be deterministic or strictly exogenous. To ask
        whether another series helps to forecast, use ``gain`` of
        ``MultivariatePivotalFPE``'s results.
    missing : {"raise", "pairwise", "drop"}
        What to do with missing values inside the sample; those at either end are
        always trimmed. ``"pairwise"`` keeps every lag in its place, also across
        absent periods. ``"drop"`` closes the gaps, which mixes up the lags.
    diff, seasonal_diff : int
        The numbers of ordinary and of seasonal differences, which are an ARIMA's d and
        D. They are taken in time order, by the calendar, and never across a gap.
        ``exog`` is differenced alike, and ``trend`` refers to the differences."""
_ONE_SERIES = """endog : array_like
        The series: a list, an array, or a pandas or polars Series.
    nlags : int, optional
        The largest lag, at most N // 2. The default is that of statsmodels'
        ``pacf``."""
_REFERENCE = """Dette, H. and Kühnert, S. (2025). Pivotal inference for linear
    predictions in stationary processes. arXiv:2508.21025."""


def _documented(cls: _Class) -> _Class:
    """Fill in the passages that the docstrings share."""
    if cls.__doc__:
        # Python 3.13 strips the indentation from docstrings.
        indent = "\n    " if "\n    Parameters" in cls.__doc__ else "\n"
        passages = {"series": _ONE_SERIES, "terms": _TERMS, "reference": _REFERENCE}
        cls.__doc__ %= {
            name: text.replace("\n    ", indent) for name, text in passages.items()
        }
    return cls


@_documented
class PivotalFPE(PivotalModel[PivotalFPEResults]):
    """How well a series is forecast from its own past, lag by lag.

    Parameters
    ----------
    %(series)s
    %(terms)s

    See Also
    --------
    PivotalPACF : The same inference for partial autocorrelations.
    MultivariatePivotalFPE : Several series, forecast jointly.
    fit_many : Many series, each on its own.

    Notes
    -----
    The final prediction error at lag p is the smallest value, over a, of ::

        E (X[t] - a[1] X[t-1] - ... - a[p] X[t-p]) ** 2

    Akaike's criterion of the same name carries a further factor. The series must
    be stationary and weakly dependent, but need not be autoregressive.

    References
    ----------
    %(reference)s

    Examples
    --------
    >>> import sm_pivotal as smp
    >>> from statsmodels.datasets import sunspots
    >>> res = smp.PivotalFPE(sunspots.load().data["SUNACTIVITY"], nlags=4).fit()
    >>> res.rsquared.round(3).tolist()
    [0.673, 0.823, 0.826, 0.827]
    >>> res.select_order(0.75).certified_order
    2
    """

    _results_class = PivotalFPEResults
    _measure_set = FPE_MEASURES


@_documented
class PivotalPACF(PivotalModel[PivotalPACFResults]):
    """Partial autocorrelations, with intervals that assume no autoregression.

    Parameters
    ----------
    %(series)s
    %(terms)s

    See Also
    --------
    pacf : The same numbers, in the shapes of statsmodels' function.

    Notes
    -----
    The estimates equal those of statsmodels' ``pacf(method="ywm")``.

    References
    ----------
    %(reference)s

    Examples
    --------
    >>> import sm_pivotal as smp
    >>> from statsmodels.datasets import sunspots
    >>> res = smp.PivotalPACF(sunspots.load().data["SUNACTIVITY"], nlags=4).fit()
    >>> res.pacf.round(3).tolist()
    [0.82, -0.677, -0.147, 0.048]
    >>> res.cutoff()
    2
    """

    _results_class = PivotalPACFResults
    _measure_set = PACF_MEASURES
    _eager = ("pacf",)


@_documented
class PivotalACF(PivotalModel[PivotalACFResults]):
    """Autocorrelations, with intervals that do not assume independent noise.

    Parameters
    ----------
    %(series)s
    %(terms)s

    See Also
    --------
    acf : The same numbers, in the shapes of statsmodels' function.

    Notes
    -----
    The estimates equal those of statsmodels' ``acf``.

    Examples
    --------
    >>> import sm_pivotal as smp
    >>> from statsmodels.datasets import sunspots
    >>> res = smp.PivotalACF(sunspots.load().data["SUNACTIVITY"], nlags=4).fit()
    >>> res.acf.round(3).tolist()
    [0.82, 0.451, 0.04, -0.276]
    >>> res.test_white_noise().reject
    True
    """

    _results_class = PivotalACFResults
    _measure_set = ACF_MEASURES


@_documented
class MultivariatePivotalFPE(PivotalModel[MultivariatePivotalFPEResults]):
    """How well several series are forecast from the past of all, lag by lag.

    Parameters
    ----------
    endog : array_like
        One column for each of d series. They are trimmed to their common span.
    nlags : int, optional
        The largest lag: at most N // 2, and d * nlags below N less the number of
        terms. The default is 10 log10(N) / d or 4, whichever is more, but leaves
        four observations for each coefficient of an equation.
    %(terms)s

    See Also
    --------
    fit_many : Many series, each on its own.

    Notes
    -----
    The prediction error is the trace of the forecast's error covariance, so it
    depends on the series' units. ``mean_rfpe`` and ``component`` do not.

    References
    ----------
    %(reference)s

    Examples
    --------
    >>> import numpy as np
    >>> import sm_pivotal as smp
    >>> from statsmodels.datasets import macrodata
    >>> logs = np.log(macrodata.load().data[["realgdp", "realcons"]])
    >>> res = smp.MultivariatePivotalFPE(logs, nlags=2, diff=1).fit()
    >>> res.component("realgdp").rsquared.round(2).tolist()
    [0.2, 0.26]
    """

    _results_class = MultivariatePivotalFPEResults
    _measure_set = MULTIVARIATE_MEASURES
    _multivariate = True

    def _eager_measures(self) -> list[Measure]:
        """The measures of all series together, and then those of each component."""
        measures = list(self._measure_set.measures.values())
        for series in range(len(self._sample.names)):
            measures += FPE_MEASURES.about(series).measures.values()
        return measures
