"""Stand-ins for statsmodels' ``pacf``, ``acf`` and their plots."""

from typing import Any, NamedTuple

import numpy as np

from ..core._typing import Array
from ..core.inference._methods import METHODS
from ..models._base import DATA_ARGUMENTS, FIT_DEFAULTS
from ..models._estimators import PivotalACF, PivotalPACF
from ..report import _plots
from ..report._canvas import ConfidenceLevel
from ..tools._checks import check_flag, check_integer, take
from ..tools._text import listing, quote

# statsmodels' names for Yule-Walker estimates with the divisor N.
_YULE_WALKER = ("ywm", "ywmle", "yw_mle", "ldb", "ldbiased", "ld_biased")
_MISSING = {"none": "raise", "conservative": "pairwise"}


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
        and statsmodels' ``result_object`` and ``method="ywm"``.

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
    >>> from statsmodels.datasets import nile
    >>> values, confint = smp.pacf(nile.load().data["volume"], 2, alpha=0.05)
    >>> values.round(2).tolist(), confint.shape
    ([1.0, 0.5, 0.18], (3, 2))
    """
    named = _wants_object(fit_kwargs)
    found = PacfResult(
        *_correlogram(PivotalPACF, x, nlags, alpha, _for_pacf(fit_kwargs))
    )
    return found if named or alpha is not None else found.pacf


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


def acf(
    x: Any, *, nlags: int | None = None, alpha: float | None = None, **fit_kwargs: Any
) -> Any:
    """Autocorrelations with pivotal intervals, in statsmodels' shapes.

    Parameters
    ----------
    x : array_like
        The series.
    nlags : int, optional
        The largest lag, at most half of the sample.
    alpha : float, optional
        One minus the coverage of the intervals, if they are wanted.
    **fit_kwargs
        Arguments of ``PivotalACF`` and of its ``fit``, such as ``method="sharp"``.
        statsmodels' ``adjusted``, ``qstat`` and ``bartlett_confint`` pass at their
        defaults, and ``fft``, ``missing`` and ``result_object`` at any value.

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
    shrinks every autocorrelation by the share missing; we go by the number of pairs.

    Examples
    --------
    >>> import sm_pivotal as smp
    >>> from statsmodels.datasets import nile
    >>> smp.acf(nile.load().data["volume"], nlags=2).round(2).tolist()
    [1.0, 0.5, 0.38]
    """
    named = _wants_object(fit_kwargs)
    found = _correlogram(PivotalACF, x, nlags, alpha, _for_acf(fit_kwargs, alpha))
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


def _for_acf(kwargs: dict[str, Any], alpha: float | None) -> dict[str, Any]:
    """Our arguments, from those of statsmodels that ask for what we compute."""
    kwargs.pop("fft", None)
    refused = {
        "adjusted=True": kwargs.pop("adjusted", False),
        "qstat=True": kwargs.pop("qstat", False),
        "bartlett_confint=False": not kwargs.pop("bartlett_confint", True) and alpha,
    }
    for request in filter(refused.get, refused):
        raise ValueError(
            "acf computes autocorrelations with the divisor N, and pivotal intervals, "
            f"so it does not take {request}. In place of the Ljung-Box test there is "
            "PivotalACF(x).fit().test_white_noise()."
        )
    missing = kwargs.get("missing")
    if isinstance(missing, str):
        kwargs["missing"] = _MISSING.get(missing, missing)
    return kwargs


def _wants_object(kwargs: dict[str, Any]) -> bool:
    wanted = kwargs.pop("result_object", None)
    return wanted is not None and check_flag(wanted, "result_object")


def _for_pacf(kwargs: dict[str, Any]) -> dict[str, Any]:
    """statsmodels' ``method`` names an estimator, and ours a kind of inference."""
    method = kwargs.get("method", "stable")
    if isinstance(method, str) and method.lower() in _YULE_WALKER:
        del kwargs["method"]
    elif not isinstance(method, str) or method not in METHODS:
        raise ValueError(
            'pacf computes the Yule-Walker estimates of statsmodels\' method="ywm". '
            f"method must be that, or one of {listing(list(METHODS))}; got "
            f"{quote(method)}."
        )
    return kwargs


def _correlogram(
    estimator: Any, x: Any, nlags: Any, alpha: Any, kwargs: dict[str, Any]
) -> tuple[Array, Array | None]:
    simultaneous = kwargs.pop("simultaneous", False)
    results = estimator(x, nlags, **take(kwargs, DATA_ARGUMENTS)).fit(**kwargs)
    values = np.append(1.0, results.params.to_numpy())
    if alpha is None:
        return values, None
    limits = results.conf_int(alpha, simultaneous=simultaneous).to_numpy()
    return values, np.vstack([[1.0, 1.0], limits])


def _plot(
    estimator: Any, x: Any, ax: Any, lags: Any, alpha: Any, kwargs: dict[str, Any]
) -> Any:
    options = take(kwargs, [*DATA_ARGUMENTS, *FIT_DEFAULTS, "simultaneous"])
    zero, shown = kwargs.pop("zero", True), None
    if np.ndim(lags):
        shown = np.array([check_integer(lag, "each lag", 0) for lag in lags], dtype=int)
        if not shown.size:
            raise ValueError(
                "lags is empty. Pass the largest lag, or the lags to show."
            )
        lags = max(shown.max(), 1)
    level = (
        None
        if alpha is None
        else ConfidenceLevel(alpha, options.get("simultaneous", False))
    )
    values, limits = _correlogram(estimator, x, lags, alpha, options)
    if shown is None:
        shown = np.arange(0 if zero else 1, len(values))
    limits = None if limits is None else limits[shown]
    what = estimator._measure_set.pick(None).label
    return _plots.plot_stems(ax, shown, values[shown], limits, level, what, **kwargs)
