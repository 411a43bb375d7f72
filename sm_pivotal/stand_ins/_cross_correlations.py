"""Stand-ins for statsmodels' ``ccf`` and ``plot_ccf``."""

from typing import Any, NamedTuple

import numpy as np
from statsmodels.tools.validation import bool_like

from ..core._typing import Array
from ..core.inference._fit import Fit
from ..core.measures._by_lag import cross_correlation_measure
from ..data._align import comparable
from ..data._rows import Rows
from ..data._sample import SampleSpec
from ..data._warnings import warn_about_rows, warn_about_sample
from ..data.containers._table import Table, read_table
from ..data.time._labels import read_times
from ..models._settings import DATA_ARGUMENTS, FIT_ARGUMENTS, fit_settings
from ..report._canvas import ConfidenceLevel, escape
from ..tools._checks import check_alpha, check_flag, check_integer, take
from ..tools._text import label, lag_list, listing
from ..tools._warnings import IndefiniteWarning, TimeOrderWarning, warn
from ._shared import (
    as_in_statsmodels,
    check_reach,
    complete,
    correlations,
    default_plot_lags,
    plot_stems,
    plotted_lags,
    sharp_advice,
    translate_missing,
    wants_object,
)


@as_in_statsmodels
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
        Two series, which are matched row by row from their start, as in statsmodels.
        If their dates differ, there is a warning.
    adjusted : bool
        Whether lag h is divided by N - h, and not by N.
    fft : bool
        It makes no difference.
    nlags : int, optional
        The number of lags, which start at 0. By default it is N, or with
        ``estimates="burg"`` the lags that ``plot_ccf`` shows.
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
    size = pair.default_size if nlags is None else check_integer(nlags, "nlags", 0)
    found = CcfResult(*pair.at(np.arange(min(size, pair.lengths[0])), alpha, adjusted))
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
    most = check_integer(most, "lags", 0, pair.lengths[0] - 1)
    shown = np.arange(most + 1) if shown is None else shown
    values, limits = pair.at(shown, alpha, adjusted)
    level = None if alpha is None else ConfidenceLevel(alpha, pair.simultaneous)
    sign, leader = -1 if negative_lags else 1, escape(pair.sample.names[1], 18)
    xlabel = (
        f"lag ({leader} leads at {'negative' if negative_lags else 'positive'} lags)"
    )
    options = "cross-correlation", title, auto_ylims, use_vlines, vlines_kwargs, xlabel
    kwargs["advice"] = pair.advice
    return plot_stems(ax, sign * shown, values, limits, level, *options, **kwargs)


