"""Stand-ins for statsmodels' ``pacf`` and ``plot_pacf``."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core._typing import Array
from ..data._arguments import check_integer, take
from ..models._base import DATA_ARGUMENTS, FIT_DEFAULTS
from ..models._estimators import PivotalPACF
from ..report import _plots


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
        Arguments of ``PivotalPACF`` and of its ``fit``.

    Returns
    -------
    values : ndarray
        At lags 0 to ``nlags``; those of statsmodels' ``pacf(method="ywm")``.
    confint : ndarray
        Lower and upper limits, (nlags + 1, 2). Only returned with ``alpha``.

    Examples
    --------
    >>> import sm_pivotal as smp
    >>> from statsmodels.datasets import nile
    >>> values, confint = smp.pacf(nile.load().data["volume"], 2, alpha=0.05)
    >>> values.round(2).tolist(), confint.shape
    ([1.0, 0.5, 0.18], (3, 2))
    """
    model = PivotalPACF(x, nlags, **take(fit_kwargs, DATA_ARGUMENTS))
    results = model.fit(**fit_kwargs)
    values = np.append(1.0, results.params)
    if alpha is None:
        return values
    return values, np.vstack([[1.0, 1.0], results.conf_int(alpha)])


def plot_pacf(
    x: Any, ax: Any = None, lags: Any = None, alpha: float | None = 0.05, **kwargs: Any
) -> Any:
    """Plot partial autocorrelations, each with its pivotal interval.

    statsmodels shades a band around zero. Here each lag has a shaded bar around
    its estimate, and the lag is significant if the bar does not reach zero.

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
        ``title``, ``zero``, ``use_vlines`` and ``vlines_kwargs`` as in statsmodels;
        arguments of ``PivotalPACF`` and of its ``fit``; and the markers' style.

    Returns
    -------
    matplotlib.figure.Figure
    """
    options = take(kwargs, [*DATA_ARGUMENTS, *FIT_DEFAULTS])
    zero, shown = kwargs.pop("zero", True), None
    if np.ndim(lags):
        shown = np.array([check_integer(lag, "each lag", 0) for lag in lags], dtype=int)
        if not shown.size:
            raise ValueError(
                "lags is empty. Pass the largest lag, or the lags to show."
            )
        lags = max(shown.max(), 1)
    found = pacf(x, lags, alpha, **options)
    values: Array = found if alpha is None else found[0]
    if shown is None:
        shown = np.arange(0 if zero else 1, len(values))
    limits = None if alpha is None else found[1][shown]
    return _plots.plot_stems(ax, shown, values[shown], limits, alpha, **kwargs)
