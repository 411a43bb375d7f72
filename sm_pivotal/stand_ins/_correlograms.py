"""Stand-ins for statsmodels' ``pacf``, ``acf`` and their plots."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from statsmodels.tools.validation import bool_like
from statsmodels.tsa.stattools import q_stat

from ..core._typing import Array
from ..core.inference._methods import METHODS
from ..data._sample import Sample, largest_nlags
from ..models._estimators import PivotalACF, PivotalPACF
from ..models._settings import DATA_ARGUMENTS, FIT_ARGUMENTS
from ..report._canvas import ConfidenceLevel
from ..tools._checks import check_integer, take
from ..tools._text import listing, quote
from ._shared import (
    as_in_statsmodels,
    check_reach,
    complete,
    correlations,
    default_plot_lags,
    lagged_sums,
    plot_stems,
    plotted_lags,
    sharp_advice,
    statsmodels_order,
    translate_missing,
    wants_object,
)

# statsmodels' names for Yule-Walker estimates with the divisor N.
_YULE_WALKER = ("ywm", "ywmle", "yw_mle", "ldb", "ldbiased", "ld_biased")


@as_in_statsmodels
class PacfResult(NamedTuple):
    """Partial autocorrelations and their intervals, named as in statsmodels."""

    pacf: Array
    confint: Array | None


class AcfInterval(NamedTuple):
    """Autocorrelations and their intervals, named as in statsmodels."""

    acf: Array
    confint: Array | None


class AcfLjungBox(NamedTuple):
    """Autocorrelations, and the Ljung-Box test up to each lag, which is not robust."""

    acf: Array
    qstat: Array
    pvalues: Array


@as_in_statsmodels
class AcfResult(NamedTuple):
    """All fields of statsmodels' result, with None in those that were not asked for."""

    acf: Array
    confint: Array | None
    qstat: Array | None = None
    pvalues: Array | None = None


class _Correlogram(NamedTuple):
    """Values and any limits from lag 0 on, their sample, and a plot's advice."""

    values: Array
    limits: Array | None
    sample: Sample
    advice: str | None


@statsmodels_order("x nlags method alpha", 2)
def pacf(
    x: Any, nlags: int | None = None, alpha: float | None = None, **fit_kwargs: Any
) -> Any:
    """Partial autocorrelations with pivotal intervals, in statsmodels' shapes.

    Parameters
    ----------
    x : array_like
        The series.
    nlags : int, optional
        The largest lag; statsmodels' default if None.
    alpha : float, optional
        One minus the coverage of the intervals, if they are wanted.
    **fit_kwargs
        Arguments of ``PivotalPACF`` and of its ``fit``, such as ``method="sharp"``;
        and statsmodels' ``result_object``, ``method="ywm"`` and ``method="burg"``.
        The arguments may also come in statsmodels' order.

    Returns
    -------
    pacf : ndarray
        At lags 0 to ``nlags``; those of statsmodels' ``pacf(method="ywm")``.
    confint : ndarray
        Lower and upper limits, (nlags + 1, 2). With ``alpha``, the two come as a
        named tuple.

    Examples
    --------
    >>> import sm_pivotal as smp
    >>> from statsmodels.datasets import sunspots
    >>> values, confint = smp.pacf(sunspots.load().data["SUNACTIVITY"], 2, alpha=0.05)
    >>> values.round(2).tolist(), confint.shape
    ([1.0, 0.82, -0.68], (3, 2))
    """
    named = wants_object(fit_kwargs)
    correlogram = _correlogram(PivotalPACF, x, nlags, alpha, _for_pacf(fit_kwargs))
    if named or alpha is not None:
        return PacfResult(correlogram.values, correlogram.limits)
    return correlogram.values


@statsmodels_order("x ax lags alpha method use_vlines title zero vlines_kwargs", 4)
def plot_pacf(
    x: Any, ax: Any = None, lags: Any = None, alpha: float | None = 0.05, **kwargs: Any
) -> Any:
    """Plot partial autocorrelations, each with its pivotal interval.

    statsmodels shades a band around zero. Here each lag has a shaded bar around
    its estimate, and a filled marker if the bar does not reach zero. With fewer than
    200 observations the default intervals are erratic, and the legend points to
    ``method="sharp"``.

    Parameters
    ----------
    x : array_like
        The series.
    ax : matplotlib.axes.Axes, optional
        Where to draw; a new figure by default.
    lags : int or array_like, optional
        The largest lag, or the lags to show.
    alpha : float or None
        One minus the coverage; None draws no intervals.
    **kwargs
        ``title``, ``zero``, ``use_vlines``, ``vlines_kwargs`` and ``auto_ylims`` as
        in statsmodels; ``simultaneous``; those of ``pacf``; and the markers' style.

    Returns
    -------
    matplotlib.figure.Figure
    """
    kwargs.setdefault("title", "Partial Autocorrelation")
    return _plot(PivotalPACF, x, ax, lags, alpha, _for_pacf(kwargs))


