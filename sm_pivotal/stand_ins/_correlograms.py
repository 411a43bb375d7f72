"""Stand-ins for statsmodels' ``pacf``, ``acf`` and their plots."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..core._typing import Array
from ..core.inference._methods import METHODS
from ..data._sample import largest_nlags
from ..models._estimators import PivotalACF, PivotalPACF
from ..models._settings import DATA_ARGUMENTS, FIT_ARGUMENTS
from ..report._canvas import ConfidenceLevel
from ..tools._checks import check_integer, take
from ..tools._text import listing, quote
from ._shared import (
    check_reach,
    complete,
    correlations,
    default_plot_lags,
    plot_stems,
    plotted_lags,
    statsmodels_order,
    translate_missing,
    wants_object,
)

# statsmodels' names for Yule-Walker estimates with the divisor N.
_YULE_WALKER = ("ywm", "ywmle", "yw_mle", "ldb", "ldbiased", "ld_biased")


class PacfResult(NamedTuple):
    """Partial autocorrelations and their intervals, named as in statsmodels."""

    pacf: Array
    confint: Array | None


class AcfInterval(NamedTuple):
    """Autocorrelations and their intervals, named as in statsmodels."""

    acf: Array
    confint: Array | None


class AcfResult(NamedTuple):
    """The fields of statsmodels' result; there are no Ljung-Box statistics."""

    acf: Array
    confint: Array | None
    qstat: None = None
    pvalues: None = None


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
    found = PacfResult(
        *_correlogram(PivotalPACF, x, nlags, alpha, _for_pacf(fit_kwargs))
    )
    return found if named or alpha is not None else found.pacf


@statsmodels_order("x ax lags alpha method use_vlines title zero vlines_kwargs", 4)
def plot_pacf(
    x: Any, ax: Any = None, lags: Any = None, alpha: float | None = 0.05, **kwargs: Any
) -> Any:
    """Plot partial autocorrelations, each with its pivotal interval.

    statsmodels shades a band around zero. Here each lag has a shaded bar around
    its estimate, and a filled marker if the bar does not reach zero.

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
        no interval, and the limits are -1 and 1.
    alpha : float, optional
        One minus the coverage of the intervals, if they are wanted.
    **fit_kwargs
        Arguments of ``PivotalACF`` and of its ``fit``, such as ``method="sharp"``.
        statsmodels' ``qstat`` and ``bartlett_confint`` are accepted at their defaults,
        and ``adjusted``, ``fft``, ``missing`` and ``result_object`` at any
        value.

    Returns
    -------
    acf : ndarray
        At lags 0 to ``nlags``; those of statsmodels' ``acf``.
    confint : ndarray
        Pivotal lower and upper limits, (nlags + 1, 2). With ``alpha``, the two come
        as a named tuple.

    Notes
    -----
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
    found = _correlogram(
        PivotalACF, x, nlags, alpha, _for_acf(fit_kwargs, alpha), _default_acf_lags
    )
    if named:
        return AcfResult(*found)
    return found[0] if alpha is None else AcfInterval(*found)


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
    return _plot(PivotalACF, x, ax, lags, alpha, _for_acf(kwargs, alpha))


def _default_acf_lags(nobs: int) -> int:
    return min(int(10 * np.log10(nobs)), nobs - 1)


def _for_acf(kwargs: dict[str, Any], alpha: float | None) -> dict[str, Any]:
    """Our arguments, from those of statsmodels that ask for what we compute."""
    kwargs.pop("fft", None)
    if kwargs.get("adjusted", False) not in (False, True):
        raise TypeError(
            f"adjusted must be True or False; got {quote(kwargs['adjusted'])}. For the "
            "largest lag, pass nlags=."
        )
    refused = {
        "qstat=True": kwargs.pop("qstat", False),
        "bartlett_confint=False": not kwargs.pop("bartlett_confint", True) and alpha,
    }
    for request in filter(refused.get, refused):
        raise ValueError(
            "acf computes autocorrelations with pivotal intervals, so it "
            f"does not take {request}. In place of the Ljung-Box test there is "
            "PivotalACF(x).fit().test_white_noise()."
        )
    translate_missing(kwargs)
    return kwargs


def _for_pacf(kwargs: dict[str, Any]) -> dict[str, Any]:
    """statsmodels' ``method`` names an estimator, and ours a kind of inference."""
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
    default: Callable[[int], int] | None = None,
) -> tuple[Array, Array | None]:
    """The values and limits from lag 0. ``default`` gives nlags from the length."""
    simultaneous = kwargs.pop("simultaneous", False)
    adjusted = kwargs.pop("adjusted", 0)
    # The ACF may reach past the half of the sample to which inference is limited.
    capped = nlags is not None and (estimator is PivotalACF or nlags == 0)
    model = estimator(x, None if capped else nlags, **take(kwargs, DATA_ARGUMENTS))
    sample, length = model._sample, model._sample.endog.shape[1]
    if capped:  # as in statsmodels, the PACF has at least one lag
        nlags = min(check_integer(nlags, "nlags", 0), length - 1) + (
            estimator is PivotalPACF
        )
    elif nlags is None:
        nlags = default(length) if default else model.nlags
    model._nlags = min(max(nlags, 1), largest_nlags(sample.nobs, 1, sample.terms.rank))
    results = model.fit(**kwargs)
    check_reach(results.estimates, nlags, model.nlags)
    values, limits = np.append(1.0, results.params.to_numpy()[:nlags]), None
    if estimator is PivotalACF and nlags > model.nlags:
        values = np.append(values, correlations(sample, 0, 0, nlags + 1)[len(values) :])
    if alpha is not None:
        table = results.conf_int(alpha, simultaneous=simultaneous)
        limits = np.full((len(values), 2), np.inf)
        limits[: len(table) + 1] = np.vstack([[1.0, 1.0], table.to_numpy()[:nlags]])
    adjust = adjusted and results.estimates != "burg"  # whose values are not shrunk
    factors = length / (length - np.arange(len(values))) if adjust else 1.0
    return complete(values, limits, factors)


def _plot(
    estimator: Any, x: Any, ax: Any, lags: Any, alpha: Any, kwargs: dict[str, Any]
) -> Any:
    options = take(
        kwargs, [*DATA_ARGUMENTS, *FIT_ARGUMENTS, "simultaneous", "adjusted"]
    )
    zero, (lags, shown) = kwargs.pop("zero", True), plotted_lags(lags, 0)
    level = (
        None
        if alpha is None
        else ConfidenceLevel(alpha, options.get("simultaneous", False))
    )
    values, limits = _correlogram(estimator, x, lags, alpha, options, default_plot_lags)
    if shown is None:
        shown = np.arange(0 if zero else 1, len(values))
    limits = None if limits is None else limits[shown]
    what = estimator._measure_set.pick(None).label
    return plot_stems(ax, shown, values[shown], limits, level, what, **kwargs)
