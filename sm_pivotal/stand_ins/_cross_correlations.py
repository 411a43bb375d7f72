"""Stand-ins for statsmodels' ``ccf`` and ``plot_ccf``."""

from typing import Any, NamedTuple

import numpy as np

from ..core._typing import Array
from ..core.inference._fit import Fit
from ..core.measures._by_lag import cross_correlation_measure
from ..data._sample import SampleSpec
from ..data._warnings import warn_about_rows, warn_about_sample
from ..data.containers._table import Table, read_table
from ..models._settings import DATA_ARGUMENTS, FIT_ARGUMENTS, fit_settings
from ..report._canvas import ConfidenceLevel, escape
from ..tools._checks import check_alpha, check_flag, check_integer, take
from ..tools._text import listing
from ._shared import (
    complete,
    correlations,
    default_plot_lags,
    plot_stems,
    plotted_lags,
    translate_missing,
    wants_object,
)


class CcfResult(NamedTuple):
    """Cross-correlations and their intervals, named as in statsmodels."""

    ccf: Array
    confint: Array | None


def ccf(
    x: Any,
    y: Any,
    adjusted: bool = True,
    fft: bool = True,
    *,
    nlags: int | None = None,
    alpha: float | None = None,
    **fit_kwargs: Any,
) -> Any:
    """Cross-correlations with pivotal intervals, in statsmodels' shapes.

    Parameters
    ----------
    x, y : array_like
        Two series of one length, which are matched row by row.
    adjusted : bool
        Whether lag h is divided by N - h, and not by N.
    fft : bool
        It makes no difference.
    nlags : int, optional
        The number of lags, which start at 0. By default it is N.
    alpha : float, optional
        One minus the coverage of the intervals, if they are wanted. Past half of the
        sample there is no interval, and the limits are -1 and 1.
    **fit_kwargs
        Arguments of ``MultivariatePivotalFPE`` and of its ``fit``, such as
        ``method="sharp"``; ``simultaneous``; and statsmodels' ``result_object``.

    Returns
    -------
    ccf : ndarray
        Entry h is the correlation of x[t] with y[t - h], as in statsmodels.
    confint : ndarray
        Lower and upper limits, (nlags, 2). With ``alpha``, the two come as a named
        tuple.

    See Also
    --------
    MultivariatePivotalFPEResults.ccf : Lags of both signs, with tests and a summary.

    Examples
    --------
    >>> import sm_pivotal as smp
    >>> from statsmodels.datasets import macrodata
    >>> changes = macrodata.load().data.diff()
    >>> smp.ccf(changes["unemp"], changes["realgdp"], nlags=3).round(2).tolist()
    [-0.63, -0.55, -0.44]
    """
    named, pair = wants_object(fit_kwargs), _Pair(x, y, fit_kwargs)
    size = (
        pair.length
        if nlags is None
        else min(check_integer(nlags, "nlags", 1), pair.length)
    )
    values, limits = correlations(pair.sample, 0, 1, size), None
    if alpha is not None:
        limits = pair.limits(0, min(size - 1, pair.sample.nobs // 2), alpha)
    length = pair.length if check_flag(adjusted, "adjusted") else None
    found = CcfResult(*complete(values, limits, np.arange(size), length))
    return found if named or alpha is not None else found.ccf


def plot_ccf(
    x: Any,
    y: Any,
    *,
    ax: Any = None,
    lags: Any = None,
    negative_lags: bool = False,
    alpha: float | None = 0.05,
    use_vlines: bool = True,
    adjusted: bool = False,
    fft: bool = False,
    title: str | None = "Cross-correlation",
    auto_ylims: bool = False,
    vlines_kwargs: dict[str, Any] | None = None,
    **kwargs: Any,
) -> Any:
    """Plot cross-correlations, each with its pivotal interval.

    Parameters
    ----------
    x, y, adjusted, fft
        As in ``ccf``.
    ax : matplotlib.axes.Axes, optional
        Where to draw; a new figure by default.
    lags : int or array_like, optional
        The largest lag, or the lags to show. Those may be negative, so
        ``range(-8, 9)`` shows both sides.
    negative_lags : bool
        As in statsmodels, it reverses the signs on the axis and changes no value.
    alpha : float or None
        One minus the coverage; None draws no intervals.
    use_vlines, title, auto_ylims, vlines_kwargs
        As in statsmodels.
    **kwargs
        Those of ``ccf``, and the markers' style.

    Returns
    -------
    matplotlib.figure.Figure
    """
    pair = _Pair(x, y, take(kwargs, [*DATA_ARGUMENTS, *FIT_ARGUMENTS, "simultaneous"]))
    most, shown = plotted_lags(lags, None)
    most = default_plot_lags(pair.sample.nobs) if most is None else most
    most = check_integer(most, "lags", 0, pair.sample.nobs // 2)
    shown = np.arange(most + 1) if shown is None else shown
    first = min(int(shown.min()), 0)
    earlier, later = (correlations(pair.sample, a, 1 - a, most + 1) for a in (1, 0))
    values = np.append(earlier[-first:0:-1], later)[shown - first]
    limits = None if alpha is None else pair.limits(first, most, alpha)[shown - first]
    length = pair.length if check_flag(adjusted, "adjusted") else None
    values, limits = complete(values, limits, shown, length)
    level = None if alpha is None else ConfidenceLevel(alpha, pair.simultaneous)
    sign, leader = -1 if negative_lags else 1, escape(pair.sample.names[1], 18)
    xlabel = (
        f"lag ({leader} leads at {'negative' if negative_lags else 'positive'} lags)"
    )
    options = auto_ylims, use_vlines, vlines_kwargs, xlabel
    return plot_stems(
        ax,
        sign * shown,
        values,
        limits,
        level,
        "cross-correlation",
        title,
        *options,
        **kwargs,
    )


class _Pair:
    """Two series as one sample, and the settings for their intervals."""

    def __init__(self, x: Any, y: Any, kwargs: dict[str, Any]) -> None:
        first, second = read_table(x, "x"), read_table(y, "y")
        if len(first.names) != 1 or first.values.shape != second.values.shape:
            raise ValueError(
                "x and y must be single series of one length; got the shapes "
                f"{first.values.T.shape} and {second.values.T.shape}. Cut both to the "
                "rows that they share."
            )
        names = [*first.names, *second.names]
        table = Table(
            np.vstack([first.values, second.values]),
            names if names[0] != names[1] else ["x", "y"],
            (second if second.labelled and not first.labelled else first).index,
            first.labelled or second.labelled,
        )
        translate_missing(kwargs)
        self.simultaneous = check_flag(
            kwargs.pop("simultaneous", False), "simultaneous"
        )
        self.sample = sample = SampleSpec(**take(kwargs, DATA_ARGUMENTS)).sample(
            table, joint=False
        )
        self.length = sample.endog.shape[1]
        options = take(kwargs, FIT_ARGUMENTS)
        if kwargs:
            raise TypeError(f"ccf has no argument {listing(list(kwargs))}.")
        self._settings = fit_settings(sample.pairwise, **options)(sample.nobs)
        warn_about_rows([sample.rows], lambda _: "")
        warn_about_sample(sample)

    def limits(self, first: int, last: int, alpha: float) -> Array:
        """The limits (n, 2) at the lags from ``first`` to ``last``."""
        fit = Fit.of(self.sample.as_batch(), 1, self._settings).with_nlags(max(last, 1))
        found = fit[cross_correlation_measure(0, 1, first)]
        limits = found.interval(check_alpha(alpha), simultaneous=self.simultaneous)
        return np.transpose(limits)[: last - first + 1]