@statsmodels_order("x adjusted nlags qstat fft alpha bartlett_confint missing", 1)
def acf(
    x: Any, *, nlags: int | None = None, alpha: float | None = None, **fit_kwargs: Any
) -> Any:
    """Autocorrelations with pivotal intervals, in statsmodels' shapes.

    Parameters
    ----------
    x : array_like
        The series.
    nlags : int, optional
        The largest lag; statsmodels' default if None. Past half of the sample there is
        no interval, and the limits are -1 and 1. Burg's estimates end there.
    alpha : float, optional
        One minus the coverage of the intervals, if they are wanted.
    **fit_kwargs
        Arguments of ``PivotalACF`` and of its ``fit``, such as ``method="sharp"``.
        statsmodels' ``adjusted``, ``qstat``, ``fft``, ``missing`` and
        ``result_object`` are accepted, and so is ``bartlett_confint`` at its default.

    Returns
    -------
    acf : ndarray
        At lags 0 to ``nlags``; those of statsmodels' ``acf``.
    confint : ndarray
        Pivotal lower and upper limits, (nlags + 1, 2). With ``alpha``, the two come
        as a named tuple.
    qstat, pvalues : ndarray
        With ``qstat=True``, statsmodels' Ljung-Box statistics up to each lag from 1 on,
        and their p-values. They are not robust: see the notes.

    Notes
    -----
    The Ljung-Box p-values assume independent noise, and are too small under volatility
    clustering. ``PivotalACF(x).fit().test_white_noise()`` is the robust test. The
    statistics always come from the usual autocorrelations, as in statsmodels.

    ``missing="conservative"`` means our ``"pairwise"``. Both skip the products with
    a missing value. statsmodels then divides by the number of observations, which
    shrinks every autocorrelation by the share missing; we divide by the number of
    pairs.

    Examples
    --------
    >>> import sm_pivotal as smp
    >>> from statsmodels.datasets import sunspots
    >>> smp.acf(sunspots.load().data["SUNACTIVITY"], nlags=2).round(2).tolist()
    [1.0, 0.82, 0.45]
    """
    named = wants_object(fit_kwargs)
    ljung_box = bool_like(fit_kwargs.pop("qstat", False), "qstat")
    adjusted = bool_like(fit_kwargs.get("adjusted", False), "adjusted")
    values, limits, sample, _ = _correlogram(
        PivotalACF, x, nlags, alpha, _for_acf(fit_kwargs, alpha), _default_acf_lags
    )
    test = _ljung_box(sample, len(values) - 1, adjusted) if ljung_box else ()
    if named or (ljung_box and alpha is not None):
        return AcfResult(values, limits, *(test or (None, None)))
    if ljung_box:
        return AcfLjungBox(values, *test)
    return values if alpha is None else AcfInterval(values, limits)


def plot_acf(
    x: Any,
    ax: Any = None,
    lags: Any = None,
    *,
    alpha: float | None = 0.05,
    **kwargs: Any,
) -> Any:
    """Plot autocorrelations, each with its pivotal interval.

    Parameters
    ----------
    x, ax, lags, alpha
        As in ``plot_pacf``.
    **kwargs
        The options of ``plot_pacf`` for the plot, and those of ``acf``.

    Returns
    -------
    matplotlib.figure.Figure
    """
    kwargs.setdefault("title", "Autocorrelation")
    if kwargs.pop("qstat", False):
        raise ValueError(
            "plot_acf draws autocorrelations with pivotal intervals, so it does not "
            "take qstat=True. acf does."
        )
    return _plot(PivotalACF, x, ax, lags, alpha, _for_acf(kwargs, alpha))


def _default_acf_lags(nobs: int) -> int:
    """The largest lag of statsmodels' ``acf``."""
    return min(int(10 * np.log10(nobs)), nobs - 1)


def _ljung_box(sample: Sample, nlags: int, adjusted: bool) -> tuple[Array, ...]:
    """statsmodels' Q(h) = n (n + 2) sum_{k <= h} r(k)^2 / (n - k), and its p-values.

    With gaps, r skips the products that lack a value, and n counts the values that are
    present, as under statsmodels' ``missing="conservative"``. From lag n on, Q is NaN.
    """
    residuals = sample.residuals.values[0]
    sums = lagged_sums(residuals, residuals, nlags + 1)
    if adjusted:
        present = 1.0 * ~np.isnan(sample.endog[0])
        sums /= np.rint(lagged_sums(present, present, nlags + 1)).clip(1)
    test = np.full((2, nlags), np.nan)
    if tested := min(nlags, sample.nobs - 1):
        test[:, :tested] = tuple(q_stat(sums[1 : tested + 1] / sums[0], sample.nobs))
    return tuple(test)


