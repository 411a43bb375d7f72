"""Stand-ins for statsmodels' ``ccf`` and ``plot_ccf``."""

from typing import Any, NamedTuple

import numpy as np
from statsmodels.tools.validation import bool_like

from ..core._typing import Array
from ..core.inference._fit import Fit
from ..core.inference._inference import Inference
from ..core.measures._by_lag import cross_correlation_measure
from ..data._align import comparable
from ..data._rows import Rows
from ..data._sample import Sample, SampleSpec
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
    named = wants_object(fit_kwargs)
    pair = _Pair(x, y, fit_kwargs)
    size = pair.default_size if nlags is None else check_integer(nlags, "nlags", 0)
    lags = np.arange(min(size, pair.lengths[0]))
    values, limits = pair.at(lags, alpha, adjusted)
    return CcfResult(values, limits) if named or alpha is not None else values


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
    largest, shown = plotted_lags(lags, None)
    if largest is None:
        largest = default_plot_lags(pair.sample.nobs)
    largest = check_integer(largest, "lags", 0, pair.lengths[0] - 1)
    if shown is None:
        shown = np.arange(largest + 1)
    values, limits = pair.at(shown, alpha, adjusted)
    level = None if alpha is None else ConfidenceLevel(alpha, pair.simultaneous)
    leader = escape(pair.sample.names[1], 18)
    side = "negative" if negative_lags else "positive"
    return plot_stems(
        ax,
        -shown if negative_lags else shown,
        values,
        limits,
        level,
        ylabel="cross-correlation",
        title=title,
        auto_ylims=auto_ylims,
        use_vlines=use_vlines,
        vlines_kwargs=vlines_kwargs,
        xlabel=f"lag ({leader} leads at {side} lags)",
        advice=pair.advice,
        **kwargs,
    )