class _Pair:
    """Two series as one sample, and the settings for their intervals.

    If one is longer, the sample has the rows that they share. The values then use all
    rows, as statsmodels' do, and the intervals have the widths of the shared ones.
    """

    def __init__(self, x: Any, y: Any, kwargs: dict[str, Any]) -> None:
        tables = first, second = read_table(x, "x"), read_table(y, "y")
        if len(first.names) != 1 or len(second.names) != 1:
            raise ValueError(
                "x and y must be single series; got the shapes "
                f"{first.values.T.shape} and {second.values.T.shape}."
            )
        translate_missing(kwargs)
        self.simultaneous = check_flag(
            kwargs.pop("simultaneous", False), "simultaneous"
        )
        spec = SampleSpec(**take(kwargs, DATA_ARGUMENTS))
        options = take(kwargs, FIT_ARGUMENTS)
        if kwargs:
            raise TypeError(f"ccf has no argument {listing(list(kwargs))}.")
        size = min(len(own.index) for own in tables)
        names = [*first.names, *second.names]
        index = (second if second.labelled and not first.labelled else first).index
        values = np.vstack([own.values[:, :size] for own in tables])
        names = names if names[0] != names[1] else ["x", "y"]
        table = Table(values, names, index[:size], first.labelled or second.labelled)
        self.sample = sample = spec.sample(table, joint=False)
        self._settings = fit_settings(sample.pairwise, **options)(sample.nobs)
        self.lengths, self._whole = [sample.endog.shape[1]] * 2, []
        if len(first.index) != len(second.index):
            plain = (
                isinstance(sample.rows.take, slice) and not self._settings.scheme.burg
            )
            plain = plain and not spec.differences
            if not plain or any(np.isnan(own.values).any() for own in tables):
                raise ValueError(
                    "Series of unequal length must be in time order, without missing "
                    "values, and with the usual estimates and no diff. Cut both to the "
                    "rows that they share, as pd.concat([x, y], axis=1).dropna() does."
                )
            self.lengths = [len(own.index) for own in tables]
            self._whole = [
                spec.sample(read_table(own.values[0], "x")) for own in tables
            ]
        _warn_of_other_dates(first, second, size)
        warn_about_rows([sample.rows], lambda _: "")
        warn_about_sample(sample)

    @property
    def default_size(self) -> int:
        """The number of lags of ``ccf``. Burg's estimates cannot reach all N."""
        burg = self._settings.scheme.burg
        return default_plot_lags(self.sample.nobs) + 1 if burg else self.lengths[0]

    @property
    def advice(self) -> str | None:
        """What a plot says about the method."""
        nobs = self.sample.nobs
        return sharp_advice(nobs, bool(self._settings.resamples(nobs, 1)))

    def at(self, lags: Array, alpha: Any, adjusted: Any) -> tuple[Array, Array | None]:
        """The values, and any limits (n, 2), at some lags of either sign."""
        (n, m), sample, size = self.lengths, self.sample, np.abs(lags)
        most, scheme = size.max(initial=0), self._settings.scheme
        if (lags <= -m).any():
            raise ValueError(f"y has {m:,} rows, so each lag must be above {-m:,}.")
        if self._whole:
            x, y = self._whole
            later = correlations(x, 0, 0, n, y)
            earlier = correlations(y, 0, 0, m, x) * m / n
        else:
            later, earlier = (correlations(sample, a, 1 - a, most + 1) for a in (0, 1))
        values = np.append(later, earlier[:0:-1])[lags]
        pairs = np.where(lags < 0, np.minimum(m - size, n), np.minimum(n - size, m))
        limits, last = None, min(most, sample.nobs // 2)
        check_reach(scheme.estimates, most, last)
        if alpha is not None or scheme.burg:
            first, near = max(lags.min(initial=0), -last), size <= last
            fit = Fit.of(sample.as_batch(), 1, self._settings).with_nlags(max(last, 1))
            found, at = fit[cross_correlation_measure(0, 1, first)], lags[near] - first
            values = found.estimate[at] if scheme.burg else values
        if alpha is not None:
            ends = np.array(
                found.interval(check_alpha(alpha), True, self.simultaneous)
            )[:, at]
            if self._whole:
                scale = (pairs / n)[near] / (1 - size[near] / min(n, m))
                ends = values[near] + (ends - found.estimate[at]) * scale
            limits = np.full((len(lags), 2), np.inf)
            limits[near] = ends.T
        if scheme.burg and np.isnan(values).any():
            warn(
                f"There is no estimate at {lag_list(np.sort(lags[np.isnan(values)]))}, "
                "because the gaps leave too few complete stretches for Burg's "
                'estimates. Ask for fewer lags, or pass estimates="yule-walker".',
                IndefiniteWarning,
            )
        adjust = bool_like(adjusted, "adjusted") and not scheme.burg
        return complete(values, limits, n / pairs if adjust else 1.0)


def _warn_of_other_dates(first: Table, second: Table, size: int) -> None:
    times = [Rows(slice(None), read_times(own.index)) for own in (first, second)]
    if not all(own.has_times for own in times):
        return
    a, b = comparable(times[0].index[:size], times[1].index[:size])
    if (
        not a.equals(b)
        and (differ := np.flatnonzero(a.astype(object) != b.astype(object))).size
    ):
        warn(
            "x and y are paired row by row, but their dates differ: "
            f"{label(a[differ[0]])} meets {label(b[differ[0]])}, which shifts the "
            'lags. To pair them by date, pass the results of x.align(y, "inner").',
            TimeOrderWarning,
        )