def _for_acf(kwargs: dict[str, Any], alpha: float | None) -> dict[str, Any]:
    """Our arguments, from those of statsmodels that ask for what we compute."""
    kwargs.pop("fft", None)
    if not kwargs.pop("bartlett_confint", True) and alpha:
        raise ValueError(
            "acf computes autocorrelations with pivotal intervals, so it does not take "
            "bartlett_confint=False. To test for white noise, use "
            "PivotalACF(x).fit().test_white_noise()."
        )
    translate_missing(kwargs)
    return kwargs


def _for_pacf(kwargs: dict[str, Any]) -> dict[str, Any]:
    """Our arguments, from those of statsmodels that ask for what we compute.

    statsmodels' ``method`` names an estimator, and ours a kind of inference.
    """
    if "adjusted" in kwargs:
        raise TypeError("pacf has no argument 'adjusted'.")
    method = kwargs.get("method", "stable")
    if isinstance(method, str) and method.lower() in _YULE_WALKER:
        del kwargs["method"]
    elif isinstance(method, str) and method.lower() == "burg":
        del kwargs["method"]
        kwargs["estimates"] = "burg"
    elif not isinstance(method, str) or method not in METHODS:
        raise ValueError(
            'pacf computes the estimates of statsmodels\' method="ywm" and "burg". '
            f"method must be one of those, or of {listing(list(METHODS))}; got "
            f"{quote(method)}."
        )
    return kwargs


def _correlogram(
    estimator: Any,
    x: Any,
    nlags: Any,
    alpha: Any,
    kwargs: dict[str, Any],
    default_nlags: Callable[[int], int] | None = None,
) -> _Correlogram:
    """The values and limits from lag 0. ``default_nlags`` takes the length."""
    simultaneous = kwargs.pop("simultaneous", False)
    adjusted = bool_like(kwargs.pop("adjusted", False), "adjusted")
    burg = kwargs.get("estimates") == "burg"
    is_acf = estimator is PivotalACF

    # The ACF may reach past the half of the sample to which inference is limited, so
    # its lags are checked here, and not by the estimator.
    checked_here = nlags is not None and (is_acf or nlags == 0)
    data_arguments = take(kwargs, DATA_ARGUMENTS)
    model = estimator(x, None if checked_here else nlags, **data_arguments)
    sample = model._sample
    length = sample.endog.shape[1]
    reach = largest_nlags(sample.nobs, 1, sample.terms.rank)
    if checked_here:
        nlags = min(check_integer(nlags, "nlags", 0), length - 1)
        nlags = nlags if is_acf else 1  # as in statsmodels, the PACF has a lag
    elif nlags is None:
        nlags = default_nlags(length) if default_nlags else model.nlags
        nlags = min(nlags, reach) if burg else nlags
    else:
        nlags = model.nlags
    model._nlags = min(max(nlags, 1), reach)
    results = model.fit(**kwargs)
    check_reach(results.estimates, nlags, model.nlags)

    values = np.append(1.0, results.params.to_numpy()[:nlags])
    if is_acf and nlags > model.nlags:
        values = np.append(values, correlations(sample, 0, 0, nlags + 1)[len(values) :])
    limits = None
    if alpha is not None:
        table = results.conf_int(alpha, simultaneous=simultaneous)
        limits = np.full((len(values), 2), np.inf)
        limits[: len(table) + 1] = np.vstack([[1.0, 1.0], table.to_numpy()[:nlags]])
    # Burg's values are not shrunk by (N - h) / N, so there is nothing to adjust.
    lags = np.arange(len(values))
    factors = length / (length - lags) if adjusted and not burg else 1.0
    advice = sharp_advice(sample.nobs, bool(results._fit.resamples))
    return _Correlogram(*complete(values, limits, factors), sample, advice)


def _plot(
    estimator: Any, x: Any, ax: Any, lags: Any, alpha: Any, kwargs: dict[str, Any]
) -> Any:
    """Draw a correlogram. The arguments that are not for the fit are for the plot."""
    options = take(
        kwargs, [*DATA_ARGUMENTS, *FIT_ARGUMENTS, "simultaneous", "adjusted"]
    )
    first_lag = 0 if kwargs.pop("zero", True) else 1
    nlags, shown = plotted_lags(lags, 0)
    level = None
    if alpha is not None:
        level = ConfidenceLevel(alpha, options.get("simultaneous", False))
    values, limits, _, advice = _correlogram(
        estimator, x, nlags, alpha, options, default_plot_lags
    )
    if shown is None:
        shown = np.arange(first_lag, len(values))
    elif shown.max() >= len(values):
        raise ValueError(
            f"Each lag must be below the length of the series, {len(values):,}; got "
            f"{shown.max():,}."
        )
    limits = None if limits is None else limits[shown]
    ylabel = estimator._measure_set.pick(None).label
    return plot_stems(
        ax, shown, values[shown], limits, level, ylabel, advice=advice, **kwargs
    )