class _Pair:
    """Two series as one sample, and the settings for their intervals.

    If one is longer, the sample has the rows that they share. The values then use all
    rows, as statsmodels' do, and the intervals have the widths of the shared ones.
    """

    def __init__(self, x: Any, y: Any, kwargs: dict[str, Any]) -> None:
        first = read_table(x, "x")
        second = read_table(y, "y")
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

        shared = _shared_rows(first, second)
        self.sample = spec.sample(shared, joint=False)
        settings_for = fit_settings(self.sample.pairwise, **options)
        self._settings = settings_for(self.sample.nobs)
        self.lengths = [self.sample.endog.shape[1]] * 2
        # If the lengths differ, each series is also a sample of its own, with all rows.
        self._whole_series: list[Sample] = []
        if len(first.index) != len(second.index):
            self._check_unequal_lengths(spec, [first, second])
            self.lengths = [len(first.index), len(second.index)]
            self._whole_series = [
                spec.sample(read_table(table.values[0], "x"))
                for table in (first, second)
            ]
        _warn_of_other_dates(first, second, len(shared.index))
        warn_about_rows([self.sample.rows], lambda _: "")
        warn_about_sample(self.sample)

    def _check_unequal_lengths(self, spec: SampleSpec, tables: list[Table]) -> None:
        """Raise unless the two series can be paired from their first rows on."""
        reordered = not isinstance(self.sample.rows.take, slice)
        has_gaps = any(np.isnan(table.values).any() for table in tables)
        if reordered or has_gaps or self._settings.scheme.burg or spec.differences:
            raise ValueError(
                "Series of unequal length must be in time order, without missing "
                "values, and with the usual estimates and no diff. Cut both to the "
                "rows that they share, as pd.concat([x, y], axis=1).dropna() does."
            )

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
        x_length, y_length = self.lengths
        if (lags <= -y_length).any():
            raise ValueError(
                f"y has {y_length:,} rows, so each lag must be above {-y_length:,}."
            )
        scheme = self._settings.scheme
        distances = np.abs(lags)
        farthest = distances.max(initial=0)
        reach = min(farthest, self.sample.nobs // 2)  # the last lag with an interval
        check_reach(scheme.estimates, farthest, reach)
        values = self._usual_values(lags)
        products = self._products(lags)

        limits = None
        if alpha is not None or scheme.burg:
            within_reach = distances <= reach
            first_lag = max(lags.min(initial=0), -reach)
            inference = self._infer(first_lag, reach)
            positions = lags[within_reach] - first_lag
            estimates = inference.estimate[positions]
            if scheme.burg:
                values = estimates
        if alpha is not None:
            interval = inference.interval(check_alpha(alpha), True, self.simultaneous)
            ends = np.array(interval)[:, positions]
            if self._whole_series:
                # The interval of the shared rows moves to the value from all rows. Each
                # is shrunk by the share of its divisor that has a product.
                share_in_all = products / x_length
                share_in_shared = 1 - distances[within_reach] / min(self.lengths)
                stretch = share_in_all[within_reach] / share_in_shared
                ends = values[within_reach] + (ends - estimates) * stretch
            limits = np.full((len(lags), 2), np.inf)
            limits[within_reach] = ends.T

        if scheme.burg and np.isnan(values).any():
            warn(
                f"There is no estimate at {lag_list(np.sort(lags[np.isnan(values)]))}, "
                "because the gaps leave too few complete stretches for Burg's "
                'estimates. Ask for fewer lags, or pass estimates="yule-walker".',
                IndefiniteWarning,
            )
        adjust = bool_like(adjusted, "adjusted") and not scheme.burg
        return complete(values, limits, x_length / products if adjust else 1.0)

    def _usual_values(self, lags: Array) -> Array:
        """statsmodels' unadjusted values, whose divisor is the length of x."""
        if self._whole_series:
            x, y = self._whole_series
            x_length, y_length = self.lengths
            y_leads = correlations(x, 0, 0, x_length, y)
            x_leads = correlations(y, 0, 0, y_length, x) * y_length / x_length
        else:
            size = np.abs(lags).max(initial=0) + 1
            y_leads = correlations(self.sample, 0, 1, size)
            x_leads = correlations(self.sample, 1, 0, size)
        # The negative lags come last, where a negative index finds them.
        return np.append(y_leads, x_leads[:0:-1])[lags]

    def _products(self, lags: Array) -> Array:
        """How many products x[t] y[t - h] the two lengths allow at each lag."""
        x_length, y_length = self.lengths
        if_x_leads = np.minimum(y_length + lags, x_length)
        if_y_leads = np.minimum(x_length - lags, y_length)
        return np.where(lags < 0, if_x_leads, if_y_leads)

    def _infer(self, first_lag: int, last_lag: int) -> Inference:
        """The inference on the shared rows, from a lag of at most 0 to another."""
        # The resamples are those of a fit with one lag, however many are wanted.
        fit = Fit.of(self.sample.as_batch(), 1, self._settings)
        measure = cross_correlation_measure(0, 1, first_lag)
        return fit.with_nlags(max(last_lag, 1))[measure]


def _shared_rows(first: Table, second: Table) -> Table:
    """Two series side by side from their first rows on, as far as the shorter goes."""
    size = min(len(first.index), len(second.index))
    values = np.vstack([first.values[:, :size], second.values[:, :size]])
    names = [*first.names, *second.names]
    if names[0] == names[1]:
        names = ["x", "y"]
    index = second.index if second.labelled and not first.labelled else first.index
    return Table(values, names, index[:size], first.labelled or second.labelled)


def _warn_of_other_dates(first: Table, second: Table, size: int) -> None:
    """Warn if both series have times, and their first ``size`` rows differ in them."""
    x_rows = Rows(slice(None), read_times(first.index))
    y_rows = Rows(slice(None), read_times(second.index))
    if not (x_rows.has_times and y_rows.has_times):
        return
    x_times, y_times = comparable(x_rows.index[:size], y_rows.index[:size])
    if x_times.equals(y_times):
        return
    differing = np.flatnonzero(x_times.astype(object) != y_times.astype(object))
    if differing.size:
        row = differing[0]
        warn(
            "x and y are paired row by row, but their dates differ: "
            f"{label(x_times[row])} meets {label(y_times[row])}, which shifts the "
            'lags. To pair them by date, pass the results of x.align(y, "inner").',
            TimeOrderWarning,
        )
